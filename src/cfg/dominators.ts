// The control-flow graph's edges, its depth-first order and its dominator tree
// (Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm").
import { successorsOf } from '../ir/operands.js';
import type { PreparedBlock } from './prepared.js';

export interface DominatorTree {
  /** The blocks that the entry reaches, in reverse postorder. */
  order: number[];
  /** By block: its position in `order`, or -1. */
  rank: Int32Array;
  /** The same blocks, each before its descendants in the dominator tree, which follow it without a gap. */
  preorder: number[];
  dominates(ancestor: number, block: number): boolean;
}

/** Fills in `successors`, `predecessors` and `dominator`. */
export function connectBlocks(blocks: PreparedBlock[]): DominatorTree {
  const order = reversePostorder(blocks);
  const rank = new Int32Array(blocks.length).fill(-1);
  order.forEach((block, position) => (rank[block] = position));
  for (const block of blocks) {
    if (rank[block.index] < 0) continue;
    for (const successor of block.successors) blocks[successor].predecessors.push(block.index);
  }
  findDominators(blocks, order, rank);

  const size = new Int32Array(blocks.length).fill(1);
  for (let position = order.length - 1; position > 0; position--) {
    size[blocks[order[position]].dominator] += size[order[position]];
  }
  const start = new Int32Array(blocks.length);
  const nextFree = new Int32Array(blocks.length);
  const preorder = order.slice();
  for (const block of order) {
    const parent = blocks[block].dominator;
    if (parent >= 0) {
      start[block] = nextFree[parent];
      nextFree[parent] += size[block];
    }
    nextFree[block] = start[block] + 1;
    preorder[start[block]] = block;
  }
  const dominates = (ancestor: number, block: number): boolean =>
    start[ancestor] <= start[block] && start[block] < start[ancestor] + size[ancestor];
  return { order, rank, preorder, dominates };
}

/** By block: the joins at which its dominance ends. */
export function dominanceFrontiers(blocks: PreparedBlock[], tree: DominatorTree): (number[] | undefined)[] {
  const frontiers = new Array<number[] | undefined>(blocks.length).fill(undefined);
  for (const join of tree.order) {
    const { predecessors, dominator } = blocks[join];
    if (predecessors.length < 2) continue;
    for (const predecessor of predecessors) {
      for (let runner = predecessor; runner !== dominator; runner = blocks[runner].dominator) {
        const frontier = (frontiers[runner] ??= []);
        if (frontier.at(-1) === join) break;
        frontier.push(join);
      }
    }
  }
  return frontiers;
}

function reversePostorder(blocks: PreparedBlock[]): number[] {
  for (const block of blocks) block.successors = successorsOf(block.instructions[block.instructions.length - 1]);
  const postorder: number[] = [];
  const seen = new Uint8Array(blocks.length);
  const followed = new Int32Array(blocks.length);
  const stack = [0];
  seen[0] = 1;
  while (stack.length > 0) {
    const top = stack[stack.length - 1];
    const { successors } = blocks[top];
    if (followed[top] === successors.length) {
      postorder.push(top);
      stack.pop();
      continue;
    }
    const next = successors[followed[top]++];
    if (!seen[next]) stack.push(next);
    seen[next] = 1;
  }
  return postorder.reverse();
}

function findDominators(blocks: PreparedBlock[], order: number[], rank: Int32Array): void {
  for (let changed = true; changed; ) {
    changed = false;
    for (const index of order) {
      if (index === 0) continue;
      let common = -1;
      for (let other of blocks[index].predecessors) {
        if (other !== 0 && blocks[other].dominator < 0) continue;
        if (common < 0) common = other;
        while (common !== other) {
          if (rank[common] > rank[other]) common = blocks[common].dominator;
          else other = blocks[other].dominator;
        }
      }
      changed ||= blocks[index].dominator !== common;
      blocks[index].dominator = common;
    }
  }
}
