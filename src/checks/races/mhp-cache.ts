// Remembers which two stretches of code never run side by side, like those under `if (omp_get_max_threads() == 1)`.
// One proof of that spares the solver every further pair of their accesses.
import { solve, type Effort } from '../../dependence/solver.js';
import type { Condition } from '../../terms/condition.js';
import { relevantTo } from '../existence.js';

/** The samples that proofs about the same two stretches must have taken before the wider proof is tried. */
const WORTH_TRYING = 40;

function keyOf(concurrent: Condition[], existing: Condition[]): string {
  return [...concurrent, ...existing].map(({ id }) => id).join();
}

export class MhpCache {
  private readonly apart = new Set<string>();
  private readonly spent = new Map<string, number>();

  constructor(private readonly effort: Effort) {}

  areNeverTogether(concurrent: Condition[], existing: Condition[]): boolean {
    return this.apart.size > 0 && this.apart.has(keyOf(concurrent, existing));
  }

  noteProof(concurrent: Condition[], existing: Condition[], samples: number): void {
    const key = keyOf(concurrent, existing), before = this.spent.get(key) ?? 0;
    this.spent.set(key, before + samples);
    if (before >= WORTH_TRYING || before + samples < WORTH_TRYING) return;
    const problem = { essential: concurrent, background: relevantTo(concurrent, existing), briefly: true };
    if (solve(problem, this.effort).kind === 'none') this.apart.add(key);
  }
}
