// Finds the expression of a local and the call of an instruction, for a question that names them. A summary has neither
// kind of number, since they change with every edit. So the one function is lowered again, with all its values.
import { prepare } from '../cfg/prepare.js';
import type { Code } from './code.js';
import type { Operand } from './constraints.js';
import { Lowering } from './lower.js';
import { slotsOf } from './offsets.js';
import { instructionsOf } from './sites.js';

export interface Places {
  locals: Map<number, Operand>;
  /** By position: the instruction's place among the calls, and the expression of its result if that is a pointer. */
  calls: Map<number, number>;
  pointers: Map<number, Operand>;
}

const known = new WeakMap<Code, Places>();

export function placesIn(code: Code): Places {
  let places = known.get(code);
  if (places) return places;
  const prepared = prepare(code.source);
  const { expressions, callIndices } = new Lowering(prepared);
  places = { locals: new Map(), calls: new Map(), pointers: new Map() };
  for (let local = 0; local < prepared.localCount; local++) {
    const type = prepared.definitions[local]?.type ?? code.source.parameters[local]?.type;
    if (type && slotsOf(type).length > 0) places.locals.set(local, expressions.ofLocal(local));
  }
  for (const [position, instruction] of instructionsOf(prepared).entries()) {
    const call = callIndices.get(instruction);
    if (call !== undefined) places.calls.set(position, call);
    if (instruction.type.kind === 'pointer') places.pointers.set(position, expressions.ofLocal(instruction.result));
  }
  expressions.closePhis();
  // Lowering is deterministic, so the new list starts with the old one.
  code.constraints.expressions = expressions.list;
  known.set(code, places);
  return places;
}
