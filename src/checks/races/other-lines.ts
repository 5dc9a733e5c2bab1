// A race on a variable is shown by one pair of accesses, and another release may have picked another pair. These are
// the lines that it could have picked, by which a baseline that it wrote is matched.
import { lockOf } from '../../concurrency/locksets.js';
import { groupBy } from '../../model/group-by.js';
import type { AccessedLine } from '../../model/results.js';
import type { Race } from './conflict.js';
import { usesIn } from './uses.js';

const MOST_LINES = 64;

export function otherLinesOf(race: Race): AccessedLine[] {
  const own = [...groupBy(usesIn(race), ({ site }) => site.instruction).values()].map(([access]) => access);
  const byLine = groupBy(own, ({ site }) => `${site.position().line} ${site.position().file}`);
  return [...byLine.values()].slice(0, MOST_LINES).map((alike) => {
    const { file, line } = alike[0].site.position(),
      writes = alike.find((access) => access.writes)?.spelling().name;
    return {
      file,
      line,
      writes,
      isGuarded: alike.every((access) => access.atomic !== undefined || lockOf(access) !== undefined),
    };
  });
}
