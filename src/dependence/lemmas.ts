// True statements that rule out a sample point which ignores what some atom means. Each is a list of cases.
import { cofactor, distribute, divide, factorsOf, multiply, productOf } from '../terms/arithmetic.js';
import { TRUE, isZero, nonNegative, not, type Condition } from '../terms/condition.js';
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
  shift,
  strideOf,
  subtract,
  type Atom,
  type UninterpretedFunction,
  type Term,
  type Variable,
} from '../terms/term.js';
import type { System } from './system.js';
import type { Valuation } from './valuation.js';

export type Cases = Condition[][];

/**
 * What is taken to be true of the entries of an array. A `fetch-and-add` result is a step apart in any two
 * instances.
 */
export type Property =
  | { kind: 'distinct' }
  | { kind: 'fetch-and-add'; step: number }
  | { kind: 'increasing' }
  | { kind: 'at-most'; limit: number };
export type Properties = (family: UninterpretedFunction) => readonly Property[];

const MOST_MULTIPLES = 16;

// These leave choices as they are, unlike the comparisons that the evaluator uses.
const same = (left: Term, right: Term): Condition => isZero(subtract(left, right));
const atMost = (left: Term, right: Term): Condition => nonNegative(subtract(right, left));
const less = (left: Term, right: Term): Condition => atMost(shift(left, 1), right);

export function definitionOf(atom: Atom): Cases | undefined {
  const self = ofAtom(atom);
  if (atom.kind === 'choice')
    return [
      [atom.condition, same(self, atom.whenTrue)],
      [not(atom.condition), same(self, atom.whenFalse)],
    ];
  if (atom.kind !== 'quotient' && atom.kind !== 'remainder') return undefined;
  const { dividend, divisor, floor } = atom,
    rest = subtract(dividend, multiply(divide(dividend, divisor, floor), divisor));
  const tie = atom.kind === 'remainder' ? same(self, rest) : TRUE;
  if (floor) return [[tie, atMost(ZERO, rest), less(rest, divisor)]];
  return [divisor, scale(divisor, -1)].flatMap((size) => [
    [tie, less(ZERO, size), atMost(ZERO, dividend), atMost(ZERO, rest), less(rest, size)],
    [tie, less(ZERO, size), less(dividend, ZERO), atMost(rest, ZERO), less(scale(size, -1), rest)],
  ]);
}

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
    const rises = atMost(add(add(ofAtom(low), x), nextY), ofAtom(high));
    if (premises.every((premise) => values.condition(premise)) && !values.condition(rises))
      return [[...premises, rises], ...premises.map((premise) => [not(premise)])];
  }
  return undefined;
}

/** The factors that change least often, which are the strides. */
function stridesOf(atom: Atom): Atom[] {
  const factors = atom.kind === 'product' ? atom.factors : [],
    depth = (factor: Atom): number => Math.clz32(factor.varies);
  return factors.filter((factor) => factors.every((other) => depth(other) <= depth(factor)));
}

export function productLemma(system: System, values: Valuation): Cases | undefined {
  const products = system.atoms.filter((atom) => atom.kind === 'product');
  if (system.multiples.length >= MOST_MULTIPLES || products.every((atom) => values.atom(atom) === values.meaning(atom)))
    return undefined;
  const about = (term: Term, factors: readonly Atom[]): Cases | undefined => {
    for (const factor of new Set(factors)) {
      const multiplier = cofactor(term, factor),
        cases = multipleLemma(factor, multiplier, values);
      if (cases === undefined) continue;
      // A lemma for `q` suggests one for `q - 1`, and so on without end.
      const key = `${factor.id},${multiplier.atoms.map(({ id }) => id).join()}`;
      if (system.multiples.filter((made) => made === key).length >= 2) continue;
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
  for (const term of system.terms) cases ??= about(term, term.atoms.flatMap(stridesOf));
  for (const [index, left] of products.entries()) {
    for (const right of products.slice(index + 1)) {
      const common = cases === undefined ? left.factors.filter((factor) => right.factors.includes(factor)) : [];
      if (common.length > 0) cases = about(subtract(ofAtom(left), ofAtom(right)), common);
    }
  }
  for (const product of products) cases ??= about(ofAtom(product), product.factors);
  return cases;
}

/**
 * A larger dividend gives no smaller a quotient, which keeps the ranges from `t * n / p` to `(t + 1) * n / p`
 * apart.
 */
export function quotientLemma(atoms: readonly Atom[], values: Valuation): Cases | undefined {
  const quotients = atoms.flatMap((atom) => (atom.kind === 'quotient' && !isConstant(atom.divisor) ? atom : []));
  for (const low of quotients) {
    for (const high of quotients) {
      if (low.divisor !== high.divisor || low.floor !== high.floor || values.atom(low) <= values.atom(high)) continue;
      const premises = [less(ZERO, low.divisor), atMost(low.dividend, high.dividend)];
      if (premises.every((premise) => values.condition(premise)))
        return [[...premises, atMost(ofAtom(low), ofAtom(high))], ...premises.map((premise) => [not(premise)])];
    }
  }
  return undefined;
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

/** Halves the part of a constant table that an index may lie in, with the range of the values in each half. */
export function tableLemma(
  system: System,
  values: Valuation,
): { cases: Cases; windows: System['windows'] } | undefined {
  const wrong = system.atoms.flatMap((atom) => {
    if (atom.kind !== 'variable' || atom.family.entries === undefined) return [];
    const { entries } = atom.family,
      window = system.windows.findLast((known) => known.atom === atom);
    return entries[values.term(atom.args[0])] === values.atom(atom)
      ? []
      : [{ atom, entries, from: window?.from ?? 0, to: window?.to ?? entries.length }];
  });
  if (wrong.length === 0) return undefined;
  const { atom, entries, from, to } = wrong.reduce((widest, next) =>
    next.to - next.from > widest.to - widest.from ? next : widest,
  );
  const middle = (from + to) >> 1,
    self = ofAtom(atom),
    [index] = atom.args;
  const windows = [
    { atom, from, to: middle },
    { atom, from: middle, to },
  ].filter((half) => half.from < half.to);
  const cases = windows.map((half) => {
    const part = entries.slice(half.from, half.to);
    return [
      atMost(constant(half.from), index),
      less(index, constant(half.to)),
      atMost(constant(Math.min(...part)), self),
      atMost(self, constant(Math.max(...part))),
    ];
  });
  return { cases, windows };
}

const permutations = new WeakMap<UninterpretedFunction, Property[]>();

function tableProperties(family: UninterpretedFunction): Property[] {
  let properties = permutations.get(family);
  if (properties === undefined) {
    properties = new Set(family.entries).size === family.entries?.length ? [{ kind: 'distinct' }] : [];
    permutations.set(family, properties);
  }
  return properties;
}

function pairLemma(
  left: Variable,
  right: Variable,
  values: Valuation,
  properties: readonly Property[],
): Cases | undefined {
  const first = ofAtom(left),
    second = ofAtom(right),
    gap = values.atom(left) - values.atom(right);
  if (gap !== 0 && values.sameArguments(left, right)) {
    const differing = left.args.flatMap((argument, index) =>
      argument === right.args[index] ? [] : [[argument, right.args[index]]],
    );
    return [
      ...differing.flatMap(([one, other]) => [[less(one, other)], [less(other, one)]]),
      [...differing.map(([one, other]) => same(one, other)), same(first, second)],
    ];
  }
  if (properties.length === 0 || left.args.length === 0) return undefined;
  const { step } = properties.find((property) => property.kind === 'fetch-and-add') ?? { step: 0 };
  if (Math.abs(gap) < step && !values.sameArguments(left, right)) {
    const alike = left.args.map((argument, index) => same(argument, right.args[index]));
    return [[atMost(shift(first, step), second)], [atMost(shift(second, step), first)], alike];
  }
  // For a load the last argument is the address. Other values are told apart by any of their arguments.
  const loaded = left.family.role === 'load',
    [one, other] = [left, right].map(({ args }) => args[args.length - 1]);
  const order = Math.sign(values.term(one) - values.term(other));
  if (
    gap === 0 &&
    (loaded ? order !== 0 : !values.sameArguments(left, right)) &&
    properties.some(({ kind }) => kind === 'distinct')
  ) {
    const alike = loaded ? [same(one, other)] : left.args.map((argument, index) => same(argument, right.args[index]));
    return [[less(first, second)], [less(second, first)], alike];
  }
  if (order * gap < 0 && properties.some(({ kind }) => kind === 'increasing')) {
    return [
      [atMost(one, other), atMost(first, second)],
      [less(other, one), atMost(second, first)],
    ];
  }
  return undefined;
}

/** A function gives equal results for equal arguments, and has the properties that it is said to have. */
export function functionLemma(atoms: readonly Atom[], values: Valuation, propertiesOf: Properties): Cases | undefined {
  const variables = atoms.filter((atom) => atom.kind === 'variable');
  const met = new Map<UninterpretedFunction, Variable[]>();
  for (const atom of variables) {
    const { family } = atom,
      properties = family.entries === undefined ? propertiesOf(family) : tableProperties(family);
    for (const property of properties) {
      if (property.kind === 'at-most' && values.atom(atom) > property.limit)
        return [[atMost(ofAtom(atom), constant(property.limit))]];
    }
    for (const earlier of met.get(family) ?? []) {
      const cases = pairLemma(earlier, atom, values, properties);
      if (cases !== undefined) return cases;
    }
    if (met.get(family)?.push(atom) === undefined) met.set(family, [atom]);
  }
  return undefined;
}
