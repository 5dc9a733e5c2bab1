// What code that is not in the program can see, and the pointers that it may leave there.
import type { IrFunction } from '../ir/syntax.js';
import {
  type Address,
  Block,
  type Copy,
  Exposure,
  Group,
  Node,
  type Pointers,
  Shifted,
  type Stored,
} from './blocks.js';
import type { Graph } from './graph.js';
import { sameOffsets } from './offsets.js';

/** Outside structures are unfolded this far; all that lies beyond a block so deep is that block. */
const deepestOutside = 6;

/** What this needs of `Memory`. */
interface Cells {
  readonly graph: Graph;
  watch(pointers: Pointers, watcher: (address: Address) => void): void;
  flow(from: Pointers, to: Node): void;
  write(cell: Address, stored: Stored): void;
  contentsOf(cell: Address): Node | null;
  sourcesOf(copy: Copy): Node;
  initialise(block: Block): void;
}

export class Outside {
  /** By exposure. */
  private readonly marks = [Exposure.None, Exposure.Callers, Exposure.Unknown].map((level) => foreign('mark', level));
  private readonly found = new Map<Address, Block>();

  constructor(
    private readonly memory: Cells,
    private readonly callFromOutside: (callee: IrFunction, exposure: Exposure) => void,
  ) {}

  block(exposure: Exposure): Address {
    return foreign('outside', exposure).start;
  }

  expose(pointers: Pointers, exposure: Exposure): void {
    const base = pointers instanceof Shifted ? pointers.base : pointers;
    if (base instanceof Node) {
      if (base.exposure >= exposure) return;
      base.exposure = exposure;
    }
    this.memory.watch(base, ({ block }) => this.exposeBlock(block, exposure));
  }

  exposeContentsOf(pointers: Pointers, exposure: Exposure): void {
    const base = pointers instanceof Shifted ? pointers.base : pointers;
    this.memory.watch(base, ({ block }) => this.exposeContents(block, exposure));
  }

  /**
   * Each cell that outside code can write leads to an outside block of its own, so that two loads of one cell overlap.
   * Where the program's own stores already see to that, a mark will do, and spares unfolding a second structure.
   */
  addContents(cell: Address): void {
    const { graph } = this.memory;
    const { block, read } = cell;
    if (block.kind === 'constant' || !read) return;
    graph.last(() => {
      // What a load gives through copies may depend on earlier questions; what is stored in the cell does not.
      const own = graph.frozen ? cell.written : read;
      const isOneCell = cell.stride === 0 && !(block instanceof Group);
      if (isOneCell && own?.members.some((target) => target.block.kind !== 'mark')) {
        return graph.add(read, this.marks[block.exposure].start);
      }
      const target = this.blockAt(cell);
      if (!graph.frozen) {
        this.exposeBlock(target, block.exposure);
        return this.memory.write(cell, { value: () => target.start, writer: 'fresh' });
      }
      graph.add(read, target.start);
      // The solver may have stored to what this cell leads to, having loaded it through a group.
      for (let { group } = block; group; group = group.group) {
        group.forEachMeeting(cell, (above) => this.memory.flow(this.memory.contentsOf(above), read));
      }
    });
  }

  join(member: Block, group: Group): void {
    this.exposeBlock(member, group.imposed);
    this.exposeContents(member, group.contentsExposure);
    this.raise(group, member.exposure);
    this.exposeContents(group.shared, (member instanceof Group ? member.shared : member).contentsExposure);
  }

  private exposeBlock(block: Block, exposure: Exposure): void {
    if (block instanceof Group) {
      if (block.imposed >= exposure) return;
      block.imposed = exposure;
      for (const member of block.members) this.exposeBlock(member, exposure);
    } else if (block.exposure < exposure && block.kind !== 'mark') {
      const callee = block.details?.function;
      this.raise(block, exposure);
      if (callee) this.callFromOutside(callee, exposure);
      this.exposeContents(block, exposure);
    }
  }

  private raise(first: Block, exposure: Exposure): void {
    for (let block: Block | undefined = first; block && block.exposure < exposure; block = block.group) {
      block.exposure = exposure;
      for (const cell of block.addresses) this.addContents(cell);
    }
  }

  private exposeContents(block: Block, exposure: Exposure): void {
    if (block.contentsExposure >= exposure || !block.hasCells) return;
    block.contentsExposure = exposure;
    if (block instanceof Group) return block.members.forEach((member) => this.exposeContents(member, exposure));
    this.memory.graph.later(() => {
      this.memory.initialise(block);
      for (const cell of block.addresses) this.expose(this.memory.contentsOf(cell), exposure);
      for (const copy of block.copies ?? []) this.exposeContentsOf(this.memory.sourcesOf(copy), exposure);
      if (block.inherited) this.exposeContents(block.inherited, exposure);
    });
  }

  /** A path that takes the same field a third time is walking a list or a tree, whose further nodes are one block. */
  private blockAt(cell: Address): Block {
    const depth = cell.block.details?.depth ?? 0;
    if (depth >= deepestOutside && cell.block.kind === 'outside') return cell.block;
    let nearest: Block | undefined;
    for (let above = cell.block; above.details?.foundAt; above = above.details.foundAt.block) {
      if (!sameOffsets(above.details.foundAt, cell)) continue;
      if (nearest) return nearest;
      nearest = above;
    }
    let block = this.found.get(cell);
    if (block) return block;
    this.found.set(cell, (block = foreign('outside', cell.block.exposure, cell.start)));
    block.details = { depth: depth + 1, foundAt: cell, late: this.memory.graph.frozen };
    return block;
  }
}

function foreign(kind: 'outside' | 'mark', exposure: Exposure, origin?: number): Block {
  const block = new Block(kind, origin);
  block.exposure = block.contentsExposure = exposure;
  return block;
}
