// Facts about members that keep one unknown offset from blurring all the fields of a large object.
import type { PreparedFunction } from '../cfg/prepared.js';
import type { Operation, Type, Value } from '../ir/syntax.js';
import { isSentinelField } from '../library/table.js';
import { definitionOf } from './integers.js';
import { constantOf } from './offsets.js';

/** The size of the array member that `pointer` is in. A last member is often allocated longer than it is declared. */
export function arrayMemberSize(pointer: Value, prepared: PreparedFunction): number | undefined {
  const address = definitionOf(pointer, prepared);
  if (address?.op !== 'getelementptr') return undefined;
  const { source, indices } = address;
  if (source.kind !== 'struct') return arrayMemberSize(address.pointer, prepared);
  const field = indices.length === 2 ? (constantOf(indices[1]) ?? Infinity) : Infinity;
  // Padding is an array of bytes after the member that the source has last.
  const after = source.fields.slice(field + 1);
  const isLast = after.length === 0 || (after.length === 1 && after[0].kind === 'array' && after[0].element.size === 1);
  const member = isLast ? undefined : source.fields[field];
  return member?.kind === 'array' && member.length > 1 ? member.size : undefined;
}

/** In the Itanium ABI a pointer to a member function is the function, and a number of bytes to add to `this`. */
function isMemberPointer(type: Type): boolean {
  if (type.kind !== 'struct' || type.name !== undefined || type.fields.length !== 2) return false;
  return type.fields.every((field) => field.kind === 'int' && field.bits === 64);
}

/** Whether it is the addition to `this` in `(object->*member)()`. */
export function isAdjustment(
  { source, indices }: Operation & { op: 'getelementptr' },
  prepared: PreparedFunction,
): boolean {
  if (source.size !== 1 || indices.length !== 1 || prepared.source.module.language !== 'c++') return false;
  const bytes = definitionOf(indices[0], prepared);
  if (bytes?.op !== 'extractvalue' || bytes.indices[0] !== 1 || !isMemberPointer(bytes.aggregate.type)) return false;
  return bytes.aggregate.kind === 'aggregate' || definitionOf(bytes.aggregate, prepared)?.op === 'load';
}

/** Whether a constant holds a pointer to a member that adds something to `this`. Few programs have one. */
export function adjustsThis(constant: Value | undefined): boolean {
  if (constant?.kind !== 'aggregate') return false;
  return isMemberPointer(constant.type) ? constantOf(constant.elements[1]) !== 0 : constant.elements.some(adjustsThis);
}

/** Whether it converts a pointer to a member of one class to that of another, which changes what it adds. */
export function convertsMemberPointer(operation: Operation): boolean {
  return operation.op === 'insertvalue' && operation.indices[0] === 1 && isMemberPointer(operation.type);
}

/** The size of the field whose address it takes, if that is a container's sentinel. */
export function sentinelSize({ source, indices }: Operation & { op: 'getelementptr' }): number | undefined {
  if (source.kind !== 'struct' || indices.length !== 2 || !source.name?.includes('std::')) return undefined;
  const field = constantOf(indices[1]) ?? -1;
  return isSentinelField(source.name, field) ? source.fields[field].size : undefined;
}
