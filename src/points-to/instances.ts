// Functions in context. A small function has one instance for each chain of calls that reaches it, with its own sets
// and its own blocks; a large or recursive one has a single instance that all callers share.
import type { Call, Instruction, IrFunction } from '../ir/syntax.js';
import { Block, type Pointers } from './blocks.js';
import type { Summary } from './summary.js';

/** Gives what a caller passes in one slot of one argument. Only arguments that matter are asked for. */
export interface Arguments {
  count: number;
  at(index: number, slot: number): Pointers;
  isByValue?: (index: number) => boolean;
}

/** The one call that reaches a clone. It is not `direct` if it goes through a library or a runtime. */
export interface Origin {
  caller: Instance;
  call: Call;
  direct: boolean;
  args: Arguments;
}

export class Instance {
  /** By local and slot. */
  readonly values = new Map<number, Pointers>();
  /** For a shared instance: its callers, and the parameters that have been asked for. */
  readonly callers: Arguments[] = [];
  readonly parameters: { index: number; slot: number; node: Pointers }[] = [];
  callees: Map<Call, Instance> | undefined = undefined;
  blocks: Map<Instruction, Block[]> | undefined = undefined;
  varargs: Pointers | undefined = undefined;
  readonly depth: number;

  constructor(
    readonly summary: Summary,
    readonly origin: Origin | undefined,
  ) {
    this.depth = origin ? origin.caller.depth + 1 : 0;
  }

  get source(): IrFunction {
    return this.summary.prepared.source;
  }

  allocate(instruction: Instruction): Block {
    const block = new Block('program');
    this.blocks ??= new Map();
    if (!this.blocks.get(instruction)?.push(block)) this.blocks.set(instruction, [block]);
    return block;
  }

  /** Whether it can be the function's instance at the end of `calls`. */
  isReachedThrough(calls: readonly Call[]): boolean {
    let { origin } = this;
    for (let position = calls.length - 1; position >= 0 && origin?.direct; position--) {
      if (origin.call !== calls[position]) return false;
      origin = origin.caller.origin;
    }
    return true;
  }

  isInside(summary: Summary): boolean {
    return this.summary === summary || (this.origin?.caller.isInside(summary) ?? false);
  }
}
