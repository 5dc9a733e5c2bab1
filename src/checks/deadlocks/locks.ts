// The locks and named criticals of a region, and which of them a thread can be relied on to hold at a step.
import { heldLike, holdingAt, unmatched, type Held, type Holding } from '../../concurrency/locksets.js';
import { remembered } from '../../concurrency/remembered.js';
import { groupBy } from '../../model/group-by.js';
import { compareSteps, teamOf } from '../../model/model.js';
import type { AcquireRelease, Barrier, ExclusionKind, Step } from '../../model/steps.js';
import { FALSE, TRUE, all, and, without, type Condition } from '../../terms/condition.js';
import type { Atom, Term } from '../../terms/term.js';
import type { Scope } from './scope.js';

const KINDS: readonly ExclusionKind[] = ['lock', 'nest-lock', 'critical', 'mutex'];

/** The step that took the lock on the way to a place with this guard. */
export function takerOf({ enters }: Held, guard: Condition): AcquireRelease {
  const sure = enters.find((enter) => without(guard, enter.guard) === FALSE);
  return sure ?? enters.find((enter) => and(enter.guard, guard) !== FALSE) ?? enters[0];
}

/** Without a step, the question is about the end of the region. */
function releasesBefore(release: AcquireRelease, { what }: Held, step: Step | undefined): boolean {
  return release.what === what && (step === undefined || compareSteps(release, step) < 0);
}

export class Locks {
  /** The steps that wait for a lock, and those that give one up. */
  readonly requests: AcquireRelease[];
  readonly releases: AcquireRelease[];
  /** By the lock's address: its releases, those of them that are unclear, and the barriers that it may be held at. */
  private readonly byAddress: Map<Term, AcquireRelease[]>;
  private readonly unclear = new Map<Term, AcquireRelease[]>();
  private readonly heldAtBarriers = new Map<Term, Barrier[]>();
  /** What unknown code is given. */
  private readonly handed: Set<Atom | undefined>;

  constructor(private readonly scope: Scope) {
    const holds = scope.steps.filter(
      (step): step is AcquireRelease => (step.kind === 'enter' || step.kind === 'leave') && KINDS.includes(step.what),
    );
    this.requests = holds.filter(({ kind, blocks }) => kind === 'enter' && blocks);
    this.releases = holds.filter(({ kind }) => kind === 'leave');
    this.byAddress = groupBy(this.releases, ({ address }) => address);
    this.handed = new Set(scope.steps.flatMap((step) => (step.kind === 'unknown' ? (step.handed ?? []) : [])));
    for (const barrier of scope.barriers) {
      for (const { address } of holdingAt(barrier).held)
        remembered(this.heldAtBarriers, address, () => []).push(barrier);
    }
  }

  private unclearReleasesOf({ address }: Held): AcquireRelease[] {
    return remembered(this.unclear, address, () =>
      (this.byAddress.get(address) ?? []).filter((release) => this.isUnclear(release)),
    );
  }

  /**
   * What the region's own threads took and hold, at a step or else at the end. Left out is a lock that unknown code
   * is given, and one that is taken under one test of data and given up under another, which may well agree.
   */
  heldIn(holding: Holding, step?: Step): Held[] {
    const { region } = this.scope;
    return holding.held.filter(
      (entry) =>
        KINDS.includes(entry.what) &&
        entry.enters.every((enter) => teamOf(enter) === region) &&
        !this.unclearReleasesOf(entry).some((release) => releasesBefore(release, entry, step)) &&
        !this.handed.has(entry.address.base),
    );
  }

  /** What was taken before the region. A lock that anything in it may release is left out. */
  heldBefore(): Held[] {
    const { region, steps } = this.scope,
      hasUnseenCode = steps.some(({ kind }) => kind === 'unknown' || kind === 'assumption');
    const mayBeReleased = (taker: AcquireRelease): boolean =>
      hasUnseenCode || this.releases.some((release) => release.what === taker.what && unmatched(release) !== FALSE);
    return (region.kind === 'team' ? region.heldBefore : [])
      .filter((taker) => taker.what === 'critical' || !mayBeReleased(taker))
      .map((taker) => ({ what: taker.what, address: taker.address, enters: [taker], counts: [TRUE] }));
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
    return (this.heldAtBarriers.get(entry.address) ?? []).some((barrier) =>
      this.byAddress
        .get(entry.address)
        ?.some(
          (release) =>
            releasesBefore(release, entry, step) &&
            compareSteps(barrier, release) < 0 &&
            all([heldLike(holdingAt(barrier), entry), barrier.guard, release.guard, when]) !== FALSE,
        ),
    );
  }
}
