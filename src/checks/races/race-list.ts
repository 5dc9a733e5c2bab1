// The policy for merging races into findings, one per cause.
//
// A definite race is reported once for each variable and construct: `sum` raced on in two loops is two faults. A
// possible race is reported once for each array in the region, and not at all beside a definite one on that array.
import { remembered } from '../../concurrency/remembered.js';
import type { Access, Container } from '../../model/steps.js';
import { isConstant } from '../../terms/term.js';
import type { Pending, Race, Racers } from './conflict.js';

type Entry = Racers & Pending;

/** Beyond this many constructs with a race on one variable, the user learns nothing from another. */
const MOST_CONSTRUCTS = 32;

/** Pointers that cannot be told apart mostly come in droves, like the nodes of a list, and for one reason. */
export const MOST_ALIASES = 3;

function constructOf(access: Access): object {
  let container: Container = access.parent;
  while (container.kind === 'recursion' || (container.kind === 'loop' && container.worksharing === undefined))
    container = container.parent;
  return container.kind === 'root' ? container : container.site.instruction;
}

export class RaceList {
  private readonly definite = new Map<string, Map<object, Entry>>();
  private readonly possible = new Map<string, Entry>();
  /** The variables with a possible race that is not just a matter of overlap. */
  private readonly explained = new Set<string>();
  private readonly aliased = new Set<string | object>();
  private readonly names = new Map<object, string>();
  private readonly labels = new Map<string, string>();

  /** For messages. */
  nameOf(access: Access): string {
    const key = `${access.base.family.id} ${this.keyOf(access)}`;
    return remembered(this.labels, key, () => access.spelling().label().name);
  }

  /** Races under one plain name are one finding, as they are for fingerprints. */
  private keyOf(write: Access): string {
    let name = this.names.get(write);
    if (name === undefined) {
      // Two pointers into one array have two names, and the array is called by the first.
      const array = write.base.family.role === 'block' && !isConstant(write.offset) ? write.base.family : write;
      name = this.names.get(array) ?? write.spelling().name;
      this.names.set(write, name).set(array, name);
    }
    return name;
  }

  haveOneName(left: Access, right: Access): boolean {
    return this.keyOf(left) === this.keyOf(right);
  }

  private writeOf(left: Access, right: Access): [string, Access] {
    const write = left.writes ? left : right;
    return [this.keyOf(write), write];
  }

  /** Whether a race between the two would add nothing. */
  isSettled(left: Access, right: Access): boolean {
    if (this.definite.size === 0) return false;
    const [name, write] = this.writeOf(left, right),
      known = this.definite.get(name);
    return known !== undefined && (known.size >= MOST_CONSTRUCTS || known.has(constructOf(write)));
  }

  /** Whether a possible race between the two would add nothing, though a definite one would. */
  isExplained(left: Access, right: Access): boolean {
    if (this.explained.size + this.definite.size === 0) return false;
    const [name] = this.writeOf(left, right);
    return this.explained.has(name) || this.definite.has(name);
  }

  hasAliasFinding(left: Access, right: Access): boolean {
    const [name, { base }] = this.writeOf(left, right);
    return this.aliased.size >= 2 * MOST_ALIASES || this.aliased.has(name) || this.aliased.has(base.family);
  }

  add(race: Entry, aliasing = false): void {
    const name = this.keyOf(race.write),
      construct = constructOf(race.write);
    const key = race.rule === 'data-race' ? name : `${race.rule} ${name}`;
    if (race.certainty === 'definite') {
      const known = this.definite.get(key) ?? new Map<object, Entry>();
      if (!known.has(construct)) this.definite.set(key, known.set(construct, race));
      return;
    }
    // One that no assertion about overlap can remove says more than one that some assertion can.
    if (aliasing ? !this.possible.has(key) : !this.explained.has(key)) this.possible.set(key, race);
    if (aliasing) this.aliased.add(key).add(race.write.base.family);
    else this.explained.add(key);
  }

  all(isWanted: (race: Racers) => boolean = () => true): Race[] {
    const possible = [...this.possible].filter(([name]) => !this.definite.has(name)).map(([, race]) => race);
    const definite = [...this.definite.values()].flatMap((races) => [...races.values()]);
    return [...definite, ...possible].filter(isWanted).map((race) => ({ ...race, needs: race.needs?.() }));
  }
}
