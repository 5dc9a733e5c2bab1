// Are they run by the same thread? Two threads have different numbers and are never dealt the same iteration.
// `master`, `single` and `if (tid == 0)` need no rule of their own: their guards name the thread.
import { teamOf } from '../model/model.js';
import type { Container, Loop, Root, Worksharing, Step, Team } from '../model/steps.js';
import { divide, remainder } from '../terms/arithmetic.js';
import { atMost, differ, equal, less } from '../terms/compare.js';
import { FALSE, TRUE, all, and, any, impliedLiterals, or, type Condition, type Test } from '../terms/condition.js';
import { variablesIn, variablesOf, type Substitution } from '../terms/substitute.js';
import { ONE, ZERO, add, shift, subtract, type Term } from '../terms/term.js';
import { containersBelow, type Pair, type Separation } from './pair.js';
import { remembered } from './remembered.js';

export interface Scheduled {
  loop: Loop;
  worksharing: Worksharing;
}

/** The loop around the access whose iterations are dealt out among the instances of the container. */
export function scheduledAmong(container: Container, access: Step): Scheduled | undefined {
  for (const loop of containersBelow(container, access)) {
    if (loop.kind !== 'loop') continue;
    for (let worksharing = loop.worksharing; worksharing !== undefined; worksharing = worksharing.outer)
      if (worksharing.among === container) return { loop, worksharing };
  }
  return undefined;
}

function chunkNumber({ loop, worksharing }: Scheduled): Term {
  const number = subtract(loop.counter, worksharing.first);
  const { chunk } = worksharing;
  return chunk === undefined || chunk.max <= 1 ? number : divide(number, chunk, true);
}

/** Under `schedule(static, n)` the chunks go to the threads in turn. Other schedules name no thread. */
export function isRoundRobin({ construct, schedule, isReproducible, chunk, outer }: Worksharing): boolean {
  return construct !== 'sections' && schedule === 'static' && isReproducible && chunk !== undefined && !outer;
}

/** Which threads run the two, in a team of that size. */
export function dealtInTurn({ first, second, views }: Pair<Step>, team: Team, size: Term): Condition {
  return all(
    [first, second].map((step, side) => {
      const scheduled = scheduledAmong(team, step);
      if (scheduled === undefined || !isRoundRobin(scheduled.worksharing)) return TRUE;
      return views[side].condition(equal(team.thread, remainder(chunkNumber(scheduled), size, true)));
    }),
  );
}

/** Which thread runs an iteration is costly to ask, and matters only to a step that names the thread or the size. */
export function namesThreads({ thread, size }: Team, step: Step): boolean {
  const mentioned = [...variablesOf(step.guard), ...(step.kind === 'access' ? variablesIn([step.offset]) : [])];
  return mentioned.some((atom) => atom === thread.atoms[0] || atom === size.atoms[0]);
}

/** Two iterations that are both among the first `leastChunk` are in one chunk. */
function beyondFirstChunk({ loop, worksharing: { first, leastChunk } }: Scheduled, other: Substitution): Condition {
  if (leastChunk === undefined) return TRUE;
  const isBeyond = atMost(add(first, leastChunk), loop.counter);
  return or(isBeyond, other.condition(isBeyond));
}

export function isWithin(distance: number, left: Term, right: Term): Condition {
  return distance === Infinity ? TRUE : and(less(left, shift(right, distance)), less(right, shift(left, distance)));
}

/** The instance variables that tell apart the times that one thread meets the loop. */
export function turnsAround(container: Container, loop: Loop): Term[] {
  return containersBelow(container, loop).flatMap((outer) =>
    outer.kind === 'recursion' ? [outer.activation] : outer.kind === 'loop' && !outer.dispatches ? [outer.counter] : [],
  );
}

function differentIterations({ parallelism, first, second, views: [, other] }: Pair<Step>): Condition {
  const left = scheduledAmong(parallelism.container, first),
    right = scheduledAmong(parallelism.container, second);
  if (left === undefined || right === undefined) return TRUE;
  // A size may not be negative. With one of 0, which runtimes take for 1, the quotients say nothing.
  const numberOf = ({ loop, worksharing }: Scheduled): Term => subtract(loop.counter, worksharing.first),
    { chunk = ONE } = left.worksharing;
  const apart = all([
    differ(chunkNumber(left), other.term(chunkNumber(right))),
    chunk.min > 0 ? TRUE : and(atMost(ZERO, chunk), differ(numberOf(left), other.term(numberOf(right)))),
    beyondFirstChunk(left, other),
  ]);
  const excuses: Condition[] = [];
  if (
    left.worksharing.isReproducible &&
    right.worksharing.isReproducible &&
    left.worksharing.schedule === right.worksharing.schedule &&
    left.worksharing.leastChunk === right.worksharing.leastChunk &&
    left.worksharing.construct === right.worksharing.construct &&
    left.worksharing.construct !== 'sections' &&
    (left.loop === right.loop || (left.loop.simd ?? right.loop.simd) === undefined)
  ) {
    // Two such loops with the same length and chunk size give each thread the same iterations, unless `simd`.
    const length = ({ worksharing }: Scheduled): Term => subtract(worksharing.last, worksharing.first);
    excuses.push(differ(length(left), other.term(length(right))));
    excuses.push(differ(left.worksharing.chunk ?? ZERO, other.term(right.worksharing.chunk ?? ZERO)));
  } else if (left.loop !== right.loop) {
    return TRUE;
  }
  if (left.loop !== right.loop) return excuses.reduce(or, apart);
  // One construct that is met again, in a later turn of a loop around it, may deal differently.
  const again = any(turnsAround(parallelism.container, left.loop).map((turn) => differ(turn, other.term(turn))));
  return or(apart, excuses.length === 0 ? again : and(again, excuses.reduce(or)));
}

/** The threads that run the two, where tasks make that a question. */
function differentRunners({ parallelism, first, second, views: [, other] }: Pair<Step>): Condition {
  const team = parallelism.kind === 'tasks' ? parallelism.team : parallelism.container;
  if (team.kind === 'loop' || (team.kind === 'team' && team.construct === 'teams')) return TRUE;
  const [left, right] = [first, second].map((access) => {
    const around = containersBelow(team, access),
      inner = around.findIndex(({ kind }) => kind === 'team');
    const task = around.slice(0, inner < 0 ? undefined : inner).findLast((container) => container.kind === 'task');
    return task?.thread ?? team.thread;
  });
  return differ(left, other.term(right));
}

/** The tests in the step's guard that leave one thread of the team: those of `master`, `single` and `tid == k`. */
export function pinsOf(step: Step, { thread }: Team | Root = teamOf(step)): Test[] {
  const [own] = thread.atoms;
  return impliedLiterals(step.guard).flatMap(({ test, positive }) => {
    const pins = test.equality ? positive : !positive && test.term === shift(thread, -1);
    return pins && test.term.atoms.includes(own) ? [test] : [];
  });
}

const commonPins = new WeakMap<Team, Map<Condition, Test[]>>();

/** The pins that name the same thread in all instances. */
export function commonPinsOf(team: Team, step: Step): Test[] {
  const { thread } = team,
    known = remembered(commonPins, team, () => new Map<Condition, Test[]>());
  return remembered(known, step.guard, () =>
    pinsOf(step, team).filter(({ term }) =>
      term.atoms.every((atom) => atom === thread.atoms[0] || atom.varies < thread.varies),
    ),
  );
}

/** Spares the solver the many pairs in code that only one thread runs. */
function onOneThread(team: Team, first: Step, second: Step): boolean {
  const pins = commonPinsOf(team, first);
  return pins.length > 0 && commonPinsOf(team, second).some((pin) => pins.includes(pin));
}

export const sameThread: Separation = (pair) => {
  const {
    parallelism,
    views: [, other],
  } = pair;
  switch (parallelism.kind) {
    case 'threads': {
      const { thread } = parallelism.container;
      if (onOneThread(parallelism.container, pair.first, pair.second)) return { requires: FALSE };
      const team = parallelism.container,
        inTurn = dealtInTurn(pair, team, team.size),
        dealt = inTurn !== TRUE && [pair.first, pair.second].some((step) => namesThreads(team, step)) ? inTurn : TRUE;
      return {
        requires: all([differentRunners(pair), differ(thread, other.term(thread)), differentIterations(pair), dealt]),
      };
    }
    case 'tasks': {
      const { container, across } = parallelism;
      if (!across || container.kind !== 'loop') return { requires: differentRunners(pair) };
      return {
        requires: all([
          differentRunners(pair),
          less(container.counter, other.term(container.counter)),
          differentIterations(pair),
        ]),
      };
    }
    case 'lanes': {
      const { counter, simd } = parallelism.container,
        later = other.term(counter);
      return {
        requires: all([
          simd?.when ?? TRUE,
          isWithin(simd?.safelen ?? Infinity, counter, later),
          differ(counter, later),
        ]),
      };
    }
  }
};
