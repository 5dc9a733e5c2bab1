// From the condition under which a loop goes on, to the iterations that exist and the one in which it ends.
import { divide, factorsOf } from '../terms/arithmetic.js';
import { atMost, choose, less, maximum } from '../terms/compare.js';
import { TRUE, all, and, holds, impliedLiterals, or, type Condition } from '../terms/condition.js';
import { Substitution, substitute } from '../terms/substitute.js';
import { ZERO, add, coefficientOf, constant, scale, shift, type Term } from '../terms/term.js';

export interface TripCount {
  domain: Condition;
  exact: boolean;
  /** The counter when the loop is left. */
  end: Term | undefined;
  last: Term | undefined;
}

export function tripCount(continues: Condition, counter: Term, start: Term): TripCount {
  const [atom] = counter.atoms,
    bit = counter.varies;
  const literals = impliedLiterals(continues);
  const whole = all(literals.map(({ test, positive }) => holds(test, positive))) === continues;
  const varying = literals.filter(({ test }) => (test.term.varies & bit) !== 0).length;
  let exact = whole,
    solved = whole,
    passed = TRUE,
    domain = atMost(start, counter);
  const lasts: Term[] = [];
  for (const { test, positive } of literals) {
    const step = coefficientOf(test.term, atom),
      rest = add(test.term, counter, -step);
    if ((rest.varies & bit) !== 0) {
      // `i = t + k * T` still moves one way. With anything else an earlier iteration may have been the last.
      const steady =
        !test.equality &&
        rest.atoms.every((part) =>
          factorsOf(part)
            .filter((factor) => factor.varies >= bit)
            .every((factor, index) => factor === atom && index === 0),
        );
      if (steady) passed = and(passed, holds(test, positive));
      exact &&= steady;
      solved = false;
      continue;
    }
    if (step === 0 || (test.equality && positive)) {
      passed = and(passed, holds(test, positive));
      solved &&= step === 0;
      continue;
    }
    // As `slack >= 0`. A loop that tests `it != end` is taken to reach the end.
    const rising = scale(test.term, Math.sign(step));
    const slack = !test.equality && positive ? test.term : shift(scale(test.equality ? rising : test.term, -1), -1);
    const initially = substitute(rising, counter, start);
    if (test.equality && varying > 1 && initially.max > 0) {
      domain = and(domain, or(less(ZERO, initially), atMost(rising, ZERO)));
      if (Math.abs(step) !== 1)
        return { domain: atMost(start, counter), exact: false, end: undefined, last: undefined };
      solved = false;
      continue;
    }
    if (test.equality) domain = and(domain, atMost(rising, ZERO));
    passed = and(passed, atMost(ZERO, slack));
    const fall = -coefficientOf(slack, atom);
    if (fall > 0) lasts.push(divide(add(slack, counter, fall), constant(fall), true));
  }
  const entered = new Substitution([[counter, start]]).condition(passed);
  const previous = new Substitution([[counter, shift(counter, -1)]]).condition(passed);
  domain = and(domain, or(atMost(counter, start), and(entered, previous)));
  if (lasts.length === 0) return { domain, exact, end: undefined, last: undefined };
  const last = lasts.reduce((least, next) => choose(atMost(least, next), least, next));
  const plain = literals.length === 1;
  return {
    domain,
    exact,
    last,
    end: !solved ? undefined : plain ? maximum(start, shift(last, 1)) : choose(entered, shift(last, 1), start),
  };
}
