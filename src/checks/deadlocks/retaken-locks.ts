// A thread that waits for a lock which it holds itself, or which is held from before the region until after it.
//
//   #pragma omp critical
//   log(x);                  // which has a `critical` of its own
import { asHeld, conflict, holdingAt, type Held } from '../../concurrency/locksets.js';
import { containersOf, isInside, teamOf } from '../../model/model.js';
import type { AcquireRelease, Step } from '../../model/steps.js';
import { less } from '../../terms/compare.js';
import { FALSE, TRUE, and } from '../../terms/condition.js';
import { ZERO } from '../../terms/term.js';
import { unseenRelease } from './doubts.js';
import { sameLock } from './instances.js';
import { takerOf, type Locks } from './locks.js';
import type { Deadlock, Scope } from './scope.js';
import { lockName, lockVariable } from './wording.js';

/** `step` is the request itself, or a step that does not end before the request is granted. */
function retaken(scope: Scope, entry: Held, step: Step, request: AcquireRelease, doubt?: string): Deadlock[] {
  const { bases, survival, branches } = scope,
    when = and(entry.counts[0], step.guard),
    taker = takerOf(entry, when);
  // A nestable lock belongs to one task, and that task alone may take it again. A recursive mutex belongs to a thread.
  const owner = (inner: Step): unknown =>
    containersOf(inner).findLast(({ kind }) => kind === 'task' || kind === 'team');
  const isRecursive = entry.what === 'nest-lock' || request.mode === 'recursive',
    isOwn = request.mode === 'recursive' ? teamOf(taker) === teamOf(request) : owner(taker) === owner(request);
  if (!conflict(entry, asHeld(request)) || (isRecursive && isOwn)) return [];
  const byOther = isRecursive && teamOf(taker) !== teamOf(request) ? less(ZERO, teamOf(request).thread) : TRUE;
  // Two indices from data, as in `lock[from[e]]` and `lock[to[e]]`, are taken to differ.
  const same = sameLock(bases, entry.address, request.address);
  if (when === FALSE || same === FALSE || same.opaque) return [];
  const answer = scope.solve(
    [when, same, byOther],
    [...scope.existence(step), ...(doubt ? [] : scope.existence(request))],
  );
  if (answer.kind !== 'witness') return [];
  const name = lockName(request),
    reach = survival.reach(step, step === request || doubt ? when : and(when, request.guard));
  return [
    {
      rule: 'lock-deadlock',
      variable: lockVariable(request),
      summary: `${name} is asked for while it is held`,
      places: [
        [request, `a thread waits for ${name}`],
        [taker, 'it was taken here'],
      ],
      doubt: unseenRelease(scope, entry, when, step) ?? scope.doubt(reach, step) ?? doubt,
      witness: `the thread that holds it cannot go on until line ${request.site.position().line} gets it`,
      likelihood: branches.probability(reach, step),
      paths: [
        branches.path(reach, [
          [taker, `takes ${name}`],
          [step, step === request ? `waits for ${name}` : `waits for code that asks for ${name}`],
        ]),
      ],
      help: request.what === 'critical' ? 'give the two different names' : 'release the lock first',
    },
  ];
}

/** The requests that have to be granted before the step is over. */
function awaitedBy(step: Step, entry: Held, requests: readonly AcquireRelease[]): AcquireRelease[] {
  if (step.kind === 'recursive-call') {
    const { target } = step;
    return entry.address.varies < target.activation.varies ? requests.filter((one) => isInside(one, target)) : [];
  }
  if (step.kind !== 'taskwait' || step.dependences !== undefined) return [];
  const taker = takerOf(entry, step.guard),
    between = taker.parent === step.parent ? step.parent.body.slice(taker.index, step.index) : [];
  return requests.filter((request) => request.parent.kind === 'task' && between.includes(request.parent));
}

export function retakenLocks(scope: Scope, locks: Locks): Deadlock[] {
  const heldAt = (step: Step): Held[] => locks.heldIn(holdingAt(step), step);
  const before = locks.heldBefore();
  const direct = locks.requests.flatMap((step) =>
    [...before, ...heldAt(step)].flatMap((entry) => retaken(scope, entry, step, step)),
  );
  const indirect = scope.steps
    .filter(({ kind }) => kind === 'recursive-call' || kind === 'taskwait')
    .flatMap((step) => {
      const doubt = step.kind === 'taskwait' ? undefined : 'the recursive call never gets to the lock';
      return heldAt(step).flatMap((entry) =>
        awaitedBy(step, entry, locks.requests).flatMap((request) => retaken(scope, entry, step, request, doubt)),
      );
    });
  return [...direct, ...indirect];
}
