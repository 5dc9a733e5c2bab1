// What the source calls a value that a race depends on, where the value has no name of its own.
import type { Pair } from '../../concurrency/pair.js';
import { isAccess, stepsIn, type Bases } from '../../model/model.js';
import type { Label } from '../../model/steps.js';
import type { Term } from '../../terms/term.js';

/** By the read that gives it, or else by a variable that holds it. */
export function labelOfValue(
  value: Term,
  { parallelism, first, second }: Pair,
  { source }: Bases,
): Pick<Label, 'name' | 'element'> | undefined {
  for (const step of stepsIn(parallelism.container))
    if (isAccess(step) && !step.writes && step.value === value && source.isUsersCode(step))
      return step.spelling().label();
  const name = source.holderOf(value, first) ?? source.holderOf(value, second);
  return name === undefined ? undefined : { name, element: name };
}
