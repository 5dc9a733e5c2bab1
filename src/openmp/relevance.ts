// The part of a program that can still come to a wanted construct. What lies beyond need not be evaluated.
import type { CallGraph } from '../cfg/call-graph.js';
import { calleeName } from '../cfg/callee.js';
import type { PreparedBlock, PreparedFunction } from '../cfg/prepared.js';
import { operandsOf } from '../ir/operands.js';
import type { Instruction, IrFunction, Program, Value } from '../ir/syntax.js';

/**
 * The functions that hold one of the constructs or lead to one. Those that only lead there by calling `root` again are
 * left out: its parameters are unknown, so its evaluation stands for those calls too.
 */
export function functionsLeadingTo(graph: CallGraph, owners: IrFunction[], root: IrFunction): Set<IrFunction> {
  const leading = new Set(owners);
  for (const callee of leading) if (callee !== root) for (const caller of graph.callersOf(callee)) leading.add(caller);
  return leading;
}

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
