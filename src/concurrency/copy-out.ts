// Is one of them the copy out of a `lastprivate` or `linear` variable? That comes after all threads have copied it in,
// and so after all that they did before the construct.
import { compareSteps, isInside, stepWithin, stepsIn } from '../model/model.js';
import type { Access, AcquireRelease, Step, Team } from '../model/steps.js';
import { equal } from '../terms/compare.js';
import { TRUE, all, any, not, type Condition } from '../terms/condition.js';
import { containersBelow, type Refutation } from './pair.js';
import { remembered } from './remembered.js';

const starts = new WeakMap<Team, AcquireRelease[]>();

/** A write to the original that only some thread makes, before the next construct starts. */
function isCopyOut(write: Access, start: AcquireRelease, variables: readonly string[]): boolean {
  if (!write.writes || !isInside(write, start.parent) || compareSteps(write, start) < 0) return false;
  const between = start.parent.body.slice(start.index + 2, stepWithin(start.parent, write).index);
  const endsConstruct = (step: Step): boolean =>
    step.kind === 'barrier' || (step.kind === 'enter' && ['worksharing', 'single', 'master'].includes(step.what));
  const { name, through } = write.spelling();
  return (
    write.guard !== start.guard &&
    !between.some(endsConstruct) &&
    [name, through].some((one) => variables.includes(one))
  );
}

export const copiedOutLater: Refutation = ({ parallelism, first, second, views: [, other] }) => {
  if (parallelism.kind !== 'threads') return { requires: TRUE };
  const team = parallelism.container;
  const constructs = remembered(starts, team, () =>
    [...stepsIn(team)].filter(
      (step): step is AcquireRelease => step.kind === 'enter' && step.worksharing?.copying !== undefined,
    ),
  );
  const orders = (before: Access, after: Access): Condition[] =>
    constructs.flatMap((start) => {
      const { worksharing } = start;
      if (worksharing?.copying === undefined || worksharing.among !== team) return [];
      const { copiedIn, variables } = worksharing.copying;
      if (compareSteps(before, copiedIn) > 0 || !isCopyOut(after, start, variables)) return [];
      if (containersBelow(team, before).some(({ kind }) => kind === 'task')) return [];
      const turns = containersBelow(team, copiedIn).filter((outer) => isInside(before, outer));
      if (turns.some(({ kind }) => kind !== 'loop')) return [];
      return all(turns.map((loop) => (loop.kind === 'loop' ? equal(loop.counter, other.term(loop.counter)) : TRUE)));
    });
  return { requires: not(any([...orders(first, second), ...orders(second, first)])) };
};
