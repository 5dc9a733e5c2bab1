// Which exceptions are worth following. One that the user's code does not catch ends the program, or the region and
// with it the program, so the clean-up on its way cannot be part of a run that matters.
import type { PreparedBlock, PreparedFunction } from '../../../cfg/prepared.js';
import type { Frame } from '../../frame.js';
import type { Machine } from '../../machine.js';

const BEGIN_CATCH = '__cxa_begin_catch';
const catching = new WeakMap<PreparedFunction, Set<number>>();

function catches({ instructions }: PreparedBlock): boolean {
  return instructions.some(
    (instruction) =>
      instruction.op === 'call' && instruction.callee.kind === 'global' && instruction.callee.name === BEGIN_CATCH,
  );
}

/** Whether a landing pad leads to a `catch` block in the user's code. */
export function isCaught(machine: Machine, { prepared, source }: Frame, pad: number): boolean {
  if (!source.references().has(BEGIN_CATCH)) return false;
  if (source.subprogram !== undefined && !machine.environment.isUserCode(source.subprogram.file)) return false;
  let leading = catching.get(prepared);
  if (leading === undefined) {
    leading = new Set(prepared.blocks.filter(catches).map((block) => block.index));
    for (const index of leading)
      for (const predecessor of prepared.blocks[index].predecessors) leading.add(predecessor);
    catching.set(prepared, leading);
  }
  const [landing] = prepared.blocks[pad].instructions;
  return leading.has(pad) && landing.op === 'landingpad' && landing.catches.length > 0;
}
