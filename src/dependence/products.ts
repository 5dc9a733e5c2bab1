// Lemmas about products of variables, which the linear system holds as variables of their own.
import { cofactor, distribute, factorsOf, productOf } from '../terms/arithmetic.js';
import { isZero } from '../terms/condition.js';
import {
  ONE,
  ZERO,
  add,
  constant,
  divideExactly,
  gcd,
  isConstant,
  ofAtom,
  scale,
  strideOf,
  subtract,
  type Atom,
  type Term,
} from '../terms/term.js';
import { atMost, implication, less, same, type Cases } from './lemmas.js';
import type { System } from './system.js';
import type { Valuation } from './valuation.js';

const MOST_MULTIPLES = 16;

/**
 * `n * q` is 0 if `q` is, and else at least `n` away from 0. With `q` the difference of two row numbers this is
 * delinearisation: `i * n + j = i' * n + j'` with both `j` below `n` needs `i = i'`.
 */
function multipleLemma(factor: Atom, multiplier: Term, values: Valuation): Cases | undefined {
  if (isConstant(multiplier)) return undefined;
  const count = divideExactly(multiplier, gcd(strideOf(multiplier), multiplier.constant));
  const product = distribute(count, [factor]),
    step = ofAtom(factor),
    back = scale(step, -1);
  const sign = Math.sign(values.term(count)),
    size = values.atom(factor),
    value = values.term(product);
  if (sign === 0 ? value === 0 : size >= 0 ? sign * value >= size : sign * value <= size) return undefined;
  return [
    [isZero(count), isZero(product)],
    [atMost(ONE, count), atMost(ZERO, step), atMost(step, product)],
    [less(count, ZERO), atMost(ZERO, step), atMost(product, back)],
    [atMost(ONE, count), less(step, ZERO), atMost(product, step)],
    [less(count, ZERO), less(step, ZERO), atMost(back, product)],
  ];
}

/** A product rises by at least `x + y'` when both factors do, which keeps the rows of a packed triangle apart. */
function growthLemma(low: Atom, high: Atom, values: Valuation): Cases | undefined {
  const [lower, higher] = [low, high].map((product) => factorsOf(product).map(ofAtom));
  if (lower.length !== 2 || higher.length !== 2) return undefined;
  const [x, y] = lower;
  for (const [nextX, nextY] of [higher, higher.toReversed()]) {
    const premises = [less(x, nextX), less(y, nextY), atMost(ZERO, x), atMost(ZERO, nextY)];
    const cases = implication(premises, [atMost(add(add(ofAtom(low), x), nextY), ofAtom(high))], values);
    if (cases !== undefined) return cases;
  }
  return undefined;
}

/** Sizes are mostly positive, and so is their product. */
export function signLemma(atoms: readonly Atom[], values: Valuation): Cases | undefined {
  let cases: Cases | undefined;
  for (const atom of atoms) {
    if (atom.kind !== 'product' || atom.factors.filter(({ varies }) => varies === 0).length < 2) continue;
    const least = atom.varies === 0 ? ONE : ZERO,
      premises = atom.factors.map((factor) => atMost(least, ofAtom(factor)));
    cases ??= implication(premises, [atMost(least, ofAtom(atom))], values);
  }
  return cases;
}

/** The factors that change least often, which are the strides. */
export function stridesOf(atom: Atom): Atom[] {
  const factors = atom.kind === 'product' ? atom.factors : [],
    depth = (factor: Atom): number => Math.clz32(factor.varies);
  return factors.filter((factor) => factors.every((other) => depth(other) <= depth(factor)));
}

/** Whether it takes one thing that varies from another, as the distance between two instances does. */
function isDifference({ atoms, coefficients }: Term): boolean {
  const signs = coefficients.flatMap((coefficient, index) => (atoms[index].varies === 0 ? [] : Math.sign(coefficient)));
  return signs.includes(1) && signs.includes(-1);
}

/**
 * Most proofs only need to know how far apart the multiples of a stride are in the two instances. The lemmas about
 * `all` other multiples are many, and each one that is not needed multiplies the work.
 */
export function productLemma(system: System, values: Valuation, which: 'distances' | 'all'): Cases | undefined {
  const products = system.atoms.filter((atom) => atom.kind === 'product');
  if (system.multiples.length >= MOST_MULTIPLES || products.every((atom) => values.atom(atom) === values.meaning(atom)))
    return undefined;
  const about = (term: Term, factors: readonly Atom[]): Cases | undefined => {
    for (const factor of new Set(factors)) {
      const multiplier = cofactor(term, factor),
        cases = which === 'all' || isDifference(multiplier) ? multipleLemma(factor, multiplier, values) : undefined;
      if (cases === undefined) continue;
      // A lemma for `q` suggests one for `q - 1`, and so on without end.
      const key = `${factor.id},${multiplier.atoms.map(({ id }) => id).join()}`;
      if (system.multiples.filter((made) => made === key).length >= (which === 'all' ? 2 : 1)) continue;
      system.multiples.push(key);
      return cases;
    }
    return undefined;
  };
  let cases: Cases | undefined;
  const curved = products.filter(({ factors }) =>
    factors.every(({ varies }) => varies !== 0 && varies === factors[0].varies),
  );
  for (const low of curved)
    for (const high of curved) cases ??= low === high ? undefined : growthLemma(low, high, values);
  const terms = which === 'all' ? system.terms : system.centralTerms;
  for (const term of terms) cases ??= about(term, term.atoms.flatMap(stridesOf));
  for (const [index, left] of products.entries()) {
    for (const right of products.slice(index + 1)) {
      const isWanted = cases === undefined && (which === 'all' || left.varies === right.varies),
        common = isWanted ? left.factors.filter((factor) => right.factors.includes(factor)) : [];
      if (common.length > 0) cases = about(subtract(ofAtom(left), ofAtom(right)), common);
    }
  }
  for (const product of products) cases ??= about(ofAtom(product), product.factors);
  return cases;
}

/** Tries the sample's value for one factor, which makes its products linear. The other cases try other values. */
export function fixFactor(system: System, values: Valuation): Cases | undefined {
  const wrong = system.atoms.find((atom) => atom.kind === 'product' && values.atom(atom) !== values.meaning(atom));
  if (wrong === undefined) return undefined;
  const factor = factorsOf(wrong).reduce((best, next) => (next.varies < best.varies ? next : best));
  const self = ofAtom(factor),
    value = constant(values.atom(factor));
  const linear = system.atoms
    .filter((atom) => atom.kind === 'product' && atom.factors.includes(factor))
    .map((atom) =>
      same(
        ofAtom(atom),
        scale(productOf(factorsOf(atom).toSpliced(factorsOf(atom).indexOf(factor), 1)), value.constant),
      ),
    );
  return [[same(self, value), ...linear], [less(value, self)], [less(self, value)]];
}
