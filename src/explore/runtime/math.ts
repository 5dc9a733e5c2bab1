// Functions of their arguments alone: libm, and LLVM's arithmetic intrinsics.
import type { Call, IntegerOperator } from '../../ir/syntax.js';
import type { PureFunction } from '../machine/host.js';
import { below, fromBig, fromFloat, type Integer } from '../machine/integers.js';

const isNegative = (x: number): boolean => x < 0 || Object.is(x, -0);
const round = (x: number): number => Math.sign(x) * Math.round(Math.abs(x));
const roundEven = (x: number): number => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));
const minimum = (x: number, y: number): number => (x < y || Number.isNaN(y) ? x : y);
const maximum = (x: number, y: number): number => (x > y || Number.isNaN(y) ? x : y);
const power = (x: number, y: number): number => (x === 1 ? 1 : x ** y);
const scale = (x: number, exponent: number): number => x * 2 ** exponent;
const multiplyAdd = (x: number, y: number, z: number): number => x * y + z;

/** By the series that has no cancellation: erf x = 2/sqrt(pi) exp(-x^2) sum 2^n x^(2n+1) / (2n+1)!!. */
function erf(x: number): number {
  if (!(Math.abs(x) < 6)) return Math.sign(x);
  let sum = 0;
  for (let term = x, n = 1; sum + term !== sum; term *= (2 * x * x) / (2 * n++ + 1)) sum += term;
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

/** For a positive argument: Stirling's series, after the recurrence has made the argument large. */
function logGamma(x: number): number {
  if (x < 15) return x > 0 ? logGamma(x + 1) - Math.log(x) : NaN;
  const tail = (1 / 12 - (1 / 360 - (1 / 1260 - 1 / (1680 * x * x)) / (x * x)) / (x * x)) / x;
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + tail;
}

/** In double precision, where the parts of a complex number are passed one by one. */
const COMPLEX = new Map<string, PureFunction>(
  Object.entries({
    cabs: Math.hypot,
    carg: (a: number, b: number) => Math.atan2(b, a),
    cexp: (a: number, b: number) => [Math.exp(a) * Math.cos(b), Math.exp(a) * Math.sin(b)],
    __muldc3: (a: number, b: number, c: number, d: number) => [a * c - b * d, a * d + b * c],
    __divdc3: (a: number, b: number, c: number, d: number) =>
      [a * c + b * d, b * c - a * d].map((part) => part / (c * c + d * d)),
  }),
);

const SAME_IN_JAVASCRIPT = [
  'sin',
  'cos',
  'tan',
  'asin',
  'acos',
  'atan',
  'atan2',
  'sinh',
  'cosh',
  'tanh',
  'asinh',
  'acosh',
  'atanh',
  'exp',
  'expm1',
  'log',
  'log2',
  'log10',
  'log1p',
  'sqrt',
  'cbrt',
  'hypot',
  'floor',
  'ceil',
  'trunc',
] as const;

const REAL = new Map<string, PureFunction>([
  ...SAME_IN_JAVASCRIPT.map((name): [string, PureFunction] => [name, Math[name]]),
  ...Object.entries({
    fabs: Math.abs,
    pow: power,
    powi: power,
    round,
    rint: roundEven,
    nearbyint: roundEven,
    roundeven: roundEven,
    fmin: minimum,
    minnum: minimum,
    minimum: Math.min,
    fmax: maximum,
    maxnum: maximum,
    maximum: Math.max,
    fma: multiplyAdd,
    fmuladd: multiplyAdd,
    ldexp: scale,
    scalbn: scale,
    erf,
    lgamma: logGamma,
    tgamma: (x: number) => Math.exp(logGamma(x)),
    erfc: (x: number) => 1 - erf(x),
    exp2: (x: number) => 2 ** x,
    exp10: (x: number) => 10 ** x,
    fmod: (x: number, y: number) => x % y,
    remainder: (x: number, y: number) => x - y * roundEven(x / y),
    fdim: (x: number, y: number) => Math.max(x - y, 0),
    copysign: (x: number, y: number) => (isNegative(x) === isNegative(y) ? x : -x),
    lround: (x: number) => fromFloat(round(x), 64),
    llround: (x: number) => fromFloat(round(x), 64),
    lrint: (x: number) => fromFloat(roundEven(x), 64),
    llrint: (x: number) => fromFloat(roundEven(x), 64),
    isnan: (x: number) => Number(Number.isNaN(x)),
    isinf: (x: number) => (Math.abs(x) === Infinity ? Math.sign(x) : 0),
  }),
]);

/** The bit of `llvm.is.fpclass` that holds for `x`. */
function floatClass(x: number, bits: number): number {
  if (Number.isNaN(x)) return 2;
  const size = Math.abs(x);
  const rank = size === 0 ? 0 : size < 2 ** (bits === 32 ? -126 : -1022) ? 1 : size < Infinity ? 2 : 3;
  return 1 << (isNegative(x) ? 5 - rank : 6 + rank);
}

const EXACT: Partial<Record<IntegerOperator, (a: bigint, b: bigint) => bigint>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
};

function checkedArithmetic(name: string, bits: number): PureFunction | undefined {
  const [, sign, operator, mode] = /^([su])(add|sub|mul)\.(with\.overflow|sat)/.exec(name) ?? [];
  const exact = EXACT[operator as IntegerOperator];
  if (!exact) return undefined;
  const read = (value: Integer): bigint => (sign === 'u' ? BigInt.asUintN(bits, BigInt(value)) : BigInt(value));
  const least = sign === 'u' ? 0n : -(1n << BigInt(bits - 1));
  const most = least + (1n << BigInt(bits)) - 1n;
  return (a: Integer, b: Integer) => {
    const result = exact(read(a), read(b));
    if (mode === 'sat') return fromBig(result < least ? least : result > most ? most : result, bits);
    return [fromBig(result, bits), Number(result < least || result > most)];
  };
}

function integerFunction(name: string, bits: number): PureFunction | undefined {
  const digits = (value: Integer): string => BigInt.asUintN(bits, BigInt(value)).toString(2).padStart(bits, '0');
  const parse = (text: string): Integer => fromBig(BigInt(`0b${text}`), bits);
  const funnel = (a: Integer, b: Integer, start: number): Integer =>
    parse((digits(a) + digits(b)).slice(start, start + bits));
  const amount = (count: Integer): number => Number(BigInt.asUintN(bits, BigInt(count)) % BigInt(bits));
  const table: Record<string, PureFunction> = {
    abs: (a: Integer) => (a < 0 ? fromBig(-BigInt(a), bits) : a),
    smax: (a: Integer, b: Integer) => (a > b ? a : b),
    smin: (a: Integer, b: Integer) => (a < b ? a : b),
    umax: (a: Integer, b: Integer) => (below(a, b) ? b : a),
    umin: (a: Integer, b: Integer) => (below(a, b) ? a : b),
    ctpop: (a: Integer) => digits(a).replaceAll('0', '').length,
    ctlz: (a: Integer) => `${digits(a)}1`.indexOf('1'),
    cttz: (a: Integer) => bits - 1 - digits(a).lastIndexOf('1'),
    bitreverse: (a: Integer) => parse([...digits(a)].reverse().join('')),
    bswap: (a: Integer) => parse((digits(a).match(/.{8}/g) ?? ['0']).reverse().join('')),
    fshl: (a: Integer, b: Integer, count: Integer) => funnel(a, b, amount(count)),
    fshr: (a: Integer, b: Integer, count: Integer) => funnel(a, b, bits - amount(count)),
  };
  const [stem] = name.split('.');
  return Object.hasOwn(table, stem) ? table[stem] : checkedArithmetic(name, bits);
}

function intrinsic(name: string, { args, type }: Call): PureFunction | undefined {
  const [first, result] = [args[0]?.type, type].map((whole) => (whole?.kind === 'vector' ? whole.element : whole));
  const bits = first && 'bits' in first ? first.bits : 64;
  if (/^(expect|threadlocal\.address|ptr\.annotation|(launder|strip)\.invariant|arithmetic\.fence)/.test(name)) {
    return (value: Integer) => value;
  }
  // The selector of a landing pad is the low bits of the type's place in memory; see exceptions.ts.
  if (name.startsWith('eh.typeid.for')) return selectorOf;
  if (name.startsWith('is.constant')) return () => 0;
  if (name.startsWith('objectsize')) return (_: number, least: number) => (least ? 0 : -1);
  if (name.startsWith('is.fpclass')) return (x: number, mask: number) => Number((floatClass(x, bits) & mask) !== 0);
  if (name.startsWith('fptosi.sat') && result.kind === 'int') {
    const limit = 2 ** (result.bits - 1);
    return (x: number) => fromFloat(Math.min(Math.max(x, -limit), limit - Math.max(1, limit / 2 ** 53)), result.bits);
  }
  return first?.kind === 'int' ? integerFunction(name, bits) : REAL.get(name.split('.')[0]);
}

export const selectorOf = (type: number): number => (type / 2 ** 28) | 0 || -1;

/** Without `call` only the functions of libm are found. */
export function pureFunction(name: string, call?: Call): PureFunction | undefined {
  if (name.startsWith('llvm.')) return call && intrinsic(name.slice('llvm.'.length), call);
  if (/^l{0,2}abs$/.test(name)) return integerFunction('abs', name === 'abs' ? 32 : 64);
  const plain = name.replace(/^__|_finite$/g, '');
  return COMPLEX.get(name) ?? REAL.get(plain) ?? (/[fl]$/.test(plain) ? REAL.get(plain.slice(0, -1)) : undefined);
}
