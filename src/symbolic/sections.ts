// Keeps the subscripts of an array when a part of it is handed on as a bare address, and indexed from there.
import { multiply } from '../terms/arithmetic.js';
import { choose, less } from '../terms/compare.js';
import { ZERO, add, divideExactly, gcd, scale, strideOf, type Term } from '../terms/term.js';
import type { Machine } from './machine.js';

/** A declared extent is 0 where its bounds make it negative, which a leading dimension that is in use never is. */
function isSameStride(declared: Term, given: Term): boolean {
  const unit = gcd(strideOf(given), given.constant);
  if (declared === given || unit === 0) return declared === given;
  const count = divideExactly(given, unit);
  return declared === scale(choose(less(ZERO, count), count, ZERO), unit);
}

/** The address that lies some indices, each with its stride in bytes, after the start. */
export function stepped(machine: Machine, start: Term, steps: readonly [index: Term, stride: Term][]): Term {
  const known = machine.subscripted.get(start),
    dimensions = known?.element?.dimensions.map((dimension) => ({ ...dimension })) ?? [];
  const moved = steps.map(([, given]) => dimensions.find(({ stride }) => isSameStride(stride, given)));
  if (known?.element === undefined || !moved.every((dimension) => dimension !== undefined))
    return steps.reduce((address, [index, stride]) => add(address, multiply(index, stride)), start);
  let address = start;
  for (const [position, [index]] of steps.entries()) {
    moved[position].index = add(moved[position].index, index);
    address = add(address, multiply(index, moved[position].stride));
  }
  const element = { ...known.element, dimensions };
  machine.subscripted.set(address, { element, bounds: [], extent: undefined, room: undefined });
  return address;
}
