// The input values that a witness takes: those in its two addresses, and those that the branches on the way test.
import type { Pair } from '../../concurrency/pair.js';
import { solve } from '../../dependence/solver.js';
import type { Valuation } from '../../dependence/valuation.js';
import { containersOf, type Bases } from '../../model/model.js';
import { equal } from '../../terms/compare.js';
import { holds, impliedLiterals } from '../../terms/condition.js';
import { termsIn, variablesIn } from '../../terms/substitute.js';
import { constant, ofAtom, type Term, type Variable } from '../../terms/term.js';
import { labelOfValue } from './value-names.js';

const MOST_INPUTS = 4;

function inputsIn(terms: Term[]): Variable[] {
  return variablesIn(terms).filter(
    ({ family, varies }) =>
      varies === 0 && !family.pointer && family.presumed === undefined && ['input', 'load'].includes(family.role),
  );
}

/** As `name=value`. The lengths of loops are left out, since the witness's iterations tell them. */
export function inputsOf(pair: Pair, values: Valuation, bases: Bases): string[] {
  const { first, second } = pair;
  const loops = [first, second].flatMap(containersOf).filter((outer) => outer.kind === 'loop'),
    lengths = new Set(inputsIn(loops.flatMap(({ domain, continues }) => [domain, continues].flatMap(termsIn))));
  const tests = [first, second]
      .flatMap(({ guard }) => impliedLiterals(guard))
      .filter(({ test }) => test.term.varies === 0),
    inAddresses = inputsIn([first.offset, second.offset]),
    tested = inputsIn(tests.map(({ test }) => test.term)).filter(
      (atom) => !lengths.has(atom) && atom.args.at(-1)?.base !== first.base,
    );
  // The sample has no values for the tests that have no bearing on the addresses.
  const conditions = tests.map(({ test, positive }) => holds(test, positive)),
    kept = inAddresses.map((atom) => equal(ofAtom(atom), constant(values.atom(atom))));
  const outcome =
    tested.length === 0 || conditions.every((condition) => values.condition(condition))
      ? { values }
      : solve({ essential: [...conditions, ...kept], background: [], briefly: true }, { queries: 0, samples: 0 });
  const chosen = [
    ...inAddresses.map((atom) => [atom, values] as const),
    ...('values' in outcome ? tested.map((atom) => [atom, outcome.values] as const) : []),
  ];
  const named = new Map(
    chosen.map(([atom, sample]) => [labelOfValue(ofAtom(atom), pair, bases)?.element, sample.atom(atom)]),
  );
  return [...named].flatMap(([name, value]) => (name === undefined ? [] : `${name}=${value}`)).slice(0, MOST_INPUTS);
}
