// How much work the search may spend on one object, in units of one sample of the solver.
import type { Effort } from '../../dependence/solver.js';

/** What a pair costs before the solver is asked. */
const PAIR_COST = 1 / 4;
/** On top of the fixed amount, for each group of accesses, so that sheer length spends no budget. */
const GROUP_ALLOWANCE = 8;
/** The region as a whole may spend this many times an object's budget before the objects get less. */
const FULL_BUDGETS = 2;
/** What the objects get after that, and what each gets for upgrades. */
const SMALL_SHARE = 1 / 20;

/** A `verdict` on accesses that have no finding yet, or an `upgrade` of one that they have to a definite race. */
export type Purpose = 'verdict' | 'upgrade';

export class Budget {
  private left: Record<Purpose, number> = { verdict: 0, upgrade: 0 };
  private leftForRegion: number;
  /** The solver's count at the last call, and what has been worked on since. */
  private samples: number;
  private purpose: Purpose = 'verdict';

  constructor(
    private readonly effort: Effort,
    private readonly perObject: number,
  ) {
    this.samples = effort.samples;
    this.leftForRegion = FULL_BUDGETS * perObject;
  }

  private charge(cost: number): void {
    const total = cost + this.effort.samples - this.samples;
    this.left[this.purpose] -= total;
    this.leftForRegion -= total;
    this.samples = this.effort.samples;
  }

  /** Starts on an object that has so many groups of accesses. */
  renew(groups: number): void {
    this.charge(0);
    const small = GROUP_ALLOWANCE * groups + this.perObject * SMALL_SHARE;
    this.left = { verdict: small + (this.leftForRegion > 0 ? this.perObject : 0), upgrade: small };
  }

  /** Pays for the work since the last call, and says whether one more pair may be examined. */
  affordsPair(purpose: Purpose): boolean {
    this.charge(PAIR_COST);
    this.purpose = purpose;
    return this.left[purpose] > 0;
  }
}
