// Abstract memory: blocks, addresses in them, and the cells that are read and written at those addresses.
import type { Instruction, IrFunction } from '../ir/syntax.js';
import type { Node } from './graph.js';
import { add, anywhere, gcd, keyOf, type Offsets, strided } from './offsets.js';

export type Pointers = Node<Address>;

/** Who can see a block besides the program. */
export enum Exposure {
  None,
  /** The callers of a library, or other units through a global. They are assumed to keep distinct things apart. */
  Callers,
  /** A function without a body was handed it, and may do anything with it. */
  Unknown,
}

/** What put a pointer into a cell, as far as ownership cares. */
export type Writer = { owner: IrFunction; instruction: Instruction; slot: number } | 'fresh' | 'outside' | 'other';

export interface Address extends Offsets {
  readonly block: Block;
  /** A measure of the arithmetic that led here. Past a limit the next step is taken to repeat. */
  distance: number;
  /** What is stored at exactly these offsets, and what a load from them may give. */
  written: Pointers | undefined;
  writers: Set<Writer> | undefined;
  read: Pointers | undefined;
  /** The first load from here. */
  reader: Pointers | undefined;
}

export interface Copy {
  to: Address;
  from: Pointers;
  size: number;
  /** The source ceases to exist, as with `realloc`. */
  moves: boolean;
}

export class Block {
  readonly addresses = new Map<number | string, Address>();
  readonly written: Address[] = [];
  readonly read: Address[] = [];
  readonly copies: Copy[] = [];
  exposure = Exposure.None;
  /** Can be higher than `exposure`, when its contents were copied into an exposed block. */
  contentsExposure = Exposure.None;
  /** Fills in a global's initial contents, which are only looked at when needed. */
  initialise: (() => void) | undefined = undefined;
  function: IrFunction | undefined = undefined;
  /** For an outside block that was found by a load: the cell that holds its address. */
  foundAt: Address | undefined = undefined;
  /** For the root of an outside structure: how many blocks hang from it, and those that many cells share. */
  descendants = 0;
  foundBy: Map<Pointers | undefined, Block> | undefined = undefined;

  /**
   * `outside` blocks were made by code that is not in the program; `constant` ones, code included, never change.
   * A `replacement` is no block, but a mark beside others: outside code may have put a pointer of its own here.
   */
  constructor(readonly kind: 'program' | 'constant' | 'outside' | 'replacement') {}

  get isForeign(): boolean {
    return this.kind === 'outside' || this.kind === 'replacement';
  }
}

const longestDistance = 9;
const mostAddresses = 1000;

export function addressIn(block: Block, offsets: Offsets, distance = 0): Address {
  const key = keyOf(offsets);
  let address = block.addresses.get(key);
  if (address) return address;
  if (block.addresses.size > mostAddresses && offsets !== anywhere) return addressIn(block, anywhere);
  const { start, stride, span } = offsets;
  address = {
    start,
    stride,
    span,
    block,
    distance,
    written: undefined,
    writers: undefined,
    read: undefined,
    reader: undefined,
  };
  block.addresses.set(key, address);
  return address;
}

/** One `p + 1` stays exact, which tells `p[0]` from `p[1]` and one virtual function from the next. A second widens. */
export function displace(address: Address, by: Offsets, stepping: boolean): Address {
  if (address.block.function || address.block.kind === 'replacement' || (by.start === 0 && by.stride === 0))
    return address;
  const moved = add(address, by);
  if (by.span === Infinity) return addressIn(address.block, moved);
  const distance = address.distance + (stepping ? 5 : 1);
  if (distance <= longestDistance) return addressIn(address.block, moved, distance);
  return addressIn(address.block, strided(moved.start, gcd(moved.stride, by.start)));
}
