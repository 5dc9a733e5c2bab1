// A function's constraints, linked to its callees: what both the solver and its questions walk.
import type { IrFunction } from '../ir/syntax.js';
import type { Callee } from './callees.js';
import type { Constraints, Operand, Signature, Source } from './constraints.js';

/** What put a pointer into a cell, as far as ownership cares. */
export type Writer = { code: Code; sources: Source[] } | 'fresh' | 'other';

export type Step =
  | { kind: 'store'; to: Operand; value: Operand; writer: Writer }
  | { kind: 'bytes'; to: Operand; from: Operand }
  | { kind: 'pool'; value: Operand }
  | { kind: 'call'; call: number };

/** Where an address may lead, seen from one function: a set of these bits, and of one for each parameter. */
export type Roots = number;
export const ELSEWHERE = 1;
/** A block from the heap that was made during the call. */
export const FRESH = 2;
/** Memory that is found without any help from the caller. `ELSEWHERE` is all the rest. */
export const GLOBAL = 4;

export class Code {
  /** By call: the callee, and its code if it is defined. */
  callees: Callee[] = [];
  targets: (Code | undefined)[] = [];
  /** Whether each call gets its own copy of the function's sets and blocks. */
  cloned = false;
  /** The steps that one such copy runs at once, and those that questions could make it run, its own copies included. */
  weight = 1;
  size = 1;
  /** Where it may store pointers, write anything, and lead its caller. Until it is linked, that is anywhere. */
  stores: Roots = ELSEWHERE;
  writes: Roots = ELSEWHERE;
  returns: Roots = ELSEWHERE;
  /** The part of `writes` that is not done by shared callees. */
  ownWrites: Roots = 0;
  /** For an allocation wrapper: the calls that make its result. They all make one block, however deep they go. */
  allocations: number[] | undefined = undefined;
  steps: Step[] = [];
  /** By local variable: the steps that change nothing else, and so wait until its address is needed. */
  deferred: Map<Operand, Step[]> | undefined = undefined;
  /** The calls that may write outside this function's frame. */
  writingCalls: number[] = [];

  constructor(
    readonly source: IrFunction,
    readonly signature: Signature,
    readonly constraints: Constraints,
  ) {}
}
