// The addresses that constants hold.
import type { IrSymbol, Value } from '../ir/syntax.js';
import type { InitialAddress } from './constraints.js';
import { carriers } from './integers.js';
import { add, anywhere, displacementOf, exactly, keyOf, type Offsets, slotsOf, strided } from './offsets.js';

/** The elements of a longer array share one cell. Virtual tables are shorter. */
const longestExactArray = 200;

/**
 * Nothing is gained by telling one string literal from another, and their names change with every edit. The same goes
 * for the source locations that compilers pass to the OpenMP runtime.
 */
export function isLiteral(symbol: IrSymbol | undefined): boolean {
  if (symbol?.kind !== 'variable' || !symbol.constant || !symbol.defined) return false;
  const { type } = symbol;
  return type.kind === 'array' ? type.element.size === 1 : type.kind === 'struct' && type.name === 'struct.ident_t';
}

export function forEachAddress(
  constant: Value | undefined,
  at: Offsets,
  visit: (address: Value, at: Offsets) => void,
): void {
  if (constant?.kind === 'global' || constant?.kind === 'expression') visit(constant, at);
  if (constant?.kind !== 'aggregate') return;
  const { type, elements } = constant;
  if (type.kind === 'struct') {
    elements.forEach((element, index) => forEachAddress(element, add(at, exactly(type.offsets[index])), visit));
  } else if ((type.kind === 'array' || type.kind === 'vector') && slotsOf(type.element).length > 0) {
    const { size } = type.element;
    const all = elements.length > longestExactArray ? strided(0, size, type.size - size) : undefined;
    elements.forEach((element, index) => forEachAddress(element, add(at, all ?? exactly(index * size)), visit));
  }
}

/** `asInteger` is told the symbols whose addresses are held as integers. */
export function addressesIn(initializer: Value | undefined, asInteger: (name: string) => void): InitialAddress[] {
  const found = new Map<string, InitialAddress>();
  forEachAddress(initializer, exactly(0), (address, at) =>
    forEachBase(address, exactly(0), (name, by) => {
      found.set(`${keyOf(at)},${keyOf(by)},${name ?? ''}`, { at, name, by });
      if (name !== undefined && address.type.kind === 'int') asInteger(name);
    }),
  );
  return [...found.values()];
}

function forEachBase(value: Value, by: Offsets, visit: (name: string | undefined, by: Offsets) => void): void {
  if (value.kind === 'global') {
    if (isLiteral(value.module.symbols.get(value.name))) visit(undefined, exactly(0));
    else visit(value.name, by);
  }
  if (value.kind !== 'expression') return;
  const { operation } = value;
  if (operation.op === 'getelementptr') {
    return forEachBase(operation.pointer, add(by, displacementOf(operation).by), visit);
  }
  for (const carrier of carriers(operation, undefined)) {
    forEachBase(carrier, operation.op === 'binary' ? anywhere : by, visit);
  }
}
