// The stores that a loop or a team makes to one kind of cell, each with the loops and teams around it.
import { TRUE, and, type Condition } from '../../terms/condition.js';
import type { Term } from '../../terms/term.js';
import { charge } from '../../terms/work.js';
import type { BaseTable } from '../bases.js';
import type { Memory, Read, TeamWrites, Turns, Written } from '../memory.js';
import { GuessedWrites, mayTouch } from '../writes.js';

export type Level = Turns | TeamWrites;

export interface Store {
  written: Written;
  /** The state that it changes. */
  before: Memory;
  /** Outermost first. */
  nest: readonly Level[];
  guard: Condition;
}

/** With more, no question about them would be decided. */
const MOST_STORES = 6;

export function isTeam(level: Level): level is TeamWrites {
  return 'thread' in level;
}

export function instanceOf(level: Level): Term {
  return isTeam(level) ? level.thread : level.counter;
}

/**
 * All stores on the ways from `start` to `end` that may change the cell, unless something else may change it too. The
 * ways lie in the one loop or team `outermost`.
 */
export function storesBetween(
  table: BaseTable,
  read: Read,
  start: Memory,
  end: Memory,
  outermost: Level,
): Store[] | undefined {
  const stores: Store[] = [],
    seen = new Set<Memory>();
  const walk = (from: Memory, last: Memory, nest: Store['nest'], outerGuard: Condition): boolean => {
    for (let memory: Memory | undefined = last; memory !== from; memory = memory.parent) {
      if (memory?.parent === undefined) return false;
      if (seen.has(memory)) return true;
      seen.add(memory);
      charge(2);
      const { change, parent: before } = memory;
      if (change.kind === 'entry') return false;
      if (change.kind === 'write') {
        if (!mayTouch(table, change.footprint, read.footprint)) continue;
        if (change.place.base !== read.base || stores.length === MOST_STORES) return false;
        stores.push({ written: change, before, nest, guard: and(outerGuard, change.guard) });
      } else if (('loop' in change ? change.loop : change).writes.mayTouch(table, read.footprint)) {
        if (!walkInside(change, before, nest, outerGuard)) return false;
      }
    }
    return true;
  };
  const walkInside = (change: Memory['change'], before: Memory, nest: Store['nest'], guard: Condition): boolean => {
    if (change.kind === 'merge') return change.cases.every(([, state]) => walk(before, state, nest, guard));
    if (change.kind === 'exit') {
      const { head, latch, inside, turns } = change.loop;
      return [latch ?? head, inside].every((last) => walk(head, last, [...nest, turns], guard));
    }
    if (change.kind !== 'havoc') return false;
    // What the other threads of a team write are other instances of the same stores.
    const own = nest.flatMap((level) => (isTeam(level) ? level.guesses : []));
    if (change.writes.writes.every((write) => write instanceof GuessedWrites && own.includes(write))) return true;
    const { team } = change;
    return team?.entry === before && walk(before, team.end, [...nest, team], and(guard, team.guard));
  };
  return walk(start, end, [outermost], isTeam(outermost) ? outermost.guard : TRUE) ? stores : undefined;
}
