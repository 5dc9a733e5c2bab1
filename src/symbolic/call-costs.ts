// Which functions are not worth trying to follow within a small budget.
import type { IrFunction, Program } from '../ir/syntax.js';
import { charge } from '../terms/work.js';

/** A function is not tried if the code that it can reach has this many blocks for each step of the budget. */
const BLOCKS_PER_STEP = 2;

export class CallCosts {
  /** The largest budget that each function is known to exceed. */
  private readonly exceeded = new Map<IrFunction, number>();
  /** The blocks that each can reach. A search that has given up leaves a lower bound. */
  private readonly reach = new Map<IrFunction, { blocks: number; exact: boolean }>();

  /** `isFollowed` says whether a call of a function runs its body. */
  constructor(
    private readonly program: Program,
    private readonly isFollowed: (callee: IrFunction) => boolean,
  ) {}

  noteExceeded(callee: IrFunction, budget: number): void {
    this.exceeded.set(callee, budget);
  }

  isWorthTrying(callee: IrFunction, budget: number): boolean {
    return budget > (this.exceeded.get(callee) ?? 0) && this.reachesAtMost(callee, BLOCKS_PER_STEP * budget);
  }

  /** Whether the function and all that it names, at any depth, have no more blocks than these. */
  reachesAtMost(start: IrFunction, most: number): boolean {
    let known = this.reach.get(start);
    if (known === undefined || (!known.exact && known.blocks <= most))
      this.reach.set(start, (known = this.search(start, most)));
    return known.blocks <= most;
  }

  private search(start: IrFunction, most: number): { blocks: number; exact: boolean } {
    const reached = new Set([start]);
    let blocks = 0;
    for (const caller of reached) {
      blocks += caller.blockCount;
      const atLeast = Math.max(blocks, this.reach.get(caller)?.blocks ?? 0);
      if (atLeast > most) return { blocks: atLeast, exact: false };
      for (const name of caller.references()) {
        charge(4);
        const callee = this.program.resolve(caller.module, name);
        if (callee.kind === 'function' && this.isFollowed(callee)) reached.add(callee);
      }
    }
    return { blocks, exact: true };
  }
}
