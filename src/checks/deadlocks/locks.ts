// The locks and named criticals of a region, and which of them a thread can be relied on to hold at a step.
import { holdingAt, type Held, type Holding } from '../../concurrency/locksets.js';
import { compareSteps, teamOf } from '../../model/model.js';
import type { AcquireRelease, ExclusionKind, Step } from '../../model/steps.js';
import { FALSE, all, and, without, type Condition } from '../../terms/condition.js';
import type { Scope } from './scope.js';

const KINDS: readonly ExclusionKind[] = ['lock', 'nest-lock', 'critical'];

function heldLike({ held }: Holding, { what, address }: Pick<Held, 'what' | 'address'>): Condition {
  return held.find((entry) => entry.what === what && entry.address === address)?.counts[0] ?? FALSE;
}

/** When the step gives up a lock that, for all we know, it does not hold. */
export function unmatched(release: AcquireRelease): Condition {
  return without(release.guard, heldLike(holdingAt(release), release));
}

/** The step that took the lock on the way to a place with this guard. */
export function takerOf({ enters }: Held, guard: Condition): AcquireRelease {
  const sure = enters.find((enter) => without(guard, enter.guard) === FALSE);
  return sure ?? enters.find((enter) => and(enter.guard, guard) !== FALSE) ?? enters[0];
}

export class Locks {
  /** The steps that wait for a lock, and those that give one up. */
  readonly requests: AcquireRelease[];
  readonly releases: AcquireRelease[];

  constructor(private readonly scope: Scope) {
    const holds = scope.steps.filter(
      (step): step is AcquireRelease => (step.kind === 'enter' || step.kind === 'leave') && KINDS.includes(step.what),
    );
    this.requests = holds.filter(({ kind, blocks }) => kind === 'enter' && blocks);
    this.releases = holds.filter(({ kind }) => kind === 'leave');
  }

  private releasesOf({ what, address }: Held, before: Step | undefined): AcquireRelease[] {
    return this.releases.filter(
      (step) => step.what === what && step.address === address && (!before || compareSteps(step, before) < 0),
    );
  }

  /**
   * What the region's own threads took and hold, at a step or else at the end. Left out is a lock that unknown code
   * is given, and one that is taken under one test of data and given up under another, which may well agree.
   */
  heldIn(holding: Holding, step?: Step): Held[] {
    const { region, steps } = this.scope;
    return holding.held.filter(
      (entry) =>
        KINDS.includes(entry.what) &&
        entry.enters.every((enter) => teamOf(enter) === region) &&
        !this.releasesOf(entry, step).some((release) => this.isUnclear(release)) &&
        !steps.some((gap) => gap.kind === 'unknown' && gap.handed?.some((base) => base === entry.address.base)),
    );
  }

  private isUnclear(release: AcquireRelease): boolean {
    const stray = unmatched(release);
    return release.what !== 'critical' && stray.opaque && this.scope.survival.reach(release, stray).opaque;
  }

  /**
   * Whether the thread had the lock at an earlier barrier and has given it up since. It is then a signal, and the
   * threads take it in an order that we do not follow.
   */
  isHandedOver(entry: Held, step: Step | undefined, when: Condition): boolean {
    return this.releasesOf(entry, step).some((release) =>
      this.scope.barriers.some(
        (barrier) =>
          all([heldLike(holdingAt(barrier), entry), barrier.guard, release.guard, when]) !== FALSE &&
          compareSteps(barrier, release) < 0,
      ),
    );
  }
}
