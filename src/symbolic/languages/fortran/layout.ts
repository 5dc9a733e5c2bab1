// The fields of a Fortran array descriptor, which is laid out as `CFI_cdesc_t`.
import type { Type } from '../../../ir/syntax.js';
import { isConstant, shift, type Term } from '../../../terms/term.js';
import { peek } from '../../accesses.js';
import type { Machine } from '../../machine.js';

export const ELEMENT_SIZE = 8,
  RANK = 20,
  TYPE = 21,
  ATTRIBUTE = 22,
  DIMENSIONS = 24,
  DIMENSION_SIZE = 24;
export const LOWER = 0,
  EXTENT = 8,
  STRIDE = 16;
export const POINTER = 1,
  ALLOCATABLE = 2;

export function isDescriptor(type: Type): boolean {
  if (type.kind !== 'struct' || type.fields.length < 7) return false;
  return type.fields[0].kind === 'pointer' && type.offsets[3] === RANK && type.offsets[5] === ATTRIBUTE;
}

/** Whether a type code is that of a derived type, or of `class(*)`. */
export function isDerivedCode(code: number): boolean {
  return code === 42 || code === -1;
}

export function fieldAt(machine: Machine, descriptor: Term, offset: number, size: number, isPointer = false): Term {
  return peek(machine, shift(descriptor, offset), size, isPointer);
}

export function rankOf(machine: Machine, descriptor: Term): number | undefined {
  const rank = fieldAt(machine, descriptor, RANK, 1);
  return isConstant(rank) && rank.constant >= 0 && rank.constant <= 15 ? rank.constant : undefined;
}

export function dimensionField(descriptor: Term, dimension: number, offset: number): Term {
  return shift(descriptor, DIMENSIONS + dimension * DIMENSION_SIZE + offset);
}

/** One field of each dimension. */
export function shapeOf(machine: Machine, descriptor: Term, rank: number, offset: number): Term[] {
  return Array.from({ length: rank }, (_, at) => fieldAt(machine, dimensionField(descriptor, at, offset), 0, 8));
}

/** The bytes of a descriptor up to the pointer to its derived type, if it has one. */
export function descriptorSize(rank: number): number {
  return DIMENSIONS + rank * DIMENSION_SIZE;
}
