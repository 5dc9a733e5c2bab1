// May a call that we know nothing of keep them apart? It may be a lock or a barrier of some library.
import { compareSteps, isInside, stepsIn } from '../model/model.js';
import type { AssumedEffect, Container, UnmodelledEffect, Step } from '../model/steps.js';
import { FALSE, TRUE, and } from '../terms/condition.js';
import { containersBelow, type Separation } from './pair.js';
import { remembered } from './remembered.js';

const known = new WeakMap<Container, UnmodelledEffect[]>();

function effectsIn(region: Container): UnmodelledEffect[] {
  let effects = known.get(region);
  if (effects === undefined) {
    // What is handed only the thread's or the iteration's own memory cannot meet another thread there.
    const isCommon = ({ handed }: UnmodelledEffect): boolean => handed?.some(({ varies }) => varies === 0) ?? true;
    known.set(
      region,
      (effects = [...stepsIn(region)].filter(
        (step): step is UnmodelledEffect => step.kind === 'unknown' && isCommon(step),
      )),
    );
  }
  return effects;
}

const firstEffects = new WeakMap<Container, Map<Step, number>>();

/** The position of the first such call that may come before the step, or else Infinity. */
function firstEffectBefore(region: Container, step: Step): number {
  const mayPrecede = (call: Step): boolean =>
    (compareSteps(call, step) < 0 && and(call.guard, step.guard) !== FALSE) ||
    containersBelow(region, call).some(
      (loop) => loop.kind === 'loop' && loop.worksharing === undefined && !loop.dispatches && isInside(step, loop),
    );
  return remembered(
    remembered(firstEffects, region, () => new Map<Step, number>()),
    step,
    () => {
      const position = effectsIn(region).findIndex(mayPrecede);
      return position < 0 ? Infinity : position;
    },
  );
}

const commands = new WeakMap<Container, AssumedEffect[]>();

/** One call alone excludes nothing: a lock is taken before both and released after them, and a barrier is between. */
function commandAround(region: Container, first: Step, second: Step): Step | undefined {
  let calls = commands.get(region);
  if (calls === undefined) {
    calls = [...stepsIn(region)].filter((step) => step.kind === 'assumption').filter((step) => step.maySynchronise);
    commands.set(region, calls);
  }
  const precedes = (left: Step, right: Step): boolean =>
    compareSteps(left, right) < 0 && and(left.guard, right.guard) !== FALSE;
  const lockOf = (access: Step): Step | undefined =>
    calls.some((call) => precedes(access, call)) ? calls.findLast((call) => precedes(call, access)) : undefined;
  const [earlier, later] = [first, second].sort(compareSteps);
  const isBarrier = (call: Step): boolean =>
    precedes(earlier, call) &&
    precedes(call, later) &&
    containersBelow(region, call).every((outer) => outer.kind !== 'loop' || outer.worksharing === undefined);
  return (lockOf(second) && lockOf(first)) ?? calls.find(isBarrier);
}

export const unknownCalls: Separation = ({ parallelism, first, second }) => {
  const region = parallelism.kind === 'tasks' ? parallelism.team : parallelism.container,
    effect =
      effectsIn(region).at(Math.min(firstEffectBefore(region, first), firstEffectBefore(region, second))) ??
      commandAround(region, first, second);
  return { requires: TRUE, doubt: effect && { kind: 'synchronising-call', line: effect.site.position().line } };
};
