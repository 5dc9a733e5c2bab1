// Turns a parsed function into the form that the analyses walk. The parsed body is left as it is.
import type { DebugVariable } from '../ir/debug-info.js';
import { PerFunction } from '../ir/per-function.js';
import type { Block, Declaration, Instruction, IrFunction, Type, Value } from '../ir/syntax.js';
import { connectBlocks } from './dominators.js';
import { bypassScopeExits } from './lifetime.js';
import { findLiveOut, findLoops } from './loops.js';
import type { PreparedBlock, PreparedFunction } from './prepared.js';
import { applyDeclarations, findSlots, type Slots } from './promotable.js';
import { promote, type Promotion } from './promote.js';

const prepared = new PerFunction<PreparedFunction>();

/** Only for a function that is `defined`. Asking again gives the same object. */
export function prepare(source: IrFunction): PreparedFunction {
  let result = prepared.get(source);
  if (!result) prepared.set(source, (result = build(source)));
  return result;
}

function build(source: IrFunction): PreparedFunction {
  const body = source.body();
  const blocks = body.blocks.map(splitPhis);
  bypassScopeExits(blocks, body.localCount);
  const tree = connectBlocks(blocks);
  for (const block of blocks) {
    if (tree.rank[block.index] < 0) empty(block);
    else if (block.phis.length > 0) keepRealEdges(block);
  }
  const { loops, sequence, irreducible } = findLoops(blocks, tree);
  const slots = findSlots(blocks, tree.order, body.localCount);
  applyDeclarations(slots, body.declarations, blocks, loops);
  const promotion = promote(blocks, tree, slots);
  const { localCount } = promotion;
  findLiveOut(blocks, tree.order, loops, localCount);

  const definitions = new Array<Instruction | undefined>(localCount).fill(undefined);
  for (const { phis, instructions } of blocks) {
    for (const phi of phis) definitions[phi.result] = phi;
    for (const instruction of instructions) if (instruction.result >= 0) definitions[instruction.result] = instruction;
  }
  const { addressOf, valueOf } = nameLocals(body.declarations, slots, promotion);
  return { source, blocks, sequence, localCount, definitions, addressOf, valueOf, irreducible };
}

function splitPhis({ instructions }: Block, index: number): PreparedBlock {
  const phis: PreparedBlock['phis'] = [];
  for (const instruction of instructions) {
    if (instruction.op !== 'phi') break;
    phis.push(instruction);
  }
  return {
    index,
    phis,
    instructions: phis.length > 0 ? instructions.slice(phis.length) : instructions,
    predecessors: [],
    successors: [],
    dominator: -1,
    loop: undefined,
  };
}

const noType: Type = { kind: 'void', size: 0, storeSize: 0, align: 1 };

/** Dead code would otherwise go on naming the variables that promotion removes. */
function empty(block: PreparedBlock): void {
  block.phis = [];
  block.instructions = [{ op: 'unreachable', type: noType, result: -1, debug: -1 }];
  block.successors = [];
}

/** Leaves each phi one operand for each predecessor: none from dead code, and one for all cases of a switch. */
function keepRealEdges(block: PreparedBlock): void {
  block.phis = block.phis.map((phi) => {
    if (phi.incoming.length === block.predecessors.length) return phi;
    const missing = new Set(block.predecessors);
    return { ...phi, incoming: phi.incoming.filter((edge) => missing.delete(edge.block)) };
  });
}

function nameLocals(
  declarations: Declaration[],
  slots: Slots,
  promotion: Promotion,
): Pick<PreparedFunction, 'addressOf' | 'valueOf'> {
  const addressOf = new Map<number, DebugVariable>();
  const valueOf = new Map<number, DebugVariable>();
  const name = (names: Map<number, DebugVariable>, value: Value, variable: DebugVariable): void => {
    const resolved = promotion.resolve(value);
    if (resolved.kind !== 'local') return;
    const known = names.get(resolved.index);
    if (!known || familiarity(variable) > familiarity(known)) names.set(resolved.index, variable);
  };
  for (const { value, variable } of promotion.assignments) name(valueOf, value, variable);
  for (const { local, holds, variable } of declarations) {
    if (slots[local]?.promoted) continue;
    name(holds === 'address' ? addressOf : valueOf, { kind: 'local', index: local, type: noType }, variable);
  }
  for (const [local, variable] of promotion.phiVariables) valueOf.set(local, variable);
  return { addressOf, valueOf };
}

/** A private copy is artificial but bears the user's name, unlike `.omp.iv` or `__begin1`. */
function familiarity({ artificial, name }: DebugVariable): number {
  if (!artificial) return 2;
  return name.startsWith('.') || name.startsWith('__') ? 0 : 1;
}
