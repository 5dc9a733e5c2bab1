// Instructions that only compute: their results as terms.
import { operandsOf } from '../ir/operands.js';
import type { Operation, Type, Value } from '../ir/syntax.js';
import { choose, decide, flag, isTrue, withArm } from '../terms/compare.js';
import { FALSE, not, select, type Condition } from '../terms/condition.js';
import { UNDEFINED, ZERO, isConstant, isTame, scale, shift, variable, type Atom, type Term } from '../terms/term.js';
import { shiftedFields } from './bit-fields.js';
import { integer } from './constants.js';
import { leavesOf, variesOf, type Frame, type Point, type Symbolic } from './frame.js';
import { binary, comparison, resize } from './integers.js';
import { ALL_BITS, targetsOfLocal, type Machine } from './machine.js';
import { isBlock, placeOf } from './place.js';
import { elementPointer } from './subscripts.js';

const MOST_MEMBERS = 64;
const MOST_ARMS = 8;

/** The members of a struct or a short array, with their offsets. */
export function membersOf(type: Type): [Type, number][] | undefined {
  if (type.kind === 'struct') return type.fields.map((field, index) => [field, type.offsets[index]]);
  if (type.kind !== 'array' || type.length > MOST_MEMBERS) return undefined;
  return Array.from({ length: type.length }, (_, index) => [type.element, index * type.element.size]);
}

function filled(type: Type, leaf: Term): Symbolic {
  return membersOf(type)?.map(([member]) => filled(member, leaf)) ?? leaf;
}

export function valueOf(machine: Machine, frame: Frame | undefined, value: Value): Symbolic {
  switch (value.kind) {
    case 'local':
      return frame === undefined ? UNDEFINED : (frame.values[value.index] ?? unevaluated(machine, frame, value));
    case 'int':
      return integer(machine, value.value);
    case 'zero':
      return filled(value.type, ZERO);
    case 'undefined':
      return filled(value.type, UNDEFINED);
    case 'float':
      return variable(machine.family(value.value, 'unknown', { isLiteral: true }));
    case 'global': {
      const known = machine.addresses.get(value);
      if (known !== undefined) return known;
      const symbol = machine.environment.program.resolve(value.module, value.name);
      if (symbol.kind === 'variable' && symbol.threadLocal) return machine.permanent(symbol, true);
      machine.addresses.set(value, machine.permanent(symbol, false));
      return valueOf(machine, frame, value);
    }
    case 'expression':
      return compute(machine, undefined, value.operation) ?? variable(machine.family(value, 'unknown'));
    case 'aggregate':
      if (membersOf(value.type) !== undefined) return value.elements.map((element) => valueOf(machine, frame, element));
      return variable(machine.family(value, 'unknown'));
    default:
      return variable(machine.family(value, 'unknown'));
  }
}

/** An operand whose definition was not evaluated, because evaluation started in the middle of its function. */
function unevaluated(machine: Machine, frame: Frame, value: Extract<Value, { kind: 'local' }>): Symbolic {
  const instruction = frame.prepared.definitions[value.index] ?? frame.prepared.blocks[0].instructions[0];
  return (frame.values[value.index] = machine.freshOfType(
    { frame, instruction },
    value.type,
    0,
    `early${value.index}`,
    value.index,
  ));
}

export function asTerm(value: Symbolic | undefined): Term {
  return value === undefined || Array.isArray(value) ? UNDEFINED : value;
}

export function termOf(machine: Machine, frame: Frame | undefined, value: Value): Term {
  return asTerm(valueOf(machine, frame, value));
}

export function chooseSymbolic(condition: Condition, whenTrue: Symbolic, whenFalse: Symbolic): Symbolic {
  if (!Array.isArray(whenTrue) || !Array.isArray(whenFalse))
    return choose(condition, asTerm(whenTrue), asTerm(whenFalse));
  return whenTrue.map((member, index) => chooseSymbolic(condition, member, whenFalse[index]));
}

/** Allocation is taken to succeed, and two blocks are never at one address, unless one has been freed. */
function sameAddress(machine: Machine, left: Term, right: Term): Condition {
  if (left.base?.kind === 'choice') {
    const { base } = left;
    const [whenTrue, whenFalse] = [true, false].map((taken) => sameAddress(machine, withArm(left, base, taken), right));
    return machine.manageable(select(machine.manageable(base.condition), whenTrue, whenFalse));
  }
  if (right.base?.kind === 'choice') return sameAddress(machine, right, left);
  const first = placeOf(left),
    second = placeOf(right);
  if ((isBlock(left) && right === ZERO) || (isBlock(right) && left === ZERO)) return FALSE;
  const blocks = [first, second].map((place) => place && machine.bases.of(place.base)),
    mayBeReused = blocks.every((block) => block?.kind === 'heap') && blocks.some((block) => block?.isFreed === true);
  if (first === undefined || second === undefined || !isBlock(left) || !isBlock(right) || mayBeReused)
    return comparison('eq', left, right, 64);
  return select(
    machine.bases.relate(first.base, second.base).identical,
    comparison('eq', first.offset, second.offset, 64),
    FALSE,
  );
}

function replaced(aggregate: Symbolic, indices: readonly number[], value: Symbolic): Symbolic {
  if (indices.length === 0) return value;
  return Array.isArray(aggregate)
    ? aggregate.with(indices[0], replaced(aggregate[indices[0]], indices.slice(1), value))
    : aggregate;
}

/** Makes `1 << (level + 1)` twice `1 << level`, which is positive. */
function shiftedConstant(machine: Machine, value: Term, bits: Term): Term | undefined {
  const rest = shift(bits, -bits.constant);
  if (!isConstant(value) || bits.opaque || rest.min < 0 || bits.constant < 0 || bits.constant > 8) return undefined;
  const family = machine.family(`power ${rest.id}`, 'unknown', { min: 1, operands: () => [rest] });
  return scale(variable(family, machine.argsFor(rest.varies)), value.constant * 2 ** bits.constant);
}

/** The result, if there is a term for it. Constant expressions have no frame. */
function compute(machine: Machine, frame: Frame | undefined, operation: Operation): Symbolic | undefined {
  const term = (value: Value): Term => termOf(machine, frame, value);
  if (operation.type.kind === 'vector' || operation.type.kind === 'float') {
    if (operation.op !== 'select' && operation.op !== 'extractvalue') return undefined;
  }
  switch (operation.op) {
    case 'getelementptr': {
      const address = elementPointer(machine, frame, operation, term);
      return isTame(address) ? address : undefined;
    }
    case 'binary':
      return (
        binary(operation, term(operation.left), term(operation.right), machine.guard) ??
        shiftedFields(machine, operation, term(operation.left), term(operation.right)) ??
        (operation.operator === 'shl'
          ? shiftedConstant(machine, term(operation.left), term(operation.right))
          : undefined)
      );
    case 'freeze':
      return valueOf(machine, frame, operation.value);
    case 'icmp': {
      const left = term(operation.left),
        right = term(operation.right),
        {
          predicate,
          left: { type },
        } = operation;
      if ((predicate === 'eq' || predicate === 'ne') && (left.base ?? right.base) !== undefined) {
        if (countArms(left.base, MOST_ARMS) * countArms(right.base, MOST_ARMS) > 2 * MOST_ARMS) return undefined;
        const same = machine.manageable(sameAddress(machine, left, right));
        return flag(predicate === 'eq' ? same : not(same));
      }
      return flag(comparison(predicate, left, right, type.kind === 'int' ? type.bits : 64));
    }
    case 'select': {
      if (operation.condition.type.kind === 'vector') return undefined;
      const condition = decide(isTrue(term(operation.condition)), machine.guard);
      return chooseSymbolic(
        condition,
        valueOf(machine, frame, operation.whenTrue),
        valueOf(machine, frame, operation.whenFalse),
      );
    }
    case 'cast': {
      const value = term(operation.value),
        from = operation.value.type,
        to = operation.type;
      if (from.kind === 'float' || from.kind === 'vector') return undefined;
      if (from.kind === 'int' && to.kind === 'int')
        return resize(operation.operator, value, from.bits, to.bits, machine.guard);
      return operation.operator === 'inttoptr' && value.base === undefined && value !== ZERO ? undefined : value;
    }
    case 'extractvalue': {
      let value = valueOf(machine, frame, operation.aggregate);
      for (const index of operation.indices) {
        if (!Array.isArray(value)) return undefined;
        value = value[index];
      }
      return value;
    }
    case 'insertvalue':
      return replaced(
        valueOf(machine, frame, operation.aggregate),
        operation.indices,
        valueOf(machine, frame, operation.value),
      );
    default:
      return undefined;
  }
}

function countArms(atom: Atom | undefined, most: number): number {
  if (atom?.kind !== 'choice' || most <= 0) return 1;
  const first = countArms(atom.whenTrue.base, most - 1);
  return first + countArms(atom.whenFalse.base, most - first);
}

/** Each use of a chosen pointer goes through all its arms, so one with too many becomes a pointer to any of them. */
export function simplified(machine: Machine, at: Point, value: Symbolic): Symbolic {
  if (Array.isArray(value) || value.base?.kind !== 'choice' || countArms(value.base, MOST_ARMS) <= MOST_ARMS)
    return value;
  return oneOf(machine, at, value, value.varies);
}

function oneOf(machine: Machine, at: Point, address: Term, bits: number): Term {
  const targets = targetsOfLocal(at.frame, at.instruction.result);
  const pointer = machine.freshPointer(at, 'one of', { candidates: new Set(), targets }, bits),
    [base] = machine.bases.pointedToBy(pointer);
  for (const candidate of machine.bases.pointedToBy(address)) machine.bases.noteCandidate(base, candidate);
  return pointer;
}

/** The result of something that depends on its operands alone. Equal operands give equal results. */
export function pureResult(machine: Machine, at: Point, name: string, operands: Symbolic[]): Symbolic {
  const { type } = at.instruction,
    bits = variesOf(operands);
  const leaves = leavesOf(operands),
    pointers = leaves.filter((leaf) => leaf.base !== undefined);
  if (type.kind === 'pointer' && at.instruction.op === 'getelementptr' && pointers.length === 1) {
    return oneOf(machine, at, pointers[0], bits);
  }
  // The bits of an address can come back as a pointer.
  if (type.kind !== 'int' || type.bits > 1) for (const pointer of pointers) machine.escape(pointer);
  if (type.kind !== 'int' || bits === ALL_BITS) return machine.freshOfType(at, type, bits);
  const limit = type.bits < 32 ? 2 ** (type.bits - 1) : Infinity;
  const range = type.bits === 1 ? { min: 0, max: 1 } : { min: -limit, max: limit - 1 };
  const key = `${name},${type.bits},${leaves.map((leaf) => leaf.id).join()}`;
  const family = machine.family(key, 'unknown', { min: range.min, max: range.max, operands: () => leaves });
  return variable(family, machine.argsFor(bits));
}

export function evaluateOperation(machine: Machine, at: Point): Symbolic {
  const { frame, instruction } = at;
  const value = compute(machine, frame, instruction);
  if (value === undefined && instruction.op === 'binary' && instruction.type.kind === 'float') {
    const bits = termOf(machine, frame, instruction.left).varies | termOf(machine, frame, instruction.right).varies;
    return machine.fresh(at, 'value', 'unknown', bits);
  }
  if (value !== undefined) return value;
  const name =
    'operator' in instruction
      ? instruction.operator
      : 'predicate' in instruction
        ? instruction.predicate
        : 'indices' in instruction && instruction.op !== 'getelementptr'
          ? `${instruction.op}${instruction.indices.join()}`
          : instruction.op;
  return pureResult(
    machine,
    at,
    name,
    operandsOf(instruction).map((operand) => valueOf(machine, frame, operand)),
  );
}
