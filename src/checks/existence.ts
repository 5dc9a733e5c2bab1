// What it takes for an instance of a step to exist: its guard, and the domains of all that is around it.
import { invariantOf } from '../dependence/invariants.js';
import { perEffort, type Effort } from '../dependence/solver.js';
import { containersOf } from '../model/model.js';
import type { Container, Step, Team } from '../model/steps.js';
import { less } from '../terms/compare.js';
import { TRUE, holds, impliedLiterals, given, all, type Condition } from '../terms/condition.js';
import { variablesOf } from '../terms/substitute.js';
import type { UninterpretedFunction } from '../terms/term.js';

function limitOf({ size, most }: Team): Condition {
  return most?.atoms.some(({ kind, opaque }) => opaque || kind === 'choice')
    ? (size.atoms.at(0)?.fact?.() ?? TRUE)
    : TRUE;
}

function domainOf(container: Container, effort: Effort): Condition[] {
  switch (container.kind) {
    case 'root':
      return [less(container.thread, container.size)];
    case 'team':
      // An `if` or `num_threads` clause ties the team's size to data, so guards that test that data are relevant.
      return [container.guard, less(container.thread, container.size), limitOf(container)];
    case 'loop':
      return [container.domain];
    case 'recursion':
      return [invariantOf(container, effort)];
    case 'task':
      return [];
  }
}

/** A conjunction as its tests, and one condition for whatever is left. */
function conjuncts(condition: Condition): Condition[] {
  const literals = impliedLiterals(condition).map(({ test, positive }) => holds(test, positive));
  return literals.length <= 1 ? [condition] : [...literals, given(condition, all(literals))];
}

const byParent = perEffort<Container, Map<Condition, Condition[]>>();

export function existenceOf(step: Step, effort: Effort): Condition[] {
  const known = byParent(effort, step.parent, () => new Map());
  let conditions = known.get(step.guard);
  if (conditions === undefined) {
    const whole = [step.guard, ...containersOf(step).flatMap((container) => domainOf(container, effort))];
    conditions = [...new Set(whole.flatMap(conjuncts))].filter((part) => part !== TRUE);
    known.set(step.guard, conditions);
  }
  return conditions;
}

/**
 * Leaves out the tests of unknown values that nothing else mentions, like the many that a long way from `main` has
 * passed. They can be met whatever the rest needs.
 */
export function relevantTo(essential: readonly Condition[], background: readonly Condition[]): Condition[] {
  const unique = [...new Set(background)];
  if (!unique.some(({ opaque }) => opaque)) return unique;
  const users = new Map<UninterpretedFunction, Condition | 'several'>();
  for (const condition of essential) for (const { family } of variablesOf(condition)) users.set(family, 'several');
  for (const condition of unique) {
    for (const { family } of variablesOf(condition))
      users.set(family, (users.get(family) ?? condition) === condition ? condition : 'several');
  }
  return unique.filter(
    (condition) => !condition.opaque || variablesOf(condition).some(({ family }) => users.get(family) === 'several'),
  );
}
