// How compilers describe the list items of a device directive to libomptarget, as its omptarget.h declares it.
import { calleeName } from '../cfg/callee.js';
import type { Module, Value } from '../ir/syntax.js';

/** The low bits of an item's type. The high ones say which item it is a member of. */
export const MapType = {
  to: 0x1,
  from: 0x2,
  always: 0x4,
  delete: 0x8,
  /** The item's base is the address of a pointer to it. */
  pointerAndObject: 0x10,
  parameter: 0x20,
  returnParameter: 0x40,
  private: 0x80,
  literal: 0x100,
  implicit: 0x200,
  present: 0x1000,
  attach: 0x4000,
} as const;

/** The offsets in `KernelArgsTy`. */
export const KERNEL_ARGUMENTS = {
  count: 4,
  bases: 8,
  starts: 16,
  sizes: 24,
  types: 32,
  names: 40,
  mappers: 48,
} as const;

/** Clang writes ";name;file;line;column;;", and flang has the file first. */
export function nameInMapText(text: string): string | undefined {
  const [, first, second] = text.split(';'),
    name = /\.f\w*$/i.test(first) && first.includes('/') ? second : first;
  return name === 'unknown' ? undefined : name;
}

function namedBy(value: Value): string | undefined {
  return value.kind === 'expression' && value.operation.op === 'cast'
    ? namedBy(value.operation.value)
    : calleeName(value);
}

/** The symbols that the unit registers with the device, among which are its `declare target` variables. */
export function declaredTargetsIn({ symbols }: Module): Set<string> {
  const entries = [...symbols.values()].flatMap(
    (one) => (one.kind === 'variable' && one.name.includes('offloading.entry.') && one.initializer) || [],
  );
  const names = entries.flatMap((entry) =>
    entry.kind === 'aggregate' ? entry.elements.flatMap((field) => namedBy(field) ?? []) : [],
  );
  return new Set(names.filter((name) => !name.startsWith('.') && !name.endsWith('_decl_tgt_ref_ptr')));
}
