// Natural loops, the order in which to walk them, and the values that leave them.
import { operandsOf } from '../ir/operands.js';
import type { Value } from '../ir/syntax.js';
import type { DominatorTree } from './dominators.js';
import type { NaturalLoop, PreparedBlock, Sequence } from './prepared.js';

export interface LoopForest {
  /** Inner loops come before the loops around them. */
  loops: NaturalLoop[];
  sequence: Sequence;
  irreducible: boolean;
}

/** Fills in each block's `loop`. */
export function findLoops(blocks: PreparedBlock[], tree: DominatorTree): LoopForest {
  const loops: NaturalLoop[] = [];
  let irreducible = false;
  for (let position = tree.order.length - 1; position >= 0; position--) {
    const header = blocks[tree.order[position]];
    let latches: number[] | undefined;
    for (const predecessor of header.predecessors) {
      if (tree.rank[predecessor] < position) continue;
      if (tree.dominates(header.index, predecessor)) (latches ??= []).push(predecessor);
      else irreducible = true;
    }
    if (latches) loops.push(collectLoop(blocks, header, latches));
  }
  return { loops, sequence: orderBlocks(blocks, tree, loops), irreducible };
}

function collectLoop(blocks: PreparedBlock[], header: PreparedBlock, latches: number[]): NaturalLoop {
  const members = new Set([header.index]);
  const loop: NaturalLoop = { header, parent: undefined, sequence: [], blocks: members, liveOut: [], hints: undefined };
  for (const latch of latches) {
    const terminator = blocks[latch].instructions.at(-1);
    if (terminator?.op === 'jump' || terminator?.op === 'branch') loop.hints ??= terminator.loop;
  }
  header.loop = loop;
  const pending = latches.slice();
  for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
    if (members.has(index)) continue;
    members.add(index);
    const block = blocks[index];
    if (!block.loop) block.loop = loop;
    else if (block.loop.header === block) block.loop.parent ??= loop;
    for (const predecessor of block.predecessors) pending.push(predecessor);
  }
  return loop;
}

/**
 * Sorts each loop's members topologically, an inner loop standing as one member under its header's number. Where there
 * is a choice the lowest number goes first, which is source order.
 */
function orderBlocks(blocks: PreparedBlock[], tree: DominatorTree, loops: NaturalLoop[]): Sequence {
  const waitingFor = new Int32Array(blocks.length);
  /** By header: the members that follow the loop as a whole. By any block: the members that follow it. */
  const afterLoop = new Map<number, number[]>();
  const afterBlock = new Array<number[] | undefined>(blocks.length).fill(undefined);
  for (const from of tree.order) {
    for (const to of blocks[from].successors) {
      if (tree.rank[to] <= tree.rank[from]) continue;
      const { loop } = blocks[to];
      const level = loop?.header.index === to ? loop.parent : loop;
      let left: NaturalLoop | undefined;
      for (let around = blocks[from].loop; around && around !== level; around = around.parent) left = around;
      waitingFor[to]++;
      if (!left) (afterBlock[from] ??= []).push(to);
      else if (afterLoop.has(left.header.index)) afterLoop.get(left.header.index)?.push(to);
      else afterLoop.set(left.header.index, [to]);
    }
  }

  const sort = (first: number, level: NaturalLoop | undefined): Sequence => {
    const sequence: Sequence = [];
    const ready = [first];
    for (let index = ready.pop(); index !== undefined; index = ready.pop()) {
      const block = blocks[index];
      const inner = block.loop === level ? undefined : block.loop;
      sequence.push(inner ?? block);
      for (const next of (inner ? afterLoop.get(index) : afterBlock[index]) ?? []) {
        if (--waitingFor[next] === 0) insertDescending(ready, next);
      }
    }
    return sequence;
  };
  for (const loop of loops) loop.sequence = sort(loop.header.index, loop);
  return sort(0, undefined);
}

function insertDescending(sorted: number[], value: number): void {
  let position = sorted.length;
  for (; position > 0 && sorted[position - 1] < value; position--) sorted[position] = sorted[position - 1];
  sorted[position] = value;
}

/** Fills in each loop's `liveOut`. A phi uses its operands in its own block. */
export function findLiveOut(blocks: PreparedBlock[], order: number[], loops: NaturalLoop[], localCount: number): void {
  if (loops.length === 0) return;
  // By local: the innermost loop around its definition that it is not yet known to leave.
  const confinedTo = new Array<NaturalLoop | undefined>(localCount).fill(undefined);
  for (const index of order) {
    const { phis, instructions, loop } = blocks[index];
    if (!loop) continue;
    for (const { result } of phis) confinedTo[result] = loop;
    for (const { result } of instructions) if (result >= 0) confinedTo[result] = loop;
  }
  const use = (value: Value, block: PreparedBlock): void => {
    if (value.kind !== 'local') return;
    let loop = confinedTo[value.index];
    for (; loop && loop !== block.loop && !loop.blocks.has(block.index); loop = loop.parent) {
      loop.liveOut.push(value.index);
    }
    confinedTo[value.index] = loop;
  };
  for (const index of order) {
    const block = blocks[index];
    for (const phi of block.phis) for (const { value } of phi.incoming) use(value, block);
    for (const instruction of block.instructions) for (const value of operandsOf(instruction)) use(value, block);
  }
}
