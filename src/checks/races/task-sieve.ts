// Which accesses of one thread and its tasks are not surely ordered, for all pairs at once: sets of accesses flow along
// the graph of task-precedence.ts, forwards to say what is over before each, and backwards to say what starts after.
import { containersBelow } from '../../concurrency/pair.js';
import { pinsOf } from '../../concurrency/same-thread.js';
import { precedenceIn, type Edge } from '../../concurrency/task-precedence.js';
import { groupBy } from '../../model/group-by.js';
import { stepWithin } from '../../model/model.js';
import type { Access, Container, Step } from '../../model/steps.js';
import { FALSE, any, without } from '../../terms/condition.js';
import { inTask, type Region } from '../candidates.js';
import { maskWhere, only, type Mask, type Relation } from './masks.js';

function union(indices: readonly number[]): Mask {
  return indices.reduce((mask, index) => mask | only(index), 0n);
}

/** For each of `indices`, those among them that are ordered with it. With `across`, whichever iteration comes first. */
function ordered(container: Container, across: boolean, accesses: readonly Access[], indices: number[]): Mask[] {
  const precedence = precedenceIn(container, across),
    members = indices.map((index) => accesses[index]);
  const known = any(members.map((access) => stepWithin(container, access).guard));
  const starts = members.map((access) => precedence.startOf(access)),
    ends = members.map((access) => precedence.endOf(access));
  const first = ends.reduce((least, end) => Math.min(least, end)),
    last = starts.reduce((most, start) => Math.max(most, start));
  const seeded = (nodes: number[]): Map<number, Mask> =>
    nodes.reduce((masks, node, at) => join(masks, node, only(indices[at])), new Map<number, Mask>());
  const [before, after] = [ends, starts].map(seeded),
    holds = ({ from, guard }: Edge): boolean => from >= first && without(known, guard) === FALSE;
  for (let node = first; node <= last; node++)
    for (const edge of precedence.edges[node])
      if (before.has(edge.from) && holds(edge)) join(before, node, before.get(edge.from));
  for (let node = last; node >= first; node--)
    for (const edge of after.has(node) ? precedence.edges[node] : [])
      if (holds(edge)) join(after, edge.from, after.get(node));
  return members.map((_, at) => {
    const [over, later] = [before.get(starts[at]) ?? 0n, after.get(ends[at]) ?? 0n];
    return across ? over & later : over | later;
  });
}

function join(masks: Map<number, Mask>, node: number, more: Mask | undefined): Map<number, Mask> {
  const known = masks.get(node);
  return more === undefined ? masks : masks.set(node, known === undefined ? more : known | more);
}

export function unorderedTasks(region: Region, accesses: readonly Access[]): Relation {
  const inTasks = region.kind === 'loop' ? 0n : maskWhere(accesses, (access) => inTask(region, access));
  if (inTasks === 0n) return () => 0n;
  const inside = new Map<Container, number[]>(),
    unordered = accesses.map(() => 0n);
  for (const [index, access] of accesses.entries()) {
    for (const container of [region, ...containersBelow(region, access)])
      if (inside.get(container)?.push(index) === undefined) inside.set(container, [index]);
  }
  for (const [container, indices] of inside) {
    const all = union(indices),
      stepOf = (index: number): Step => stepWithin(container, accesses[index]);
    // Two accesses in one step of the body are a matter for that step, unless they are in different iterations.
    const byStep = new Map([...groupBy(indices, stepOf)].map(([step, members]) => [step, union(members)])),
      repeats = container !== region && container.kind === 'loop' && !container.dispatches;
    // The tasks of one `single` are met together, which an order by way of others rests on.
    const byPins = groupBy(indices, (index) =>
      pinsOf(stepOf(index))
        .map(({ id }) => id)
        .join(),
    );
    for (const across of [...(byStep.size > 1 ? [false] : []), ...(repeats ? [true] : [])]) {
      for (const members of byPins.values()) {
        const orders = ordered(container, across, accesses, members);
        for (const [at, index] of members.entries())
          unordered[index] |= all & ~orders[at] & ~(across ? 0n : (byStep.get(stepOf(index)) ?? 0n));
      }
    }
  }
  return (index) => unordered[index] & (inTask(region, accesses[index]) ? -1n : inTasks);
}
