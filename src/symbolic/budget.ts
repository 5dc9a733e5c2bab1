// The budgets of an evaluation, in steps. A step is an instruction, or other work that takes about as long.
import { charge, isOverBudget, withinWork, workDone } from '../terms/work.js';

export { OverBudget } from '../terms/work.js';

const UNITS_PER_STEP = 64;

export class Budget {
  private readonly start = workDone();

  get spent(): number {
    return Math.ceil((workDone() - this.start) / UNITS_PER_STEP);
  }

  /** Whether the limit that holds here is passed, as opposed to one further in. */
  get isSpent(): boolean {
    return isOverBudget();
  }

  step(): void {
    charge(UNITS_PER_STEP);
  }

  /** Throws `OverBudget` if the task takes more steps than these, or than are left. */
  within<Result>(steps: number, task: () => Result): Result {
    return withinWork(steps * UNITS_PER_STEP, task);
  }
}
