// Whether two sets of addresses can meet in one block.
import { type Address, type Block, Exposure } from './blocks.js';
import { intersects } from './offsets.js';
import type { Overlap } from './pointer-facts.js';

/** A set of addresses, arranged for comparison. */
export class Extent {
  readonly blocks = new Set<Block>();
  /** The groups that its blocks are in. */
  readonly above = new Set<Block>();
  /** The outside blocks that only questions made, by the highest group or block that they were found from. */
  private readonly late = new Map<Block, Block[]>();
  isEmpty = true;
  isAnything = false;
  /** The highest exposure among its outside blocks, and among the program's own. */
  outsideExposure = Exposure.None;
  ownExposure = Exposure.None;

  constructor(addresses: Iterable<Address>) {
    for (const { block } of addresses) this.add(block);
  }

  private add(block: Block): void {
    this.isEmpty &&= block.kind === 'mark' && !block.isForeign;
    this.isAnything ||= block.kind === 'anything';
    if (block.isForeign) this.outsideExposure = Math.max(this.outsideExposure, block.exposure);
    if (block.kind === 'program') this.ownExposure = Math.max(this.ownExposure, block.exposure);
    if (!block.hasCells || this.blocks.has(block)) return;
    this.blocks.add(block);
    for (let { group } = block; group; group = group.group) this.above.add(group);
    if (!block.details?.late) return;
    let root = block;
    while (root.details?.late && root.details.foundAt) root = root.details.foundAt.block;
    while (root.group) root = root.group;
    if (!this.late.get(root)?.push(block)) this.late.set(root, [block]);
  }

  sharesBlockWith(other: Extent): boolean {
    if (other.blocks.size + other.above.size < this.blocks.size + this.above.size) return other.sharesBlockWith(this);
    for (const block of this.blocks) if (other.blocks.has(block) || other.above.has(block)) return true;
    for (const group of this.above) if (other.blocks.has(group)) return true;
    return false;
  }

  /** Whether the program itself leads both into one block, and not just a group or code that is out of sight. */
  meets(other: Extent): boolean {
    for (const block of this.blocks) if (block.height === 0 && other.blocks.has(block)) return true;
    return this.sharesCellWith(other);
  }

  private sharesCellWith(other: Extent): boolean {
    for (const [root, ours] of this.late) {
      const theirs = other.late.get(root);
      if (theirs && ours.some((one) => theirs.some((two) => one !== two && mayBeOne(one, two)))) return true;
    }
    return false;
  }

  /** Whether blocks of the two that the analysis keeps apart may be the same memory all the same. */
  aliases(other: Extent): Overlap {
    if (this.isAnything || other.isAnything || this.sharesCellWith(other)) return 'possible';
    const handedBack = Math.max(
      Math.min(this.outsideExposure, other.ownExposure),
      Math.min(this.ownExposure, other.outsideExposure),
    );
    if (handedBack === Exposure.Unknown) return 'possible';
    return handedBack === Exposure.Callers || (this.outsideExposure && other.outsideExposure) ? 'assumed' : 'never';
  }
}

export function overlapOf(left: Extent, right: Extent): Overlap {
  // Two pointers that never get a value are more likely one uninitialised pointer than two null ones.
  return (left.isEmpty && right.isEmpty) || left.sharesBlockWith(right) ? 'possible' : left.aliases(right);
}

export function worst(answers: readonly Overlap[]): Overlap {
  return answers.includes('possible') ? 'possible' : answers.includes('assumed') ? 'assumed' : 'never';
}

/**
 * `rows[0]` and `rows[i]` are found in different cells, but are not distinct pointers. A block that the solver found is
 * stored in its cell, where all loads that meet it see it; one that a question found is not.
 */
function mayBeOne(left: Block, right: Block): boolean {
  if (isWithin(left, right) || isWithin(right, left)) return true;
  const [one, two] = [left, right].map(({ details }) => (details?.late ? details.foundAt : undefined));
  return one !== undefined && two !== undefined && intersects(one, two) && mayBeOne(one.block, two.block);
}

function isWithin(block: Block | undefined, outer: Block): boolean {
  return block !== undefined && (block === outer || isWithin(block.group, outer));
}
