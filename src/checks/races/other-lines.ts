// A race on a variable is shown by one pair of accesses, and another release may have picked another pair. These are
// the lines that it could have picked, by which a baseline that it wrote is matched.
import { lockOf } from '../../concurrency/locksets.js';
import { groupBy } from '../../model/group-by.js';
import { isAccess, stepsIn } from '../../model/model.js';
import type { AccessedLine } from '../../model/results.js';
import type { Race } from './conflict.js';

const MOST_LINES = 64;

export function otherLinesOf({ pair: { parallelism, first, second } }: Race): AccessedLine[] {
  const region = parallelism.kind === 'tasks' ? parallelism.team : parallelism.container,
    families = [first.base.family, second.base.family];
  const accesses = [...stepsIn(region)].filter(isAccess).filter(({ base }) => families.includes(base.family)),
    { name } = (first.writes ? first : second).spelling();
  // The members of a struct share its base, and only those of this name have a part in the finding.
  const own = [...groupBy(accesses, ({ site }) => site.instruction).values()]
    .map(([access]) => access)
    .filter(
      (access) =>
        access.base.family !== (first.writes ? first : second).base.family ||
        !/[.%>]/.test(name) ||
        access.spelling().name === name,
    );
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
