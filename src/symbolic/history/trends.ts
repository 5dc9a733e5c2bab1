// Whether a term is seen to have one sign, without asking the solver.
import type { Term, UninterpretedFunction } from '../../terms/term.js';
import { charge } from '../../terms/work.js';

/** The unknown parts of values that only ever rise (1) or only ever fall (-1). */
export const directions = new WeakMap<UninterpretedFunction, number>();

/** Whether no value of the term has the sign opposite to `sign`. */
export function tends(term: Term, sign: number): boolean {
  charge(2);
  if (sign > 0 ? term.min >= 0 : term.max <= 0) return true;
  return (
    term.constant * sign >= 0 &&
    term.atoms.every((atom, index) => {
      const wanted = sign * Math.sign(term.coefficients[index]);
      if (wanted > 0 ? atom.min >= 0 : atom.max <= 0) return true;
      if (atom.kind === 'choice') return tends(atom.whenTrue, wanted) && tends(atom.whenFalse, wanted);
      return atom.kind === 'variable' && directions.get(atom.family) === wanted;
    })
  );
}
