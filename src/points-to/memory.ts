// Loads, stores and copies as inclusions between sets of addresses.
import type { IrFunction } from '../ir/syntax.js';
import {
  Address,
  appended,
  Block,
  bounded,
  confined,
  type Copy,
  displace,
  type Exposure,
  Group,
  Node,
  type Pointers,
  Shifted,
  type Stored,
  TOP,
  type Way,
} from './blocks.js';
import type { Writer } from './code.js';
import { Graph } from './graph.js';
import { Groups } from './groups.js';
import type { Limits } from './limits.js';
import {
  add,
  anywhere,
  exactly,
  gcd,
  keyOf,
  type Offsets,
  pointerSize,
  sameOffsets,
  strided,
  within,
} from './offsets.js';
import { Outside } from './outside.js';

/** A copy of more bytes counts as one of unknown length. */
const longestExactCopy = 4096;

const zero = exactly(0);
const spoilt: Writer[] = ['other'];

export class Memory {
  readonly graph: Graph;
  readonly groups: Groups;
  readonly outside: Outside;
  /**
   * The fields, by offset and stride, in which the program stores pointers that it did not allocate for them, in some
   * array of structures from outside. Its callers may pass that array to any of its other functions.
   */
  readonly linkedFields = new Set<number | string>();
  /** In each set that was computed through a group. */
  private readonly blur = new Block('mark').start;

  constructor(limits: Limits, callFromOutside: (callee: IrFunction, exposure: Exposure) => void) {
    this.graph = new Graph(limits, (node) => this.groups.shrink(node));
    this.groups = new Groups(this.graph, limits, (member, group) => this.join(member, group));
    this.outside = new Outside(this, callFromOutside);
  }

  /** Offsets add up without a set of their own, so `p->a.b[1]` costs nothing until it is loaded or stored. */
  shift(base: Pointers, by: Offsets, step = 0): Pointers {
    if (!base || (by.start === 0 && by.stride === 0)) return base;
    if (base instanceof Address) return displace(base, by);
    if (base instanceof Node) return new Shifted(base, by, step);
    return new Shifted(base.base, add(base.by, by), gcd(base.step, step));
  }

  bound(base: Pointers, size: number): Pointers {
    if (!base || base instanceof Address) return base && bounded(base, size);
    const node = new Node();
    this.watch(base, (address) => this.graph.add(node, bounded(address, size)));
    return node;
  }

  flow(from: Pointers, to: Node): void {
    if (from instanceof Node) return this.graph.flow(from, to);
    if (from instanceof Address) return this.graph.add(to, from);
    if (!from) return;
    // What is kept may come round again, so one step stands for any number.
    const by = from.step === 0 ? from.by : strided(from.by.start, gcd(from.by.stride, from.step));
    this.graph.watch(from.base, (address) => this.flow(displace(address, by), to));
  }

  union(sources: Pointers[]): Node {
    if (sources.length === 1 && sources[0] instanceof Node) return sources[0];
    const node = new Node();
    for (const source of sources) this.flow(source, node);
    return node;
  }

  watch(pointers: Pointers, watcher: (address: Address) => void): void {
    if (pointers instanceof Node) this.graph.watch(pointers, watcher);
    else if (pointers instanceof Address) watcher(pointers);
    else if (pointers)
      this.graph.watch(pointers.base, (address) => this.watch(displace(address, pointers.by), watcher));
  }

  /** The addresses that are known so far. */
  addressesOf(pointers: Pointers): readonly Address[] {
    if (pointers instanceof Shifted)
      return pointers.base.members.flatMap((address) => displace(address, pointers.by) ?? []);
    return pointers instanceof Node ? pointers.members : pointers ? [pointers] : [];
  }

  load(from: Pointers): Pointers {
    return this.loadAt(from, zero, 'directly');
  }

  store(to: Pointers, value: Pointers, writer: Writer = 'other'): void {
    if (value) this.storeLazily(to, { value: () => value, writer });
  }

  /** The value is only computed if something reads the cell. */
  storeLazily(to: Pointers, stored: Stored): void {
    this.watch(to, (address) => {
      const { block } = address;
      if (block.kind === 'mark' && block.exposure) this.outside.expose(stored.value(), block.exposure);
      if (block.kind !== 'program' && block.kind !== 'outside') return;
      const isField = block.kind === 'outside' && address.stride > pointerSize;
      if (isField && stored.writer === 'other' && !this.graph.frozen) this.linkedFields.add(keyOf(address));
      this.write((block instanceof Group ? block.shared : block).at(address), stored);
    });
  }

  /** A copy does nothing until the destination is read; then the read is passed on to the source. */
  copy(to: Pointers, from: () => Pointers, size: number, moves = false): void {
    this.watch(to, (address) => {
      const block = address.block instanceof Group ? address.block.shared : address.block;
      if (block.kind === 'mark' && block.exposure) this.outside.exposeContentsOf(from(), block.exposure);
      if (block.kind === 'program' || block.kind === 'outside') this.addCopy(block, { to: address, size, moves }, from);
    });
  }

  /** What `copy` brings to a cell that is `distance` from its start. */
  copied(copy: Copy, distance: Offsets): Pointers {
    const { to, size } = copy;
    if (size > longestExactCopy) return this.loadAt(this.sourcesOf(copy), distance, to.start);
    // Each stride would otherwise meet each copy in a range of its own.
    const alignment = gcd(gcd(distance.start, distance.stride), pointerSize);
    const all = distance.stride === 0 ? distance : strided(0, alignment, size - 1 - ((size - 1) % alignment));
    return this.loadAt(this.sourcesOf(copy), all, 'copied');
  }

  sourcesOf(copy: Copy): Node {
    if (copy.from) return copy.from;
    const { waiting = [] } = copy;
    const node = (copy.from = new Node());
    copy.waiting = undefined;
    this.graph.later(() => waiting.forEach((from) => this.flowExactly(from(), node)));
    return node;
  }

  /** What is stored at exactly the cell's offsets. */
  contentsOf(cell: Address): Node | null {
    const { waiting, block } = cell;
    if (!waiting) return cell.written ?? null;
    const node = (cell.written = new Node());
    cell.waiting = undefined;
    if (block.group?.shared === block) this.graph.add(node, this.blur);
    this.graph.later(() => waiting.forEach((stored) => this.deliver(stored, cell, node)));
    return node;
  }

  write(cell: Address, stored: Stored): void {
    const { block, written, waiting } = cell;
    if (written) return this.graph.later(() => this.deliver(stored, cell, written));
    if (waiting?.at(-1) !== stored) cell.waiting = appended(waiting, stored);
    if (waiting) return;
    this.announce(cell, block);
    if (block.contentsExposure) this.outside.expose(this.contentsOf(cell), block.contentsExposure);
  }

  initialise({ details }: Block): void {
    const fill = details?.initialise;
    if (!fill) return;
    details.initialise = undefined;
    fill();
  }

  private deliver(stored: Stored, cell: Address, written: Node): void {
    const { writer } = stored;
    const value = stored.value();
    if (!value) return;
    if (writer === 'other') cell.writers = spoilt;
    else if (writer !== 'fresh' && cell.writers !== spoilt && !cell.writers?.includes(writer)) {
      cell.writers = appended(cell.writers, writer);
    }
    this.flow(value, written);
  }

  /** For a set that is only loaded through, and so cannot come round again. */
  private flowExactly(from: Pointers, to: Node): void {
    this.flow(from instanceof Shifted ? new Shifted(from.base, from.by, 0) : from, to);
  }

  private loadAt(from: Pointers, distance: Offsets, way: Way): Pointers {
    if (!from) return null;
    if (from instanceof Address) return this.readCell(cellOf(from, distance, way));
    const base = from instanceof Node ? from : from.base;
    const by = from instanceof Node ? distance : add(from.by, distance);
    for (const load of base.loads ?? []) if (load.way === way && sameOffsets(load.by, by)) return load.node;
    const node = new Node();
    base.loads = appended(base.loads, { by, way, node });
    this.graph.watch(base, (address) => this.flow(this.readCell(cellOf(address, by, way)), node));
    return node;
  }

  private readCell(cell: Address | null): Pointers {
    if (!cell) return null;
    if (cell.read) return cell.read;
    const { block } = cell;
    if (!block.hasCells) return block.kind === 'function' ? null : cell;
    this.initialise(block);
    const node = (cell.read = new Node());
    block.forEachMeeting(cell, (meeting) => {
      this.flow(this.contentsOf(meeting), node);
      if (meeting.gathered) for (const below of meeting.gathered) this.flow(this.contentsOf(below), node);
    });
    if (block.copies) for (const copy of block.copies) this.readThrough(copy, cell);
    if (block instanceof Group) this.graph.add(node, this.blur);
    this.inherit(cell);
    if (block.exposure) this.outside.addContents(cell);
    return node;
  }

  private readThrough(copy: Copy, cell: Address): void {
    const { read } = cell;
    const distance = read && within(cell, copy.to, copy.size);
    if (distance) this.graph.later(() => this.flow(this.copied(copy, distance), read));
  }

  private inherit(cell: Address): void {
    const { inherited } = cell.block;
    if (!inherited || !cell.read) return;
    this.flow(this.readCell(inherited.at(inherited.group?.height === TOP ? anywhere : cell)), cell.read);
  }

  /** Shows a written cell to the loads from `first`, and from the groups above it. */
  private announce(cell: Address, first: Block): void {
    for (let block: Block | undefined = first; block; block = block.group) {
      if (block !== cell.block) {
        const above = block.at(cell);
        above.gathered = appended(above.gathered, cell);
      }
      block.forEachMeeting(cell, ({ read }) => read && this.flow(this.contentsOf(cell), read));
    }
  }

  private addCopy(block: Block, { to, size, moves }: Pick<Copy, 'to' | 'size' | 'moves'>, from: () => Pointers): void {
    const known = block.copies?.find((copy) => copy.size === size && copy.moves === moves && sameOffsets(copy.to, to));
    if (known) {
      const sources = known.from;
      if (sources) this.graph.later(() => this.flowExactly(from(), sources));
      else known.waiting = appended(known.waiting, from);
      return;
    }
    const copy: Copy = { to, size, moves, waiting: [from], from: undefined };
    block.copies = appended(block.copies, copy);
    for (const cell of block.addresses) if (cell.read) this.readThrough(copy, cell);
    if (block.contentsExposure && !(block instanceof Group)) {
      this.outside.exposeContentsOf(this.sourcesOf(copy), block.contentsExposure);
    }
    if (block.group) this.addCopy(block.group, copy, () => this.sourcesOf(copy));
  }

  /** Loads from the group see what is in the member, and loads from the member what is stored through the group. */
  private join(member: Block, group: Group): void {
    group.members.push(member);
    this.initialise(member);
    for (const cell of member.addresses.slice()) {
      if (cell.isWritten) this.announce(cell, group);
      for (const below of cell.gathered?.slice() ?? []) this.announce(below, group);
      this.inherit(cell);
    }
    if (member instanceof Group) for (const cell of member.shared.addresses.slice()) this.inherit(cell);
    for (const copy of member.copies?.slice() ?? []) this.addCopy(group, copy, () => this.sourcesOf(copy));
    this.outside.join(member, group);
    for (const watcher of group.watchers.slice()) watcher(member);
  }
}

/**
 * The cell that a load reads. A copy within one array leads each read on to a further cell, so those cells must be few:
 * a range that is not aligned stands for the whole words that it touches, and a copy of unknown length counts as moving
 * pointers by any distance unless it keeps their offsets.
 */
function cellOf(address: Address, by: Offsets, way: Way): Address | null {
  const { block } = address;
  if (!block.hasCells) return address;
  const distance = confined(address, by);
  if (!distance) return null;
  const cell = add(address, distance);
  const drift = typeof way === 'number' ? address.start - way : 0;
  if (way === 'directly' || (drift === 0 && cell.stride === 0)) return block.at(cell);
  const alignment = gcd(gcd(cell.start, pointerSize), gcd(cell.stride, drift));
  if (drift !== 0) return block.at(strided(0, alignment));
  if (cell.span === Infinity || way !== 'copied') return block.at(strided(cell.start, cell.stride));
  if (alignment === pointerSize) return block.at(cell);
  const [first, last] = [cell.start, cell.start + cell.span].map((at) => Math.floor(at / pointerSize) * pointerSize);
  return block.at(strided(first, 1, last + pointerSize - 1 - first));
}
