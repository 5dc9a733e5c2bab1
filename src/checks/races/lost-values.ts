// A witness may choose the inputs of a region, but not a value that the program computes in a way that we did not
// follow, such as `(int)floor(n / 2.0)`. Such a value is free only while nothing else rests on what it came from.
import { parallelismBit, type Pair } from '../../concurrency/pair.js';
import type { Access } from '../../model/steps.js';
import { equal } from '../../terms/compare.js';
import { FALSE, testsIn, type Condition } from '../../terms/condition.js';
import { variablesIn, variablesOf } from '../../terms/substitute.js';
import { constant, ofAtom, type UninterpretedFunction, type Variable } from '../../terms/term.js';
import type { Query } from './conflict.js';

const MOST_SOURCES = 64;

function operandsOf({ family }: Variable): Variable[] {
  return variablesIn(family.operands?.() ?? []).filter((operand) => !operand.family.pointer);
}

/** The numbers that the values were computed from, at any depth. */
function sourcesOf(values: readonly Variable[]): Set<UninterpretedFunction> {
  const sources = new Set(values.flatMap(operandsOf));
  for (const source of sources) if (sources.size < MOST_SOURCES) operandsOf(source).forEach((one) => sources.add(one));
  return new Set([...sources].flatMap(({ family }) => (family.isLiteral || family.role === 'instance' ? [] : family)));
}

/** What a witness must meet if it is not to rest on a lost value. FALSE is among them if none can. */
export function despiteLostValues({ pair, compared, background }: Query): Condition[] {
  const bit = parallelismBit(pair.parallelism),
    tested = [...new Set(background.flatMap(variablesOf))];
  if (tested.some(({ family }) => family.unsafeCallee !== undefined)) return [FALSE];
  const sources = sourcesOf(tested.filter(({ varies }) => varies < bit)),
    atoms = compared.flatMap((term) => term.atoms);
  // A stride is given an arbitrary value, so it does not matter what else comes of it.
  const strides = variablesIn(atoms.filter(({ kind }) => kind === 'product').map(ofAtom));
  if (variablesIn(compared).some((atom) => sources.has(atom.family) && !strides.includes(atom))) return [FALSE];
  const presumed = tested.flatMap((atom) =>
    atom.family.presumed === undefined ? [] : equal(ofAtom(atom), constant(atom.family.presumed.value)),
  );
  // The solver is not asked about a test that nothing else bears on, so a witness may not meet it.
  const bearing = background.filter((one) => variablesOf(one).some(({ family }) => family.presumed !== undefined));
  return [...presumed, ...bearing];
}

/** Whether each access has a test of its own on one number, like `x > 0.0` and `x <= 0.0`, and one of them is lost. */
export function haveLinkedGuards({ parallelism, first, second }: Pair): boolean {
  if (first.guard === second.guard) return false;
  const bit = parallelismBit(parallelism),
    tests = [first, second].map(({ guard }) => testsIn(guard));
  const [ours, theirs] = tests.map((own, side) =>
    variablesIn([...own].flatMap((test) => (tests[1 - side].has(test) ? [] : test.term))).filter(
      ({ varies }) => varies < bit,
    ),
  );
  const isLinked = (lost: Variable[], others: Variable[]): boolean => {
    const sources = sourcesOf(lost.filter((atom) => !others.includes(atom)));
    return [...sourcesOf(others), ...others.map(({ family }) => family)].some((family) => sources.has(family));
  };
  return isLinked(ours, theirs) || isLinked(theirs, ours);
}

/** The array that a value was read from. */
function tableOf({ family }: Variable): UninterpretedFunction {
  const [address, ...others] = family.operands?.() ?? [];
  return others.length === 0 && address?.base?.kind === 'variable' ? address.base.family : family;
}

/** Whether two tests compare one value with two entries of a table, as a search for its interval does. */
export function isBracketed({ guard }: Access, bit: number): boolean {
  const comparisons = [...testsIn(guard)].flatMap(({ term }) => {
    const parts = variablesIn([term]).flatMap((atom) => (atom.family.operands ? operandsOf(atom) : atom));
    const [entry, ...more] = parts.filter(({ varies }) => varies >= bit),
      [value, ...others] = parts.filter(({ varies }) => varies < bit);
    return parts.length === 2 && more.length + others.length === 0 && entry.opaque ? [{ entry, value }] : [];
  });
  return comparisons.some(({ entry, value }) =>
    comparisons.some(
      (other) => other.value === value && other.entry !== entry && tableOf(other.entry) === tableOf(entry),
    ),
  );
}
