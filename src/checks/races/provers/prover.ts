// The contract of a prover: an argument from a region's data that accesses never touch the same byte. (Arguments that
// they never run at once are the refutations of src/concurrency.)
import type { Pair } from '../../../concurrency/pair.js';
import type { Property } from '../../../dependence/lemmas.js';
import type { Effort } from '../../../dependence/solver.js';
import type { Bases } from '../../../model/model.js';
import type { Condition } from '../../../terms/condition.js';
import type { UninterpretedFunction } from '../../../terms/term.js';
import type { Region } from '../../candidates.js';
import type { Query } from '../conflict.js';
import type { Group } from '../groups.js';
import type { Premises } from '../premises.js';

export interface Subject {
  region: Region;
  bases: Bases;
  /** A prover notes here whatever it assumes, when it gives an answer that rests on it. */
  premises: Premises;
  /** To be handed to the solver, so that the prover's questions count against the budget. */
  effort: Effort;
}

/** Conditions that hold of the values in a question. */
export interface Lemma {
  conditions: readonly Condition[];
}

/** A prover answers the questions that it knows about, and only with what holds in every execution. */
export interface Prover {
  /**
   * Sorts accesses through one pointer into classes, within each of which no two threads or lanes touch the same byte
   * at once. Classes may overlap, and need not cover the groups.
   */
  partition?(groups: readonly Group[]): Group[][];
  /** Whether the pointers of the two accesses, which `Bases` cannot tell apart, lead to separate memory. */
  separates?(pair: Pair): boolean;
  /** What holds of the values of an array, or of any other unknown function. */
  propertiesOf?(values: UninterpretedFunction): readonly Property[];
  /** What else holds of the unknown values in a question that has been asked, and has given no proof. */
  lemmasFor?(query: Query): Lemma[];
}

/** Called once for each region, so it should put off its work until a question comes. */
export type ProverFor = (subject: Subject) => Prover;
