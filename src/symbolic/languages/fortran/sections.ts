// Which element of a whole array an access through a section of it is.
import { cofactor, distribute, factorsOf, multiply } from '../../../terms/arithmetic.js';
import { FALSE, without } from '../../../terms/condition.js';
import {
  add,
  divideExactly,
  gcd,
  isConstant,
  ofAtom,
  strideOf,
  subtract,
  variable,
  type Atom,
  type Term,
} from '../../../terms/term.js';
import { charge } from '../../../terms/work.js';
import type { Element, ObservedAccess } from '../../hooks.js';
import type { Machine } from '../../machine.js';
import { addressOf, placeOf } from '../../place.js';
import { stateOf } from './state.js';

/** An element of a section is reached in several steps, but is still a sum of multiples of its array's strides. */
export function sectionElement(machine: Machine, address: Term): Element | undefined {
  const known = stateOf(machine).strides,
    place = known.size === 0 ? undefined : placeOf(address),
    isStride = (atom: Atom): boolean => known.has(atom);
  if (!place?.offset.atoms.some((atom) => factorsOf(atom).some(isStride))) return undefined;
  const strides = [...new Set(place.offset.atoms.flatMap(factorsOf))].filter(isStride);
  const dimensions = strides
    .sort((left, right) => left.id - right.id)
    .map((stride) => ({ index: cofactor(place.offset, stride), stride: ofAtom(stride), extent: undefined }));
  const rest = dimensions.reduce(
    (sum, { index, stride }) => subtract(sum, distribute(index, stride.atoms)),
    place.offset,
  );
  return dimensions.length > 0 && isConstant(rest) && rest.constant >= 0
    ? { origin: ofAtom(place.base), within: rest.constant, dimensions }
    : undefined;
}

/** Which element of the whole array an access through a dense section is. */
export function denseElement(machine: Machine, access: ObservedAccess): Element | undefined {
  for (const { when, start, elementSize, strides, subscripts } of stateOf(machine)
    .denseSections.get(access.base)
    ?.values() ?? []) {
    charge(4);
    if (without(access.guard, when) !== FALSE) continue;
    const distance = subtract(addressOf(access), start),
      isOneElement = isConstant(access.size) && access.size.constant <= elementSize;
    if (!isOneElement || gcd(strideOf(distance), distance.constant) % elementSize !== 0) continue;
    // With a stride in the distance, it is not reached through this section.
    if (distance.atoms.flatMap(factorsOf).some((atom) => stateOf(machine).strides.has(atom))) continue;
    const position = divideExactly(distance, elementSize),
      indices = strides.length === 1 ? [position] : subscripts.map((family) => variable(family, [position]));
    return sectionElement(
      machine,
      indices.reduce((address, index, dimension) => add(address, multiply(index, strides[dimension])), start),
    );
  }
  return undefined;
}
