// Functions in context. A small function has one instance for each chain of calls that reaches it, with its own sets
// and its own blocks; a large or recursive one has a single instance that all callers share. An instance is only made
// when it can change memory or something asks for it.
import { type Address, Block, type Node, type Pointers } from './blocks.js';
import type { Callee } from './callees.js';
import type { Code } from './code.js';

/** Gives what a caller passes in one slot of one argument. Only arguments that matter are asked for. */
export interface Arguments {
  readonly count: number;
  at(index: number, slot: number): Pointers;
  isByValue?(index: number): boolean;
  /** The caller's own parameter, if the argument is that, or with `anyOffset` an address computed from it. */
  passedOn?(index: number, anyOffset: boolean): { caller: Instance; index: number } | undefined;
}

/** As the index of a parameter: all the variable arguments. */
export const VARARGS = -1;

/** How much weight may still be cloned for calls whose callees are only found while solving. */
export interface Allowance {
  left: number;
}

/** A call in one instance, other than a call by name to a function with a body. */
export class CallState {
  /** By position in the call's `resultSlots`. */
  results: Pointers[] = [];
  blocks: Address[] | undefined = undefined;
  /** The functions with a body that it calls or has called back. */
  instances: Instance[] | undefined = undefined;
  /** Those that it reaches through groups of functions. Each list is shared with other calls. */
  grouped: Instance[][] | undefined = undefined;
  /** The functions without one that it reaches through a pointer. */
  others: Callee[] | undefined = undefined;
  allowance: Allowance | undefined = undefined;

  get callees(): Instance[] {
    return (this.instances ?? []).concat(...(this.grouped ?? []));
  }
}

export class Instance {
  /** By expression. */
  readonly values: (Pointers | undefined)[];
  /** By call: the callee's instance if it is named and has a body. */
  readonly calls: (Instance | CallState | undefined)[];

  constructor(
    readonly code: Code,
    private block?: Address,
  ) {
    this.values = new Array<Pointers | undefined>(code.constraints.expressions.length);
    this.calls = new Array<Instance | CallState | undefined>(code.constraints.calls.length);
  }

  /** For an allocation wrapper: the block that it returns. */
  get allocated(): Address {
    return (this.block ??= new Block('program', (this instanceof Clone ? this.caller : this).code).start);
  }

  /** The block that a call makes, if it is the one that this function returns. */
  allocatedBy(call: number): Address | undefined {
    return this.code.allocations?.includes(call) ? this.allocated : undefined;
  }
}

export class Clone extends Instance {
  constructor(
    code: Code,
    readonly caller: Instance,
    readonly args: Arguments,
    readonly allowance: Allowance,
    block?: Address,
  ) {
    super(code, block);
  }
}

export class SharedInstance extends Instance {
  readonly callers: Arguments[] = [];
  /** The parameters that have been asked for. */
  readonly parameters: { index: number; slot: number; node: Node }[] = [];
  /** By slot. */
  readonly results = new Map<number, Node>();
}

export function isInside(instance: Instance, code: Code): boolean {
  return instance.code === code || (instance instanceof Clone && isInside(instance.caller, code));
}

/** A function that the program can reach. */
export class Reached {
  readonly callers: { caller: Reached; call: number }[] = [];
  readonly instances: Instance[] = [];
  shared: SharedInstance | undefined = undefined;
  /** Whether all calls to it by name are needed, because one of its parameters or values is. */
  wanted = false;
  /** Its calls to functions that are wanted. */
  readonly wantedCalls: number[] = [];

  constructor(readonly code: Code) {}
}
