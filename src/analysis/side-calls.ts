// Which calls beside the way to a region are worth following. A call that may write what the region's function reads is
// followed. The others share a small allowance, so that no number of them keeps the evaluation from the region.
import { isOutlined } from '../cfg/call-graph.js';
import type { IrFunction } from '../ir/syntax.js';
import type { EntryRead } from '../openmp/build-model.js';
import type { Inputs } from './inputs.js';

/** In steps: once for the calls whose results may be sizes or addresses, and once for the rest. */
const ALLOWANCE = 3_000;

export class SideCalls {
  private readonly bearing = new Map<IrFunction, boolean>();
  private cells: EntryRead[] | undefined;

  /** `reads` gives the cells that the region's function reads before it writes them. */
  constructor(
    private readonly inputs: Inputs,
    private readonly host: IrFunction,
    private readonly reads: () => EntryRead[],
  ) {}

  private bears(callee: IrFunction): boolean {
    let bears = this.bearing.get(callee);
    if (bears === undefined) {
      bears = (this.cells ??= this.reads()).some((cell) => cell.mayBeWrittenBy(callee));
      this.bearing.set(callee, bears);
    }
    return bears;
  }

  /** Whether those on the ways from `root` that must be followed are likely to fit in `work`, at `most` for each. */
  fitIn(root: IrFunction, most: number, work: number): boolean {
    const calls = this.inputs
      .sideCalls(root, this.host)
      .map(([callee, cost]) => ({ callee, cost: Math.min(cost, most) }));
    let total = calls.reduce((sum, { cost }) => sum + cost, 0),
      needed = 0;
    for (const { callee, cost } of calls) {
      if (total <= work || needed > work) break;
      if (this.bears(callee)) needed += cost;
      else total -= cost;
    }
    return total <= work;
  }

  /** The steps that one evaluation may spend on a call. `leading` are the functions on the way. */
  budgets(leading: ReadonlySet<IrFunction>, most: number): (caller: IrFunction, callee: IrFunction) => number {
    const left = { valued: ALLOWANCE, other: ALLOWANCE },
      followed = new Map<IrFunction, boolean>();
    const follows = (callee: IrFunction): boolean => {
      const { kind } = callee.result,
        allowance = kind === 'void' || kind === 'float' ? 'other' : 'valued',
        cost = this.inputs.workOf(callee);
      if (cost > left[allowance]) return this.bears(callee);
      left[allowance] -= cost;
      return true;
    };
    return (caller, callee) => {
      // The function's own calls count as they do when it is evaluated alone, but for its other regions.
      if (!leading.has(caller) || (caller === this.host && !isOutlined(callee))) return most;
      if (!followed.has(callee)) followed.set(callee, follows(callee));
      return followed.get(callee) ? most : 0;
    };
  }
}
