// Carries the language's promise about a function's pointer parameters over to the arguments that a caller passes, so
// that a region is not worse off for being checked from a caller which has lost track of them.
import { subtract, type Term, type Variable } from '../terms/term.js';
import { alternativesOf, basesOf, placeOf } from './place.js';

/** The bases that one argument may have, and the offsets of the cells that they were loaded from. */
interface Argument {
  pointers: Variable[];
  /** Empty unless it is the data of an allocatable. */
  cells: Term[];
}

function cellsOf({ args }: Variable): Term[] {
  const cell = args.at(-1);
  return cell === undefined ? [] : alternativesOf(cell).flatMap(([, address]) => placeOf(address)?.offset ?? []);
}

export class Promises {
  private readonly calls: Argument[][] = [];

  /** `args` are those of one call to the region's function which the language says do not overlap. */
  note(args: readonly Term[], isOwned: (pointer: Variable) => boolean): void {
    const call = args.map(basesOf).map((pointers) => ({
      pointers,
      cells: pointers.some(isOwned) ? pointers.flatMap(cellsOf) : [],
    }));
    this.calls.push(call);
  }

  /**
   * Whether they are passed together as components of two elements that data picks, as in
   * `call exchange(tiles(t)%u, tiles(neighbour(t))%u)`.
   */
  arePickedByData(left: Variable, right: Variable): boolean {
    return this.calls.some((call) => {
      const [ours, theirs] = [left, right].map((one) => call.find(({ pointers }) => pointers.includes(one))?.cells);
      if (!ours?.length || !theirs?.length || ours === theirs) return false;
      return ours.every((one) => theirs.every((other) => subtract(one, other).opaque));
    });
  }
}
