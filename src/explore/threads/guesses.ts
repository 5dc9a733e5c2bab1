// Two guesses that spare the search most of its choices. If a run shows one to be wrong, the search starts again
// without it.

export class WrongGuess extends Error {}

export class Guesses {
  /** Until a program tries a lock without waiting for it, nobody can tell how long a lock stays held. */
  locksAreTried = false;
  /** The updates that turned out to share their variable with other atomic operations, by site. */
  private readonly contended = new Set<number>();
  /** By address: how it has been used atomically in this search. */
  private readonly uses = new Map<number, { operator: string; sites: Set<number> }>();

  newSearch(): void {
    this.uses.clear();
  }

  lockTried(): void {
    if (this.locksAreTried) return;
    this.locksAreTried = true;
    throw new WrongGuess();
  }

  /**
   * Whether an atomic operation needs no choice. That is so for `x += ...` if nothing uses its result and all atomic
   * operations on `x` are of that kind. `operator` is empty for one that does not commute with its like.
   */
  commutes(pointer: number, site: number, operator: string): boolean {
    const kind = this.contended.has(site) ? '' : operator;
    let use = this.uses.get(pointer);
    if (!use) this.uses.set(pointer, (use = { operator: kind, sites: new Set() }));
    if (kind !== '') use.sites.add(site);
    if (use.operator === kind) return kind !== '';
    for (const wrong of use.sites) this.contended.add(wrong);
    throw new WrongGuess();
  }
}
