// Address arithmetic, and what it reveals about the arrays that an address lies in.
import type { Instruction, Operation, Value } from '../ir/syntax.js';
import { ONE, ZERO, add, constant, isConstant, scale, shift, subtract, type Term } from '../terms/term.js';
import type { Frame } from './frame.js';
import { NO_BOUNDS, type Element, type Subscripted } from './hooks.js';
import type { ElementPointer } from './language.js';
import type { Machine } from './machine.js';
import { placeOf } from './place.js';

export function definitionOf({ prepared }: Frame, value: Value): Instruction | undefined {
  return value.kind === 'local' ? prepared.definitions[value.index] : undefined;
}

export function binaryOf(
  frame: Frame,
  value: Value,
  operator: string,
): Extract<Operation, { op: 'binary' }> | undefined {
  const definition = definitionOf(frame, value);
  return definition?.op === 'binary' && definition.operator === operator ? definition : undefined;
}

/** The length of a dimension, from the way in which the stride of the next one is made from its own. */
function extentOf(
  frame: Frame,
  stride: Value | undefined,
  next: Value | undefined,
  termOf: (value: Value) => Term,
): Term | undefined {
  if (next === undefined) return undefined;
  const own = stride === undefined ? ONE : termOf(stride),
    product = binaryOf(frame, next, 'mul');
  if (own === ONE) return termOf(next);
  const factors = product === undefined ? [] : [termOf(product.left), termOf(product.right)];
  return factors.includes(own) ? factors[1 - factors.indexOf(own)] : undefined;
}

/** `parts` are the subscripts from `pointer` on, innermost first. Strides count elements, and an absent one is 1. */
export function elementFrom(
  frame: Frame,
  { source }: ElementPointer,
  pointer: Value,
  parts: readonly { index: Value; stride: Value | undefined }[],
  termOf: (value: Value) => Term,
): Element | undefined {
  if (parts.every(({ stride }) => stride === undefined || isConstant(termOf(stride)))) return undefined;
  const dimensions = parts.map(({ index, stride }, position) => ({
    index: termOf(index),
    stride: scale(stride === undefined ? ONE : termOf(stride), source.size),
    extent:
      source.size === 1 && parts[0].stride !== undefined
        ? undefined
        : extentOf(frame, stride, parts[position + 1]?.stride, termOf),
  }));
  return { origin: termOf(pointer), within: 0, dimensions };
}

function withBound(bounds: Subscripted['bounds'], bound: Subscripted['bounds'][number]): Subscripted['bounds'] {
  return bounds.some(({ value, limit }) => value === bound.value && limit === bound.limit)
    ? bounds
    : [...bounds, bound];
}

export function elementPointer(
  machine: Machine,
  frame: Frame | undefined,
  operation: ElementPointer,
  termOf: (value: Value) => Term,
): Term {
  let address = termOf(operation.pointer),
    type = operation.source;
  // An element of an array that is null on this path is never used.
  if (address === ZERO && operation.indices.length === 1 && operation.indices[0].kind === 'local') return ZERO;
  const known = machine.subscripted.get(address);
  let extent = known?.extent,
    room: Term | undefined;
  const language = frame && machine.languageOf(frame),
    shape = frame && operation.indices.length === 1 ? language?.shapeOf(frame, operation, termOf) : undefined;
  let bounds = known?.bounds ?? NO_BOUNDS;
  for (const bound of shape?.bounds ?? NO_BOUNDS) bounds = withBound(bounds, bound);
  for (let position = 0; position < operation.indices.length; position++) {
    const index = termOf(operation.indices[position]);
    if (position > 0 && type.kind === 'struct') {
      address = shift(address, type.offsets[index.constant]);
      if (frame !== undefined) language?.noteField(frame, type, index.constant, address);
      type = type.fields[index.constant];
      continue;
    }
    // An array of one element or none is the old way to end a struct with an array of any length.
    if (position > 0 && (type.kind === 'array' || type.kind === 'vector')) {
      const start = placeOf(address)?.offset;
      if (type.length > 1) room = subtract(constant(type.size), scale(index, type.element.size));
      if (type.length > 1 && !isConstant(index)) {
        bounds = withBound(bounds, { value: index, limit: constant(type.length), stride: type.element.size });
        if (start !== undefined && isConstant(start)) extent ??= [start.constant, start.constant + type.size];
      }
      type = type.element;
    }
    address = add(address, index, type.size);
  }
  if (frame !== undefined && operation.source.kind === 'array')
    language?.noteElement?.(frame, operation.source, operation.indices.slice(1).map(termOf), address);
  const member =
    known?.element !== undefined && operation.source.kind === 'struct' && termOf(operation.indices[0]) === ZERO
      ? subtract(address, termOf(operation.pointer))
      : undefined;
  const element =
    known?.element && member && isConstant(member)
      ? { ...known.element, within: known.element.within + member.constant }
      : shape?.element();
  if (bounds.length > 0 || room !== undefined || element !== undefined || known?.passed !== undefined) {
    machine.subscripted.set(address, { element, bounds, extent, room, passed: known?.passed });
  }
  return address;
}
