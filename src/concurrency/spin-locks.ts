// Do they hold the same spin lock? A thread has one from the moment that it atomically puts something else in the place
// of a 0, until it stores 0 again. That excludes the others if nothing else writes the place.
import { compareSteps, containersOf, isAccess, isInside, stepsIn, teamOf, type Bases } from '../model/model.js';
import type { Access, AcquireRelease, Container } from '../model/steps.js';
import { FALSE, TRUE, all, given, not } from '../terms/condition.js';
import { holdingAt, unmatched, type Held } from './locksets.js';
import { sameAddress, type Refutation } from './pair.js';
import { remembered } from './remembered.js';
import { mayWrite } from './writers.js';

/** Whether the write takes a spin lock, or releases one that its own thread has. */
function keepsProtocol(write: Access): boolean {
  const step = write.parent.body.at(write.index + 1);
  if (step === undefined || !('what' in step) || step.what !== 'spin') return false;
  if (step.kind === 'enter') return true;
  const isOwn = ({ what, enters }: Held): boolean =>
    what !== 'spin' || enters.every((enter) => teamOf(enter) === teamOf(step) && compareSteps(enter, step) < 0);
  return unmatched(step) === FALSE && holdingAt(step).held.every(isOwn);
}

const writesIn = new WeakMap<Container, Access[]>();
const verdicts = new WeakMap<AcquireRelease, boolean>();

function isSpinLock(enter: AcquireRelease, region: Container, bases: Bases): boolean {
  return remembered(verdicts, enter, () => {
    // The threads of a team around this one could write it too.
    const outermost = containersOf(enter).find(({ kind }) => kind === 'team') ?? region,
      exchange = enter.parent.body[enter.index - 1] as Access;
    const writes = remembered(writesIn, outermost, () =>
      [...stepsIn(outermost)].filter(isAccess).filter((one) => one.writes),
    );
    return writes.every(
      (write) => (write.size === exchange.size && keepsProtocol(write)) || !mayWrite(bases, write, exchange),
    );
  });
}

export const commonSpinLock: Refutation = ({ parallelism, first, second, views: [, other] }, { bases }) => {
  const region = parallelism.kind === 'tasks' ? parallelism.team : parallelism.container;
  const spinLocksOf = (access: Access): Held[] =>
    holdingAt(access).held.filter(
      ({ what, enters }) =>
        what === 'spin' && enters.every((enter) => isInside(enter, region) && isSpinLock(enter, region, bases)),
    );
  const ours = spinLocksOf(first);
  if (ours.length === 0) return { requires: TRUE };
  const shared = spinLocksOf(second).flatMap((match) =>
    ours.map((one) =>
      all([
        given(one.counts[0], first.guard),
        other.condition(given(match.counts[0], second.guard)),
        sameAddress(bases, one.address, other.term(match.address)),
      ]),
    ),
  );
  return { requires: all(shared.map(not)) };
};
