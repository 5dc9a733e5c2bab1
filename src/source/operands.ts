// Which variable the source names for an operand. After `row = top`, SSA form has one value for both, but the code as
// the compiler wrote it still loads each operand from its own variable.
import type { PreparedFunction } from '../cfg/prepared.js';
import type { DebugVariable } from '../ir/debug-info.js';
import { operandsOf } from '../ir/operands.js';
import type { Instruction, Value } from '../ir/syntax.js';

interface Original {
  code: Instruction[];
  definitions: Map<number, Instruction>;
  variables: Map<number, DebugVariable>;
}

const originals = new WeakMap<PreparedFunction, Original>();

function originalOf(prepared: PreparedFunction): Original {
  let original = originals.get(prepared);
  if (original === undefined) {
    const { blocks, declarations } = prepared.source.body(),
      code = blocks.flatMap(({ instructions }) => instructions),
      slots = declarations.filter(({ holds, local }) => holds === 'address' && !prepared.addressOf.has(local));
    original = {
      code,
      definitions: new Map(code.map((instruction) => [instruction.result, instruction])),
      variables: new Map(slots.map(({ local, variable }) => [local, variable])),
    };
    originals.set(prepared, original);
  }
  return original;
}

export function variableRead(prepared: PreparedFunction, user: Instruction, operand: Value): DebugVariable | undefined {
  const position = operandsOf(user).indexOf(operand);
  if (position < 0 || user.op === 'phi') return undefined;
  const { code, definitions, variables } = originalOf(prepared),
    twins =
      user.result >= 0
        ? [definitions.get(user.result)]
        : code.filter(({ op, debug }) => op === user.op && debug === user.debug);
  const original = twins.length === 1 && twins[0]?.op === user.op ? operandsOf(twins[0]).at(position) : undefined,
    load = original?.kind === 'local' ? definitions.get(original.index) : undefined;
  return load?.op === 'load' && load.pointer.kind === 'local' ? variables.get(load.pointer.index) : undefined;
}
