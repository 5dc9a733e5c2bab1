// Guesses that spare the search most of its choices. If a run shows one to be wrong, the search starts again
// without it.

export class WrongGuess extends Error {}

const MOST_REREADS = 200_000;

export class Guesses {
  /** Until a program tries a lock without waiting for it, nobody can tell how long a lock stays held. */
  locksAreTried = false;
  /** The places of the atomic operations about which a guess was wrong. */
  private readonly contended = new Set<number>();
  /** By address: how it has been used atomically in this search. */
  private readonly uses = new Map<number, { operator: string; places: Set<number> }>();

  /** By address and value: whether it has been overwritten, and the places that have read it again without a choice. */
  private readonly values = new Map<number, Map<number, Set<number> | 'overwritten'>>();
  private rereads = 0;

  newSearch(): void {
    this.uses.clear();
    this.values.clear();
  }

  lockTried(): void {
    if (this.locksAreTried) return;
    this.locksAreTried = true;
    throw new WrongGuess();
  }

  /**
   * Whether a thread may read again, without a choice, the value that it read last. That is so if the value is
   * final, like the flag of a table that is built once.
   */
  isFinal(pointer: number, value: number, place: number): boolean {
    const values = this.valuesAt(pointer);
    const readers = values.get(value) ?? new Set<number>();
    if (readers === 'overwritten' || this.contended.has(place)) return false;
    values.set(value, readers.add(place));
    // A loop that waits for ever is only recognised through its choices.
    if (++this.rereads % MOST_REREADS === 0) this.giveUp([place]);
    return true;
  }

  overwritten(pointer: number, value: number): void {
    const values = this.valuesAt(pointer);
    const readers = values.get(value);
    if (readers instanceof Set) this.giveUp(readers);
    values.set(value, 'overwritten');
  }

  /**
   * Whether an atomic operation needs no choice. That is so for `x += ...` if nothing uses its result and all atomic
   * operations on `x` are of that kind. `operator` is empty for one that does not commute with its like.
   */
  commutes(pointer: number, place: number, operator: string): boolean {
    const kind = this.contended.has(place) ? '' : operator;
    let use = this.uses.get(pointer);
    if (!use) this.uses.set(pointer, (use = { operator: kind, places: new Set() }));
    if (kind !== '') use.places.add(place);
    return use.operator === kind ? kind !== '' : this.giveUp(use.places);
  }

  private valuesAt(pointer: number): Map<number, Set<number> | 'overwritten'> {
    let values = this.values.get(pointer);
    if (!values) this.values.set(pointer, (values = new Map()));
    return values;
  }

  private giveUp(places: Iterable<number>): never {
    for (const place of places) this.contended.add(place);
    throw new WrongGuess();
  }
}
