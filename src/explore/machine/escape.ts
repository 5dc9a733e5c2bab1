// Finds the stack variables that no other thread can ever reach. Accesses to them cannot race, and checking an
// access costs several times as much as making it.
import type { PreparedFunction } from '../../cfg/prepared.js';
import { operandsOf } from '../../ir/operands.js';
import type { Call, Instruction, Value } from '../../ir/syntax.js';

/** `memcpy` or `memmove` as an intrinsic. */
export function isCopy(instruction: Instruction): instruction is Call & { callee: { kind: 'global' } } {
  if (instruction.op !== 'call' || instruction.callee.kind !== 'global' || instruction.args.length < 3) return false;
  return /^llvm\.mem(cpy|move)\./.test(instruction.callee.name);
}

/** Gives a test for pointers into such variables. `keepsNothing` says that a call only uses its pointers itself. */
export function findUnshared(owner: PreparedFunction, keepsNothing: (call: Call) => boolean): (of: Value) => boolean {
  const rootOf = (value: Value): number | undefined => {
    let definition = value.kind === 'local' ? owner.definitions[value.index] : undefined;
    for (let steps = 0; definition && steps < owner.localCount; steps++) {
      if (definition.op === 'alloca') return definition.result;
      const isCast = definition.op === 'cast' && definition.operator === 'bitcast';
      const [from] = isCast || definition.op === 'getelementptr' ? operandsOf(definition) : [];
      definition = from?.kind === 'local' ? owner.definitions[from.index] : undefined;
    }
    return undefined;
  };
  const escaped = new Set<number | undefined>([undefined]);
  const loaded = new Set<number | undefined>();
  const stored: [variable: number | undefined, holder: number | undefined][] = [];
  for (const instruction of owner.blocks.flatMap(({ phis, instructions }) => [...phis, ...instructions])) {
    if (instruction.op === 'load') loaded.add(rootOf(instruction.pointer));
    else if (isCopy(instruction)) loaded.add(rootOf(instruction.args[1]));
    else if (instruction.op === 'store') stored.push([rootOf(instruction.value), rootOf(instruction.pointer)]);
    else if (instruction.op === 'getelementptr' || (instruction.op === 'call' && keepsNothing(instruction))) continue;
    else if (instruction.op !== 'cast' || instruction.operator !== 'bitcast') {
      for (const operand of operandsOf(instruction)) escaped.add(rootOf(operand));
    }
  }
  // An address may be put into a list that nothing reads, as it is for a reduction.
  const opened = new Set([...escaped, ...loaded, ...stored.map(([variable]) => variable)]);
  for (const [variable, holder] of stored) if (opened.has(holder)) escaped.add(variable);
  return (pointer) => !escaped.has(rootOf(pointer));
}
