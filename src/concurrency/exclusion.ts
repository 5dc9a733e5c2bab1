// Do they exclude each other? Two atomic accesses do, and so do two that hold the same lock.
// `locks[k]` guards `bins[k]` only when it is the same `k`, so the answer is a condition on the two instances.
import { compareSteps, isAccess, isInside, stepWithin, teamOf } from '../model/model.js';
import type { Access, Container, AcquireRelease } from '../model/steps.js';
import { FALSE, TRUE, all, given, not, testsIn } from '../terms/condition.js';
import { variablesIn } from '../terms/substitute.js';
import type { Term } from '../terms/term.js';
import { lentTo } from './awaited-tasks.js';
import { conflict, holdingAt, isLock, isShared, type Held } from './locksets.js';
import { comesAfter, sameAddress, type Parallelism, type Refutation } from './pair.js';

export const bothAtomic: Refutation = ({ first, second }) => ({
  requires: first.atomic !== undefined && second.atomic !== undefined ? FALSE : TRUE,
});

function excludes({ what, enters }: Held, parallelism: Parallelism): boolean {
  const team: Container = parallelism.kind === 'tasks' ? parallelism.team : parallelism.container;
  // What was taken before the threads or lanes parted does not keep them from each other.
  if (!enters.every((enter) => isInside(enter, team))) return false;
  switch (what) {
    case 'mutex':
    case 'atomic':
    case 'once':
      return true;
    // Each team of a league is a contention group of its own.
    case 'lock':
    case 'nest-lock':
    case 'critical':
      return team.kind !== 'team' || team.construct !== 'teams';
    case 'reduction':
      return team.kind === 'loop' || enters.every((enter) => teamOf(enter) === team || enter.league === team);
    default:
      return false;
  }
}

export function locksetOf(access: Access, parallelism: Parallelism): Held[] {
  return holdingAt(access).held.filter((entry) => excludes(entry, parallelism));
}

/**
 * With `critical { if (!table) table = make(); }  ... table[i]`, whoever reads has seen to it that the write is
 * over.
 */
function initialises(write: Access, held: Held[], read: Access): boolean {
  const isOnce = (enter: AcquireRelease): boolean => {
    const seen = enter.parent.body.slice(enter.index, stepWithin(enter.parent, write).index).filter(isAccess),
      state = variablesIn(
        seen.flatMap(({ base, offset, value }) => (value && (base.varies | offset.varies) === 0 ? value : [])),
      );
    const testsState = (term: Term): boolean =>
      variablesIn([term]).every((atom) => atom.varies === 0 || state.includes(atom));
    const tests = [...testsIn(write.guard)].filter((test) => test.term.opaque && !testsIn(enter.guard).has(test));
    return tests.some(({ equality, term }) => equality || testsState(term));
  };
  return (
    !read.writes &&
    compareSteps(write, read) < 0 &&
    held.some(({ enters }) =>
      enters.some((enter) => comesAfter(read, enter) && isInside(write, enter.parent) && isOnce(enter)),
    )
  );
}

export const commonLock: Refutation = ({ parallelism, first, second, views: [, other] }, { bases }) => {
  const lent = [first, second].map((access) =>
    parallelism.kind === 'threads' ? lentTo(access, parallelism.container) : [],
  );
  const [left, right] = [first, second].map((access, side) => [
    ...locksetOf(access, parallelism),
    ...lent[side].filter((entry) => excludes(entry, parallelism)),
  ]);
  const unshared = left.flatMap((one) =>
    right
      .filter((match) => conflict(one, match))
      .map((match) =>
        not(
          all([
            given(one.counts[0], first.guard),
            other.condition(given(match.counts[0], second.guard)),
            sameAddress(bases, one.address, other.term(match.address)),
          ]),
        ),
      ),
  );
  const uncertain = (held: Held[], access: Access): boolean =>
    holdingAt(access).lost || held.some(({ what }) => isLock(what));
  const isReader = ({ enters }: Held): boolean => enters.every(({ mode }) => mode === 'shared');
  // Where only some paths take it as readers, it is not known whether both do.
  const mayBeOne = (one: Held, match: Held): boolean =>
    isShared(one) && isShared(match) ? !isReader(one) || !isReader(match) : one.address.opaque || match.address.opaque;
  const unclear =
    [first, second].some((access) => holdingAt(access).lost) ||
    left.some((one) => isLock(one.what) && right.some((match) => mayBeOne(one, match)));
  const doubt =
    unclear && uncertain(left, first) && uncertain(right, second) ? ({ kind: 'same-lock' } as const) : undefined;
  const isLazy = initialises(first, left, second) || initialises(second, right, first);
  const isOrdered = lent.some((held) => held.some(({ what }) => what === 'ordered'));
  return {
    requires: all(unshared),
    doubt: doubt ?? (isLazy ? { kind: 'initialised-once' } : isOrdered ? { kind: 'tasks-ordered' } : undefined),
  };
};
