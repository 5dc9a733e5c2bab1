// Any number of instances of steps side by side, each with instance variables of its own.
import { containersBelow, sameAddress, viewsOf } from '../../concurrency/pair.js';
import { differentPhases } from '../../concurrency/phases.js';
import { sameThread } from '../../concurrency/same-thread.js';
import { taskOrder } from '../../concurrency/task-order.js';
import { instanceVariable, type Bases } from '../../model/model.js';
import type { Container, Step } from '../../model/steps.js';
import { equal, withArm } from '../../terms/compare.js';
import { all, any, select, type Condition } from '../../terms/condition.js';
import { Substitution } from '../../terms/substitute.js';
import { makeUninterpreted, variable, type Term } from '../../terms/term.js';
import { candidatesOf } from '../candidates.js';
import type { Scope } from './scope.js';

export interface Instance<Item extends Step = Step> {
  step: Item;
  variables: Term[];
  view: Substitution;
}

/** It has its own values for the instance variables of `outermost` and of the containers within. */
export function instanceOf<Item extends Step>(outermost: Container, step: Item): Instance<Item> {
  const variables = [outermost, ...containersBelow(outermost, step)]
    .flatMap((container) => instanceVariable(container) ?? [])
    .filter(({ varies }) => varies !== 0);
  const renamed = variables.map(
    (term) => [term, variable(makeUninterpreted('instance', { bit: term.varies, min: 0 }))] as const,
  );
  return { step, variables, view: new Substitution(renamed) };
}

/** When two threads can be at the two instances at one time. */
export function concurrent({ region, bases }: Scope, left: Instance, right: Instance): Condition {
  const orders = [
    [left, right],
    [right, left],
  ];
  const ways = candidatesOf(region, left.step, right.step, true).flatMap((candidate) => {
    const pair = { ...candidate, views: viewsOf(candidate.parallelism) },
      [, other] = pair.views;
    const apart = all(
      [differentPhases, sameThread, taskOrder].map((separation) => separation(pair, { bases }).requires),
    );
    return orders
      .filter(([first, second]) => first.step === pair.first && second.step === pair.second)
      .slice(0, pair.parallelism.kind === 'threads' ? 1 : 2)
      .map(([first, second]) => {
        const common = second.variables.filter((term) => other.term(term) === term);
        const view = new Substitution([
          ...second.variables.map((term) => [other.term(term), second.view.term(term)] as const),
          ...first.variables.map((term) => [term, first.view.term(term)] as const),
        ]);
        return all([
          view.condition(apart),
          ...common.map((term) => equal(first.view.term(term), second.view.term(term))),
        ]);
      });
  });
  return any(ways);
}

/** When two addresses are known to be those of one lock. Either may be a choice, as in `a < b ? a : b`. */
export function sameLock(bases: Bases, left: Term, right: Term): Condition {
  const { base } = left;
  if (base?.kind === 'choice' && left !== right) {
    const [whenTrue, whenFalse] = [true, false].map((taken) => sameLock(bases, withArm(left, base, taken), right));
    return select(base.condition, whenTrue, whenFalse);
  }
  return right.base?.kind === 'choice' && left !== right
    ? sameLock(bases, right, left)
    : sameAddress(bases, left, right);
}
