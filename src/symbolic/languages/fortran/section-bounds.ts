// Gives an element of a section the subscripts that it has in its array. For `a(1:m, j)`, flang computes the address
// of `a(1, j)` and puts it in a descriptor, whose strides then lead from there to each element.
import type { Type } from '../../../ir/syntax.js';
import { ZERO, add, constant, isConstant, type Term } from '../../../terms/term.js';
import { leavesOf, type Frame, type Symbolic } from '../../frame.js';
import type { RunTimeShape } from '../../language.js';
import type { Machine } from '../../machine.js';
import { placeOf } from '../../place.js';
import { movedElement, type Steps } from '../../sections.js';
import { ATTRIBUTE, POINTER, fieldAt } from './layout.js';
import { stateOf } from './state.js';

/** `indices` are those of an element of a fixed-size array, the outermost first. */
export function noteFixedElement(
  machine: Machine,
  frame: Frame,
  array: Type,
  indices: readonly Term[],
  address: Term,
): void {
  const dimensions: { index: Term; length: number }[] = [];
  let type = array;
  for (const index of indices) {
    if (type.kind !== 'array') return;
    dimensions.unshift({ index, length: type.length });
    type = type.element;
  }
  let value = ZERO,
    limit = 1;
  const bounds = dimensions.slice(0, -1).map(({ index, length }) => {
    value = add(value, index, limit);
    limit *= length;
    return { value, limit: constant(limit) };
  });
  if (bounds.length > 0)
    stateOf(machine).elements.set(address, { frame, size: type.size, shape: { bounds, element: () => undefined } });
}

/** The compiler folds constant subscripts into an offset, so that only the variable's type shows the dimensions. */
function noteFoldedElement(machine: Machine, frame: Frame, address: Term): void {
  const place = placeOf(address);
  if (place === undefined || !isConstant(place.offset)) return;
  const { symbol, made } = machine.bases.of(place.base),
    slot = made?.instruction;
  const array = symbol?.kind === 'variable' ? symbol.type : slot?.op === 'alloca' ? slot.allocated : undefined;
  const indices: Term[] = [];
  for (let type = array; type?.kind === 'array' && type.size > 0; type = type.element)
    indices.push(constant(Math.floor((place.offset.constant % type.size) / type.element.size)));
  if (array !== undefined) noteFixedElement(machine, frame, array, indices, address);
}

/** `value` is one that the program stores, which may be the descriptor of a pointer. */
export function notePointer(machine: Machine, value: Symbolic): void {
  if (!Array.isArray(value)) return;
  const [data, , , , , attribute] = leavesOf(value);
  if (attribute === constant(POINTER)) stateOf(machine).reshaped.add(data);
}

/** For the element that lies `steps` after `start`, the descriptor's data, unless that may have another shape. */
export function sectionShape(
  machine: Machine,
  frame: Frame,
  descriptor: Term,
  start: Term,
  steps: Steps,
): RunTimeShape | undefined {
  const { elements, reshaped } = stateOf(machine);
  const isFolded = !elements.has(start) && !reshaped.has(start);
  if (isFolded) noteFoldedElement(machine, frame, start);
  const first = elements.get(start);
  // The frame that it was found in is not known to be the one that declares the array.
  if (isFolded) elements.delete(start);
  if (first === undefined || (first.frame !== frame && reshaped.has(start))) return undefined;
  const attribute = fieldAt(machine, descriptor, ATTRIBUTE, 1),
    { shape, size } = first;
  if (!isConstant(attribute) || attribute.constant === POINTER) return undefined;
  const areWhole = steps.every(([, stride]) => isConstant(stride) && stride.constant % size === 0);
  const bounds = (areWhole ? shape.bounds : []).map(({ value, limit }) => {
    const inner = steps.filter(([, stride]) => !isConstant(limit) || Math.abs(stride.constant) < limit.constant * size);
    return { value: inner.reduce((sum, [index, stride]) => add(sum, index, stride.constant / size), value), limit };
  });
  const whole = shape.element(),
    element = whole && movedElement(whole, steps);
  return bounds.length === 0 && element === undefined ? undefined : { bounds, element: () => element };
}
