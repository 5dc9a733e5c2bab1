// The ways in which two accesses of a construct can be different instances that run side by side.
import type { Parallelism } from '../concurrency/pair.js';
import { compareSteps, containersOf, isInside } from '../model/model.js';
import type { Access, Container, Loop, Root, Step, Team } from '../model/steps.js';

export type Region = Team | Loop | Root;

export interface Candidate<Item extends Step = Access> {
  parallelism: Parallelism;
  first: Item;
  second: Item;
}

export function inTask(region: Region, step: Step): boolean {
  for (
    let container: Container = step.parent;
    container !== region && container.parent !== undefined;
    container = container.parent
  ) {
    if (container.kind === 'task') return true;
  }
  return false;
}

/** One thread made both, and the one that comes first is in a task. */
function taskCandidates<Item extends Step>(team: Team | Root, left: Item, right: Item): Candidate<Item>[] {
  const candidates: Candidate<Item>[] = [],
    around = containersOf(left);
  const common = around.slice(around.indexOf(team)).filter((container) => isInside(right, container));
  for (const container of common) {
    // An inner team has a verdict of its own. What happens within one subtree of a recursion is a case of what
    // happens in the activation above it.
    if (container !== team && (container.kind === 'team' || (container.kind === 'recursion' && container.nested)))
      return candidates;
    if (container.kind !== 'loop' || container.dispatches) continue;
    const parallelism: Parallelism = { kind: 'tasks', container, across: true, team };
    candidates.push({ parallelism, first: left, second: right });
    if (left !== right) candidates.push({ parallelism, first: right, second: left });
  }
  if (left === right) return candidates;
  const inOrder = compareSteps(left, right) < 0,
    first = inOrder ? left : right,
    second = inOrder ? right : left;
  return [
    { parallelism: { kind: 'tasks', container: common[common.length - 1], across: false, team }, first, second },
    ...candidates,
  ];
}

/** `shared` says that different threads or lanes can reach the memory, and not only the tasks of one thread. */
export function candidatesOf<Item extends Step>(
  region: Region,
  left: Item,
  right: Item,
  shared: boolean,
): Candidate<Item>[] {
  if (region.kind === 'loop')
    return [{ parallelism: { kind: 'lanes', container: region }, first: left, second: right }];
  const tasks = inTask(region, left) || inTask(region, right) ? taskCandidates(region, left, right) : [];
  return region.kind === 'root' || !shared
    ? tasks
    : [...tasks, { parallelism: { kind: 'threads', container: region }, first: left, second: right }];
}
