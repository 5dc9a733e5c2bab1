// Takes an equation between two flat addresses apart, one stride at a time. If `n * rows + columns = 0` and `columns`
// is seen to lie between `-n` and `n`, both are 0. Each step is a small question of its own, and leaves equations of a
// lower degree, where one search would have to carry all the products of three strides through all its cases.
import { cofactor, distribute } from '../terms/arithmetic.js';
import { and, any, impliedLiterals, isZero, given, type Condition } from '../terms/condition.js';
import { add, ofAtom, scale, shift, subtract, type Atom, type Term } from '../terms/term.js';
import { atMost } from './lemmas.js';
import { stridesOf } from './products.js';

/** Whether the conditions cannot hold, given all else that is known. */
type Refutes = (conditions: Condition[]) => boolean;

const MOST_STRIDES = 4;

/** The most factors that one of its parts has. */
export function degreeOf({ atoms }: Term): number {
  return Math.max(1, ...atoms.map((atom) => (atom.kind === 'product' ? atom.factors.length : 1)));
}

export function equationsIn(conditions: readonly Condition[]): Term[] {
  return conditions
    .flatMap(impliedLiterals)
    .flatMap(({ test, positive }) => (positive && test.equality && degreeOf(test.term) > 1 ? test.term : []));
}

/** Those that most parts have come first, since the stride of a dimension is a factor of all later ones. */
function stridesIn(equation: Term): Atom[] {
  const strides = equation.atoms.flatMap((atom) => [...new Set(stridesOf(atom))]),
    uses = (stride: Atom): number => strides.filter((other) => other === stride).length;
  return [...new Set(strides)].sort((left, right) => uses(right) - uses(left)).slice(0, MOST_STRIDES);
}

function digitsOf(equation: Term, known: Condition[], refutes: Refutes): [Term, Term] | undefined {
  for (const stride of stridesIn(equation)) {
    const step = stride.kind === 'sum' ? stride.term : ofAtom(stride),
      multiplier = cofactor(equation, stride),
      rest = subtract(equation, distribute(multiplier, [stride]));
    // In `p[-(n + 1)]`, the sum is not kept whole.
    const loose = stride.kind === 'sum' && rest.atoms.includes(step.atoms[0]) ? [1, -1, 0] : [0];
    for (const rows of loose) {
      const columns = add(rest, step, -rows),
        reaches = (size: Term): Condition => and(atMost(step, size), atMost(scale(step, -1), size));
      if (refutes([any([reaches(columns), reaches(scale(columns, -1))]), ...known]))
        return [shift(multiplier, rows), columns];
    }
  }
  return undefined;
}

/** `equations` are some of those that the `essential` conditions imply. */
export function refutedByDigits(equations: Term[], essential: readonly Condition[], refutes: Refutes): boolean {
  const others = essential.map((condition) =>
    equations.reduce((rest, equation) => given(rest, isZero(equation)), condition),
  );
  const pending = [...equations],
    settled: Condition[] = [];
  let isSplit = false;
  for (const equation of pending) {
    const digits = degreeOf(equation) > 1 ? digitsOf(equation, [...settled, ...others], refutes) : undefined;
    if (digits === undefined) settled.push(isZero(equation));
    else pending.push(...digits.sort((left, right) => degreeOf(left) - degreeOf(right)));
    isSplit ||= digits !== undefined;
  }
  return isSplit && refutes([...settled, ...others]);
}
