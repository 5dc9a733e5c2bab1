// Values of any type, and their bytes. Compiled code has faster paths for the common scalars.
import type { Type } from '../../ir/syntax.js';
import { fromBig, getLong, getPointer, setLong, setPointer, type Integer } from './integers.js';
import { unsupported } from './stop.js';

/** Pointers and floats are numbers. Structs, arrays and vectors are arrays that are never changed. */
export type Datum = Integer | readonly Datum[];

const LONGEST_AGGREGATE = 2 ** 20;

/** The type and offset of each element. */
export function partsOf(type: Type): [Type, number][] {
  if (type.kind === 'struct') return type.fields.map((field, index) => [field, type.offsets[index]]);
  if (type.kind !== 'array' && type.kind !== 'vector') return [];
  if (type.size > LONGEST_AGGREGATE || type.length > LONGEST_AGGREGATE) unsupported('a value of more than 1 MiB');
  return Array.from({ length: type.length }, (_, index) => [type.element, index * type.element.size]);
}

export const isAggregate = ({ kind }: Type): boolean => kind === 'struct' || kind === 'array' || kind === 'vector';

export function zeroOf(type: Type): Datum {
  return isAggregate(type) ? partsOf(type).map(([part]) => zeroOf(part)) : 0;
}

function checkUnpacked(type: Type): void {
  if (type.kind === 'vector' && type.element.kind === 'int' && type.element.bits % 8 !== 0) {
    unsupported('a vector of bits in memory');
  }
  if (type.kind === 'float' && type.bits < 32) unsupported('16-bit floating point');
}

/** Floats wider than a double are held as one, in their first eight bytes. */
export function getDatum(view: DataView, address: number, type: Type): Datum {
  checkUnpacked(type);
  if (type.kind === 'pointer') return getPointer(view, address);
  if (type.kind === 'float') return type.bits === 32 ? view.getFloat32(address, true) : view.getFloat64(address, true);
  if (type.kind !== 'int') return partsOf(type).map(([part, offset]) => getDatum(view, address + offset, part));
  if (type.bits === 8) return view.getInt8(address);
  if (type.bits === 32) return view.getInt32(address, true);
  if (type.bits === 64) return getLong(view, address);
  let value = 0n;
  for (let byte = type.storeSize - 1; byte >= 0; byte--) value = (value << 8n) | BigInt(view.getUint8(address + byte));
  return fromBig(value, type.bits);
}

export function setDatum(view: DataView, address: number, type: Type, value: Datum): void {
  checkUnpacked(type);
  if (typeof value === 'object') {
    partsOf(type).forEach(([part, offset], index) => setDatum(view, address + offset, part, value[index]));
  } else if (type.kind === 'pointer') {
    setPointer(view, address, Number(value));
  } else if (type.kind === 'float') {
    if (type.bits === 32) view.setFloat32(address, Number(value), true);
    else view.setFloat64(address, Number(value), true);
  } else if (type.storeSize === 8) {
    setLong(view, address, value);
  } else if (type.storeSize <= 4) {
    for (let byte = 0; byte < type.storeSize; byte++) view.setInt8(address + byte, Number(value) >> (8 * byte));
  } else {
    for (let byte = 0; byte < type.storeSize; byte++) {
      view.setUint8(address + byte, Number(BigInt.asUintN(8, BigInt(value) >> BigInt(8 * byte))));
    }
  }
}

const scratch = new DataView(new ArrayBuffer(1024));

export function reinterpret(value: Datum, from: Type, to: Type): Datum {
  if ([from, to].some((type) => type.size > scratch.byteLength || (type.kind === 'float' && type.bits > 64))) {
    unsupported('a cast of the bits of a long double or a very long vector');
  }
  setDatum(scratch, 0, from, value);
  return getDatum(scratch, 0, to);
}

export function withElement(aggregate: Datum, path: readonly number[], element: Datum): Datum {
  if (path.length === 0 || typeof aggregate !== 'object') return element;
  return aggregate.map((old, index) => (index === path[0] ? withElement(old, path.slice(1), element) : old));
}
