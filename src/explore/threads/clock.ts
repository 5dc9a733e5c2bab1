// Happens-before, by vector clocks that stay small although a program may create millions of tasks.
//
// Two things keep them so. A task that depends on another continues that one's chain of times instead of getting an
// entry of its own. And a chain whose end has been waited for leaves the clocks: it records who joined it and when,
// and whoever knows that moment knows all of the chain.
import type { Trail } from '../machine/trail.js';
import type { Chain, Clock, Strand } from './strand.js';

/** Whether that moment happens before what `strand` does next. */
export function knows(strand: Strand, chain: Chain, time: number): boolean {
  while (chain !== strand.chain && (strand.clock.get(chain) ?? 0) < time) {
    if (!chain.joined) return false;
    ({ chain, time } = chain.joined);
  }
  return true;
}

export function union(left: Clock, right: Clock): Clock {
  if (left.size === 0) return right;
  let merged: Map<Chain, number> | undefined;
  for (const [chain, time] of right) if ((left.get(chain) ?? 0) < time) (merged ??= new Map(left)).set(chain, time);
  return merged ?? left;
}

export class Ordering {
  private readonly trail: Trail;
  /** Told that a strand's time or knowledge has changed, and how many entries that touched. */
  private readonly changed: (work: number) => void;

  constructor(trail: Trail, changed: (work: number) => void) {
    this.trail = trail;
    this.changed = changed;
  }

  /** All that `strand` has done and knows. What it does from now on is not part of it. */
  release(strand: Strand): Clock {
    const clock = new Map(strand.clock).set(strand.chain, strand.time);
    this.trail.set(strand, 'time', strand.time + 1);
    this.changed(clock.size);
    return clock;
  }

  acquire(strand: Strand, clock: Clock): void {
    let merged: Map<Chain, number> | undefined;
    for (const [chain, time] of clock) {
      if (!knows(strand, chain, time)) (merged ??= new Map(strand.clock)).set(chain, time);
    }
    if (merged) this.trail.set(strand, 'clock', merged);
    this.changed(clock.size + (merged?.size ?? 0));
  }

  /** `strand` has waited for the end of `finished`. */
  join(strand: Strand, finished: Strand): void {
    const { chain, time } = finished;
    if (knows(strand, chain, time)) return;
    if (chain.last === finished && !chain.joined) {
      this.trail.set(chain, 'joined', { chain: strand.chain, time: strand.time });
      this.acquire(strand, finished.clock);
    } else {
      this.acquire(strand, new Map(finished.clock).set(chain, time));
    }
  }

  /** `strand`, which has not run yet, starts after the end of each of `predecessors`. */
  follow(strand: Strand, predecessors: Strand[]): void {
    const continued = predecessors.find((other) => other.chain.last === other && !other.chain.joined);
    if (continued) {
      this.trail.set(strand, 'chain', continued.chain);
      this.trail.set(strand, 'time', continued.time + 1);
      this.trail.set(strand.chain, 'last', strand);
    }
    for (const other of predecessors) this.acquire(strand, new Map(other.clock).set(other.chain, other.time));
  }
}
