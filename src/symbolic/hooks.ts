// What the evaluator tells and asks its client, which gives the parallel runtime its meaning.
import type { NaturalLoop } from '../cfg/prepared.js';
import type { CallFact } from '../facts/fact.js';
import type { Call, IrFunction, Ordering, Value } from '../ir/syntax.js';
import type { Condition } from '../terms/condition.js';
import type { Term, Variable } from '../terms/term.js';
import type { Frame, Point, Symbolic } from './frame.js';
import type { Place } from './place.js';

export interface CallPoint extends Point {
  instruction: Call;
}

/**
 * An element of an array whose strides are only known at run time: `origin + within` plus each index times its
 * stride.
 */
export interface Element {
  origin: Term;
  within: number;
  /** Innermost first. Indices count from 0, and strides are in bytes. */
  dimensions: { index: Term; stride: Term; extent: Term | undefined }[];
}

export interface Subscripted {
  element: Element | undefined;
  /** Each is in range when `0 <= value < limit`. One in `bytes` must leave room for the whole access. */
  bounds: readonly { value: Term; limit: Term; stride?: number; bytes?: boolean }[];
  /** The bytes of the outermost array, counted from the base, where they are constant. */
  extent: [number, number] | undefined;
  /** The bytes from here to the end of the innermost array. */
  room: Term | undefined;
  /** The element that a caller has passed, and that the address was computed from. */
  passed?: { address: Term; size: number; bounds: Subscripted['bounds']; element: Element | undefined };
}

export const NO_BOUNDS: Subscripted['bounds'] = [];

export interface ObservedAccess extends Place {
  guard: Condition;
  writes: boolean;
  size: Term;
  ordering: Ordering | undefined;
  aliasTag: string | undefined;
  bounds: Subscripted['bounds'];
  element: Element | undefined;
  value: Term | undefined;
  adds: Term | undefined;
  /** The operand that gave the address, or a name for memory that no operand points to. */
  through: Value | string | undefined;
  endsLife?: true;
}

export interface LoopSummary {
  domain: Condition;
  exact: boolean;
  continues: Condition;
  exits: { inside: Condition; after: Condition }[];
  repeats: Term;
  last: Term | undefined;
  carried: { value: Term; unknown: Term; initial: Term; next: Term }[];
}

/** Many may hold a `shared` lock at once, and the holder of a `recursive` one may be able to take it again. */
export type LockMode = 'plain' | 'shared' | 'recursive';

export interface LockUse {
  takes: boolean;
  /** For a call that does not wait for the lock: when it gets it. */
  succeeds: Condition | undefined;
  /** The operand that gave the address, or the lock's name. */
  through: Value | string;
  mode: LockMode;
}

export interface Hooks {
  /** Whether accesses matter here. Elsewhere only the values that reach a region do, and calls may be skipped. */
  observing(): boolean;
  /** Whether tasks or threads that are out of sight may run beside this code. */
  mayHaveCompany(): boolean;
  /** The steps that may go into a call. It is skipped if it takes more. */
  budgetFor(at: Point, callee: IrFunction): number;
  /** Is told of a call that is skipped for that reason. */
  overBudget(at: Point, callee: string): void;
  /** Whether it is only a part of some function of the source, and so no place to sum up a recursion. */
  isFragment(callee: IrFunction): boolean;
  skipped(callee: IrFunction | undefined): void;
  /** Returns the function that takes back all that the hooks were told since. */
  checkpoint(): () => void;
  /** The body to evaluate in the place of the function's own. */
  rewrite(callee: IrFunction): IrFunction;
  /** Tells the threads apart that thread-local variables belong to. */
  threadIdentity(): Term[];
  /** Gives a call a meaning of its own, or returns nothing. */
  intercept(at: CallPoint, callee: IrFunction, args: Symbolic[]): { result: Symbolic | undefined } | undefined;
  access(at: Point, access: ObservedAccess): void;
  /** Returns a function that works out what the source calls the memory behind an operand. */
  nameOf(at: Point, pointer: Value): (which?: number) => string | undefined;
  /** Under `guard`, the branch goes to block `target` if `condition` holds. */
  branch(at: Point, guard: Condition, condition: Condition, target: number): void;
  fence(at: Point): void;
  lock(at: Point, address: Term, use: LockUse): void;
  /** With `handed`, it only matters if other threads can reach one of those. */
  unmodelled(at: Point, reason: string, handed?: Variable[]): void;
  /** With `maySynchronise`, the call may be a lock or a barrier of the program's own. */
  assume(at: Point, fact: CallFact, maySynchronise?: boolean): void;
  /** Grows whenever a task is made. */
  tasksMade(): number;
  /** For a loop whose iterations are divided among threads, returns the first value of the counter. */
  enterLoop(frame: Frame, loop: NaturalLoop, counter: Term): Term | undefined;
  leaveLoop(summary: LoopSummary): void;
  /** Returns what `recursiveCall` is given to name this activation. `outer` names the one it is nested in. */
  enterRecursion(at: Point, activation: Term, parameters: Term[], args: Term[], outer: object | undefined): object;
  /** Returns whether the activation did something that runs beside its own recursive calls. */
  leaveRecursion(): boolean;
  recursiveCall(at: Point, activation: object, args: Term[]): void;
}
