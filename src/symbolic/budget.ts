// Counts the steps of an evaluation, against limits that nest.

export class OverBudget extends Error {}

export class Budget {
  private count = 0;
  private limit = Infinity;

  get spent(): number {
    return this.count;
  }

  /** Whether the limit that holds here is passed, as opposed to one further in. */
  get isSpent(): boolean {
    return this.count > this.limit;
  }

  step(): void {
    if (++this.count > this.limit) throw new OverBudget();
  }

  /** Throws `OverBudget` if the task takes more steps than these, or than are left. */
  within<Result>(steps: number, task: () => Result): Result {
    const outer = this.limit;
    this.limit = Math.min(outer, this.count + steps);
    try {
      return task();
    } finally {
      this.limit = outer;
    }
  }
}
