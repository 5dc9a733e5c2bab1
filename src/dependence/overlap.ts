// When two byte ranges from one base meet.
import type { Bound, Element } from '../model/steps.js';
import { divide } from '../terms/arithmetic.js';
import { equal, less } from '../terms/compare.js';
import { FALSE, and, isZero, nonNegative, type Condition } from '../terms/condition.js';
import type { Substitution } from '../terms/substitute.js';
import {
  ONE,
  ZERO,
  add,
  coefficientOf,
  constant,
  isConstant,
  scale,
  shift,
  strideOf,
  subtract,
  type Term,
} from '../terms/term.js';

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
  return Math.abs(step) >= Math.max(rest.max + left.size.max, right.size.max - rest.min);
}

/** In bytes, longest first. */
export function rowLengths(bounds: readonly Bound[]): number[] {
  const lengths = bounds.flatMap(({ stride, limit }) => (stride === undefined ? [] : [stride * limit.constant]));
  return [...new Set(lengths)].sort((one, other) => other - one);
}

/** The number of the row of `length` bytes that the range lies in, and its place in that row. */
function splitAt(length: number, { offset, size }: Range, bounds: readonly Bound[]): [Term, Range] | undefined {
  const inner = bounds.filter(({ stride, limit }) => stride !== undefined && stride * limit.constant <= length);
  const column = inner.reduce((sum, { value, stride }) => add(sum, value, stride), ZERO),
    rest = subtract(offset, column);
  const start = ((rest.constant % length) + length) % length;
  const widest = inner.reduce((sum, { limit, stride = 0 }) => sum + (limit.constant - 1) * stride, start + size.max);
  if (strideOf(rest) % length !== 0 || widest > length) return undefined;
  return [divide(rest, constant(length), true), { offset: shift(column, start), size }];
}

/**
 * The same as `rangesMeet` where the subscripts are in range, but one dimension at a time. That spares isl the large
 * coefficients, which are what makes its search slow.
 */
export function subscriptsMeet(
  left: Range,
  leftBounds: readonly Bound[],
  right: Range,
  rightBounds: readonly Bound[],
): Condition[] {
  const rows: Condition[] = [];
  for (const length of rowLengths([...leftBounds, ...rightBounds])) {
    const first = splitAt(length, left, leftBounds),
      second = splitAt(length, right, rightBounds);
    if (first === undefined || second === undefined) continue;
    rows.push(equal(first[0], second[0]));
    [left, right] = [first[1], second[1]];
  }
  return [...rows, rangesMeet(left, right)];
}

/**
 * The whole offset and each subscript, with names that mean the same for every access to the array. A constant
 * subscript has no bound, so `lengths` are the rows that any of those accesses shows.
 */
export function coordinatesOf(range: Range, bounds: readonly Bound[], lengths: readonly number[]): [string, Range][] {
  const coordinates: [string, Range][] = [['whole', range]];
  let rest = range,
    outer = Infinity;
  for (const length of lengths) {
    const parts = splitAt(length, rest, bounds);
    if (parts === undefined) continue;
    coordinates.push([`${outer}/${length}`, { offset: parts[0], size: ONE }]);
    [rest, outer] = [parts[1], length];
  }
  return outer === Infinity ? coordinates : [...coordinates, [`${outer}`, rest]];
}

/**
 * For two elements of one array with run-time strides: the differences of their indices, if they are laid out
 * alike.
 */
export function indexDistances(left: Element, right: Element, view: Substitution): Term[] | undefined {
  const theirs = new Map(right.dimensions.map(({ index, stride }) => [view.term(stride), view.term(index)]));
  const ours = new Map(left.dimensions.map(({ index, stride }) => [stride, index])),
    strides = new Set([...ours.keys(), ...theirs.keys()]);
  // With a descriptor's strides, a dimension whose index is 0 leaves no trace.
  const alike =
    strides.size === Math.max(ours.size, theirs.size) &&
    (ours.size === theirs.size ||
      [left, right].every(({ dimensions }) => dimensions.every(({ extent }) => extent === undefined)));
  if (
    !alike ||
    left.origin !== view.term(right.origin) ||
    ours.size < left.dimensions.length ||
    theirs.size < right.dimensions.length
  )
    return undefined;
  return [...strides].map((stride) => subtract(ours.get(stride) ?? ZERO, theirs.get(stride) ?? ZERO));
}

/** For two elements whose first dimensions are laid out differently: that their other indices are equal. */
export function outerIndicesMeet(left: Element, right: Element, view: Substitution): Condition[] {
  const conditions: Condition[] = [],
    common = Math.min(left.dimensions.length, right.dimensions.length);
  for (let back = 1; back < common && left.origin === view.term(right.origin); back++) {
    const [ours, theirs] = [left, right].map(({ dimensions }) => dimensions[dimensions.length - back]);
    if (ours.stride !== view.term(theirs.stride)) break;
    conditions.push(equal(ours.index, view.term(theirs.index)));
  }
  return conditions;
}
