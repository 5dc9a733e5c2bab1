// The values an operation reads and the blocks it can go to, so that passes need no switch over every opcode.
import type { Instruction, Operation, Value } from './syntax.js';

/** Every value that `operation` reads. For a call the callee comes first. Constant expressions are not opened. */
export function operandsOf(operation: Operation): Value[] {
  switch (operation.op) {
    case 'alloca':
      return operation.count ? [operation.count] : [];
    case 'load':
      return [operation.pointer];
    case 'store':
    case 'atomicrmw':
      return [operation.pointer, operation.value];
    case 'cmpxchg':
      return [operation.pointer, operation.expected, operation.value];
    case 'getelementptr':
      return [operation.pointer, ...operation.indices];
    case 'binary':
    case 'icmp':
    case 'fcmp':
      return [operation.left, operation.right];
    case 'fneg':
    case 'freeze':
    case 'cast':
    case 'switch':
    case 'resume':
      return [operation.value];
    case 'select':
      return [operation.condition, operation.whenTrue, operation.whenFalse];
    case 'phi':
      return operation.incoming.map((edge) => edge.value);
    case 'call':
      return [operation.callee, ...operation.args];
    case 'extractvalue':
      return [operation.aggregate];
    case 'insertvalue':
      return [operation.aggregate, operation.value];
    case 'extractelement':
      return [operation.vector, operation.index];
    case 'insertelement':
      return [operation.vector, operation.value, operation.index];
    case 'shufflevector':
      return [operation.left, operation.right, operation.mask];
    case 'landingpad':
      return [...operation.catches, ...operation.filters];
    case 'branch':
      return [operation.condition];
    case 'ret':
      return operation.value ? [operation.value] : [];
    case 'unsupported':
      return operation.operands;
    case 'fence':
    case 'jump':
    case 'unreachable':
      return [];
  }
}

/** A copy of `instruction` with each operand replaced; one without operands is returned as it is. */
export function mapOperands(instruction: Instruction, replace: (value: Value) => Value): Instruction {
  switch (instruction.op) {
    case 'alloca':
      return instruction.count ? { ...instruction, count: replace(instruction.count) } : instruction;
    case 'load':
      return { ...instruction, pointer: replace(instruction.pointer) };
    case 'store':
    case 'atomicrmw':
      return { ...instruction, pointer: replace(instruction.pointer), value: replace(instruction.value) };
    case 'cmpxchg':
      return {
        ...instruction,
        pointer: replace(instruction.pointer),
        expected: replace(instruction.expected),
        value: replace(instruction.value),
      };
    case 'getelementptr':
      return {
        ...instruction,
        pointer: replace(instruction.pointer),
        indices: instruction.indices.map((index) => replace(index)),
      };
    case 'binary':
    case 'icmp':
    case 'fcmp':
      return { ...instruction, left: replace(instruction.left), right: replace(instruction.right) };
    case 'fneg':
    case 'freeze':
    case 'cast':
    case 'switch':
    case 'resume':
      return { ...instruction, value: replace(instruction.value) };
    case 'select':
      return {
        ...instruction,
        condition: replace(instruction.condition),
        whenTrue: replace(instruction.whenTrue),
        whenFalse: replace(instruction.whenFalse),
      };
    case 'phi':
      return {
        ...instruction,
        incoming: instruction.incoming.map(({ value, block }) => ({ value: replace(value), block })),
      };
    case 'call':
      return { ...instruction, callee: replace(instruction.callee), args: instruction.args.map((arg) => replace(arg)) };
    case 'extractvalue':
      return { ...instruction, aggregate: replace(instruction.aggregate) };
    case 'insertvalue':
      return { ...instruction, aggregate: replace(instruction.aggregate), value: replace(instruction.value) };
    case 'extractelement':
      return { ...instruction, vector: replace(instruction.vector), index: replace(instruction.index) };
    case 'insertelement':
      return {
        ...instruction,
        vector: replace(instruction.vector),
        value: replace(instruction.value),
        index: replace(instruction.index),
      };
    case 'shufflevector':
      return { ...instruction, left: replace(instruction.left), right: replace(instruction.right) };
    case 'branch':
      return { ...instruction, condition: replace(instruction.condition) };
    case 'ret':
      return instruction.value ? { ...instruction, value: replace(instruction.value) } : instruction;
    case 'unsupported':
      return { ...instruction, operands: instruction.operands.map((operand) => replace(operand)) };
    case 'landingpad':
    case 'fence':
    case 'jump':
    case 'unreachable':
      return instruction;
  }
}

/** The blocks that `terminator` can go to, each once. */
export function successorsOf(terminator: Operation): number[] {
  switch (terminator.op) {
    case 'jump':
      return [terminator.target];
    case 'branch':
      return pair(terminator.whenTrue, terminator.whenFalse);
    case 'switch':
      return [...new Set([...terminator.cases.map(({ target }) => target), terminator.otherwise])];
    case 'call':
      return terminator.targets ? pair(terminator.targets.normal, terminator.targets.unwind) : [];
    case 'unsupported':
      return [...new Set(terminator.targets)];
    default:
      return [];
  }
}

function pair(first: number, second: number): number[] {
  return first === second ? [first] : [first, second];
}
