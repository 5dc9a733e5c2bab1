// Is the first over before the second starts? It is, unless it lies in a task that nothing has waited for by then.
import { stepWithin, stepsIn } from '../model/model.js';
import type { Container, Step } from '../model/steps.js';
import { FALSE, TRUE, and, any, not, or, without, type Condition } from '../terms/condition.js';
import { containersBelow, type Separation } from './pair.js';
import { dependenceOrders, dependsDirectly, mutuallyExclusive } from './task-dependences.js';
import {
  escapeOf,
  isDeferred,
  isGrouped,
  ranAfter,
  ranBefore,
  waitsForChildren,
  type Separates,
} from './task-joins.js';
import { precedenceIn } from './task-precedence.js';

const isBarrier: Separates = (step) => step.kind === 'barrier';

/** Waits and dependences in iterations other than the two at hand, which the conditions do not cover. */
function hasUnseenOrder(container: Container, across: boolean, from: number, to: number, dependent: boolean): boolean {
  const loops = across
    ? [container]
    : container.body.slice(from, to + 1).filter((step) => step.kind === 'loop' || step.kind === 'recursion');
  return loops.some((loop) =>
    [...stepsIn(loop)].some(
      (step) =>
        (step.kind === 'taskwait' && containersBelow(container, step).every(({ kind }) => kind !== 'task')) ||
        (dependent && step.kind === 'task' && step.dependences.some(({ type }) => type !== 'in')),
    ),
  );
}

export const taskOrder: Separation = (pair, { bases }, overlap = TRUE) => {
  const {
    parallelism,
    first,
    second,
    views: [, other],
  } = pair;
  if (parallelism.kind !== 'tasks') return { requires: TRUE };
  const { container, across } = parallelism,
    escape = escapeOf(first, container);
  if (escape === undefined) return { requires: FALSE };
  const { holder, bound } = escape;
  const later: Step =
    containersBelow(container, second).find((inner) => inner.kind === 'task' || inner.kind === 'team') ?? second;
  // Two tasks that name what they touch need no look at the steps between them.
  if (holder.kind === 'task' && later.kind === 'task' && bound === TRUE) {
    const direct = dependsDirectly(bases, holder, later, other);
    if (direct !== FALSE && without(overlap, direct) === FALSE) return { requires: not(direct) };
  }
  if (precedenceIn(container, across).orders(first, second)) return { requires: FALSE };
  const start = stepWithin(container, holder).index,
    position = stepWithin(container, later).index,
    end = across ? Infinity : position;
  if (isGrouped(holder, container, end)) return { requires: FALSE };
  const ran = (separates: Separates): Condition =>
    or(
      ranAfter(holder, container, separates, end),
      other.condition(ranBefore(later, container, separates, across ? -1 : start)),
    );
  let joined = or(not(isDeferred(escape)), ran(waitsForChildren));
  if (without(first.guard, and(bound, joined)) === FALSE) return { requires: FALSE };
  if (holder.kind === 'task') {
    const laterBound = later.kind === 'task' ? other.condition(escapeOf(second, container)?.bound ?? FALSE) : FALSE;
    const excluded = later.kind === 'task' ? and(laterBound, mutuallyExclusive(bases, holder, later, other)) : FALSE;
    joined = any([joined, dependenceOrders(bases, pair, holder, later, across, position), excluded]);
  }
  const dependent =
    holder.kind === 'task' && later.kind === 'task' && holder.dependences.length > 0 && later.dependences.length > 0;
  const unseen = bound !== FALSE && hasUnseenOrder(container, across, start, position, dependent);
  return {
    requires: not(or(ran(isBarrier), and(bound, joined))),
    doubt: unseen ? { kind: 'tasks-ordered' } : undefined,
  };
};
