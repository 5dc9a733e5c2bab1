import type { Condition } from '../terms/condition.js';
import { add, ofAtom, type Term, type Variable } from '../terms/term.js';
import type { SourceFacts } from './source.js';
import type { Access, Container, Root, Step, Team } from './steps.js';

export type Overlap = 'never' | 'assumed' | 'possible';

export interface Relation {
  /** When they are the same address. */
  identical: Condition;
  /** Whether they may lead into one block even when they are not. */
  otherwise: Overlap;
  /** What that takes. */
  when?: Condition;
}

/** What is known about the pointers that accesses start from. */
export interface Bases {
  /** Whether any instances of the two can lead into one block. */
  overlap(left: Variable, right: Variable): Overlap;
  relate(left: Variable, right: Variable): Relation;
  /** Whether memory of the two C types can be the same. */
  tagsMayAlias(left: string | undefined, right: string | undefined): boolean;
  /** Whether it leads only to memory made anew for each value of the instance variable. */
  isPrivate(base: Variable, instance: Term): boolean;
  /** Whether it is a block that is made anew in that way, though its address may be passed on. */
  isFresh(base: Variable, instance: Term): boolean;
  /** Like `isPrivate`, for all that can be reached from it. */
  isDeeplyPrivate(base: Variable, instance: Term): boolean;
  /** Whether it points at the first byte of a block, so that two that overlap are equal. */
  isStart(base: Variable): boolean;
  /** Whether the points-to analysis gave up precision on the way to it. */
  isCoarse(base: Variable): boolean;
  readonly source: SourceFacts;
}

export interface Model {
  root: Root;
  bases: Bases;
}

export function* stepsIn(container: Container): Generator<Step> {
  const pending = container.body.toReversed();
  for (let step = pending.pop(); step !== undefined; step = pending.pop()) {
    yield step;
    if ('body' in step) for (let index = step.body.length - 1; index >= 0; index--) pending.push(step.body[index]);
  }
}

/** The containers around a step, outermost first. */
export function containersOf(step: Step | Container): Container[] {
  const found: Container[] = [];
  for (let container = step.parent; container !== undefined; container = container.parent) found.push(container);
  return found.reverse();
}

export function isInside(step: Step | Container, container: Container): boolean {
  for (let outer = step.parent; outer !== undefined; outer = outer.parent) if (outer === container) return true;
  return false;
}

/** The innermost team around a step. */
export function teamOf(step: Step): Team | Root {
  let container = step.parent;
  while (container.kind !== 'team' && container.kind !== 'root') container = container.parent;
  return container;
}

/** The step of `container` that is or holds `step`. */
export function stepWithin(container: Container, step: Step): Step {
  let current = step;
  while (current.parent !== container && current.parent.kind !== 'root') current = current.parent;
  return current;
}

export function instanceVariable(container: Container): Term | undefined {
  switch (container.kind) {
    case 'team':
      return container.thread;
    case 'loop':
      return container.counter;
    case 'recursion':
      return container.activation;
    default:
      return undefined;
  }
}

function depthOf(step: Step): number {
  let depth = 0;
  for (let container = step.parent; container.kind !== 'root'; container = container.parent) depth++;
  return depth;
}

/** Orders two steps as the program text does once calls are inlined. A container comes before what it holds. */
export function compareSteps(left: Step, right: Step): number {
  const deeper = left.parent === right.parent ? 0 : depthOf(left) - depthOf(right);
  let first = left,
    second = right;
  for (let levels = deeper; levels > 0; levels--) first = first.parent as Step;
  for (let levels = deeper; levels < 0; levels++) second = second.parent as Step;
  while (first.parent !== second.parent) {
    first = first.parent as Step;
    second = second.parent as Step;
  }
  return first.index - second.index || deeper;
}

export function addressOf({ base, offset }: Access): Term {
  return add(ofAtom(base), offset);
}

export function isAccess(step: Step): step is Access {
  return step.kind === 'access';
}
