// Counts the work that goes into terms, conditions and what is built on them, so that a budget can bound it. A unit is
// one turn of an inner loop: a node of a diagram, a part of a sum, a state of memory that a load looks at.

export class OverBudget extends Error {}

/** For a new term, atom or node of a diagram, which also takes memory. */
export const UNITS_TO_MAKE = 6;

const meter = { work: 0, limit: Infinity };

export function workDone(): number {
  return meter.work;
}

/** Whether the limit that holds here is passed, as opposed to one further in. */
export function isOverBudget(): boolean {
  return meter.work > meter.limit;
}

/** Callers must leave their tables in order if it throws. */
export function charge(units: number): void {
  if ((meter.work += units) > meter.limit) throw new OverBudget();
}

/** Throws `OverBudget` if the task takes more units than these, or than are left. */
export function withinWork<Result>(units: number, task: () => Result): Result {
  const outer = meter.limit;
  meter.limit = Math.min(outer, meter.work + units);
  try {
    return task();
  } finally {
    meter.limit = outer;
  }
}
