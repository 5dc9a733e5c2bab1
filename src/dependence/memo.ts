// What the solver has found out during the check of one region. The pairs of an array differ in guards that have no
// part in their proofs, so the few conditions that one proof rests on settle many later questions.
import type { Condition } from '../terms/condition.js';

/** The cores that are kept under one condition. A question looks at all that are under each of its own. */
const MOST_CORES = 24;

export class Memo<Answer> {
  /** Sets of conditions that cannot hold together, each under its newest. */
  private readonly cores = new Map<Condition, Condition[][]>();
  readonly answers = new Map<string, Answer>();

  refutes(conditions: readonly Condition[]): boolean {
    let given: Set<Condition> | undefined;
    return conditions.some((condition) =>
      this.cores.get(condition)?.some((core) => core.every((part) => (given ??= new Set(conditions)).has(part))),
    );
  }

  noteCore(core: Condition[]): void {
    if (core.length === 0) return;
    const newest = core.reduce((best, next) => (next.id > best.id ? next : best));
    this.cores.set(newest, [core, ...(this.cores.get(newest) ?? []).slice(0, MOST_CORES - 1)]);
  }
}
