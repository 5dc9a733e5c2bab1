// The part of a function that can still come to a wanted construct. What lies beyond need not be evaluated.
import { calleeName } from '../cfg/callee.js';
import type { PreparedBlock, PreparedFunction } from '../cfg/prepared.js';
import { operandsOf } from '../ir/operands.js';
import type { Instruction, IrFunction, Program, Value } from '../ir/syntax.js';

/** `marks` are the constructs' own, and `leading` the functions that hold one or lead to one. */
export function blocksLeadingTo(
  program: Program,
  { source, blocks }: PreparedFunction,
  marks: ReadonlySet<object>,
  leading: ReadonlySet<IrFunction>,
): Set<number> {
  const leads = (value: Value): boolean => {
    const name = calleeName(value),
      symbol = name === undefined ? undefined : program.resolve(source.module, name);
    return symbol?.kind === 'function' && leading.has(symbol);
  };
  const matters = (instruction: Instruction): boolean =>
    instruction.op === 'call' &&
    (marks.has(instruction) || calleeName(instruction.callee) === undefined || operandsOf(instruction).some(leads));
  const isWanted = ({ instructions, loop }: PreparedBlock): boolean =>
    (loop !== undefined && marks.has(loop)) || instructions.some(matters);
  const found = new Set(blocks.filter(isWanted).map(({ index }) => index));
  for (const index of found) for (const predecessor of blocks[index].predecessors) found.add(predecessor);
  return found;
}
