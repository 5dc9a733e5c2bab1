// Keeps the subscripts of an array when a part of it is handed on as a bare address, and indexed from there.
import { multiply } from '../terms/arithmetic.js';
import { choose, less } from '../terms/compare.js';
import { ZERO, add, divideExactly, gcd, scale, strideOf, type Term } from '../terms/term.js';
import type { Element } from './hooks.js';
import type { Machine } from './machine.js';

/** A declared extent is 0 where its bounds make it negative, which a leading dimension that is in use never is. */
function isSameStride(declared: Term, given: Term): boolean {
  const unit = gcd(strideOf(given), given.constant);
  if (declared === given || unit === 0) return declared === given;
  const count = divideExactly(given, unit);
  return declared === scale(choose(less(ZERO, count), count, ZERO), unit);
}

/** Some indices, each with its stride in bytes. */
export type Steps = readonly [index: Term, stride: Term][];

/** The element that the steps lead to, if each goes along one of its dimensions. */
export function movedElement(element: Element, steps: Steps): Element | undefined {
  const dimensions = element.dimensions.map((dimension) => ({ ...dimension }));
  for (const [index, given] of steps) {
    const moved = dimensions.find(({ stride }) => isSameStride(stride, given));
    if (moved === undefined) return undefined;
    moved.index = add(moved.index, index);
  }
  return { ...element, dimensions };
}

/** The address that lies the steps after the start. */
export function stepped(machine: Machine, start: Term, steps: Steps): Term {
  const known = machine.subscripted.get(start)?.element,
    element = known && movedElement(known, steps);
  const strideFor = (given: Term): Term =>
    element?.dimensions.find(({ stride }) => isSameStride(stride, given))?.stride ?? given;
  const address = steps.reduce((sum, [index, given]) => add(sum, multiply(index, strideFor(given))), start);
  if (element !== undefined)
    machine.subscripted.set(address, { element, bounds: [], extent: undefined, room: undefined });
  return address;
}
