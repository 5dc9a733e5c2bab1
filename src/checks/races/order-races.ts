// Lin's synchronisation races: the accesses exclude each other, but which comes first changes the result.
import { locksetOf } from '../../concurrency/exclusion.js';
import { holdingAt } from '../../concurrency/locksets.js';
import type { Pair } from '../../concurrency/pair.js';
import { stepsIn } from '../../model/model.js';
import type { Access } from '../../model/steps.js';

/** Whether the section that holds the access both reads and writes the place, as a sum or a maximum does. */
function accumulates(access: Access, pair: Pair): boolean {
  return locksetOf(access, pair.parallelism).some(({ what, enters }) => {
    const enter = enters[enters.length - 1];
    return (
      what === 'reduction' ||
      what === 'once' ||
      [...stepsIn(enter.parent)].some(
        (step) =>
          step.kind === 'access' &&
          step.writes !== access.writes &&
          step.base === access.base &&
          step.offset === access.offset &&
          holdingAt(step).held.some((held) => held.enters.at(-1) === enter),
      )
    );
  });
}

/** Two accumulations are taken to commute, and so are two writes of the same value. */
export function changesResult(pair: Pair): boolean {
  const {
    first,
    second,
    views: [, other],
  } = pair;
  const sameValue =
    first.writes &&
    second.writes &&
    first.value !== undefined &&
    first.value === (second.value && other.term(second.value));
  return !sameValue && !(accumulates(first, pair) && accumulates(second, pair));
}
