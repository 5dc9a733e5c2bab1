// Rewrites local variables into SSA values (Cytron et al.), then drops the phis that choose nothing or feed nothing.
import type { DebugVariable } from '../ir/debug-info.js';
import { mapOperands, operandsOf } from '../ir/operands.js';
import type { Instruction, Value } from '../ir/syntax.js';
import { type DominatorTree, dominanceFrontiers } from './dominators.js';
import { markedAddress } from './lifetime.js';
import type { PreparedBlock } from './prepared.js';
import type { Slot, Slots } from './promotable.js';

type Phi = PreparedBlock['phis'][number];

interface PlacedPhi {
  slot: Slot;
  phi: Phi;
  live: boolean;
}

export interface Promotion {
  localCount: number;
  /** What stands for a value now that loads of promoted variables are gone. */
  resolve(value: Value): Value;
  phiVariables: Map<number, DebugVariable>;
  /** The stores that were removed, in the order of the dominator tree. */
  assignments: { value: Value; variable: DebugVariable }[];
}

export function promote(blocks: PreparedBlock[], tree: DominatorTree, slots: Slots): Promotion {
  const placed: PlacedPhi[] = [];
  const phisIn = placePhis(blocks, tree, slots, placed);
  const replacements = new Array<Value | undefined>(slots.length + placed.length).fill(undefined);
  const resolve = (value: Value): Value => {
    let resolved = value;
    while (resolved.kind === 'local') {
      const next = replacements[resolved.index];
      if (!next) break;
      resolved = next;
    }
    if (resolved !== value && value.kind === 'local') replacements[value.index] = resolved;
    return resolved;
  };
  const assignments = rename(blocks, tree, slots, phisIn, replacements);
  removeTrivialPhis(placed, replacements, resolve);

  const used: PlacedPhi[] = [];
  const rewrite = <Kind extends Instruction>(instruction: Kind): Kind => {
    let changed = false;
    for (const operand of operandsOf(instruction)) {
      if (operand.kind !== 'local') continue;
      const resolved = resolve(operand);
      changed ||= resolved !== operand;
      if (resolved.kind !== 'local' || resolved.index < slots.length) continue;
      const source = placed[resolved.index - slots.length];
      if (!source.live) used.push(source);
      source.live = true;
    }
    return changed ? (mapOperands(instruction, resolve) as Kind) : instruction;
  };
  for (const index of tree.order) {
    blocks[index].phis = blocks[index].phis.map(rewrite);
    blocks[index].instructions = blocks[index].instructions.map(rewrite);
  }
  const phiVariables = new Map<number, DebugVariable>();
  for (const source of used) {
    source.phi = rewrite(source.phi);
    if (source.slot.variable) phiVariables.set(source.phi.result, source.slot.variable);
  }
  for (const [index, sources] of phisIn) for (const { phi, live } of sources) if (live) blocks[index].phis.push(phi);
  return { localCount: replacements.length, resolve, phiVariables, assignments };
}

/** Puts a phi, still without operands, on the iterated dominance frontier of each variable's definitions. */
function placePhis(
  blocks: PreparedBlock[],
  tree: DominatorTree,
  slots: Slots,
  placed: PlacedPhi[],
): Map<number, PlacedPhi[]> {
  const phisIn = new Map<number, PlacedPhi[]>();
  if (tree.order.length === 1) return phisIn;
  const frontiers = dominanceFrontiers(blocks, tree);
  const lastPlaced = new Int32Array(blocks.length).fill(-1);
  slots.forEach((slot, local) => {
    if (slot?.local !== local || !slot.promoted || !slot.crossesBlocks || !slot.type) return;
    const pending = slot.definedIn.slice();
    for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
      for (const join of frontiers[block] ?? []) {
        if (lastPlaced[join] === local) continue;
        lastPlaced[join] = local;
        pending.push(join);
        const phi: Phi = { op: 'phi', type: slot.type, incoming: [], result: slots.length + placed.length, debug: -1 };
        const source = { slot, phi, live: false };
        placed.push(source);
        if (!phisIn.get(join)?.push(source)) phisIn.set(join, [source]);
      }
    }
  });
  return phisIn;
}

/** Walks the dominator tree with each variable's current value, removing the instructions that touch its memory. */
function rename(
  blocks: PreparedBlock[],
  tree: DominatorTree,
  slots: Slots,
  phisIn: Map<number, PlacedPhi[]>,
  replacements: (Value | undefined)[],
): Promotion['assignments'] {
  const assignments: Promotion['assignments'] = [];
  const current = new Array<Value | undefined>(slots.length).fill(undefined);
  const undo: { block: number; local: number; value: Value | undefined }[] = [];
  const assign = (block: number, { local }: Slot, value: Value | undefined): void => {
    undo.push({ block, local, value: current[local] });
    current[local] = value;
  };
  const promotedAt = (value: Value | undefined): Slot | undefined => {
    const slot = value?.kind === 'local' ? slots[value.index] : undefined;
    return slot?.promoted ? slot : undefined;
  };
  const survives = (instruction: Instruction, block: number): boolean => {
    if (instruction.op === 'alloca' || instruction.op === 'cast') {
      const slot = slots[instruction.result];
      if (slot?.promoted && instruction.op === 'alloca' && block > 0) assign(block, slot, undefined);
      return !slot?.promoted;
    }
    const isAccess = instruction.op === 'load' || instruction.op === 'store';
    const slot = promotedAt(isAccess ? instruction.pointer : markedAddress(instruction));
    if (!slot) return true;
    if (instruction.op === 'load') {
      replacements[instruction.result] = current[slot.local] ?? { kind: 'undefined', type: instruction.type };
    } else if (instruction.op === 'store') {
      assign(block, slot, instruction.value);
      if (slot.variable) assignments.push({ value: instruction.value, variable: slot.variable });
    } else if (markedAddress(instruction, 'start')) {
      assign(block, slot, undefined);
    }
    return false;
  };

  for (const index of tree.preorder) {
    for (let last = undo.at(-1); last && !tree.dominates(last.block, index); last = undo.at(-1)) {
      current[last.local] = last.value;
      undo.pop();
    }
    for (const { slot, phi } of phisIn.get(index) ?? []) {
      assign(index, slot, { kind: 'local', index: phi.result, type: phi.type });
    }
    const block = blocks[index];
    block.instructions = block.instructions.filter((instruction) => survives(instruction, index));
    for (const successor of block.successors) {
      for (const { slot, phi } of phisIn.get(successor) ?? []) {
        phi.incoming.push({ value: current[slot.local] ?? { kind: 'undefined', type: phi.type }, block: index });
      }
    }
  }
  return assignments;
}

function removeTrivialPhis(
  placed: PlacedPhi[],
  replacements: (Value | undefined)[],
  resolve: (value: Value) => Value,
): void {
  for (let changed = true; changed; ) {
    changed = false;
    for (const { phi } of placed) {
      if (replacements[phi.result]) continue;
      replacements[phi.result] = onlyChoice(phi, resolve);
      changed ||= replacements[phi.result] !== undefined;
    }
  }
}

function onlyChoice(phi: Phi, resolve: (value: Value) => Value): Value | undefined {
  let only: Value | undefined;
  for (const edge of phi.incoming) {
    const value = resolve(edge.value);
    if (value.kind === 'local' && value.index === phi.result) continue;
    if (only && !sameValue(only, value)) return undefined;
    only = value;
  }
  return only;
}

function sameValue(left: Value, right: Value): boolean {
  if (left.kind === 'local') return right.kind === 'local' && left.index === right.index;
  if (left.kind === 'int') return right.kind === 'int' && left.value === right.value;
  if (left.kind === 'global') return right.kind === 'global' && left.name === right.name;
  return left === right || (left.kind === right.kind && (left.kind === 'zero' || left.kind === 'undefined'));
}
