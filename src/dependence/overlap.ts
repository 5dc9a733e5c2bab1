// When two byte ranges from one base meet, and which subscripts may be taken to stay in range.
import { containersOf } from '../model/model.js';
import type { Access, Bound } from '../model/steps.js';
import { less } from '../terms/compare.js';
import { FALSE, and, isZero, nonNegative, type Condition } from '../terms/condition.js';
import { substitute, variablesIn } from '../terms/substitute.js';
import { ZERO, coefficientOf, gcd, isConstant, scale, shift, strideOf, subtract, type Term } from '../terms/term.js';

export interface Range {
  offset: Term;
  size: Term;
}

/** The greatest common divisor test comes for free here: a range of distances with no multiple in it is FALSE. */
export function rangesMeet(left: Range, right: Range): Condition {
  const distance = subtract(left.offset, right.offset),
    stride = strideOf(distance);
  if (!isConstant(left.size) || !isConstant(right.size)) {
    const filled = and(less(ZERO, left.size), less(ZERO, right.size));
    return and(filled, and(less(scale(left.size, -1), distance), less(distance, right.size)));
  }
  const low = 1 - left.size.constant,
    high = right.size.constant - 1;
  if (left.size.constant <= 0 || right.size.constant <= 0) return FALSE;
  const first = stride === 0 ? low : low + ((((distance.constant - low) % stride) + stride) % stride);
  if (first > high) return FALSE;
  if (stride > 0 && first + stride > high) return isZero(shift(distance, -first));
  return and(nonNegative(shift(distance, -low)), nonNegative(shift(scale(distance, -1), high)));
}

/** The common case that needs no solver: each iteration has a slot of its own, and both ranges stay inside it. */
export function inSeparateSlots(left: Range, right: Range, counter: Term, otherCounter: Term): boolean {
  const distance = subtract(left.offset, right.offset),
    step = coefficientOf(distance, counter.atoms[0]);
  const rest = subtract(distance, scale(subtract(counter, otherCounter), step));
  return gcd(step, 0) >= Math.max(rest.max + left.size.max, right.size.max - rest.min);
}

/** The least value that the term takes in the loops around the access, where their bounds say. */
function leastValue(term: Term, access: Access): Term {
  let least = term;
  for (const loop of containersOf(access).reverse()) {
    if (loop.kind !== 'loop') continue;
    const step = coefficientOf(least, loop.counter.atoms[0]),
      end = step > 0 ? (loop.share?.first ?? ZERO) : loop.last;
    if (step !== 0 && end !== undefined) least = substitute(least, loop.counter, end);
  }
  return least;
}

/**
 * The bounds of its subscripts that can only be assumed, because they rest on values that are not known. One that the
 * loops are seen to break, like that of `b[i][j - 1]` from `j = 0`, is not among them.
 */
export function assumableBounds(access: Access): Condition[] {
  const slacks = access.bounds.flatMap(({ value, limit }: Bound) => [value, shift(subtract(limit, value), -1)]);
  return slacks
    .filter((slack) => {
      if (slack.min >= 0) return false;
      const least = leastValue(slack, access);
      return (
        variablesIn([least]).some(
          ({ family }) => family.role !== 'instance' && family.role !== 'table' && family.role !== 'schedule',
        ) ||
        (!isConstant(least) &&
          containersOf(access).some(
            (loop) => loop.kind === 'loop' && (least.varies & loop.counter.varies) !== 0 && loop.continues.opaque,
          ))
      );
    })
    .map(nonNegative);
}
