// Abstract memory: blocks, groups of them, addresses in them, and the sets of addresses that values hold.
import type { IrFunction } from '../ir/syntax.js';
import type { Writer } from './code.js';
import { add, anywhere, exactly, intersects, isAnywhere, keyOf, type Offsets, sameOffsets, within } from './offsets.js';

/** What a value may hold: one known address, a set, a set plus an offset, or nothing. */
export type Pointers = Address | Node | Shifted | null;

export class Shifted {
  /** See `step` in constraints.ts. */
  constructor(
    readonly base: Node,
    readonly by: Offsets,
    readonly step: number,
  ) {}
}

/** How a cell is read: by a load, through a copy, or through a copy of unknown length to this offset. */
export type Way = 'directly' | 'copied' | number;

/** A set of addresses that only grows. `Graph` keeps its fields. */
export class Node {
  members: Address[] = noMembers;
  /** How many members its edges and watchers have seen. */
  passed = 0;
  queued = false;
  edges: Node[] | undefined = undefined;
  watchers: ((member: Address) => void)[] | undefined = undefined;
  /** So that the same load through it is only computed once. */
  loads: { by: Offsets; way: Way; node: Node }[] | undefined = undefined;
  exposure = Exposure.None;
  /** Set once it has been too large: it holds groups of at least this height, and puts other blocks in `open` ones. */
  overflow: { height: number; open: Group[] } | undefined = undefined;
}

const noMembers: Address[] = [];

/** Most lists stay at one item, and `push` would reserve room for seventeen. */
export function appended<Item>(list: Item[] | undefined, item: Item): Item[] {
  if (!list?.length) return [item];
  if (list.length < 3) return list.concat([item]);
  list.push(item);
  return list;
}

/** Who can see a block besides the program. */
export enum Exposure {
  None,
  /** The callers of a library, or other units through a global. They are assumed to keep distinct things apart. */
  Callers,
  /** A function without a body was handed it, and may do anything with it. */
  Unknown,
}

export class Address implements Offsets {
  readonly start: number;
  readonly stride: number;
  readonly span: number;
  /** See `Graph.focus`. */
  stamp = 0;
  /** The stores to exactly these offsets. Until something reads them they are `waiting`, and have no set. */
  waiting: Stored[] | undefined = undefined;
  written: Node | undefined = undefined;
  writers: Writer[] | undefined = undefined;
  /** What a load from these offsets may give. */
  read: Node | undefined = undefined;
  /** In a group: the written cells at these offsets of all the blocks below it. */
  gathered: Address[] | undefined = undefined;

  constructor(
    readonly block: Block,
    { start, stride, span }: Offsets,
  ) {
    this.start = start;
    this.stride = stride;
    this.span = span;
  }

  /** How many bytes can be reached from it. */
  get room(): number {
    return Infinity;
  }

  get isWritten(): boolean {
    return this.written !== undefined || this.waiting !== undefined;
  }
}

/** An address that is only good for so many bytes. It is a value, and no cell: that is `block.at(address)`. */
class Bounded extends Address {
  constructor(
    plain: Address,
    private readonly size: number,
  ) {
    super(plain.block, plain);
  }

  override get room(): number {
    return this.size;
  }
}

const boundedOnes = new WeakMap<Address, Bounded[]>();

export function bounded(address: Address, size: number): Address {
  if (size === Infinity || address.room < Infinity || !address.block.hasCells || isAnywhere(address)) return address;
  const known = boundedOnes.get(address);
  let found = known?.find(({ room }) => room === size);
  if (!found) boundedOnes.set(address, appended(known, (found = new Bounded(address, size))));
  return found;
}

export interface Stored {
  value(): Pointers;
  writer: Writer;
}

/** All the copies of one size to one address. */
export interface Copy {
  to: Offsets;
  size: number;
  /** The source ceases to exist, as with `realloc`. */
  moves: boolean;
  /** Until something reads the destination, the sources are `waiting`, and have no set. */
  waiting: (() => Pointers)[] | undefined;
  from: Node | undefined;
}

/**
 * `outside` blocks were made by code that is not in the program, and `constant` ones never change.
 * A `mark` is no block, but a note beside others. With an exposure it says that outside code may have put a pointer of
 * its own here; without one, that the set was computed through a group. `anything` stands for all blocks.
 */
export type BlockKind = 'program' | 'constant' | 'function' | 'outside' | 'mark' | 'anything';

/** Up to this many, a search through a block's addresses is faster than a map. */
const fewAddresses = 12;

export class Block {
  addresses: Address[] = noMembers;
  /** Those with a stride, which are the only ones that meet others. */
  strided: Address[] = noMembers;
  private index: Map<number | string, Address> | undefined = undefined;
  copies: Copy[] | undefined = undefined;
  /** For a group: the highest among its members. */
  exposure = Exposure.None;
  /** Can be higher than `exposure`, when its contents were copied into an exposed block. */
  contentsExposure = Exposure.None;
  group: Group | undefined = undefined;
  /** See `Graph.focus`. */
  stamp = 0;
  count = 0;
  details: Details | undefined = undefined;

  /** `origin` is the function that makes it or the field that holds it. Blocks with one origin often have one type. */
  constructor(
    readonly kind: BlockKind,
    readonly origin?: object | number,
  ) {}

  get height(): number {
    return 0;
  }

  get isForeign(): boolean {
    return this.kind === 'outside' || (this.kind === 'mark' && this.exposure !== Exposure.None);
  }

  /** Whether offsets in it mean anything. */
  get hasCells(): boolean {
    return this.kind === 'program' || this.kind === 'constant' || this.kind === 'outside';
  }

  /** The block that holds what was stored through a group that this one is in, and so may be in this one. */
  get inherited(): Block | undefined {
    const { group } = this;
    if (this.kind === 'constant') return undefined;
    return (group?.shared === this ? group.group : group)?.shared;
  }

  find(offsets: Offsets): Address | undefined {
    if (this.index) return this.index.get(keyOf(offsets));
    for (const address of this.addresses) if (sameOffsets(address, offsets)) return address;
    return undefined;
  }

  at(offsets: Offsets): Address {
    let address = this.find(offsets);
    if (address) return address;
    this.addresses = appended(this.addresses, (address = new Address(this, offsets)));
    if (address.stride !== 0) this.strided = appended(this.strided, address);
    if (this.index) this.index.set(keyOf(address), address);
    else if (this.addresses.length > fewAddresses) this.index = new Map(this.addresses.map((one) => [keyOf(one), one]));
    return address;
  }

  get start(): Address {
    return this.at(zero);
  }

  /** Calls `visit` for each of its addresses that has an offset in common with `offsets`. */
  forEachMeeting(offsets: Offsets, visit: (cell: Address) => void): void {
    const exact = offsets.stride === 0 ? this.find(offsets) : undefined;
    if (exact) visit(exact);
    for (const cell of offsets.stride === 0 ? this.strided : this.addresses) if (intersects(cell, offsets)) visit(cell);
  }
}

const zero = exactly(0);

/** What only some blocks have. */
export interface Details {
  /** Fills in a global's initial contents, which are only looked at when needed. */
  initialise?: () => void;
  function?: IrFunction;
  /** It is a variable of the function that is its origin, whose own stores to it are not listed. */
  isInFrame?: boolean;
  /** A library writes it without being handed it. */
  ofLibrary?: boolean;
  /** For an outside block: how many loads lead to it, the cell of the last, and whether only a question made it. */
  depth?: number;
  foundAt?: Address;
  late?: boolean;
}

/** The height of the one group of each kind that nothing is above. It does not tell its fields apart. */
export const TOP = 4;

/** Stands for any of its members, which are blocks of one kind or lower groups. See groups.ts. */
export class Group extends Block {
  readonly members: Block[] = [];
  /** Takes what is stored through pointers to the group. */
  readonly shared: Block;
  /** The exposure that all its members have because of it. */
  imposed = Exposure.None;
  readonly watchers: ((member: Block) => void)[] = [];

  constructor(
    kind: BlockKind,
    private readonly level: number,
    origin: Block['origin'],
  ) {
    super(kind, origin);
    this.shared = new Block(kind);
    this.shared.group = this;
  }

  override get height(): number {
    return this.level;
  }

  override at(offsets: Offsets): Address {
    return super.at(this.level === TOP ? anywhere : offsets);
  }
}

/** What is left of `by` within the address's room, if anything is. */
export function confined({ room }: Address, by: Offsets): Offsets | undefined {
  return room === Infinity ? by : within(by, zero, room);
}

export function displace(address: Address, by: Offsets): Address | null {
  const { block } = address;
  if (!block.hasCells || isAnywhere(address)) return address;
  const distance = confined(address, by);
  if (!distance) return null;
  return distance.start === 0 && distance.stride === 0 ? address : block.at(add(address, distance));
}

/** Calls `visit` for the block, or for all that are or will be in the group. */
export function forEachLeaf(block: Block, visit: (leaf: Block) => void, future = false): void {
  if (!(block instanceof Group)) return visit(block);
  const descend = (member: Block): void => forEachLeaf(member, visit, future);
  if (future) block.watchers.push(descend);
  block.members.slice().forEach(descend);
}
