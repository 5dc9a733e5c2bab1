// Sizes, alignments and field offsets, as the module's `target datalayout` string fixes them.
import type { Type } from './syntax.js';

export const VOID: Type = { kind: 'void', size: 0, storeSize: 0, align: 1 };
export const OTHER: Type = { kind: 'other', size: 0, storeSize: 0, align: 1 };

const roundUp = (value: number, multiple: number): number => Math.ceil(value / multiple) * multiple;
const powerOfTwoAbove = (value: number): number => 2 ** Math.ceil(Math.log2(Math.max(value, 1)));

/** Makes types. Those without parts are made once, so they can be compared by identity within a module. */
export class Layout {
  readonly pointer: Type;
  /** Alignment in bytes by specification name, such as "i64" or "f80"; it starts with LLVM's defaults. */
  private readonly alignments = new Map([['i1', 1], ['i8', 1], ['i16', 2], ['i32', 4], ['i64', 4]]);
  private readonly integers = new Map<number, Type>();
  private readonly floats = new Map<number, Type>();

  /** Without a string, as in IR written by hand, the layout is that of the common 64-bit targets. */
  constructor(description = 'e-i64:64-i128:128-f80:128') {
    let pointerSize = 8;
    for (const specification of description.split('-')) {
      const [name, first] = specification.split(':');
      const bytes = Number(first) / 8;
      if (!Number.isInteger(bytes) || bytes < 1) continue;
      if (name === 'p' || name === 'p0') pointerSize = bytes;
      else if (/^[ifv]\d+$/.test(name)) this.alignments.set(name, bytes);
    }
    this.pointer = { kind: 'pointer', size: pointerSize, storeSize: pointerSize, align: pointerSize };
  }

  integer(bits: number): Type {
    let type = this.integers.get(bits);
    if (!type) {
      const storeSize = Math.ceil(bits / 8);
      const align = this.integerAlignment(bits);
      type = { kind: 'int', size: roundUp(storeSize, align), storeSize, align, bits };
      this.integers.set(bits, type);
    }
    return type;
  }

  float(bits: number): Type {
    let type = this.floats.get(bits);
    if (!type) {
      const storeSize = bits / 8;
      const align = this.alignments.get(`f${bits}`) ?? powerOfTwoAbove(storeSize);
      type = { kind: 'float', size: roundUp(storeSize, align), storeSize, align, bits };
      this.floats.set(bits, type);
    }
    return type;
  }

  array(length: number, element: Type): Type {
    const size = length * element.size;
    return { kind: 'array', size, storeSize: size, align: element.align, length, element };
  }

  vector(length: number, element: Type): Type {
    const bits = length * ('bits' in element ? element.bits : element.size * 8);
    const storeSize = Math.ceil(bits / 8);
    const align = this.alignments.get(`v${bits}`) ?? powerOfTwoAbove(storeSize);
    return { kind: 'vector', size: roundUp(storeSize, align), storeSize, align, length, element };
  }

  struct(fields: Type[], packed: boolean, name?: string): Type {
    let end = 0;
    let align = 1;
    const offsets = fields.map((field) => {
      const offset = packed ? end : roundUp(end, field.align);
      if (!packed) align = Math.max(align, field.align);
      end = offset + field.size;
      return offset;
    });
    const size = roundUp(end, align);
    return { kind: 'struct', size, storeSize: size, align, name, fields, offsets };
  }

  /** A width that the layout does not list is aligned like the next wider one that it does, or else the widest. */
  private integerAlignment(bits: number): number {
    const listed = [...this.alignments]
      .filter(([name]) => name.startsWith('i'))
      .map(([name, align]) => ({ width: Number(name.slice(1)), align }))
      .sort((left, right) => left.width - right.width);
    return (listed.find(({ width }) => width >= bits) ?? listed[listed.length - 1]).align;
  }
}
