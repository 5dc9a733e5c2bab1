// Integers wider than 32 bits. One that a double holds exactly is a number, and only the others are BigInts, so
// indices and sizes stay fast. Every integer is kept sign-extended, except that `i1 true` is 1.
import type { IntegerOperator } from '../../ir/syntax.js';
import { crash } from './stop.js';

export type Integer = number | bigint;

const SAFE = Number.MAX_SAFE_INTEGER;
const WORD = 2 ** 32;

export function fromBig(value: bigint, bits: number): Integer {
  const wrapped = bits === 1 ? value & 1n : BigInt.asIntN(bits, value);
  return wrapped >= -SAFE && wrapped <= SAFE ? Number(wrapped) : wrapped;
}

export function toUnsigned(value: Integer, bits: number): Integer {
  return value >= 0 ? value : fromBig(BigInt.asUintN(bits, BigInt(value)), bits + 1);
}

export function divisor<Value extends Integer>(value: Value): Value {
  return value === 0 || value === 0n ? crash('divides by zero') : value;
}

/** For any width. */
export function calculate(operator: IntegerOperator, bits: number, left: Integer, right: Integer): Integer {
  const unsigned = operator === 'udiv' || operator === 'urem' || operator === 'lshr';
  const a = unsigned ? BigInt.asUintN(bits, BigInt(left)) : BigInt(left);
  const b = unsigned ? BigInt.asUintN(bits, BigInt(right)) : BigInt(right);
  return fromBig(EXACT[operator](a, b, BigInt(bits)), bits);
}

const shift = (amount: bigint, bits: bigint): bigint => BigInt.asUintN(32, amount) % bits;

const EXACT: Record<IntegerOperator, (a: bigint, b: bigint, bits: bigint) => bigint> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  sdiv: (a, b) => a / divisor(b),
  udiv: (a, b) => a / divisor(b),
  srem: (a, b) => a % divisor(b),
  urem: (a, b) => a % divisor(b),
  shl: (a, b, bits) => a << shift(b, bits),
  lshr: (a, b, bits) => a >> shift(b, bits),
  ashr: (a, b, bits) => a >> shift(b, bits),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
};

const fits = (value: number): boolean => value <= SAFE && value >= -SAFE;
const high = (value: number): number => Math.floor(value / WORD);
const join = (upper: number, lower: number): number => upper * WORD + (lower >>> 0);
const power = (exponent: number): number => (exponent < 31 ? 1 << exponent : 2 ** exponent);

/** The 64-bit operators. Adding 0 turns the -0 that JavaScript can give into 0. */
export const LONG: Record<IntegerOperator, (a: Integer, b: Integer) => Integer> = {
  add: (a, b) => (typeof a === 'number' && typeof b === 'number' && fits(a + b) ? a + b : calculate('add', 64, a, b)),
  sub: (a, b) => (typeof a === 'number' && typeof b === 'number' && fits(a - b) ? a - b : calculate('sub', 64, a, b)),
  mul: (a, b) =>
    typeof a === 'number' && typeof b === 'number' && fits(a * b) ? a * b + 0 : calculate('mul', 64, a, b),
  sdiv: (a, b) =>
    typeof a === 'number' && typeof b === 'number' && b !== 0 ? (a - (a % b)) / b + 0 : calculate('sdiv', 64, a, b),
  udiv: (a, b) =>
    typeof a === 'number' && typeof b === 'number' && a >= 0 && b > 0 ? (a - (a % b)) / b : calculate('udiv', 64, a, b),
  srem: (a, b) =>
    typeof a === 'number' && typeof b === 'number' && b !== 0 ? (a % b) + 0 : calculate('srem', 64, a, b),
  urem: (a, b) =>
    typeof a === 'number' && typeof b === 'number' && a >= 0 && b > 0 ? a % b : calculate('urem', 64, a, b),
  shl: (a, b) =>
    typeof a === 'number' && typeof b === 'number' && fits(a * power(b & 63))
      ? a * power(b & 63)
      : calculate('shl', 64, a, b),
  lshr: (a, b) =>
    typeof a === 'number' && typeof b === 'number' && a >= 0
      ? Math.floor(a / power(b & 63))
      : calculate('lshr', 64, a, b),
  ashr: (a, b) =>
    typeof a === 'number' && typeof b === 'number' ? Math.floor(a / power(b & 63)) : calculate('ashr', 64, a, b),
  and: (a, b) =>
    typeof a === 'number' && typeof b === 'number' && (a >= 0 || b >= 0)
      ? join(high(a) & high(b), a & b)
      : calculate('and', 64, a, b),
  or: (a, b) =>
    typeof a === 'number' && typeof b === 'number' ? join(high(a) | high(b), a | b) : calculate('or', 64, a, b),
  xor: (a, b) =>
    typeof a === 'number' && typeof b === 'number' && a >= 0 && b >= 0
      ? join(high(a) ^ high(b), a ^ b)
      : calculate('xor', 64, a, b),
};

/** Unsigned `<` on sign-extended values: the negative ones are the largest. */
export function below(a: Integer, b: Integer): boolean {
  return a < 0 === b < 0 ? a < b : b < 0;
}

export function lowWord(value: Integer): number {
  return typeof value === 'number' ? value | 0 : Number(BigInt.asIntN(32, value));
}

export function fromFloat(value: number, bits: number): Integer {
  const whole = Math.trunc(value) + 0;
  if (bits >= 64 && fits(whole)) return whole;
  return Number.isFinite(whole) ? fromBig(BigInt(whole), bits) : 0;
}

export function getLong(view: DataView, address: number): Integer {
  const lower = view.getInt32(address, true);
  const upper = view.getInt32(address + 4, true);
  if (upper === lower >> 31) return lower;
  const value = join(upper, lower);
  return fits(value) ? value : view.getBigInt64(address, true);
}

export function setLong(view: DataView, address: number, value: Integer): void {
  if (typeof value === 'number') setPointer(view, address, value);
  else view.setBigInt64(address, value, true);
}

export function getPointer(view: DataView, address: number): number {
  return view.getInt32(address + 4, true) * WORD + view.getUint32(address, true);
}

export function setPointer(view: DataView, address: number, value: number): void {
  view.setInt32(address, value | 0, true);
  view.setInt32(address + 4, high(value), true);
}
