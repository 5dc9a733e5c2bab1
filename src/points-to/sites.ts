// Names instructions by number, so that a question about one can be stored and asked again.
import { prepare } from '../cfg/prepare.js';
import type { PreparedFunction } from '../cfg/prepared.js';
import type { Instruction, IrFunction } from '../ir/syntax.js';
import type { Site } from './pointer-facts.js';

const known = new WeakMap<PreparedFunction, Map<Instruction, number>>();

export function instructionsOf({ blocks }: PreparedFunction): Instruction[] {
  return blocks.flatMap(({ instructions }) => instructions);
}

/** `instruction` may be from a rewritten copy of `owner`, which has the same locals. */
export function siteOf(owner: IrFunction, instruction: Instruction): Site {
  const prepared = prepare(owner);
  let positions = known.get(prepared);
  if (!positions) {
    known.set(prepared, (positions = new Map(instructionsOf(prepared).map((each, position) => [each, position]))));
  }
  return { owner, position: positions.get(prepared.definitions[instruction.result] ?? instruction) ?? -1 };
}
