// Keeps every set small, which keeps the solver near-linear. The blocks of a set that has grown too large are put in a
// group, and the set holds the group from then on. A block is in one group at most, so this is unification; but only
// sets that overflow pay for it, and a pointer to one block still tells that block from the others in its group.
import { type Address, type Block, type BlockKind, bounded, Group, type Node, TOP } from './blocks.js';
import type { Graph } from './graph.js';
import type { Limits } from './limits.js';
import { isAnywhere } from './offsets.js';

export class Groups {
  count = 0;
  private readonly tops: Group[] = [];

  constructor(
    private readonly graph: Graph,
    private readonly limits: Limits,
    private readonly join: (member: Block, group: Group) => void,
  ) {}

  shrink(node: Node): void {
    // A set downstream of one that overflowed gets the group, which covers the members that came before it.
    let blockCount = this.lift(node);
    while (
      node.overflow?.height !== TOP &&
      (blockCount > this.limits.mostBlocks || (node.overflow && isJumbled(node)))
    ) {
      const overflow = (node.overflow ??= { height: 0, open: [] });
      overflow.height = isJumbled(node) ? TOP : overflow.height + 1;
      blockCount = this.lift(node);
    }
  }

  private lift(node: Node): number {
    const lifted = node.members.slice().map((address) => {
      const block = this.raised(address, node);
      return block === address.block ? address : bounded(block.at(address), address.room);
    });
    lifted.sort((left, right) => right.block.height - left.block.height);
    return this.graph.replace(node, lifted);
  }

  private raised(address: Address, { overflow }: Node): Block {
    let { block } = address;
    while (overflow && block.height < overflow.height && block.kind !== 'mark') {
      if (!block.group) {
        const [open, height] = overflow.height === TOP ? [this.tops, TOP] : [overflow.open, block.height + 1];
        const [member, group] = [block, this.groupIn(open, block, height, likeness(block, address, height))];
        block.group = group;
        this.graph.later(() => this.join(member, group));
      }
      block = block.group;
    }
    return block;
  }

  private groupIn(open: Group[], { kind, details }: Block, height: number, origin: Block['origin']): Group {
    let group = open.find((one) => one.kind === kind && one.height === height && one.origin === origin);
    if (group) return group;
    open.push((group = new Group(kind, height, origin)));
    group.details = { depth: height === TOP ? Infinity : details?.depth };
    this.count++;
    return group;
  }
}

/**
 * What the members of a new group must have in common. A pointer to a group mixes the fields that its members have at
 * one offset, so the lowest groups only forget contexts, and the next hold blocks that are pointed into at one place.
 */
function likeness({ origin }: Block, { start }: Address, height: number): Block['origin'] {
  return height === TOP ? undefined : height === 1 ? origin : start;
}

/** Whether a large set comes from reading unlike fields as one, so that more groups would cost and tell nothing. */
function isJumbled({ members }: Node): boolean {
  const has = (kind: BlockKind): boolean => members.some(({ block }: Address) => block.kind === kind);
  const shapeless = members.filter((one) => one.block.kind === 'program' && one.block.height > 0 && isAnywhere(one));
  return (has('function') && has('program')) || shapeless.length > 1;
}
