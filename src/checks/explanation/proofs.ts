// What a proof of the solver rested on, found by asking again with each of its parts left out.
import type { Property } from '../../dependence/lemmas.js';
import type { Effort } from '../../dependence/solver.js';
import { groupBy } from '../../model/group-by.js';
import { variablesIn, variablesOf } from '../../terms/substitute.js';
import type { Variable } from '../../terms/term.js';
import type { Argument, Proof } from '../races/account.js';
import { ask, unknownsOf, type Query } from '../races/conflict.js';

export interface Grounds {
  /** Whether it takes the addresses, and is not settled by when the two run. */
  usesAddresses: boolean;
  refutations: Argument[];
  /** A value of each array that it needs to know something of. */
  arrays: [Variable, readonly Property[]][];
  /** A value of each array or running variable of which it was told how the program computes it. */
  derived: Variable[];
}

export function groundsOf({ query: whole, refutations }: Proof, effort: Effort): Grounds {
  const holds = (query: Query): boolean => ask(query, effort).kind === 'none';
  const withoutAddresses = { ...whole, overlapping: [] },
    usesAddresses = !holds(withoutAddresses);
  let query = usesAddresses ? whole : withoutAddresses;
  for (const condition of whole.concurrent) {
    const fewer = { ...query, concurrent: query.concurrent.filter((other) => other !== condition) };
    if (holds(fewer)) query = fewer;
  }
  const mentioned = [
      ...variablesIn(whole.compared),
      ...[...whole.overlapping, ...whole.background].flatMap(variablesOf),
    ],
    known = [...groupBy(mentioned, ({ family }) => family).values()]
      .map(([atom]) => atom)
      .filter(({ family }) => whole.properties(family).length > 0);
  const isNeeded = ({ family: array }: Variable): boolean =>
    !holds({ ...query, properties: (family) => (family === array ? [] : whole.properties(family)) });
  return {
    usesAddresses,
    derived: whole.isSecondTry ? unknownsOf(whole).filter(({ family }) => family.history !== undefined) : [],
    refutations: query.concurrent.flatMap((condition) => refutations.get(condition) ?? []),
    arrays: known.filter(isNeeded).map((array) => [array, whole.properties(array.family)]),
  };
}
