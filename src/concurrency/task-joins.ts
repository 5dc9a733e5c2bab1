// When a task's work is over: by a `taskwait` of its parent, the end of a `taskgroup`, or a barrier.
import { stepsIn } from '../model/model.js';
import type { Container, Recursion, Step, Task } from '../model/steps.js';
import { FALSE, TRUE, and, any, not, or, without, type Condition } from '../terms/condition.js';
import { containersBelow } from './pair.js';

export type Separates = (step: Step) => boolean;

export const waitsForChildren: Separates = (step) => step.kind === 'taskwait' && step.dependences === undefined;

function ranBetween(container: Container, from: number, to: number, separates: Separates): Condition {
  return any(
    container.body
      .slice(from + 1, to)
      .filter(separates)
      .map((step) => step.guard),
  );
}

/** A path that ends the program meets no later step, and must not count as a way round one. */
function reachesEnd(container: Container): Condition {
  if (container.kind === 'loop') return any([container.continues, ...container.exits.map(({ inside }) => inside)]);
  return container.kind === 'task' || container.kind === 'recursion' ? container.finishes : TRUE;
}

/** When a separator surely runs after the step, before position `end` of the container or before its end. */
export function ranAfter(step: Step, container: Container, separates: Separates, end = Infinity): Condition {
  let ran = FALSE;
  for (let current = step; ; current = current.parent as Step) {
    const { parent, index } = current,
      last = parent === container;
    ran = or(ran, ranBetween(parent, index, last ? end : Infinity, separates));
    if (!last || end === Infinity) ran = or(ran, not(reachesEnd(parent)));
    if (last) return ran;
  }
}

/** When a separator surely runs before the step and inside the container, after position `start` of it. */
export function ranBefore(step: Step, container: Container, separates: Separates, start = -1): Condition {
  let ran = FALSE;
  for (let current = step; ; current = current.parent as Step) {
    const last = current.parent === container;
    ran = or(ran, ranBetween(current.parent, last ? start : -1, current.index, separates));
    if (last) return ran;
  }
}

/** Whether a taskgroup around the step ends inside the container, before position `end`. */
export function isGrouped(step: Step, container: Container, end = Infinity): boolean {
  for (let current = step; ; current = current.parent as Step) {
    const last = current.parent === container;
    let depth = 0;
    for (const later of current.parent.body.slice(current.index + 1, last ? end : Infinity)) {
      if ((later.kind === 'enter' || later.kind === 'leave') && later.what === 'taskgroup')
        depth += later.kind === 'enter' ? 1 : -1;
      if (depth < 0) return true;
    }
    if (last) return false;
  }
}

export interface Escape {
  /** The outermost task around the step, or the recursion that stands for many. */
  holder: Task | Recursion;
  /** When the step is over by the time that task is. */
  bound: Condition;
}

/** Whether some of the subtree's work may still run when the call that it stands for has returned. */
function outlives(recursion: Recursion, step: Step): boolean {
  const calls = [...stepsIn(recursion)].filter((call) => call.kind === 'recursive-call' && call.target === recursion);
  const runsOn = (inner: Step): boolean => without(inner.guard, isOverAtEnd(inner, recursion)) !== FALSE;
  return (
    calls.some(runsOn) ||
    (runsOn(step) && calls.some((call) => containersBelow(recursion, call).some(({ kind }) => kind === 'task')))
  );
}

/** How the step can still be running after the container's own thread has passed it, if it can. */
export function escapeOf(step: Step, container: Container): Escape | undefined {
  for (const inner of containersBelow(container, step)) {
    // A team ends with a barrier.
    if (inner.kind === 'team') return undefined;
    if (inner.kind === 'task') return { holder: inner, bound: isOverAtEnd(step, inner) };
    if (inner.kind === 'recursion' && inner.nested && outlives(inner, step)) return { holder: inner, bound: FALSE };
  }
  return undefined;
}

export function isDeferred({ holder }: Escape): Condition {
  return holder.kind === 'task' ? holder.deferred : TRUE;
}

function isOverAtEnd(step: Step, container: Container): Condition {
  const escape = escapeOf(step, container);
  if (escape === undefined || isGrouped(escape.holder, container)) return TRUE;
  return and(escape.bound, or(not(isDeferred(escape)), ranAfter(escape.holder, container, waitsForChildren)));
}
