// What a function or a variable does with pointers, in a form that needs neither its IR nor the rest of the program.
//
//   s->data = malloc(n);     store { to: shift(parameter 0, 8), value: result of call 0 }
//   s->data[i] = 2.5 * x;    write { to: shift(load(shift(parameter 0, 8)), any multiple of 8), size: 8 }
import { exactly, type Offsets } from './offsets.js';

/** An index into `Constraints.expressions`, or `NONE` for a value that cannot hold an address. */
export type Operand = number;
export const NONE = -1;

/** A `slot` is a byte offset into an aggregate. Every cycle among expressions goes through a `union`. */
export type Expression =
  | { op: 'parameter'; index: number; slot: number }
  | { op: 'result'; call: number; slot: number }
  | { op: 'symbol'; name: string }
  /** `step` is the part of `by` that a loop may repeat for ever, as in `p + 1` and unlike `&p->field`. */
  | { op: 'shift'; base: Operand; by: Offsets; step: number }
  /** `this` in a call through a pointer to a member: see members.ts. */
  | { op: 'adjusted'; base: Operand }
  /** An address from which no more than `size` bytes are ever reached. */
  | { op: 'bounded'; base: Operand; size: number }
  | { op: 'load'; from: Operand }
  | { op: 'union'; parts: Operand[] }
  /** A string literal, an `alloca`, any pointer that was turned into an integer, and memory of unknown code. */
  | { op: 'literal' | 'stack' | 'pool' | 'outside' };

/** A call that gives a value its block if the callee turns out to allocate: as its result, or `into` an argument. */
export interface Source {
  call: number;
  into: boolean;
}

export interface Store {
  to: Operand;
  value: Operand;
  /** The calls that make the value anew for each execution of the store. Missing if it may come from elsewhere. */
  sources: Source[] | undefined;
}

export interface Part {
  slot: number;
  value: Operand;
}

/** An integer that is `converted` was made from a pointer in the calling function. */
export const argumentKinds = ['other', 'pointer', 'byValue', 'integer', 'converted'] as const;

export interface Argument {
  kind: (typeof argumentKinds)[number];
  parts: readonly Part[];
  /** The most that it can be, if it is a size in the callee's built-in row. Other constants are often line numbers. */
  constant: number | undefined;
}

export interface CallConstraint {
  /** `NONE` for inline assembly. */
  callee: Operand;
  args: Argument[];
  resultSlots: readonly number[];
  returnsPointer: boolean;
}

export interface Constraints {
  expressions: Expression[];
  stores: Store[];
  /** A hand-written `memcpy` moves pointers a byte at a time. */
  byteCopies: { to: Operand; from: Operand }[];
  /** The pointers that leave as integers. */
  pooled: Operand[];
  calls: CallConstraint[];
  returned: Part[];
  /** As for a store; also missing if a block is both stored and returned, since it would pass for two. */
  returnedSources: Source[] | undefined;
  /** All stores of any type, but for those to the function's own frame. */
  writes: { to: Operand; size: number }[];
}

export interface Signature {
  parameterCount: number;
  /** It takes and returns no pointer, so all calls to it are alike. */
  closed: boolean;
  /** Its attributes say that it writes nothing, and it returns no pointer. */
  harmless: boolean;
}

/** An address in a variable's initial contents. Without a `name` it is that of a string literal. */
export interface InitialAddress {
  at: Offsets;
  name: string | undefined;
  by: Offsets;
}

export interface Variable {
  constant: boolean;
  addresses: InitialAddress[];
}

export function operandAt(parts: readonly Part[] | undefined, slot: number): Operand {
  if (parts) for (const part of parts) if (part.slot === slot) return part.value;
  return NONE;
}

export function isPointer({ kind }: Argument): boolean {
  return kind === 'pointer' || kind === 'byValue';
}

/** A call to a function that one of its own arguments holds: in a field, or in a slot of its table of methods. */
export interface MethodCall {
  receiver: number;
  slot: Offsets;
  hasTable: boolean;
}

/** The object is the first argument, unless that is the place for a result. */
export function methodCall({ expressions }: Constraints, { callee, args }: CallConstraint): MethodCall | undefined {
  const target = expressions[callee];
  if (target.op !== 'load') return undefined;
  const entry = expressions[target.from],
    [holder, slot] = entry.op === 'shift' ? [entry.base, entry.by] : [target.from, exactly(0)],
    table = expressions[holder],
    leading = args.slice(0, 2).map(({ parts }) => operandAt(parts, 0));
  if (table.op === 'load' && leading.includes(table.from))
    return { receiver: leading.indexOf(table.from), slot, hasTable: true };
  return leading.includes(holder) ? { receiver: leading.indexOf(holder), slot, hasTable: false } : undefined;
}
