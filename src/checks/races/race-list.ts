// The policy for merging races into findings, one per cause.
//
// A definite race is reported once for each variable and construct: `sum` raced on in two loops is two faults. A
// possible race is reported once for each array in the region, and not at all beside a definite one on that array.
import { isAboutOverlap } from '../../facts/fact.js';
import type { Access, Container } from '../../model/steps.js';
import { isConstant } from '../../terms/term.js';
import type { Race } from './conflict.js';

/** After this many pairs on one array that are merely possible, no more are tried for a definite one. */
const MOST_TRIES = 4;
/** Nor after this many that gave nothing at all, on an array that has its finding. */
const MOST_MISSES = 64;

/** Pointers that cannot be told apart mostly come in droves, like the nodes of a list, and for one reason. */
const MOST_ALIASES = 3;

function constructOf(access: Access): object {
  let container: Container = access.parent;
  while (container.kind === 'recursion' || (container.kind === 'loop' && container.worksharing === undefined))
    container = container.parent;
  return container.kind === 'root' ? container : container.site.instruction;
}

export class RaceList {
  private readonly definite = new Map<string, Map<object, Race>>();
  private readonly possible = new Map<string, Race>();
  private readonly tries = new Map<string, Map<object, number>>();
  private readonly misses = new Map<string, Map<object, number>>();
  private readonly aliased = new Set<string | object>();
  private readonly names = new Map<object, string>();

  nameOf(write: Access): string {
    let name = this.names.get(write);
    if (name === undefined) {
      // Two pointers into one array have two names, and the array is called by the first.
      const array = write.base.family.role === 'block' && !isConstant(write.offset) ? write.base.family : write;
      name = this.names.get(array) ?? write.spelling().name;
      this.names.set(write, name).set(array, name);
    }
    return name;
  }

  private writeOf(left: Access, right: Access): [string, Access] {
    const write = left.writes ? left : right;
    return [this.nameOf(write), write];
  }

  /** Whether a race between the two would add nothing. */
  isSettled(left: Access, right: Access): boolean {
    if (this.definite.size + this.possible.size === 0) return false;
    const [name, write] = this.writeOf(left, right);
    return (
      this.definite.get(name)?.has(constructOf(write)) === true ||
      (this.tries.get(name)?.get(constructOf(write)) ?? 0) >= MOST_TRIES ||
      (this.misses.get(name)?.get(constructOf(write)) ?? 0) >= MOST_MISSES
    );
  }

  noteMiss(left: Access, right: Access): void {
    if (this.possible.size === 0) return;
    const [name, write] = this.writeOf(left, right),
      construct = constructOf(write);
    const misses = this.misses.get(name) ?? new Map<object, number>();
    if (this.possible.has(name)) this.misses.set(name, misses.set(construct, (misses.get(construct) ?? 0) + 1));
  }

  isExplained(left: Access, right: Access): boolean {
    return this.tries.has(this.writeOf(left, right)[0]);
  }

  hasAliasFinding(left: Access, right: Access): boolean {
    const [name, { base }] = this.writeOf(left, right);
    return this.aliased.size >= 2 * MOST_ALIASES || this.aliased.has(name) || this.aliased.has(base.family);
  }

  add(race: Race, aliasing = false): void {
    const name = this.nameOf(race.write),
      construct = constructOf(race.write);
    const key = race.rule === 'data-race' ? name : `${race.rule} ${name}`;
    if (race.certainty === 'definite') {
      const known = this.definite.get(key) ?? new Map<object, Race>();
      if (!known.has(construct)) this.definite.set(key, known.set(construct, race));
      return;
    }
    const tries = this.tries.get(key) ?? new Map<object, number>();
    if (aliasing) this.aliased.add(key).add(race.write.base.family);
    else this.tries.set(key, tries.set(construct, (tries.get(construct) ?? 0) + 1));
    // One that no assertion can remove says more than one that some assertion can.
    const known = this.possible.get(key);
    if (known === undefined || (!aliasing && isAboutOverlap(known.needs))) this.possible.set(key, race);
  }

  all(): Race[] {
    const possible = [...this.possible].filter(([name]) => !this.definite.has(name)).map(([, race]) => race);
    return [...[...this.definite.values()].flatMap((races) => [...races.values()]), ...possible];
  }
}
