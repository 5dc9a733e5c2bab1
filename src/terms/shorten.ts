// A dividend is its quotient times the divisor, plus its remainder. A sum that holds two of the three is shorter with
// the third, and says more to the solver:
//
//   n - n % 64        is   64 * (n / 64)      which shows what it is a multiple of
//   i - i / n * n     is   i % n              which has no product; clang writes the indices of `collapse` so
import { divide, multiply, remainder } from './arithmetic.js';
import { add, coefficientOf, isConstant, subtract, type Atom, type Term } from './term.js';

type Division = Extract<Atom, { kind: 'quotient' | 'remainder' }>;

function divisionsIn(atom: Atom): Division[] {
  if (atom.kind === 'remainder') return isConstant(atom.divisor) ? [atom] : [];
  if (atom.kind !== 'product') return [];
  return atom.factors.filter((factor): factor is Division => factor.kind === 'quotient' && !isConstant(factor.divisor));
}

export function shortened(term: Term): Term {
  for (const atom of term.atoms) {
    for (const { dividend, divisor, floor } of divisionsIn(atom)) {
      const whole = multiply(divide(dividend, divisor, floor), divisor),
        nothing = subtract(add(whole, remainder(dividend, divisor, floor)), dividend),
        times = coefficientOf(term, atom) / coefficientOf(nothing, atom),
        shorter = Number.isInteger(times) ? add(term, nothing, -times) : term;
      if (shorter.atoms.length < term.atoms.length) return shorter;
    }
  }
  return term;
}
