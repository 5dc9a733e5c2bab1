// Products and divisions of terms.
import { mix } from './hash-table.js';
import {
  ONE,
  PairCache,
  ZERO,
  add,
  addAtom,
  constant,
  divideExactly,
  findAtom,
  gcd,
  isConstant,
  ofAtom,
  partsWhere,
  sameItems,
  scale,
  shift,
  soleAtom,
  strideOf,
  subtract,
  sumOf,
  type Atom,
  type Term,
} from './term.js';

export function factorsOf(atom: Atom): readonly Atom[] {
  return atom.kind === 'product' ? atom.factors : [atom];
}

export function productOf(unsorted: readonly Atom[]): Term {
  if (unsorted.length <= 1) return unsorted.length === 0 ? ONE : ofAtom(unsorted[0]);
  // There are two or three, for which an insertion sort is much faster than `sort`.
  const factors = unsorted.slice();
  for (let end = 1; end < factors.length; end++) {
    const factor = factors[end];
    let position = end;
    for (; position > 0 && factors[position - 1].id > factor.id; position--) factors[position] = factors[position - 1];
    factors[position] = factor;
  }
  let hash = 1;
  for (const { id } of factors) hash = mix(hash, id);
  const known = findAtom(hash, (atom) => atom.kind === 'product' && sameItems(atom.factors, factors));
  if (known !== undefined) return ofAtom(known);
  let min = 1,
    max = 1;
  for (const factor of factors) {
    const corners = [min * factor.min || 0, min * factor.max || 0, max * factor.min || 0, max * factor.max || 0];
    min = Math.min(...corners);
    max = Math.max(...corners);
  }
  const varies = factors.reduce((bits, factor) => bits | factor.varies, 0),
    opaque = factors.some((factor) => factor.opaque),
    weight = factors.reduce((sum, factor) => sum + factor.weight, 0);
  return ofAtom(addAtom(hash, { kind: 'product', factors, min, max, pointer: false, varies, opaque, weight }));
}

/** Multiplies each part of the term by the factors. */
export function distribute(term: Term, factors: readonly Atom[]): Term {
  const parts = [productOf(factors), ...term.atoms.map((atom) => productOf([...factorsOf(atom), ...factors]))];
  return sumOf(0, parts, [term.constant, ...term.coefficients]);
}

/** The parts of the term that have `factor`, each with it taken out once. */
export function cofactor(term: Term, factor: Atom): Term {
  const parts = term.atoms.map((atom) => {
    const factors = factorsOf(atom),
      position = factors.indexOf(factor);
    return position < 0 ? ZERO : productOf(factors.toSpliced(position, 1));
  });
  return sumOf(0, parts, term.coefficients);
}

function isMonomial(term: Term): boolean {
  return term.constant === 0 && term.atoms.length === 1;
}

/** Writes a term as a number times atoms: `2*n*m + 4*n` is 2 times `n` times the sum `m + 2`. */
function factorise(term: Term): [number, Atom[]] {
  if (isMonomial(term)) return [term.coefficients[0], [...factorsOf(term.atoms[0])]];
  const common =
    term.constant !== 0
      ? undefined
      : factorsOf(term.atoms[0]).find((factor) => term.atoms.every((atom) => factorsOf(atom).includes(factor)));
  if (common !== undefined) {
    const [number, factors] = factorise(cofactor(term, common));
    return [number, [common, ...factors]];
  }
  const content = gcd(strideOf(term), term.constant) * (term.coefficients.some((value) => value > 0) ? 1 : -1);
  const whole = divideExactly(term, content);
  const { varies, opaque, min, max, weight } = whole;
  const hash = mix(2, whole.id),
    known = findAtom(hash, (atom) => atom.kind === 'sum' && atom.term === whole);
  return [
    content,
    [known ?? addAtom(hash, { kind: 'sum', term: whole, varies, opaque, min, max, weight, pointer: false })],
  ];
}

function depthOf(term: Term): number {
  return 32 - Math.clz32(term.varies);
}

export function multiply(left: Term, right: Term): Term {
  if (isConstant(left)) return scale(right, left.constant);
  return isConstant(right) ? scale(left, right.constant) : products.of(left, right);
}

const products = new PairCache(multiplyOut);

/** The factor that changes less often stays whole, so that `(i + 1) * (n + 2)` shows its row length. */
function multiplyOut(left: Term, right: Term): Term {
  const order = depthOf(left) - depthOf(right) || Number(isMonomial(right)) - Number(isMonomial(left));
  const [inner, outer] = order >= 0 ? [left, right] : [right, left];
  const [number, factors] = factorise(outer);
  if (order !== 0) return scale(distribute(inner, factors), number);
  const [otherNumber, otherFactors] = factorise(inner);
  return scale(productOf([...factors, ...otherFactors]), number * otherNumber);
}

function division(kind: 'quotient' | 'remainder', dividend: Term, divisor: Term, floor: boolean): Term {
  const hash = mix(mix(3, dividend.id), divisor.id);
  const known = findAtom(
    hash,
    (atom) => atom.kind === kind && atom.dividend === dividend && atom.divisor === divisor && atom.floor === floor,
  );
  if (known !== undefined) return ofAtom(known);
  let min = -Infinity,
    max = Infinity;
  const round = floor ? Math.floor : Math.trunc;
  if (kind === 'remainder') {
    const most = Math.max(divisor.max, -divisor.min) - 1;
    [min, max] = [dividend.min >= 0 || (floor && divisor.min >= 0) ? 0 : -most, most];
  } else if (isConstant(divisor)) {
    [min, max] = [round(dividend.min / divisor.constant), round(dividend.max / divisor.constant)];
  } else if (divisor.min >= 0) {
    [min, max] = [Math.min(0, dividend.min), Math.max(0, dividend.max)];
  }
  const varies = dividend.varies | divisor.varies,
    opaque = dividend.opaque || divisor.opaque,
    weight = dividend.weight + divisor.weight;
  return ofAtom(addAtom(hash, { kind, dividend, divisor, floor, min, max, pointer: false, varies, opaque, weight }));
}

/** Splits `term` into `divisor * whole + rest`, with as much as possible in `whole`. */
function splitMultiples(term: Term, divisor: number): [Term, Term] {
  const multiples = shift(
    partsWhere(term, (_, coefficient) => coefficient % divisor === 0),
    Math.floor(term.constant / divisor) * divisor,
  );
  return [divideExactly(multiples, divisor), subtract(term, multiples)];
}

function divideByVariable(dividend: Term, divisor: Term, floor: boolean): Term {
  if (dividend === divisor) return ONE;
  const inner = soleAtom(dividend);
  // One form for `n / a / b` and `n / (a * b)`.
  if (inner?.kind === 'quotient' && inner.floor === floor && !isConstant(inner.divisor))
    return divide(inner.dividend, multiply(inner.divisor, divisor), floor);
  const [number, factors] = factorise(divisor),
    multiples = factors.reduce(cofactor, dividend);
  const isExact = gcd(strideOf(multiples), multiples.constant) % number === 0;
  return isExact && multiples !== ZERO && multiply(divideExactly(multiples, number), divisor) === dividend
    ? divideExactly(multiples, number)
    : division('quotient', dividend, divisor, floor);
}

/** Rounds down if `floor` is set, and else towards zero as C does. The divisor must not be the constant 0. */
export function divide(dividend: Term, divisor: Term, floor: boolean): Term {
  if (dividend === ZERO) return ZERO;
  if (!isConstant(divisor)) return divideByVariable(dividend, divisor, floor);
  if (divisor.constant < 0) return divide(scale(dividend, -1), scale(divisor, -1), floor);
  const [whole, rest] = splitMultiples(dividend, divisor.constant);
  if (rest === ZERO) return whole;
  if (!floor && dividend.min < 0) {
    return isConstant(dividend)
      ? constant(Math.trunc(dividend.constant / divisor.constant))
      : division('quotient', dividend, divisor, false);
  }
  if (rest.min >= 0 && rest.max < divisor.constant) return whole;
  if (rest.coefficients[0] > 0) return add(whole, division('quotient', rest, divisor, true));
  // One form for `floor(x / d)` and `-floor((d - 1 - x) / d)`, which is how tiled code divides negative numbers.
  return subtract(whole, divide(shift(scale(rest, -1), divisor.constant - 1), divisor, true));
}

export function remainder(dividend: Term, divisor: Term, floor: boolean): Term {
  if (dividend === ZERO) return ZERO;
  if (!isConstant(divisor)) return division('remainder', dividend, divisor, floor);
  if (divisor.constant < 0) return remainder(dividend, scale(divisor, -1), false);
  const [, rest] = splitMultiples(dividend, divisor.constant);
  if (rest === ZERO) return ZERO;
  if (!floor && dividend.min < 0) {
    return isConstant(dividend)
      ? constant(dividend.constant % divisor.constant)
      : division('remainder', dividend, divisor, false);
  }
  return rest.min >= 0 && rest.max < divisor.constant ? rest : division('remainder', rest, divisor, true);
}
