// When `depend` clauses order one task before a later sibling, directly or through the siblings in between.
import type { Bases } from '../model/model.js';
import type { Container, Dependence, Step, Task } from '../model/steps.js';
import { FALSE, TRUE, and, any, or, without, type Condition } from '../terms/condition.js';
import { Substitution } from '../terms/substitute.js';
import { shift } from '../terms/term.js';
import { sameAddress, type Pair } from './pair.js';

interface Sibling {
  dependences: Dependence[];
  /** When it starts only after the earlier task has ended. */
  reached: Condition;
}

const MOST_SIBLINGS = 64;

function hasDependences(step: Step): boolean {
  return (step.kind === 'task' || step.kind === 'taskwait') && (step.dependences?.length ?? 0) > 0;
}

function dependencesOf(step: Step, ...views: Substitution[]): Dependence[] {
  const own = step.kind === 'task' || step.kind === 'taskwait' ? (step.dependences ?? []) : [];
  return own.map(({ type, address }) => ({
    type,
    address: address && views.reduce((term, view) => view.term(term), address),
  }));
}

function matching(
  bases: Bases,
  left: Dependence[],
  right: Dependence[],
  counts: (one: Dependence, other: Dependence) => boolean,
): Condition {
  return any(
    left.flatMap((one) =>
      right
        .filter((other) => counts(one, other))
        .map((other) => (one.address && other.address ? sameAddress(bases, one.address, other.address) : TRUE)),
    ),
  );
}

function orders(bases: Bases, left: Dependence[], right: Dependence[]): Condition {
  return matching(bases, left, right, (one, other) => one.type !== other.type || one.type === 'out');
}

/** The steps with dependences after the step (or before it), level by level out to the container. */
function neighbours(step: Step, container: Container, later: boolean, limit: number): Step[] {
  const found: Step[] = [];
  for (let current = step; ; current = current.parent as Step) {
    const { body } = current.parent,
      last = current.parent === container;
    const part = later
      ? body.slice(current.index + 1, last ? limit : Infinity)
      : body.slice(last ? limit : 0, current.index);
    found.splice(later ? found.length : 0, 0, ...part.filter(hasDependences));
    if (last) return found;
  }
}

/** When `later`, or the task that it is, waits for `earlier` or cannot run beside it. `end` is its position. */
export function dependenceOrders(
  bases: Bases,
  pair: Pair<Step>,
  earlier: Task,
  later: Step,
  across: boolean,
  end: number,
): Condition {
  const {
    parallelism: { container },
    views: [own, other],
  } = pair;
  if (earlier.dependences.length === 0) return FALSE;
  const isAwaited = (step: Step): boolean => step.kind === 'taskwait';
  const following = neighbours(earlier, container, true, across ? Infinity : end),
    preceding = neighbours(later, container, false, across ? 0 : Infinity);
  if (!hasDependences(later) && !following.some(isAwaited) && !preceding.some(isAwaited)) return FALSE;
  const chain: Sibling[] = [{ dependences: earlier.dependences, reached: TRUE }];
  const reaches = (dependences: Dependence[]): Condition =>
    any(chain.map((link) => and(link.reached, orders(bases, link.dependences, dependences))));
  let waited = FALSE;
  const visit = (step: Step, view: Substitution): void => {
    if (step.kind === 'task' && chain.length >= MOST_SIBLINGS) return;
    const dependences = dependencesOf(step, view),
      reached = and(view.condition(step.guard), reaches(dependences));
    if (step.kind === 'taskwait') waited = or(waited, reached);
    else if (reached !== FALSE) chain.push({ dependences, reached });
  };
  for (const step of following) visit(step, own);
  if (
    across &&
    container.kind === 'loop' &&
    earlier.parent === container &&
    without(container.continues, earlier.guard) === FALSE
  ) {
    // If each iteration's task waits for the one before, all of them up to the later iteration come after ours.
    const step = (by: number): Substitution => new Substitution([[container.counter, shift(container.counter, by)]]);
    if (orders(bases, earlier.dependences, dependencesOf(earlier, step(1))) === TRUE) {
      chain.push({ dependences: dependencesOf(earlier, step(-1), other), reached: TRUE });
    }
  }
  for (const step of preceding) visit(step, other);
  const last = later.kind === 'task' ? dependencesOf(later, other) : [];
  return any([waited, reaches(last)]);
}

/** When the later task waits for the earlier by their own dependences alone. */
export function dependsDirectly(bases: Bases, earlier: Task, later: Task, other: Substitution): Condition {
  return orders(bases, earlier.dependences, dependencesOf(later, other));
}

export function mutuallyExclusive(bases: Bases, earlier: Task, later: Task, other: Substitution): Condition {
  return matching(
    bases,
    earlier.dependences,
    dependencesOf(later, other),
    (one, match) => one.type === 'mutex' && match.type === 'mutex',
  );
}
