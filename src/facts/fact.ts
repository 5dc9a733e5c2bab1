// What a region needs from outside itself. The user's assertions, the assumptions of a proof and the conditions of a
// possible race are all of this one type. It is plain data, and only `wording.ts` puts it into words.
import type { AccessPath } from './path.js';

/** A property of the values in an array or a scalar. */
export type ContentFact =
  | { kind: 'injective'; of: AccessPath }
  | { kind: 'monotone'; of: AccessPath }
  | { kind: 'bounded'; of: AccessPath; limit: number };

/** No two of the paths lead to overlapping memory. With one path, no two of the pointers that it stands for do. */
export interface Disjoint {
  kind: 'disjoint';
  paths: readonly AccessPath[];
  /** It may be open only because the points-to analysis gave up precision. */
  isCoarse?: boolean;
}

/** What the user can assert. */
export type DataFact = ContentFact | Disjoint;

/** What is assumed of code that was not followed. */
export type CallFact =
  | { kind: 'harmless-call'; callee: string }
  | { kind: 'harmless-destructor' }
  | { kind: 'classes-in-sight' | 'callables-in-sight'; of: string };

/** A reason why two accesses may never run at once, which the refutations see signs of and cannot prove. */
export type OrderFact =
  | { kind: 'same-lock' | 'initialised-once' | 'paired-barriers' | 'lock-handed-over' | 'tasks-ordered' }
  | { kind: 'forward-dependence' | 'unreached' | 'calls-as-seen' }
  | { kind: 'own-argument'; of: AccessPath }
  | { kind: 'never-returns' | 'thread-safe'; callee: string }
  | { kind: 'full-team' | 'blocks-in-order' | 'whole-grains' | 'short-safelen' | 'included-task' | 'sinks-exist' }
  | { kind: 'one-thread-limit' | 'no-team' }
  | { kind: 'ordered-by-flag'; flag: AccessPath }
  | { kind: 'synchronising-call' | 'exclusive-guards'; line: number };

/** A reason why two addresses may never be the same, for which there is no assertion. */
export type AddressFact =
  | { kind: 'values-separate'; of: readonly AccessPath[]; differByIteration: boolean }
  | { kind: 'index-separates' | 'product-separates' | 'subscripts-differ' };

export type Fact = DataFact | CallFact | OrderFact | AddressFact | { kind: 'in-bounds'; paths: readonly AccessPath[] };

/** A fact that a proof rests on and that was not proved. */
export interface Assumption {
  fact: Fact;
  /** The user has vouched for it. */
  asserted: boolean;
}

export function isDataFact(fact: Fact): fact is DataFact {
  return fact.kind === 'injective' || fact.kind === 'monotone' || fact.kind === 'bounded' || fact.kind === 'disjoint';
}

/** Whether it is about what arrays hold, as opposed to a size, a flag or a pointer. */
export function isAboutContents(fact: Fact): boolean {
  if (fact.kind === 'values-separate') return fact.differByIteration;
  return fact.kind === 'exclusive-guards' || (isDataFact(fact) && fact.kind !== 'disjoint');
}

export function isCoarseOverlap(fact: Fact): boolean {
  return fact.kind === 'disjoint' && fact.isCoarse === true;
}

/** Whether all that is open is whether some pointers overlap. */
export function isAboutOverlap(needs: readonly Fact[] | undefined): boolean {
  return needs !== undefined && needs.every(({ kind }) => kind === 'disjoint');
}

/** Whether assertions can state all of the facts. */
export function canBeAsserted(needs: readonly Fact[] | undefined): needs is readonly DataFact[] {
  return needs !== undefined && needs.every(isDataFact);
}

export function withoutRepeats(assumptions: readonly Assumption[]): Assumption[] {
  return [...new Map(assumptions.map((assumption) => [JSON.stringify(assumption), assumption])).values()];
}
