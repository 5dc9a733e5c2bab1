// The terms for constants, and what globals hold when the program starts.
import type { Type, Value } from '../ir/syntax.js';
import { divide } from '../terms/arithmetic.js';
import { choose, equal } from '../terms/compare.js';
import { UNDEFINED, ZERO, constant, gcd, isConstant, shift, strideOf, variable, type Term } from '../terms/term.js';
import type { Machine } from './machine.js';
import type { Read } from './memory.js';

const LARGEST_TAME = 2 ** 47;
const LARGEST_TABLE = 4096;
const LARGEST_POINTER_TABLE = 16;

export function integer(machine: Machine, value: bigint): Term {
  const number = Number(value);
  if (Math.abs(number) <= LARGEST_TAME) return constant(number);
  const range = value > 0n ? { min: LARGEST_TAME } : { max: -LARGEST_TAME };
  return variable(machine.family(`#${value}`, 'unknown', { ...range, isLiteral: true }));
}

function partAt(value: Value, type: Type, offset: number): [Value, Type, number] | undefined {
  if (value.kind !== 'aggregate') return undefined;
  if (type.kind === 'struct') {
    const index = type.offsets.findLastIndex((start) => start <= offset);
    return index < 0 ? undefined : [value.elements[index], type.fields[index], offset - type.offsets[index]];
  }
  if (type.kind !== 'array' && type.kind !== 'vector') return undefined;
  const element = value.elements[Math.floor(offset / type.element.size)] as Value | undefined;
  return element && [element, type.element, offset % type.element.size];
}

export function scalarAt(value: Value, offset: number, size: number, termOf: (value: Value) => Term): Term | undefined {
  let [part, type, rest] = [value, value.type, offset];
  for (let inner = partAt(part, type, rest); inner !== undefined; inner = partAt(part, type, rest))
    [part, type, rest] = inner;
  if (rest < 0 || rest + size > type.size) return undefined;
  if (part.kind === 'zero') return ZERO;
  if (part.kind === 'undefined') return UNDEFINED;
  if (part.kind === 'bytes' && size <= 4) {
    const bits = part.bytes.subarray(rest, rest + size).reduceRight((sum, byte) => sum * 256 + byte, 0);
    return constant(Number(BigInt.asIntN(size * 8, BigInt(bits))));
  }
  return rest === 0 && type.storeSize === size && part.kind !== 'bytes' && part.kind !== 'aggregate'
    ? termOf(part)
    : undefined;
}

/** What the read gives if the global still holds its initial value. A symbolic index gives an entry of a table. */
export function initialValue(machine: Machine, read: Read, termOf: (value: Value) => Term): Term | undefined {
  const global = read.footprint.base.symbol;
  if (global?.kind !== 'variable' || global.initializer === undefined) return undefined;
  const { initializer, type } = global,
    { environment } = machine;
  if (!global.constant && !environment.fromStart && !environment.pointerFacts().neverWritten(global)) return undefined;
  if (initializer.kind === 'zero') return ZERO;
  if (isConstant(read.offset)) return scalarAt(initializer, read.offset.constant, read.size, termOf);

  // `index[i]` and `index[i + 1]` are to be entries of one table.
  const wide = strideOf(read.offset),
    stride = type.kind === 'array' ? gcd(wide, type.element.size) : wide;
  const first = ((read.offset.constant % stride) + stride) % stride,
    count = Math.ceil((type.size - first) / stride);
  if (count > (read.isPointer ? LARGEST_POINTER_TABLE : LARGEST_TABLE)) return undefined;
  const index = divide(shift(read.offset, -first), constant(stride), true);
  const entries = Array.from({ length: count }, (_, at) =>
    scalarAt(initializer, first + at * stride, read.size, termOf),
  );
  if (count === 0 || !entries.every((entry) => entry !== undefined)) return undefined;
  if (read.isPointer) return entries.reduceRight((rest, entry, at) => choose(equal(index, constant(at)), entry, rest));
  if (!entries.every(isConstant)) return undefined;
  const numbers = entries.map((entry) => entry.constant);
  const traits = { entries: numbers, min: Math.min(...numbers), max: Math.max(...numbers) };
  return variable(machine.family(`table${read.base.family.id},${first},${stride},${read.size}`, 'table', traits), [
    index,
  ]);
}
