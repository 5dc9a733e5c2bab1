// Whether two sets of addresses can meet in one block.
import { type Block, Exposure, type Pointers } from './blocks.js';
import { intersects } from './offsets.js';
import type { Overlap } from './pointer-facts.js';

interface Reach {
  /** The size of the set that this was computed from. */
  size: number;
  blocks: Set<Block>;
  outside: Block[];
  /** The highest exposure among its outside blocks, and among the program's own. */
  outsideExposure: Exposure;
  ownExposure: Exposure;
}

const reaches = new WeakMap<Pointers, Reach>();

export function overlapOf(leftPointers: Pointers, rightPointers: Pointers): Overlap {
  // Two pointers that never get a value are more likely one uninitialised pointer than two null ones.
  if (leftPointers.members.length === 0 && rightPointers.members.length === 0) return 'possible';
  const left = reachOf(leftPointers);
  const right = reachOf(rightPointers);
  const [fewer, more] = left.blocks.size < right.blocks.size ? [left, right] : [right, left];
  for (const block of fewer.blocks) if (more.blocks.has(block) && block.kind !== 'replacement') return 'possible';
  if (left.outside.some((one) => right.outside.some((other) => mayBeOne(one, other)))) return 'possible';
  const handedBack = Math.max(
    Math.min(left.outsideExposure, right.ownExposure),
    Math.min(left.ownExposure, right.outsideExposure),
  );
  if (handedBack === Exposure.Unknown) return 'possible';
  return handedBack === Exposure.Callers || (left.outsideExposure && right.outsideExposure) ? 'assumed' : 'never';
}

/** `rows[0]` and `rows[i]` are found in different cells, but are not distinct pointers. */
function mayBeOne(left: Block, right: Block): boolean {
  if (left === right) return true;
  if (!left.foundAt || !right.foundAt) return false;
  return intersects(left.foundAt, right.foundAt) && mayBeOne(left.foundAt.block, right.foundAt.block);
}

function reachOf(pointers: Pointers): Reach {
  const size = pointers.members.length;
  const known = reaches.get(pointers);
  if (known?.size === size) return known;
  const blocks = new Set(pointers.members.map(({ block }) => block).filter((block) => !block.function));
  const reach = { size, blocks, outside: [] as Block[], outsideExposure: Exposure.None, ownExposure: Exposure.None };
  for (const block of blocks) {
    if (block.isForeign) {
      if (block.kind === 'outside') reach.outside.push(block);
      reach.outsideExposure = Math.max(reach.outsideExposure, block.exposure);
    } else if (block.kind === 'program') {
      reach.ownExposure = Math.max(reach.ownExposure, block.exposure);
    }
  }
  reaches.set(pointers, reach);
  return reach;
}
