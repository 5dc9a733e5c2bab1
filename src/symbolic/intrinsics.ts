// Library functions whose results are worth knowing exactly, because addresses and loop bounds come from them.
import type { IrFunction } from '../ir/syntax.js';
import { multiply } from '../terms/arithmetic.js';
import { atMost, choose, maximum } from '../terms/compare.js';
import { ZERO, add, isTame, scale, subtract, type Term } from '../terms/term.js';
import type { Symbolic } from './frame.js';
import { comparison } from './integers.js';
import { asTerm } from './values.js';

type Formula = (left: Term, right: Term) => Symbolic | undefined;

/** Checked arithmetic gives the result and an overflow flag; the path on which it overflows ends the program. */
function unchecked(result: Term): Symbolic | undefined {
  return isTame(result) ? [result, ZERO] : undefined;
}

const formulas: [RegExp, Formula][] = [
  [/^(llvm\.abs\.i\d+|l{0,2}abs)$/, (value): Term => maximum(value, scale(value, -1))],
  [/^llvm\.smax\.i\d+$/, maximum],
  [/^llvm\.smin\.i\d+$/, (left, right): Term => choose(atMost(left, right), left, right)],
  [/^llvm\.umax\.i\d+$/, (left, right): Term => choose(comparison('ule', left, right, 64), right, left)],
  [/^llvm\.umin\.i\d+$/, (left, right): Term => choose(comparison('ule', left, right, 64), left, right)],
  [/^llvm\.[su]add\.with\.overflow\.i(32|64)/, (left, right): Symbolic | undefined => unchecked(add(left, right))],
  [/^llvm\.ssub\.with\.overflow\.i(32|64)/, (left, right): Symbolic | undefined => unchecked(subtract(left, right))],
  [/^llvm\.[su]mul\.with\.overflow\.i(32|64)/, (left, right): Symbolic | undefined => unchecked(multiply(left, right))],
  [/^llvm\.is\.constant\./, (): Term => ZERO],
];

const known = new Map<string, Formula | undefined>();

export function applyIntrinsic({ name, defined }: IrFunction, args: Symbolic[]): Symbolic | undefined {
  if (defined) return undefined;
  if (!known.has(name)) known.set(name, formulas.find(([pattern]) => pattern.test(name))?.[1]);
  return known.get(name)?.(asTerm(args[0]), asTerm(args[1]));
}
