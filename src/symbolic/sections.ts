// Keeps the subscripts of an array when a part of it is handed on as a bare address, and indexed from there.
import { factorsOf, multiply } from '../terms/arithmetic.js';
import { choose, less } from '../terms/compare.js';
import { FALSE, without, type Condition } from '../terms/condition.js';
import {
  ZERO,
  add,
  divideExactly,
  gcd,
  isConstant,
  scale,
  strideOf,
  subtract,
  variable,
  type UninterpretedFunction,
  type Term,
} from '../terms/term.js';
import type { Element, ObservedAccess } from './hooks.js';
import type { Machine } from './machine.js';
import { addressOf } from './place.js';
import { sectionElement } from './subscripts.js';

/** Flang makes a negative extent 0, which a leading dimension that is in use never is. */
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

/** A section of an assumed-shape array, which is passed as it is when it turns out to be contiguous. */
export interface DenseSection {
  when: Condition;
  start: Term;
  elementSize: number;
  strides: Term[];
  /** For each dimension, its subscript as a function of the position in the section. */
  subscripts: UninterpretedFunction[];
}

const denseSections = new WeakMap<Machine, Map<Condition, DenseSection>>();

export function noteDenseSection(machine: Machine, section: DenseSection): void {
  const known = denseSections.get(machine) ?? new Map<Condition, DenseSection>();
  denseSections.set(machine, known.set(section.when, section));
}

/** Which element of the whole array an access through such a section is. */
export function denseElement(machine: Machine, access: ObservedAccess): Element | undefined {
  for (const { when, start, elementSize, strides, subscripts } of denseSections.get(machine)?.values() ?? []) {
    if (start.base !== access.base || without(access.guard, when) !== FALSE) continue;
    const distance = subtract(addressOf(access), start),
      isOneElement = isConstant(access.size) && access.size.constant <= elementSize;
    if (!isOneElement || gcd(strideOf(distance), distance.constant) % elementSize !== 0) continue;
    // With a stride in the distance, it is not reached through this section.
    if (distance.atoms.flatMap(factorsOf).some((atom) => machine.strides.has(atom))) continue;
    const position = divideExactly(distance, elementSize),
      indices = strides.length === 1 ? [position] : subscripts.map((family) => variable(family, [position]));
    return sectionElement(
      machine,
      indices.reduce((address, index, dimension) => add(address, multiply(index, strides[dimension])), start),
    );
  }
  return undefined;
}
