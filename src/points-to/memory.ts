// Loads, stores and copies as inclusions between sets of addresses, and what code outside the program adds to them.
import type { IrFunction } from '../ir/syntax.js';
import { type Address, addressIn, Block, type Copy, displace, Exposure, type Pointers, type Writer } from './blocks.js';
import type { Graph } from './graph.js';
import { exactly, intersects, keyOf, type Offsets, within } from './offsets.js';

/** Outside structures are unfolded this far; beyond that, all that one load finds is one block. */
const deepestOutside = 6;
const mostDescendants = 400;

export class Memory {
  /** Always empty. */
  readonly nothing: Pointers;
  /** Once set, loads are only questions, and must not change the answers to other questions. */
  solved = false;
  private readonly replacements: Address[];
  private readonly exposed: Pointers[];
  private readonly contentsExposed: Pointers[];

  constructor(
    private readonly graph: Graph<Address>,
    private readonly callFromOutside: (callee: IrFunction, exposure: Exposure) => void,
  ) {
    this.nothing = graph.node();
    const levels = [Exposure.None, Exposure.Callers, Exposure.Unknown];
    this.replacements = levels.map((level) => addressIn(foreignBlock('replacement', level), exactly(0)));
    this.exposed = levels.map(() => graph.node());
    this.contentsExposed = levels.map(() => graph.node());
    for (const level of levels.slice(1)) {
      graph.watch(this.exposed[level], ({ block }) => this.exposeBlock(block, level));
      graph.watch(this.contentsExposed[level], ({ block }) => this.exposeContents(block, level));
    }
  }

  pointerTo(block: Block, offsets = exactly(0)): Pointers {
    const node = this.graph.node();
    this.graph.add(node, addressIn(block, offsets));
    return node;
  }

  outside(exposure: Exposure): Pointers {
    return this.pointerTo(foreignBlock('outside', exposure));
  }

  shift(base: Pointers, by: Offsets, stepping = false): Pointers {
    if (base === this.nothing || (by.start === 0 && by.stride === 0)) return base;
    return this.derive(base, stepping ? `+${keyOf(by)}` : keyOf(by), (node, address) =>
      this.graph.add(node, displace(address, by, stepping)),
    );
  }

  load(from: Pointers): Pointers {
    if (from === this.nothing) return from;
    return this.derive(from, 'load', (node, address) => this.graph.flow(this.readCell(address, node), node));
  }

  store(to: Pointers, value: Pointers, writer: Writer = 'other'): void {
    if (to === this.nothing || value === this.nothing) return;
    this.graph.watch(to, (address) => {
      const { kind, exposure } = address.block;
      if (kind === 'replacement') this.expose(value, exposure);
      else if (kind !== 'constant') this.graph.flow(value, this.writtenCell(address, writer));
    });
  }

  /** A copy does nothing until the destination is read; then the read is passed on to the source. */
  copy(to: Pointers, from: Pointers, size: number, moves = false): void {
    if (to === this.nothing || from === this.nothing) return;
    this.graph.watch(to, (address) => {
      const { block } = address;
      if (block.kind === 'constant') return;
      if (block.contentsExposure) this.graph.flow(from, this.contentsExposed[block.contentsExposure]);
      if (block.kind === 'replacement') return;
      const copy = { to: address, from, size, moves };
      block.copies.push(copy);
      for (const cell of block.read) this.readThrough(copy, cell);
    });
  }

  expose(pointers: Pointers, exposure: Exposure): void {
    if (pointers !== this.nothing) this.graph.flow(pointers, this.exposed[exposure]);
  }

  writtenCell(address: Address, writer: Writer): Pointers {
    (address.writers ??= new Set()).add(writer);
    if (address.written) return address.written;
    const { block } = address;
    const node = (address.written = this.graph.node());
    block.written.push(address);
    this.graph.steps += block.read.length >> 2;
    for (const cell of block.read) if (cell.read && intersects(cell, address)) this.graph.flow(node, cell.read);
    if (block.contentsExposure) this.expose(node, block.contentsExposure);
    return node;
  }

  private derive(base: Pointers, key: number | string, fill: (node: Pointers, address: Address) => void): Pointers {
    const known = base.derived?.get(key);
    if (known) return known;
    const node = this.graph.node();
    (base.derived ??= new Map()).set(key, node);
    this.graph.watch(base, (address) => fill(node, address));
    return node;
  }

  private readCell(address: Address, reader: Pointers): Pointers {
    if (address.read) return address.read;
    const { block } = address;
    initialise(block);
    const node = (address.read = this.graph.node());
    address.reader = reader;
    block.read.push(address);
    this.graph.steps += (block.written.length + block.copies.length) >> 2;
    for (const cell of block.written)
      if (cell.written && intersects(cell, address)) this.graph.flow(cell.written, node);
    for (const copy of block.copies) this.readThrough(copy, address);
    if (block.exposure) this.addOutsideContents(address);
    return node;
  }

  private readThrough({ to, from, size }: Copy, cell: Address): void {
    const distance = within(cell, to, size);
    if (distance && cell.read) this.graph.flow(this.load(this.shift(from, distance)), cell.read);
  }

  /**
   * Each cell that outside code can write leads to an outside block of its own, so that two loads of one cell overlap.
   * Where the program's own stores already see to that, a mark will do, and spares unfolding a second structure.
   */
  private addOutsideContents(cell: Address): void {
    const { block, read } = cell;
    if (block.kind === 'constant' || !read) return;
    if (block.kind === 'replacement') return this.graph.add(read, cell);
    this.graph.last(() => {
      if (cell.stride === 0 && read.members.some((target) => target.block.kind !== 'replacement')) {
        return this.graph.add(read, this.replacements[block.exposure]);
      }
      const target = addressIn(outsideBlockAt(cell), exactly(0));
      this.graph.add(this.solved ? read : this.writtenCell(cell, 'outside'), target);
    });
  }

  private exposeBlock(block: Block, exposure: Exposure): void {
    if (block.exposure >= exposure || block.kind === 'replacement') return;
    block.exposure = exposure;
    if (block.function) this.callFromOutside(block.function, exposure);
    this.exposeContents(block, exposure);
    for (const cell of block.read) this.addOutsideContents(cell);
  }

  private exposeContents(block: Block, exposure: Exposure): void {
    if (block.contentsExposure >= exposure || block.kind === 'replacement') return;
    block.contentsExposure = exposure;
    initialise(block);
    for (const { written } of block.written) if (written) this.expose(written, exposure);
    for (const { from } of block.copies) this.graph.flow(from, this.contentsExposed[exposure]);
  }
}

function foreignBlock(kind: 'outside' | 'replacement', exposure: Exposure): Block {
  const block = new Block(kind);
  block.exposure = block.contentsExposure = exposure;
  return block;
}

function initialise(block: Block): void {
  const { initialise: fill } = block;
  block.initialise = undefined;
  fill?.();
}

/** A load that comes round to what it found itself is walking a list or a tree, whose nodes are then one block. */
function outsideBlockAt(cell: Address): Block {
  let root = cell.block;
  let depth = 0;
  for (; root.foundAt; root = root.foundAt.block, depth++) if (root.foundAt.reader === cell.reader) return root;
  const crowded = depth >= deepestOutside || root.descendants++ >= mostDescendants;
  const known = crowded ? root.foundBy?.get(cell.reader) : undefined;
  if (known) return known;
  const block = foreignBlock('outside', cell.block.exposure);
  block.foundAt = cell;
  if (crowded) (root.foundBy ??= new Map()).set(cell.reader, block);
  return block;
}
