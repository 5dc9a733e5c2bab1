// A short cut for arrays with many accesses. If each is shown, by itself, to stay within a slot that belongs to its
// iteration (row `i`, or rows `16 * i` to `16 * i + 15`), no pair of them needs to be looked at.
import { viewsOf } from '../../concurrency/pair.js';
import { scheduledAmong, differentIterations } from '../../concurrency/same-thread.js';
import { coordinatesOf, type Range } from '../../dependence/overlap.js';
import { solve, type Effort } from '../../dependence/solver.js';
import type { Team } from '../../model/steps.js';
import { atMost, differ } from '../../terms/compare.js';
import { TRUE, and, not } from '../../terms/condition.js';
import { ONE, ZERO, add, coefficientOf, constant, partsWhere, shift, subtract } from '../../terms/term.js';
import { existenceOf } from '../existence.js';
import { trustedBounds } from './bounds.js';
import { hullOf, type Group } from './groups.js';

export interface Slot {
  /** Accesses with the same key cannot meet in two threads. */
  key: string;
  /** Whether that rests on subscripts that are only assumed to be in range. */
  assumed: boolean;
}

export function slotOf(team: Team, { members }: Group, effort: Effort): Slot | undefined {
  const [access] = members,
    loop = scheduledAmong(team, access)?.loop,
    bit = team.thread.varies;
  if (loop === undefined || access.base.varies >= bit) return undefined;
  const parallelism = { kind: 'threads', container: team } as const,
    views = viewsOf(parallelism),
    { counter } = loop;
  if (
    differentIterations({ parallelism, first: access, second: access, views }) !==
    differ(counter, views[1].term(counter))
  )
    return undefined;
  const { bounds, assumed, element } = trustedBounds(members, effort);
  const layout = element && [element.origin, ...element.dimensions.map(({ stride }) => stride)];
  const coordinates =
    element && layout?.every(({ varies }) => varies < bit)
      ? element.dimensions.map(({ index }, at): [string, Range] => [
          `${layout.map(({ id }) => id).join()} ${at}`,
          { offset: index, size: ONE },
        ])
      : coordinatesOf(hullOf(members), bounds);
  for (const [name, { offset, size }] of coordinates.reverse()) {
    const step = coefficientOf(offset, counter.atoms[0]),
      width = Math.abs(step);
    if (step === 0) continue;
    const origin = shift(
      partsWhere(offset, (atom) => atom.varies < bit),
      Math.floor(offset.constant / width) * width,
    );
    const within = subtract(add(offset, counter, -step), origin);
    const inside = and(atMost(ZERO, within), atMost(add(within, size), constant(width)));
    if (
      inside === TRUE ||
      solve({ essential: [not(inside)], background: existenceOf(access, effort) }, effort).kind === 'none'
    ) {
      return {
        key: [counter.id, name, step, origin.id].join(),
        assumed: name !== 'whole' && (element?.assumed ?? assumed.length > 0),
      };
    }
  }
  return undefined;
}
