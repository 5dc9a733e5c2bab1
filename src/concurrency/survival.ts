// Guards as they are for a thread that does not end the program. After `if (!p) exit(1);` every guard holds a test
// of `p`, yet no thread skips anything because of it.
import type { Container, Loop, Root, Step, Team } from '../model/steps.js';
import {
  FALSE,
  TRUE,
  and,
  any,
  given,
  holds,
  or,
  select,
  testsIn,
  without,
  type Condition,
  type Test,
} from '../terms/condition.js';

/** When the condition holds for some outcome of the tests that `drops` accepts. */
export function forSome(condition: Condition, drops: (test: Test) => boolean): Condition {
  const memo = new Map<Condition, Condition>();
  const visit = (rest: Condition): Condition => {
    if (rest.test === undefined) return rest;
    let result = memo.get(rest);
    if (result === undefined) {
      const high = visit(rest.high),
        low = visit(rest.low);
      memo.set(rest, (result = drops(rest.test) ? or(high, low) : select(holds(rest.test), high, low)));
    }
    return result;
  };
  return visit(condition);
}

/** A condition that agrees with `condition` wherever `known` holds, and has no test that it can do without. */
export function essence(condition: Condition, known: Condition): Condition {
  const simple = given(condition, known);
  if (simple.test === undefined || known.test === undefined) return simple;
  const tests = testsIn(simple),
    care = forSome(known, (test) => !tests.has(test));
  let sides = [and(care, simple), without(care, simple)];
  for (const test of tests) {
    const wider = sides.map((side) => forSome(side, (other) => other === test));
    if (and(wider[0], wider[1]) === FALSE) sides = wider;
  }
  return given(sides[0], any(sides));
}

export class Survival {
  private readonly known = new Map<Container, Condition>();

  constructor(private readonly region: Team | Root) {}

  /** The ways out of a loop that lead on to the end of the region. */
  exitsOf(loop: Loop): Loop['exits'] {
    return loop.exits.filter(({ after }) => and(after, this.within(loop.parent)) !== FALSE);
  }

  /** When a thread gets to the end of the container's body, and of all the bodies around it. */
  within(container: Container): Condition {
    let alive = this.known.get(container);
    if (alive === undefined) {
      if (container.kind === 'root') return TRUE;
      const own =
        container.kind === 'loop'
          ? any([container.continues, ...this.exitsOf(container).map(({ inside }) => inside)])
          : container.finishes;
      const outer = container === this.region ? TRUE : this.within(container.parent);
      // Where all ways end the program, what happens before that is all there is to check.
      alive = [and(own, outer), own].find((condition) => condition !== FALSE) ?? outer;
      this.known.set(container, alive);
    }
    return alive;
  }

  /** `condition` as seen from the start of the region, so with the guards of the loops around the step left in. */
  reach(step: Step, condition = step.guard): Condition {
    let known = this.within(this.region);
    for (let container = step.parent; container !== this.region && container.kind !== 'root';) {
      known = and(known, select(container.guard, this.within(container), TRUE));
      container = container.parent;
    }
    return essence(condition, known);
  }

  /** When the loop goes on to another iteration, given that this one has started. */
  continuing(loop: Loop): Condition {
    return essence(loop.continues, this.within(loop));
  }
}
