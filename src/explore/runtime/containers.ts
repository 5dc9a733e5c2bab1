// The parts of `std::map`, `std::set`, `std::list` and the unordered containers that libstdc++ keeps out of headers.
import { Hash } from '../machine/hash.js';
import type { Natives } from '../machine/host.js';
import type { Access } from './access.js';

/** A tree node. The header's parent is the root, and its two children are the first and the last node. */
const COLOUR = 0;
const PARENT = 8;
const LEFT = 16;
const RIGHT = 24;
const RED = 0;
const BLACK = 1;

const opposite = (side: number): number => LEFT + RIGHT - side;

class Tree {
  private readonly access: Access;

  constructor(access: Access) {
    this.access = access;
  }

  /** The next node in order, towards `side`. */
  step(start: number, side: number): number {
    const isHeader = this.isRed(start) && this.get(this.get(start, PARENT), PARENT) === start;
    if (side === LEFT && isHeader) return this.get(start, RIGHT);
    if (this.get(start, side) !== 0) return this.extreme(this.get(start, side), opposite(side));
    let node = start;
    let parent = this.get(node, PARENT);
    while (node === this.get(parent, side)) [node, parent] = [parent, this.get(parent, PARENT)];
    // Going right from the last node when that is the root, the climb has overshot through the header.
    return side === RIGHT && this.get(node, RIGHT) === parent ? node : parent;
  }

  insert(side: number, added: number, under: number, header: number): void {
    for (const [field, value] of [
      [PARENT, under],
      [LEFT, 0],
      [RIGHT, 0],
    ])
      this.set(added, field, value);
    this.paint(added, RED);
    if (under === header) {
      for (const field of [PARENT, LEFT, RIGHT]) this.set(header, field, added);
    } else {
      this.set(under, side, added);
      if (this.get(header, side) === under) this.set(header, side, added);
    }
    for (let node = added; node !== this.get(header, PARENT) && this.isRed(this.get(node, PARENT));) {
      node = this.repair(node, header);
    }
    this.paint(this.get(header, PARENT), BLACK);
  }

  /** Does not rebalance, which can only cost time. */
  erase(node: number, header: number): number {
    const [left, right] = [this.get(node, LEFT), this.get(node, RIGHT)];
    if (left === 0 || right === 0) {
      this.replace(node, left || right, header);
    } else {
      const next = this.extreme(right, LEFT);
      this.replace(next, this.get(next, RIGHT), header);
      for (const side of [LEFT, RIGHT]) this.link(next, side, this.get(node, side));
      this.replace(node, next, header);
    }
    const root = this.get(header, PARENT);
    if (root !== 0) this.paint(root, BLACK);
    for (const side of [LEFT, RIGHT]) this.set(header, side, root === 0 ? header : this.extreme(root, side));
    return node;
  }

  /** `node` and its parent are red. Gives the node to look at next. */
  private repair(node: number, header: number): number {
    const parent = this.get(node, PARENT);
    const grandparent = this.get(parent, PARENT);
    const side = this.get(grandparent, LEFT) === parent ? LEFT : RIGHT;
    const uncle = this.get(grandparent, opposite(side));
    this.paint(grandparent, RED);
    if (this.isRed(uncle)) {
      for (const child of [parent, uncle]) this.paint(child, BLACK);
      return grandparent;
    }
    const top = this.get(parent, side) === node ? parent : this.raise(parent, opposite(side), header);
    this.paint(top, BLACK);
    this.raise(grandparent, side, header);
    return grandparent;
  }

  /** Rotates the child on `side` into the place of `node`. */
  private raise(node: number, side: number, header: number): number {
    const child = this.get(node, side);
    this.link(node, side, this.get(child, opposite(side)));
    this.replace(node, child, header);
    this.link(child, opposite(side), node);
    return child;
  }

  private replace(old: number, node: number, header: number): void {
    const parent = this.get(old, PARENT);
    this.link(parent, parent === header ? PARENT : this.get(parent, LEFT) === old ? LEFT : RIGHT, node);
  }

  private link(parent: number, field: number, child: number): void {
    this.set(parent, field, child);
    if (child !== 0) this.set(child, PARENT, parent);
  }

  private extreme(from: number, side: number): number {
    let node = from;
    while (this.get(node, side) !== 0) node = this.get(node, side);
    return node;
  }

  private isRed(node: number): boolean {
    return node !== 0 && this.access.integer(node + COLOUR, 4) === RED;
  }

  private paint(node: number, colour: number): void {
    this.access.setInteger(node + COLOUR, 4, colour);
  }

  private get(node: number, field: number): number {
    return this.access.pointer(node + field);
  }

  private set(node: number, field: number, value: number): void {
    this.access.setPointer(node + field, value);
  }
}

export function containerNatives(access: Access): Natives {
  const tree = new Tree(access);
  const chain = (before: number, after: number): void => {
    access.setPointer(before, after);
    access.setPointer(after + 8, before);
  };
  /** A rehash policy is a load factor and the size at which to grow next. */
  const bucketsFor = (policy: number, wanted: number): number => {
    const buckets = Math.max(Math.ceil(wanted), 13) | 1;
    access.setInteger(policy + 8, 8, buckets * access.real(policy, 4));
    return buckets;
  };
  return {
    _ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base: (node) => tree.step(node, RIGHT),
    _ZSt18_Rb_tree_incrementPKSt18_Rb_tree_node_base: (node) => tree.step(node, RIGHT),
    _ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base: (node) => tree.step(node, LEFT),
    _ZSt18_Rb_tree_decrementPKSt18_Rb_tree_node_base: (node) => tree.step(node, LEFT),
    _ZSt29_Rb_tree_insert_and_rebalancebPSt18_Rb_tree_node_baseS0_RS_: (left, node, parent, header) =>
      tree.insert(left ? LEFT : RIGHT, node, parent, header),
    _ZSt28_Rb_tree_rebalance_for_erasePSt18_Rb_tree_node_baseRS_: (node, header) => tree.erase(node, header),
    _ZNSt8__detail15_List_node_base7_M_hookEPS0_: (node, next) => {
      chain(access.pointer(next + 8), node);
      chain(node, next);
    },
    _ZNSt8__detail15_List_node_base9_M_unhookEv: (node) => chain(access.pointer(node + 8), access.pointer(node)),
    _ZNKSt8__detail20_Prime_rehash_policy11_M_next_bktEm: bucketsFor,
    _ZNKSt8__detail20_Prime_rehash_policy14_M_need_rehashEmmm: (policy, buckets, size, added) => {
      const needed = (size + added) / access.real(policy, 4);
      return needed > buckets ? [1, bucketsFor(policy, Math.max(needed, 2 * buckets))] : [0, 0];
    },
    _ZSt11_Hash_bytesPKvmm: (data, length) =>
      new Hash().value([...Buffer.from(access.text(data, length), 'latin1')]).key(),
  };
}
