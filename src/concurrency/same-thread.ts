// Are they run by the same thread? Two threads have different numbers and are never dealt the same iteration.
// `master`, `single` and `if (tid == 0)` need no rule of their own: their guards name the thread.
import { teamOf } from '../model/model.js';
import type { Container, Loop, Root, Share, Step, Team } from '../model/steps.js';
import { divide } from '../terms/arithmetic.js';
import { differ, less } from '../terms/compare.js';
import { FALSE, TRUE, all, and, impliedLiterals, or, type Condition, type Test } from '../terms/condition.js';
import { ZERO, isConstant, shift, subtract, type Term } from '../terms/term.js';
import { containersBelow, type Pair, type Separation } from './pair.js';

export interface Dealt {
  loop: Loop;
  share: Share;
}

/** The loop around the access whose iterations are dealt out among the instances of the container. */
export function dealtAmong(container: Container, access: Step): Dealt | undefined {
  for (const loop of containersBelow(container, access)) {
    if (loop.kind !== 'loop') continue;
    for (let share = loop.share; share !== undefined; share = share.outer)
      if (share.among === container) return { loop, share };
  }
  return undefined;
}

function chunkNumber({ loop, share }: Dealt): Term {
  const number = subtract(loop.counter, share.first);
  return share.chunk !== undefined && isConstant(share.chunk) && share.chunk.constant > 1
    ? divide(number, share.chunk, true)
    : number;
}

export function differentIterations({ carrier, first, second, views: [, other] }: Pair<Step>): Condition {
  const left = dealtAmong(carrier.container, first),
    right = dealtAmong(carrier.container, second);
  if (left === undefined || right === undefined) return TRUE;
  const apart = differ(chunkNumber(left), other.term(chunkNumber(right)));
  const excuses: Condition[] = [];
  if (
    left.share.isStatic &&
    right.share.isStatic &&
    left.share.construct === right.share.construct &&
    left.share.construct !== 'sections' &&
    (left.loop === right.loop || (left.loop.simd ?? right.loop.simd) === undefined)
  ) {
    // Two static loops with the same length and chunk size give each thread the same iterations, unless `simd`.
    const length = ({ share }: Dealt): Term => subtract(share.last, share.first);
    excuses.push(differ(length(left), other.term(length(right))));
    excuses.push(differ(left.share.chunk ?? ZERO, other.term(right.share.chunk ?? ZERO)));
  } else if (left.loop !== right.loop) {
    return TRUE;
  }
  if (left.loop !== right.loop) return excuses.reduce(or, apart);
  // One construct that is met again, in a later turn of a loop around it, may deal differently.
  const around = containersBelow(carrier.container, left.loop).filter(
    (outer) => outer.kind === 'recursion' || outer.kind === 'loop',
  );
  const turns = around.flatMap((outer) =>
    outer.kind === 'recursion' ? [outer.activation] : outer.dispatches ? [] : [outer.counter],
  );
  const again = turns.map((turn) => differ(turn, other.term(turn))).reduce(or, FALSE);
  return or(apart, excuses.length === 0 ? again : and(again, excuses.reduce(or)));
}

/** The threads that run the two, where tasks make that a question. */
function differentRunners({ carrier, first, second, views: [, other] }: Pair<Step>): Condition {
  const team = carrier.kind === 'tasks' ? carrier.team : carrier.container;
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

/** Spares the solver the many pairs in code that only one thread runs. */
function onOneThread(team: Team, first: Step, second: Step): boolean {
  const { thread } = team,
    pins = pinsOf(first, team).filter(({ term }) =>
      term.atoms.every((atom) => atom === thread.atoms[0] || atom.varies < thread.varies),
    );
  return pins.length > 0 && pinsOf(second, team).some((pin) => pins.includes(pin));
}

export const sameThread: Separation = (pair) => {
  const {
    carrier,
    views: [, other],
  } = pair;
  switch (carrier.kind) {
    case 'threads': {
      const { thread } = carrier.container;
      if (onOneThread(carrier.container, pair.first, pair.second)) return { requires: FALSE };
      return { requires: all([differentRunners(pair), differ(thread, other.term(thread)), differentIterations(pair)]) };
    }
    case 'tasks': {
      const { container, across } = carrier;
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
      const { counter, simd } = carrier.container,
        later = other.term(counter),
        safelen = simd?.safelen ?? Infinity;
      const near =
        safelen === Infinity ? TRUE : and(less(counter, shift(later, safelen)), less(later, shift(counter, safelen)));
      return { requires: and(near, differ(counter, later)) };
    }
  }
};
