// How much of a region is followed. At first all of it is. If that takes too long, the region is evaluated again
// without its costly calls, each of which becomes an unmodelled effect. The accesses in the region's own text are then
// still checked, however much code lies behind its calls.
import type { IrFunction } from '../ir/syntax.js';
import type { Limit } from '../model/results.js';
import { displayName } from '../symbolic/calls.js';
import type { Frame, Point } from '../symbolic/frame.js';
import type { Machine } from '../symbolic/machine.js';
import { OverBudget } from '../terms/work.js';

interface Stage {
  /** For the whole region. */
  steps: number;
  /** Calls that are nested up to this deep are followed whatever they cost. */
  depth: number;
}

const STAGES: readonly Stage[] = [
  { steps: 600_000, depth: Infinity },
  { steps: 100_000, depth: 1 },
  { steps: 400_000, depth: 0 },
];
/** For each deeper call. */
const CALL_STEPS = 400;
/**
 * A region with an unmodelled effect cannot be proved, so only findings are left to gain. They are not looked for in
 * a callee's callee that can reach more blocks than these, as one does that reports errors for a whole library.
 */
const MOST_BLOCKS_WITHOUT_PROOF = 3_000;

/** What the first stage may take in such a region. */
const STEPS_WITHOUT_PROOF = 150_000;

/** Leaves a callee that reaches too much, if the unmodelled effect was found in it. */
class NotWorthFollowing extends Error {}

/** For one region in one calling context. A stage that has failed is not tried again when a loop around it repeats. */
export class RegionEffort {
  private stage = 0;
  private started = 0;
  /** Why the region cannot be proved, if that is not for its size. */
  private obstacle: string | undefined;

  /** `frame` is that of the call which starts the region. Without one, the region is all that is evaluated. */
  constructor(
    private readonly machine: Machine,
    private readonly frame?: Frame,
  ) {}

  /** Calls `evaluate` once for each stage that it takes. It must start afresh each time. */
  run(evaluate: () => void): void {
    const { budget } = this.machine;
    for (;;) {
      this.started = budget.spent;
      try {
        return budget.within(STAGES[this.stage].steps, evaluate);
      } catch (error) {
        if (error instanceof NotWorthFollowing) continue;
        if (!(error instanceof OverBudget) || budget.isSpent || this.stage === STAGES.length - 1) throw error;
        this.stage++;
      }
    }
  }

  /** The functions of the source through which the region gets to a point, innermost first. */
  private calleesAround(at: Point): IrFunction[] {
    const callees: IrFunction[] = [];
    for (let { frame } = at; frame !== this.frame && frame.caller !== undefined; frame = frame.caller.frame)
      if (!this.machine.hooks.isFragment(frame.source)) callees.push(frame.source);
    return callees;
  }

  private isWorthFindings(callee: IrFunction): boolean {
    return this.machine.callCosts.reachesAtMost(callee, MOST_BLOCKS_WITHOUT_PROOF);
  }

  /** The effect itself is lost with the callee that is skipped for it, so its reason must say where it is. */
  private withPlace(reason: string, at: Point): string {
    const { instruction, frame } = at,
      isHook =
        instruction.op === 'call' && instruction.callee.kind === 'local' && frame.source.module.language !== 'c++';
    const hook = isHook ? this.machine.hooks.nameOf(at, instruction.callee)() : undefined;
    return `${reason}, in '${displayName(frame.source)}'${hook === undefined ? '' : `, which calls '${hook}'`}`;
  }

  /** For an unmodelled effect that matters to the verdict. */
  noteObstacle(at: Point, reason: string): void {
    if (this.obstacle !== undefined) return;
    this.obstacle = this.withPlace(reason, at);
    const second = this.calleesAround(at).at(-2);
    if (second !== undefined && !this.isWorthFindings(second)) throw new NotWorthFollowing();
  }

  /** For a call of a function of the source. */
  budgetFor(at: Point, callee: IrFunction): number {
    const { stage } = this;
    if (stage === 0 && this.obstacle === undefined) return Infinity;
    if (stage === 0 && this.machine.budget.spent > this.started + STEPS_WITHOUT_PROOF) throw new OverBudget();
    const depth = this.calleesAround(at).length + 1;
    if (depth > STAGES[stage].depth) return CALL_STEPS;
    return depth !== 2 || this.isWorthFindings(callee) ? Infinity : 0;
  }

  causeOfSkipping(callee: string): { reason: string; limit?: Limit } {
    return this.obstacle === undefined
      ? { reason: `'${callee}' is too large to follow within the budget of steps`, limit: 'steps' }
      : { reason: `'${callee}' is not followed, since ${this.obstacle}` };
  }
}
