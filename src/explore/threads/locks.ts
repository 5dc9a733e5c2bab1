// Locks of every kind: OpenMP's, critical sections, mutexes and the guards of static variables.
import { Hash } from '../machine/hash.js';
import type { Datum } from '../machine/values.js';
import type { Step } from './detector.js';
import type { Guesses } from './guesses.js';
import { NO_CLOCK, type Strand } from './strand.js';
import type { World } from './world.js';

export interface Lock {
  /** Negative, so that it is never the pointer of an atomic variable. */
  key: number;
  /** "lock 'a'" */
  name: string;
}

interface Holding {
  owner: Strand;
  count: number;
  /** Where it was taken, and a note that says so. */
  place: number;
  note: string;
}

export class Locks {
  private readonly world: World;
  private readonly guesses: Guesses;
  private readonly known = new Map<number | string, Lock>();
  private readonly holdings = new Map<number, Holding>();

  constructor(world: World, guesses: Guesses) {
    this.world = world;
    this.guesses = guesses;
  }

  /** Threads of different `group`s do not exclude each other. */
  at(pointer: number, group: number, name: () => string): Lock {
    const identity = group === 0 ? pointer : `${group} ${pointer}`;
    let lock = this.known.get(identity);
    if (!lock) this.known.set(identity, (lock = { key: -1 - this.known.size, name: name() }));
    return lock;
  }

  /** How each lock that is held now came to be. */
  holdingSteps(): Omit<Step, 'previous'>[] {
    return [...this.holdings.values()].map(({ owner, place, note }) => ({ strand: owner, place, note }));
  }

  isFree(lock: Lock): boolean {
    return !this.holdings.has(lock.key);
  }

  /** `then` gives the result of the call. */
  acquire(lock: Lock, nestable: boolean, then: () => Datum | void = () => 0): Datum | void {
    const { world } = this;
    if (nestable && this.holdings.get(lock.key)?.owner === world.current) {
      this.take(lock);
      return then();
    }
    return world.choose({
      place: world.machine.place,
      note: `waits for ${lock.name}`,
      cause: 'lock',
      choice: { object: lock.key, reads: false, operands: [] },
      ready: () => this.isFree(lock),
      finish: () => {
        this.take(lock);
        return then();
      },
    });
  }

  /** `outcome` turns the new nesting count, 0 for a failure, into the result of the call. */
  attempt(lock: Lock, nestable: boolean, outcome: (count: number) => number): Datum | void {
    const { world } = this;
    if (world.current.concurrent) this.guesses.lockTried();
    return this.whenChosen(lock, () => {
      const holding = this.holdings.get(lock.key);
      return outcome(!holding || (nestable && holding.owner === world.current) ? this.take(lock) : 0);
    });
  }

  release(lock: Lock): Datum | void {
    return this.guesses.locksAreTried ? this.whenChosen(lock, () => this.releaseNow(lock)) : this.releaseNow(lock);
  }

  releaseNow(lock: Lock): number {
    const { world } = this;
    const holding = this.holdings.get(lock.key);
    if (!holding) return 0;
    this.setHolding(lock, holding.count > 1 ? { ...holding, count: holding.count - 1 } : undefined);
    if (holding.count > 1) return 0;
    world.trail.set(
      holding.owner,
      'held',
      holding.owner.held.filter((key) => key !== lock.key),
    );
    if (world.current.concurrent) world.trail.put(world.published, lock.key, world.ordering.release(world.current));
    world.note(`releases ${lock.name}`);
    return 0;
  }

  /** A lock that is made where an old one was starts afresh. */
  initialise(lock: Lock): void {
    this.setHolding(lock, undefined);
    this.world.trail.put(this.world.published, lock.key, undefined);
  }

  private whenChosen(lock: Lock, finish: () => Datum): Datum | void {
    const choice = { object: lock.key, reads: false, operands: [] };
    return this.world.choose({ place: this.world.machine.place, note: 'runs', choice, ready: () => true, finish });
  }

  private take(lock: Lock): number {
    const { world } = this;
    const { current } = world;
    const count = (this.holdings.get(lock.key)?.count ?? 0) + 1;
    this.setHolding(lock, { owner: current, count, place: world.machine.place, note: `takes ${lock.name}` });
    if (count > 1) return count;
    world.trail.set(current, 'held', [...current.held, lock.key]);
    world.ordering.acquire(current, world.published.get(lock.key) ?? NO_CLOCK);
    world.note(`takes ${lock.name}`);
    return count;
  }

  private setHolding({ key }: Lock, holding: Holding | undefined): void {
    const { world } = this;
    const hashOf = (held: Holding | undefined): number =>
      held ? new Hash().word(key).word(held.owner.id).word(held.count).low : 0;
    world.trail.set(world, 'ledger', (world.ledger - hashOf(this.holdings.get(key)) + hashOf(holding)) | 0);
    world.trail.put(this.holdings, key, holding);
  }
}
