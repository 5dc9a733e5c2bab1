// Address arithmetic, and what it reveals about the arrays that an address lies in.
import type { Instruction, Operation, Value } from '../ir/syntax.js';
import { cofactor, distribute, factorsOf } from '../terms/arithmetic.js';
import { ONE, ZERO, add, constant, isConstant, ofAtom, scale, shift, subtract, type Term } from '../terms/term.js';
import type { Frame } from './frame.js';
import type { Element, Subscripted } from './hooks.js';
import { noteField } from './languages/fortran/declarations.js';
import type { Machine } from './machine.js';
import { placeOf } from './place.js';

type ElementPointer = Extract<Operation, { op: 'getelementptr' }>;

export function definitionOf({ prepared }: Frame, value: Value): Instruction | undefined {
  return value.kind === 'local' ? prepared.definitions[value.index] : undefined;
}

function binaryOf(frame: Frame, value: Value, operator: string): Extract<Operation, { op: 'binary' }> | undefined {
  const definition = definitionOf(frame, value);
  return definition?.op === 'binary' && definition.operator === operator ? definition : undefined;
}

export interface Dimension {
  /** The subscript as the source has it, unless it was a constant and is folded into `fromZero`. */
  index: Value | undefined;
  /** Its contribution to the offset, and the distance between neighbours. */
  scaled: Value;
  fromZero: Value;
  stride: Value;
}

function dimensionOf(frame: Frame, scaled: Value): Dimension | undefined {
  const product = binaryOf(frame, scaled, 'mul'),
    stepped = product && binaryOf(frame, product.left, 'mul'),
    index = stepped && binaryOf(frame, stepped.left, 'sub')?.left;
  if (product === undefined || (index === undefined && product.left.kind !== 'int')) return undefined;
  return { index, scaled, fromZero: product.left, stride: product.right };
}

/** The first dimensions taken as one. */
function merged(offset: Value): Dimension {
  return { index: undefined, scaled: offset, fromZero: offset, stride: { kind: 'int', type: offset.type, value: 1n } };
}

/**
 * Flang writes the offset of `u(i, j)` as a sum with one `(index - lower) * step * stride` for each dimension. Constant
 * subscripts at the start leave one number. A later one with a constant stride merges with those before it.
 */
export function fortranDimensions(frame: Frame, offset: Value): Dimension[] {
  const dimensions: Dimension[] = [];
  let rest = offset;
  for (let sum = binaryOf(frame, rest, 'add'); sum !== undefined; sum = binaryOf(frame, rest, 'add')) {
    if (sum.left.kind === 'int') return dimensions.length === 0 ? [] : [merged(rest), ...dimensions];
    const dimension = dimensionOf(frame, sum.left);
    if (dimension === undefined) return [];
    dimensions.unshift(dimension);
    rest = sum.right;
  }
  if (rest.kind !== 'int' || dimensions.length === 0) return [];
  const [{ stride }] = dimensions,
    isFirst = stride.kind === 'int' ? stride.value === 1n : isStrideValue(frame, stride);
  if (isFirst && rest.value === 0n) return dimensions;
  return [merged(rest), ...dimensions];
}

function isStrideValue(frame: Frame, value: Value): boolean {
  const load = definitionOf(frame, value);
  return load?.op === 'load' && isStride(frame, load.pointer);
}

/** Clang finds a row of a variable-length array by `index * length`, where the length is one that it made. */
export function rowOf(frame: Frame, operation: ElementPointer): { index: Value; length: Value } | undefined {
  const row = operation.indices.length === 1 ? binaryOf(frame, operation.indices[0], 'mul') : undefined;
  if (row?.noSignedWrap !== true || row.right.kind !== 'local') return undefined;
  const length = definitionOf(frame, row.right),
    variable = frame.prepared.valueOf.get(row.right.index);
  const declared =
    (variable?.artificial === true && variable.name.includes('vla')) ||
    (length?.op === 'cast' && length.operator === 'zext') ||
    (length?.op === 'binary' && length.noUnsignedWrap);
  return declared ? { index: row.left, length: row.right } : undefined;
}

function runTimeBounds(frame: Frame, operation: ElementPointer, termOf: (value: Value) => Term): Subscripted['bounds'] {
  const [first] = operation.indices;
  if (operation.indices.length !== 1) return [];
  if (frame.source.module.language !== 'fortran') {
    const outer = definitionOf(frame, operation.pointer);
    const row = outer?.op === 'getelementptr' && outer.source === operation.source ? rowOf(frame, outer) : undefined;
    return row === undefined ? [] : [{ value: termOf(first), limit: termOf(row.length) }];
  }
  // Whatever the strides in a descriptor are, two elements with different subscripts are apart.
  let inner = ZERO;
  return fortranDimensions(frame, first).flatMap(({ scaled, stride }, dimension) => {
    const limit = termOf(stride),
      value = inner;
    inner = add(inner, termOf(scaled));
    if (operation.source.size > 1) return dimension === 0 ? [] : [{ value, limit }];
    return [{ value, limit, bytes: true }];
  });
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

function elementAt(frame: Frame, operation: ElementPointer, termOf: (value: Value) => Term): Element | undefined {
  const [first] = operation.indices,
    { source } = operation;
  if (operation.indices.length !== 1) return undefined;
  let pointer = operation.pointer,
    parts: { index: Value; stride: Value | undefined }[];
  if (frame.source.module.language === 'fortran') {
    parts = fortranDimensions(frame, first).map(({ fromZero, stride }) => ({ index: fromZero, stride }));
  } else {
    parts = rowOf(frame, operation) === undefined ? [{ index: first, stride: undefined }] : [];
    for (
      let outer = definitionOf(frame, pointer);
      outer?.op === 'getelementptr' && outer.source === source;
      outer = definitionOf(frame, pointer)
    ) {
      const row = rowOf(frame, outer);
      if (row === undefined || parts.length === 0) break;
      parts.push({ index: row.index, stride: row.length });
      pointer = outer.pointer;
    }
  }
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
  const bounds = [...(known?.bounds ?? []), ...(frame === undefined ? [] : runTimeBounds(frame, operation, termOf))];
  for (const [position, operand] of operation.indices.entries()) {
    const index = termOf(operand);
    if (position > 0 && type.kind === 'struct') {
      address = shift(address, type.offsets[index.constant]);
      if (type.name?.includes('::_Vector_impl_data') === true) machine.vectorFields.set(address, index.constant);
      if (frame?.source.module.language === 'fortran')
        noteField(machine, frame.source.module, type, index.constant, address);
      type = type.fields[index.constant];
      continue;
    }
    // An array of one element or none is the old way to end a struct with an array of any length.
    if (position > 0 && (type.kind === 'array' || type.kind === 'vector')) {
      const start = placeOf(address)?.offset;
      if (type.length > 1) room = subtract(constant(type.size), scale(index, type.element.size));
      if (type.length > 1 && !isConstant(index)) {
        bounds.push({ value: index, limit: constant(type.length), stride: type.element.size });
        if (start !== undefined && isConstant(start)) extent ??= [start.constant, start.constant + type.size];
      }
      type = type.element;
    }
    address = add(address, index, type.size);
  }
  const member =
    operation.source.kind === 'struct' && termOf(operation.indices[0]) === ZERO
      ? subtract(address, termOf(operation.pointer))
      : undefined;
  const element =
    known?.element && member && isConstant(member)
      ? { ...known.element, within: known.element.within + member.constant }
      : frame && elementAt(frame, operation, termOf);
  if (bounds.length > 0 || room !== undefined || element !== undefined) {
    const unique = bounds.filter(
      (bound, at) => bounds.findIndex((other) => other.value === bound.value && other.limit === bound.limit) === at,
    );
    machine.subscripted.set(address, { element, bounds: unique, extent, room });
  }
  return address;
}

/** Whether the operand is the address of a dimension's stride in a Fortran descriptor. */
export function isStride(frame: Frame, pointer: Value): boolean {
  const field = frame.source.module.language === 'fortran' ? definitionOf(frame, pointer) : undefined;
  if (field?.op !== 'getelementptr' || field.indices.length !== 4) return false;
  const [, dimensions, , member] = field.indices;
  return dimensions.kind === 'int' && dimensions.value === 7n && member.kind === 'int' && member.value === 2n;
}

/** An element of a section is reached in several steps, but is still a sum of multiples of its array's strides. */
export function sectionElement(machine: Machine, address: Term): Element | undefined {
  const place = machine.strides.size === 0 ? undefined : placeOf(address);
  if (place === undefined) return undefined;
  const strides = [...new Set(place.offset.atoms.flatMap(factorsOf))].filter((atom) => machine.strides.has(atom));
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
