// One function in one calling context. A loop that is evaluated again finds the same frames and so the same unknowns,
// which is what lets a guess from one pass be checked in the next.
import { prepare } from '../cfg/prepare.js';
import type { PreparedFunction } from '../cfg/prepared.js';
import { operandsOf } from '../ir/operands.js';
import type { Instruction, IrFunction } from '../ir/syntax.js';
import type { Site } from '../points-to/pointer-facts.js';
import { siteOf } from '../points-to/sites.js';
import { freshId, makeUninterpreted, type UninterpretedFunction, type Role, type Term } from '../terms/term.js';
import { charge } from '../terms/work.js';

/** A scalar, or the members of a struct or array. Floats and vectors are terms that nothing looks into. */
export type Symbolic = Term | Symbolic[];

export interface Point {
  frame: Frame;
  instruction: Instruction;
}

/** A list, since most instructions have one note and a map for each would be most of what evaluation allocates. */
interface Notes {
  key: string;
  note: unknown;
  rest: Notes | undefined;
}

export class Frame {
  readonly id = freshId();
  readonly prepared: PreparedFunction;
  readonly values: (Symbolic | undefined)[];
  /** If set, the only blocks to evaluate. */
  wanted: ReadonlySet<number> | undefined;
  private callees: Map<Instruction, Frame[]> | undefined;
  private notes: Map<object, Notes> | undefined;

  /** `code` is `source` itself, unless the runtime has had it rewritten. */
  constructor(
    readonly source: IrFunction,
    code: IrFunction,
    readonly caller: Point | undefined,
  ) {
    this.prepared = prepare(code);
    this.values = new Array<Symbolic | undefined>(this.prepared.localCount).fill(undefined);
    charge(16 + (this.values.length >> 4));
  }

  callee(call: Instruction, source: IrFunction, code: IrFunction): Frame {
    const frames = this.callees?.get(call) ?? [];
    let frame = frames.find((known) => known.source === source);
    if (frame === undefined) {
      frame = new Frame(source, code, { frame: this, instruction: call });
      (this.callees ??= new Map()).set(call, [...frames, frame]);
    }
    return frame;
  }

  /** Something that belongs to an instruction or loop in this context, made on first use. A key has one type. */
  note<Note>(owner: object, key: string, make: () => Note): Note {
    const known = this.find(owner, key);
    if (known !== undefined) return known.note as Note;
    const note = make();
    this.notes ??= new Map();
    this.notes.set(owner, { key, note, rest: this.notes.get(owner) });
    return note;
  }

  private find(owner: object, key: string): Notes | undefined {
    let notes = this.notes?.get(owner);
    while (notes !== undefined && notes.key !== key) notes = notes.rest;
    return notes;
  }

  family(
    owner: object,
    key: string,
    role: Role,
    traits?: Parameters<typeof makeUninterpreted>[1],
  ): UninterpretedFunction {
    return this.note(owner, key, () => makeUninterpreted(role, traits));
  }

  isMadeFor(owner: object, family: UninterpretedFunction): boolean {
    let notes = this.notes?.get(owner);
    while (notes !== undefined && notes.note !== family) notes = notes.rest;
    return notes !== undefined;
  }

  /** For the locals that outlive a loop, whose `values` are those after it: what they were in an iteration. */
  valuesInside(loop: object): Map<number, Symbolic | undefined> {
    return this.note(loop, 'values inside', () => new Map<number, Symbolic | undefined>());
  }

  /** The calls that lead here, outermost first. */
  calls(): Site[] {
    const calls: Site[] = [];
    for (let point = this.caller; point !== undefined; point = point.frame.caller) {
      if (point.instruction.op === 'call') calls.push(siteOf(point.frame.source, point.instruction));
    }
    return calls.reverse();
  }
}

/** The latest values of the locals that an instruction uses. */
export function operandValues({ frame, instruction }: Point): Term[] {
  return operandsOf(instruction).flatMap((operand) =>
    operand.kind === 'local' ? leavesOf(frame.values[operand.index] ?? []) : [],
  );
}

export function mapSymbolic(value: Symbolic, change: (term: Term) => Term): Symbolic {
  return Array.isArray(value) ? value.map((member) => mapSymbolic(member, change)) : change(value);
}

export function leavesOf(value: Symbolic, leaves: Term[] = []): Term[] {
  if (!Array.isArray(value)) leaves.push(value);
  else for (const member of value) leavesOf(member, leaves);
  return leaves;
}

export function variesOf(values: readonly Symbolic[]): number {
  let bits = 0;
  for (const value of values) bits |= Array.isArray(value) ? variesOf(value) : value.varies;
  return bits;
}
