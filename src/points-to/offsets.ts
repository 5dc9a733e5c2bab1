// Sets of byte offsets into a block, and where a type keeps its pointers.
import type { Operation, Type, Value } from '../ir/syntax.js';

/** `start`, `start + stride`, ... up to `start + span`. An infinite span has no end in either direction. */
export interface Offsets {
  readonly start: number;
  readonly stride: number;
  readonly span: number;
}

export const pointerSize = 8;

/** No block is as large, and sums of smaller numbers stay exact. */
export const largestOffset = 2 ** 40;

export function exactly(start: number): Offsets {
  return { start, stride: 0, span: 0 };
}

export function strided(start: number, stride: number, span = Infinity): Offsets {
  if (stride === 0 || span < stride) return exactly(start);
  return { start: span === Infinity ? modulo(start, stride) : start, stride, span };
}

export const anywhere = strided(0, 1);

export function isAnywhere({ stride, span }: Offsets): boolean {
  return stride === 1 && span === Infinity;
}

export function gcd(left: number, right: number): number {
  return right === 0 ? Math.abs(left) : gcd(right, left % right);
}

function modulo(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}

export function add(left: Offsets, right: Offsets): Offsets {
  return strided(left.start + right.start, gcd(left.stride, right.stride), left.span + right.span);
}

export function sameOffsets(left: Offsets, right: Offsets): boolean {
  return left.start === right.start && left.stride === right.stride && left.span === right.span;
}

/** Whether `leftSize` bytes at one of the offsets `left` can share a byte with `rightSize` bytes at one of `right`. */
export function bytesMeet(left: Offsets, leftSize: number, right: Offsets, rightSize: number): boolean {
  const stride = gcd(left.stride, right.stride);
  const distance = right.start - left.start;
  const bounded = left.span + right.span < Infinity;
  const lowest = Math.max(1 - rightSize, bounded ? distance - left.span : -Infinity);
  const highest = Math.min(leftSize - 1, bounded ? distance + right.span : Infinity);
  if (stride === 0 || lowest === -Infinity) return lowest <= highest;
  return lowest + modulo(distance - lowest, stride) <= highest;
}

export function intersects(left: Offsets, right: Offsets): boolean {
  const distance = left.start - right.start;
  if (left.stride === 0 && right.stride === 0) return distance === 0;
  if (distance % gcd(left.stride, right.stride) !== 0) return false;
  return left.span === Infinity || right.span === Infinity || (distance <= right.span && -distance <= left.span);
}

/** How far `cell` can be from the start of `size` bytes that begin at `range` and hold it, if they can. */
export function within(cell: Offsets, range: Offsets, size: number): Offsets | undefined {
  const stride = gcd(cell.stride, range.stride);
  const distance = cell.start - range.start;
  if (stride === 0) return distance >= 0 && distance < size ? exactly(distance) : undefined;
  const bounded = cell.span + range.span < Infinity;
  const lowest = bounded ? Math.max(0, distance - range.span) : 0;
  const highest = Math.min(size - 1, bounded ? distance + cell.span : Infinity);
  const first = lowest + modulo(distance - lowest, stride);
  if (first > highest) return undefined;
  return strided(first, stride, highest === Infinity ? Infinity : highest - first - ((highest - first) % stride));
}

export function keyOf({ start, stride, span }: Offsets): number | string {
  return stride === 0 ? start : `${start} ${stride} ${span}`;
}

/** What a `getelementptr` adds. `step` tells `p + 1`, which a loop can repeat for ever, from `&p->field`. */
export function displacementOf(operation: Operation & { op: 'getelementptr' }): { by: Offsets; step: number } {
  const [first, ...rest] = operation.indices;
  let type = operation.source;
  const steps = first ? constantOf(first) : 0;
  let by = steps === undefined ? strided(0, type.size || 1) : exactly(steps * type.size);
  // Compilers reach base classes and folded fields by adding bytes.
  const step = type.size > 1 || by.start % pointerSize !== 0 ? Math.abs(by.start) : 0;
  for (const index of rest) {
    const constant = constantOf(index);
    if (type.kind === 'struct' && constant !== undefined) {
      by = add(by, exactly(type.offsets[constant]));
      type = type.fields[constant];
    } else if (type.kind === 'array' || type.kind === 'vector') {
      const { size } = type.element;
      // An array of one element or none ends a structure that is allocated longer.
      const span = type.length > 1 ? (type.length - 1) * size : Infinity;
      by = add(by, constant === undefined ? strided(0, size, span) : exactly(constant * size));
      type = type.element;
    } else {
      return { by: anywhere, step: 0 };
    }
  }
  return Math.max(Math.abs(by.start), step) < largestOffset ? { by, step } : { by: anywhere, step: 0 };
}

export function constantOf(value: Value | undefined): number | undefined {
  if (value?.kind === 'zero') return 0;
  return value?.kind === 'int' ? Number(value.value) : undefined;
}

/** The offset and type of the part that `extractvalue` and `insertvalue` name. */
export function partOf(whole: Type, indices: number[]): { offset: number; type: Type } {
  let offset = 0;
  let type = whole;
  for (const index of indices) {
    if (type.kind === 'struct') {
      offset += type.offsets[index];
      type = type.fields[index];
    } else if (type.kind === 'array') {
      type = type.element;
      offset += index * type.size;
    }
  }
  return { offset, type };
}

const none: readonly number[] = [];
const whole: readonly number[] = [0];
const aggregateSlots = new WeakMap<Type, readonly number[]>();

/** The offsets in a value of this type that hold a pointer, or an integer wide enough for one. */
export function slotsOf(type: Type): readonly number[] {
  if (type.kind === 'pointer') return whole;
  if (type.kind === 'int') return type.bits === 64 ? whole : type.bits === 128 ? [0, pointerSize] : none;
  if (type.kind !== 'struct' && type.kind !== 'array' && type.kind !== 'vector') return none;
  let slots = aggregateSlots.get(type);
  if (slots) return slots;
  if (type.kind === 'struct') {
    slots = type.fields.flatMap((field, index) => slotsOf(field).map((slot) => slot + type.offsets[index]));
  } else {
    const inner = slotsOf(type.element);
    const length = inner.length > 0 ? type.length : 0;
    slots = Array.from({ length }, (_, index) => inner.map((slot) => slot + index * type.element.size)).flat();
  }
  aggregateSlots.set(type, slots);
  return slots;
}

export function holdsPointer(type: Type): boolean {
  if (type.kind === 'struct') return type.fields.some(holdsPointer);
  return type.kind === 'array' || type.kind === 'vector' ? holdsPointer(type.element) : type.kind === 'pointer';
}
