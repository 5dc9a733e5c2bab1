// What a region needs from outside itself. The user's assertions, the assumptions of a proof and the conditions of a
// possible race are all of this one type. It is plain data, and only `wording.ts` puts it into words.
import type { AccessPath } from './path.js';
import { quantitiesOf, type Relation } from './relation.js';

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

/** No other name that the region uses leads to the path's memory. */
export interface Unaliased {
  kind: 'unaliased';
  of: AccessPath;
  isCoarse?: boolean;
}

/** Among the iterations that find the same values in `within`, no two entries that they read are equal. */
export interface DistinctWithin {
  kind: 'distinct-within';
  of: AccessPath;
  within: AccessPath;
}

/** A fact about several values at once. */
export type JointFact = Relation | DistinctWithin;

/** What the user can assert. */
export type DataFact = ContentFact | JointFact | Disjoint | Unaliased;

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

export function isContentFact(fact: Fact): fact is ContentFact {
  return fact.kind === 'injective' || fact.kind === 'monotone' || fact.kind === 'bounded';
}

export function isJointFact(fact: Fact): fact is JointFact {
  return fact.kind === 'relation' || fact.kind === 'distinct-within';
}

function isSeparation(fact: Fact): fact is Disjoint | Unaliased {
  return fact.kind === 'disjoint' || fact.kind === 'unaliased';
}

export function isDataFact(fact: Fact): fact is DataFact {
  return isContentFact(fact) || isJointFact(fact) || isSeparation(fact);
}

export function operandsOfFact(fact: DataFact): readonly AccessPath[] {
  if (fact.kind === 'relation') return quantitiesOf(fact).map(({ of }) => of);
  return fact.kind === 'disjoint' ? fact.paths : fact.kind === 'distinct-within' ? [fact.of, fact.within] : [fact.of];
}

/** Whether it is about what arrays hold, as opposed to a size, a flag or a pointer. */
export function isAboutContents(fact: Fact): boolean {
  if (fact.kind === 'values-separate') return fact.differByIteration;
  if (fact.kind === 'relation') return quantitiesOf(fact).some(({ isEach }) => isEach);
  return fact.kind === 'exclusive-guards' || fact.kind === 'distinct-within' || isContentFact(fact);
}

export function isCoarseOverlap(fact: Fact): boolean {
  return isSeparation(fact) && fact.isCoarse === true;
}

/** Whether all that is open is whether some pointers overlap. */
export function isAboutOverlap(needs: readonly Fact[] | undefined): boolean {
  return needs !== undefined && needs.every(isSeparation);
}

/** Whether assertions can state all of the facts. */
export function canBeAsserted(needs: readonly Fact[] | undefined): needs is readonly DataFact[] {
  return needs !== undefined && needs.every(isDataFact);
}

export function withoutRepeats(assumptions: readonly Assumption[]): Assumption[] {
  return [...new Map(assumptions.map((assumption) => [JSON.stringify(assumption), assumption])).values()];
}
