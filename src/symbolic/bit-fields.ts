// A number that is shifted right by a small variable amount is a table of its bit fields, as in
// `pattern >> 2 * position & 3`.
import type { Operation } from '../ir/syntax.js';
import { choose, isEnumerable, withArm } from '../terms/compare.js';
import { variable, type Term } from '../terms/term.js';
import type { Machine } from './machine.js';

export function shiftedFields(
  machine: Machine,
  operation: Extract<Operation, { op: 'binary' }>,
  packed: Term,
  amount: Term,
): Term | undefined {
  const { operator, type } = operation;
  if ((operator !== 'lshr' && operator !== 'ashr') || type.kind !== 'int' || type.bits > 32) return undefined;
  if (!isEnumerable(packed, 2) || amount.min < 0 || amount.max >= type.bits) return undefined;
  const [choice] = packed.atoms;
  if (choice?.kind === 'choice') {
    const [whenTrue, whenFalse] = [true, false].map((taken) =>
      shiftedFields(machine, operation, withArm(packed, choice, taken), amount),
    );
    return whenTrue && whenFalse && choose(choice.condition, whenTrue, whenFalse);
  }
  const bits = operator === 'lshr' && packed.constant < 0 ? packed.constant + 2 ** type.bits : packed.constant,
    entries = Array.from({ length: amount.max + 1 }, (_, places) =>
      Math.floor((places === 0 ? packed.constant : bits) / 2 ** places),
    );
  const traits = { entries, min: Math.min(...entries), max: Math.max(...entries) };
  return variable(machine.family(`fields ${entries.join()}`, 'table', traits), [amount]);
}
