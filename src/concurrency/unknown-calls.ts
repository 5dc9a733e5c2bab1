// May a call that we know nothing of keep them apart? It may be a lock or a barrier of some library.
import { compareSteps, isInside, stepsIn } from '../model/model.js';
import type { Container, UnmodelledEffect, Step } from '../model/steps.js';
import { FALSE, TRUE, and } from '../terms/condition.js';
import { containersBelow, type Separation } from './pair.js';

const known = new WeakMap<Container, UnmodelledEffect[]>();

function gapsIn(region: Container): UnmodelledEffect[] {
  let gaps = known.get(region);
  if (gaps === undefined) {
    // What is handed only the thread's or the iteration's own memory cannot meet another thread there.
    const isCommon = ({ handed }: UnmodelledEffect): boolean => handed?.some(({ varies }) => varies === 0) ?? true;
    known.set(
      region,
      (gaps = [...stepsIn(region)].filter(
        (step): step is UnmodelledEffect => step.kind === 'unknown' && isCommon(step),
      )),
    );
  }
  return gaps;
}

export const unknownCalls: Separation = ({ parallelism, first, second }) => {
  const region = parallelism.kind === 'tasks' ? parallelism.team : parallelism.container,
    gaps = gapsIn(region);
  const mayPrecede = (left: Step, right: Step): boolean =>
    (compareSteps(left, right) < 0 && and(left.guard, right.guard) !== FALSE) ||
    containersBelow(region, left).some(
      (loop) => loop.kind === 'loop' && loop.worksharing === undefined && !loop.dispatches && isInside(right, loop),
    );
  const gap = gaps.find((call) => mayPrecede(call, first) || mayPrecede(call, second));
  return {
    requires: TRUE,
    doubt: gap && { kind: 'synchronising-call', line: gap.site.position().line },
  };
};
