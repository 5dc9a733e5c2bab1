// What the deadlock checks do not follow, and that may make a path harmless: code that is out of sight, and an order
// that the program sets up by other means than barriers and tasks. A finding that either could undo is not definite.
//
//   omp_set_lock(&l); finish();      // no body: it may release `l`, meet a barrier, or end the program
import { holdingAt, type Held } from '../../concurrency/locksets.js';
import { waitsIn } from '../../concurrency/waits.js';
import { compareSteps, isInside, teamOf } from '../../model/model.js';
import type { Step, Team } from '../../model/steps.js';
import { FALSE, all, and, type Condition } from '../../terms/condition.js';
import { enclosureOf } from './enclosed.js';
import { takerOf } from './locks.js';
import type { Scope } from './scope.js';

function unseenIn({ steps, region }: Scope): Step[] {
  return steps.filter((step) => (step.kind === 'unknown' || step.kind === 'assumption') && teamOf(step) === region);
}

function unseenAt({ site }: Step): string {
  return `the unknown code that line ${site.position().line} calls`;
}

/** `onlyBehind` says whether, of two threads, just the one that has met fewer of the `what` gets to a step. */
export function unseenMeeting(
  scope: Scope<Team>,
  what: string,
  onlyBehind: (step: Step) => boolean,
): string | undefined {
  const call = unseenIn(scope).find((step) => enclosureOf(scope.region, step) === undefined && onlyBehind(step));
  return call && `${unseenAt(call)} meets such a ${what} or never returns`;
}

/** For a lock that seems to be held at `until`, or else to the end, under the condition `when`. */
export function unseenRelease(scope: Scope, entry: Held, when: Condition, until?: Step): string | undefined {
  if (entry.what === 'critical') return undefined;
  const taker = takerOf(entry, when),
    isSame = ({ what, address }: Pick<Held, 'what' | 'address'>): boolean =>
      what === entry.what && address === entry.address;
  const call = unseenIn(scope).find((step) => {
    if (compareSteps(step, taker) < 0 || (until !== undefined && compareSteps(until, step) < 0)) return false;
    if (all([holdingAt(step).held.find(isSame)?.counts[0] ?? FALSE, step.guard, when]) === FALSE) return false;
    // A thread that goes on to release the lock itself knows that it still has it.
    const next = scope.steps
      .slice(scope.steps.indexOf(step))
      .find((later) => 'what' in later && isSame(later) && all([later.guard, step.guard, when]) !== FALSE);
    return next?.kind !== 'leave';
  });
  return call && `${unseenAt(call)} releases the lock or never returns`;
}

/** A thread that waits for a flag or for its turn before the step may only get there when the others are done. */
export function unfollowedOrder({ region, steps }: Scope, step: Step): string | undefined {
  const precedes = (earlier: Step): boolean =>
    compareSteps(earlier, step) < 0 && and(earlier.guard, step.guard) !== FALSE;
  const wait = waitsIn(region).find(
    ({ loop, read }) => read.base.varies === 0 && precedes(loop) && !isInside(step, loop),
  );
  if (wait !== undefined) return `the flag '${wait.read.spelling().name}' keeps the threads apart`;
  const isTurn = (one: Step): boolean => one.kind === 'sink' || (one.kind === 'enter' && one.what === 'ordered');
  return steps.some((one) => isTurn(one) && isInside(step, one.parent) && precedes(one))
    ? "the 'ordered' directive keeps the threads apart"
    : undefined;
}
