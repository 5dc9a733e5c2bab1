// What choices, quotients and remainders mean, as cases of linear constraints.
import { divide, multiply, remainder } from '../terms/arithmetic.js';
import { TRUE, not } from '../terms/condition.js';
import { ZERO, isConstant, ofAtom, scale, subtract, type Atom } from '../terms/term.js';
import { atMost, implication, less, same, type Cases } from './lemmas.js';
import type { Valuation } from './valuation.js';

type Division = Extract<Atom, { kind: 'quotient' | 'remainder' }>;

/** Its definition holds a product, which the lemmas below mostly do without. */
export function dividesByVariable(atom: Atom): atom is Division {
  return (atom.kind === 'quotient' || atom.kind === 'remainder') && !isConstant(atom.divisor);
}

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

/** A remainder lies below its divisor, and a quotient below its dividend. */
function rangeLemma(atom: Division, values: Valuation): Cases | undefined {
  const { kind, dividend, divisor, floor } = atom,
    self = ofAtom(atom),
    premises = [less(ZERO, divisor), ...(floor && kind === 'remainder' ? [] : [atMost(ZERO, dividend)])],
    limit = kind === 'remainder' ? less(self, divisor) : atMost(self, dividend);
  return implication(premises, [atMost(ZERO, self), limit], values);
}

/**
 * A larger dividend gives no smaller a quotient, which keeps the ranges from `t * n / p` to `(t + 1) * n / p` apart.
 * With equal quotients the remainders are as far apart as the dividends, so that the digits of a number tell it from
 * any other.
 */
function twinLemma(low: Division, high: Division, values: Valuation): Cases | undefined {
  const { divisor, floor } = low,
    [lower, higher] = [low, high].map(({ dividend }) => divide(dividend, divisor, floor)),
    [rest, otherRest] = [low, high].map(({ dividend }) => remainder(dividend, divisor, floor));
  const rising = [less(ZERO, divisor), atMost(low.dividend, high.dividend)],
    distance = same(subtract(low.dividend, high.dividend), subtract(rest, otherRest));
  return (
    (low.kind === 'quotient' && high.kind === 'quotient'
      ? implication(rising, [atMost(lower, higher)], values)
      : undefined) ??
    (low.kind === 'remainder' && high.kind === 'remainder'
      ? implication([same(lower, higher)], [distance], values)
      : undefined)
  );
}

export function divisionLemma(atoms: readonly Atom[], values: Valuation): Cases | undefined {
  const divisions = atoms.filter(dividesByVariable);
  let cases: Cases | undefined;
  for (const atom of divisions) cases ??= rangeLemma(atom, values);
  for (const low of divisions) {
    for (const high of divisions) {
      if (low !== high && low.divisor === high.divisor && low.floor === high.floor)
        cases ??= twinLemma(low, high, values);
    }
  }
  return cases;
}
