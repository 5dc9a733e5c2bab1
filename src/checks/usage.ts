// What a region does with the variables that its threads share, for `ompcheck scope` to give its reasons from.
import { groupBy } from '../model/group-by.js';
import { isAccess, stepsIn, type Bases } from '../model/model.js';
import type { RegionUsage } from '../model/results.js';
import type { Access } from '../model/steps.js';
import type { Region } from './candidates.js';
import { holds } from './outline.js';

/** Whether each access is a part of a statement like `x += e`, so that only their overlap in time is at fault. */
function areUpdates(uses: readonly Access[], { source }: Bases): boolean {
  const updates = uses.flatMap((use) => (use.writes ? [source.updateOf(use)] : []));
  return (
    updates.every((update) => update !== undefined && !update.captured && update.operator === updates[0]?.operator) &&
    uses.every((use) => use.atomic === undefined && !holds(use, 'critical', 'lock', 'nest-lock')) &&
    uses.every((use) => use.writes || updates.some((update) => update?.includes(use)))
  );
}

export function usageOf(region: Region, bases: Bases): RegionUsage {
  const isShared = ({ base }: Access): boolean => region.kind !== 'team' || !bases.isFresh(base, region.thread),
    byBase = groupBy([...stepsIn(region)].filter(isAccess).filter(isShared), ({ base }) => base.family);
  return [...byBase.values()].flatMap((uses) => {
    const writes = uses.filter((use) => use.writes);
    if (writes.length === 0) return [];
    const guard = writes.every((write) => holds(write, 'reduction'))
      ? 'reduction'
      : writes.every((write) => write.atomic !== undefined || holds(write, 'critical', 'lock', 'nest-lock', 'ordered'))
        ? 'exclusion'
        : writes.every((write) => holds(write, 'single', 'master'))
          ? 'one-thread'
          : undefined;
    const updates = areUpdates(uses, bases) ? uses.map(({ site }) => site.position()) : undefined;
    return { name: writes[0].spelling().name, guard, updates };
  });
}
