// Which 64-bit integers may be pointers in disguise.
//
// An integer that is loaded or stored without a type tag, or atomically, may be a pointer that the compiler moves in
// an integer register, and is followed through memory like one. Following every `long` as well would cost too much,
// so a pointer that the program converts and lets go of joins one pool, from which such loads draw.
import type { PreparedFunction } from '../cfg/prepared.js';
import type { Instruction, Operation, Value } from '../ir/syntax.js';

export interface Origins {
  /** `ptrtoint` in this function. */
  converted: boolean;
  untypedLoad: boolean;
  /** A parameter, a call or a typed load. */
  elsewhere: boolean;
}

export function isUntyped(access: Operation): boolean {
  if (access.op !== 'load' && access.op !== 'store') return true;
  return access.aliasTag === undefined || access.aliasTag === 'omnipotent char' || access.ordering !== undefined;
}

/** The operands from which an integer operation's result can inherit an address. */
export function carriers(operation: Operation, prepared: PreparedFunction | undefined): Value[] {
  switch (operation.op) {
    case 'binary': {
      const { operator, left, right } = operation;
      if (operator === 'sub') return isConversion(right, prepared) ? [] : [left];
      if (operator === 'add' || operator === 'and' || operator === 'or' || operator === 'xor') return [left, right];
      // Rounding by `/ 64 * 64` or `>> 6 << 6`.
      return right.kind === 'int' && operator !== 'srem' && operator !== 'urem' ? [left] : [];
    }
    case 'phi':
      return operation.incoming.map(({ value }) => value);
    case 'select':
      return [operation.whenTrue, operation.whenFalse];
    case 'freeze':
      return [operation.value];
    case 'cast':
      return operation.value.type.size >= 8 && operation.value.type.kind !== 'float' ? [operation.value] : [];
    default:
      return [];
  }
}

function isConversion(value: Value, prepared: PreparedFunction | undefined): boolean {
  const operation = definitionOf(value, prepared);
  return operation?.op === 'cast' && operation.operator === 'ptrtoint';
}

export function definitionOf(
  value: Value,
  prepared: PreparedFunction | undefined,
): Operation | Instruction | undefined {
  if (value.kind === 'expression') return value.operation;
  return value.kind === 'local' ? prepared?.definitions[value.index] : undefined;
}

export function originsOf(integer: Value, prepared: PreparedFunction | undefined): Origins {
  const origins = { converted: false, untypedLoad: false, elsewhere: false };
  if (integer.kind !== 'local' && integer.kind !== 'expression') return origins;
  const seen = new Set<Operation>();
  const pending: Value[] = [integer];
  for (let value = pending.pop(); value; value = pending.pop()) {
    const operation = definitionOf(value, prepared);
    if (!operation) origins.elsewhere ||= value.kind === 'local';
    if (!operation || seen.has(operation)) continue;
    seen.add(operation);
    if (isConversion(value, prepared)) origins.converted = true;
    else if (operation.op === 'load' && isUntyped(operation)) origins.untypedLoad = true;
    else if (['binary', 'phi', 'select', 'freeze', 'cast'].includes(operation.op)) {
      pending.push(...carriers(operation, prepared));
    } else origins.elsewhere = true;
  }
  return origins;
}
