// Integer instructions as arithmetic on terms.
//
// Values are whole numbers, read as signed. Sums in 32 and 64 bits are taken not to wrap, as C promises for signed
// ones; narrow types and multiplications that only make sense with wrapping, like those in hashes, do wrap.
import type { CastOperator, IntegerPredicate, Operation } from '../ir/syntax.js';
import { divide, multiply, remainder } from '../terms/arithmetic.js';
import { atMost, choose, decide, equal, flag, isEnumerable, isTrue, less, withArm } from '../terms/compare.js';
import { FALSE, TRUE, and, not, or, select, type Condition } from '../terms/condition.js';
import { shortened } from '../terms/shorten.js';
import {
  ZERO,
  add,
  constant,
  gcd,
  isConstant,
  isTame,
  scale,
  shift,
  strideOf,
  subtract,
  type Term,
} from '../terms/term.js';

type Binary = Extract<Operation, { op: 'binary' }>;

function unsigned(value: Term, bits: number): Term {
  if (value.min >= 0 || bits > 32) return value;
  if (bits === 32 && value.max < 0 && !isConstant(value)) return shift(value, 2 ** 32);
  return bits < 32 || isConstant(value) ? remainder(value, constant(2 ** bits), true) : value;
}

function wrap(value: Term, bits: number): Term {
  const half = 2 ** (bits - 1);
  if (value.min >= -half && value.max < half) return value;
  return shift(remainder(shift(value, half), constant(2 * half), true), -half);
}

/** The largest power of two that divides every value of the term. */
function alignment(term: Term): number {
  const divisor = gcd(strideOf(term), term.constant);
  return divisor === 0 ? Infinity : gcd(divisor, 2 ** 48);
}

function isPowerOfTwo(value: number): boolean {
  return value > 0 && gcd(value, 2 ** 52) === value;
}

function bitwise(operator: 'and' | 'or' | 'xor', left: Term, right: Term): Term | undefined {
  if (isConstant(left) && isConstant(right)) {
    const [first, second] = [BigInt(left.constant), BigInt(right.constant)];
    return constant(Number(operator === 'and' ? first & second : operator === 'or' ? first | second : first ^ second));
  }
  if (isConstant(left)) return bitwise(operator, right, left);
  if ([left, right].every((term) => term.min >= 0 && term.max <= 1)) {
    const first = isTrue(left),
      second = isTrue(right);
    return flag(
      operator === 'and'
        ? and(first, second)
        : operator === 'or'
          ? or(first, second)
          : select(first, not(second), second),
    );
  }
  const [choice] = left.atoms;
  if (isConstant(right) && choice.kind === 'choice' && isEnumerable(left)) {
    const [whenTrue, whenFalse] = [true, false].map((taken) => bitwise(operator, withArm(left, choice, taken), right));
    return whenTrue && whenFalse && choose(choice.condition, whenTrue, whenFalse);
  }
  const apart = (low: Term, high: Term): boolean => low.min >= 0 && low.max < alignment(high);
  if (operator !== 'and' && (apart(left, right) || apart(right, left))) return add(left, right);
  if (!isConstant(right)) return undefined;
  if (operator === 'xor' && right.constant === -1) return shift(scale(left, -1), -1);
  // A mask of adjacent bits picks out a difference of two remainders.
  const mask = right.constant,
    low = alignment(right),
    high = mask + low;
  if (mask === 0) return ZERO;
  if (high !== 0 && !isPowerOfTwo(high)) return undefined;
  const picked = subtract(
    high === 0 ? left : remainder(left, constant(high), true),
    remainder(left, constant(low), true),
  );
  return operator === 'and' ? picked : add(shift(left, mask), picked, operator === 'or' ? -1 : -2);
}

function product(operation: Binary, left: Term, right: Term, bits: number): Term | undefined {
  const result = multiply(left, right);
  const scrambles = [left, right].some((factor) => isConstant(factor) && Math.abs(factor.constant) >= 2 ** (bits / 2));
  // Small factors add up, as in `(i << 8) << 8 << 8`, until a few hundred iterations are enough to wrap.
  const overflows = result.coefficients.some((coefficient) => Math.abs(coefficient) >= 2 ** (bits - 8));
  if (
    operation.noSignedWrap ||
    !(scrambles || overflows) ||
    (isConstant(result) && Math.abs(result.constant) < 2 ** 31)
  )
    return result;
  return bits <= 32 && isConstant(result) && isTame(result) ? wrap(result, bits) : undefined;
}

/** Where the path tells the sign of the dividend, C's division is one that rounds down. */
function signedDivision(operation: typeof divide, left: Term, right: Term, guard: Condition): Term {
  const sign = right.min > 0 ? decide(atMost(ZERO, left), guard) : undefined;
  if (sign === FALSE) return scale(operation(scale(left, -1), right, true), -1);
  return operation(left, right, sign === TRUE);
}

/**
 * A difference that is negative here has wrapped around, and unlike a subscript its remainder still makes sense:
 * `(i - 1) % 10` is 5 for an unsigned `i` of 0.
 */
function unsignedRemainder(left: Term, right: Term, bits: number, guard: Condition): Term {
  const plain = remainder(unsigned(left, bits), unsigned(right, bits), true);
  if (bits < 32 || left.varies === 0 || left.min >= 0 || unsigned(left, bits) !== left || !subtracts(left))
    return plain;
  const wraps = decide(and(less(left, ZERO), less(ZERO, right)), guard);
  if (wraps === FALSE) return plain;
  const half = remainder(constant(2 ** (bits / 2)), right, true);
  return choose(wraps, remainder(add(left, multiply(half, half)), right, true), plain);
}

/** Whether the first iterations of a loop take it a little below zero, as they do `i - 1`. */
function startsBelowZero({ min, opaque, base }: Term): boolean {
  return min < 0 && min > -Infinity && !opaque && base === undefined;
}

/** Read as unsigned, where those iterations wrap around. */
function wrapped(value: Term, bits: number, guard: Condition): Term {
  const plain = unsigned(value, bits);
  if (bits !== 32 || !startsBelowZero(plain)) return plain;
  return choose(decide(less(plain, ZERO), guard), shift(plain, 2 ** 32), plain);
}

function exactly(operation: Binary, left: Term, right: Term, bits: number, guard: Condition): Term | undefined {
  const power =
    isConstant(right) && right.constant >= 0 && right.constant < 47 ? constant(2 ** right.constant) : undefined;
  const divides = right !== ZERO && left.base === undefined;
  // In 64 bits a negative number read as unsigned is too large to work with.
  const huge = bits > 32 && (left.max < 0 || right.max < 0);
  switch (operation.operator) {
    case 'add':
      return add(left, right);
    case 'sub':
      return subtract(left, right);
    case 'mul':
      return (left.base ?? right.base) ? undefined : product(operation, left, right, bits);
    case 'shl':
      return power && left.base === undefined ? product(operation, left, power, bits) : undefined;
    case 'sdiv':
      if (!divides) return undefined;
      return operation.exact ? divide(left, right, true) : signedDivision(divide, left, right, guard);
    case 'srem':
      return divides ? signedDivision(remainder, left, right, guard) : undefined;
    case 'udiv':
      return divides && !huge ? divide(wrapped(left, bits, guard), unsigned(right, bits), true) : undefined;
    case 'urem':
      return divides && !huge && bits <= 64 ? unsignedRemainder(left, right, bits, guard) : undefined;
    case 'ashr':
      return power && left.base === undefined ? divide(left, power, true) : undefined;
    case 'lshr':
      return power && left.base === undefined && !huge && right.constant < bits - 1
        ? divide(wrapped(left, bits, guard), power, true)
        : undefined;
    case 'and':
    case 'or':
    case 'xor':
      if (operation.disjoint) return add(left, right);
      return (left.base ?? right.base) ? undefined : bitwise(operation.operator, left, right);
    default:
      return undefined;
  }
}

/** The result, if there is a term for it. */
export function binary(operation: Binary, left: Term, right: Term, guard: Condition): Term | undefined {
  if (operation.type.kind !== 'int') return undefined;
  const { bits } = operation.type;
  const exact = exactly(operation, left, right, bits, guard);
  if (exact === undefined || !isTame(exact)) return undefined;
  const result = shortened(exact);
  if (bits === 1) return result.min >= 0 && result.max <= 1 ? result : undefined;
  return bits < 32 || (bits === 32 && isConstant(result)) ? wrap(result, bits) : result;
}

export function resize(operator: CastOperator, value: Term, from: number, to: number, guard = TRUE): Term {
  if (operator === 'zext') return from === 1 ? value : wrapped(value, from, guard);
  if (operator === 'sext') return from === 1 ? scale(value, -1) : value;
  // Compilers only cut a value down to one bit when it is a boolean.
  if (to === 1) return isConstant(value) ? constant(Math.abs(value.constant % 2)) : flag(isTrue(value));
  const isPacked = value.coefficients.some((coefficient) => Math.abs(coefficient) >= 2 ** 31);
  return to < 32 || (to === 32 && (isConstant(value) || isPacked)) ? wrap(value, to) : value;
}

function subtracts({ base, constant, coefficients }: Term): boolean {
  return base === undefined && (constant < 0 || coefficients.some((coefficient) => coefficient < 0));
}

/** Whether it holds a constant with the top bit set, like `SIZE_MAX` for "not found". */
function isMarked(term: Term, depth = 4): boolean {
  if (term.min >= 0 || term.base !== undefined) return false;
  if (term.max < 0 || term.constant <= -(2 ** 24)) return true;
  return (
    depth > 0 &&
    term.atoms.some(
      (atom) => atom.kind === 'choice' && [atom.whenTrue, atom.whenFalse].some((arm) => isMarked(arm, depth - 1)),
    )
  );
}

/** As `i - low` does in a loop over `i`, but not a count that goes down to its bound. */
function risesFromBelow(term: Term, other: Term): boolean {
  const depth = Math.clz32(term.varies),
    inner = term.coefficients.filter((_, index) => Math.clz32(term.atoms[index].varies) === depth);
  return subtracts(term) && depth < Math.clz32(other.varies) && inner.every((coefficient) => coefficient > 0);
}

/**
 * A number that is negative here is a huge one when it is read as unsigned: `(unsigned) (i - 1) < n` also tests that
 * `i - 1` is not negative. Sizes, and bounds like the `n - 1` of a loop, are taken to be below the top bit.
 */
function below(left: Term, right: Term, bits: number, orEqual: boolean): Condition {
  const compare = orEqual ? atMost : less;
  if (bits < 32) return compare(unsigned(left, bits), unsigned(right, bits));
  if (left.base !== undefined || right.base !== undefined) return compare(left, right);
  const leftHuge = subtracts(left) || isMarked(left) ? less(left, ZERO) : FALSE;
  const rightHuge =
    risesFromBelow(right, left) || startsBelowZero(right) || isMarked(right) ? less(right, ZERO) : FALSE;
  return select(leftHuge, and(rightHuge, compare(left, right)), or(rightHuge, compare(left, right)));
}

export function comparison(predicate: IntegerPredicate, left: Term, right: Term, bits: number): Condition {
  switch (predicate) {
    case 'eq':
      return equal(left, right);
    case 'ne':
      return not(equal(left, right));
    case 'slt':
      return less(left, right);
    case 'sle':
      return atMost(left, right);
    case 'sgt':
      return less(right, left);
    case 'sge':
      return atMost(right, left);
    case 'ult':
      return below(left, right, bits, false);
    case 'ule':
      return below(left, right, bits, true);
    case 'ugt':
      return below(right, left, bits, false);
    case 'uge':
      return below(right, left, bits, true);
  }
}
