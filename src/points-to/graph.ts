// Sets of addresses that only grow, and the inclusions between them. Each new member is passed along each edge once.
import { type Address, appended, Block, type Node, TOP } from './blocks.js';
import type { Limits } from './limits.js';
import { anywhere, isAnywhere } from './offsets.js';

export class Graph {
  steps = 0;
  /**
   * Set once the program is solved. The sets that questions add are then exact, up to `mostExact` blocks, and beyond
   * that hold `anything`. Such sets have one least solution, so no answer depends on the order of the questions.
   */
  frozen = false;
  readonly anything = new Block('anything').start;
  private queue: Node[] = [];
  private readonly postponed: (() => void)[] = [];
  private readonly deferred: (() => void)[] = [];
  private focused: Node | undefined;
  private lastStep = Infinity;
  private stamp = 0;
  /** How many blocks the focused set has. */
  private blockCount = 0;
  private hasTop = false;
  /** Once it is frozen, the blocks below a top group are counted apart, since that group may yet replace them. */
  private readonly countsBelow = new Map<Block, number>();

  /** Until it is frozen, `shrink` is called for a set with more than `mostBlocks` blocks. */
  constructor(
    private readonly limits: Limits,
    private readonly shrink: (node: Node) => void,
  ) {}

  add(node: Node, address: Address): void {
    this.steps++;
    if (!this.insert(node, address)) return;
    if (!node.queued) this.queue.push(node);
    node.queued = true;
  }

  flow(from: Node, to: Node): void {
    if (from === to || from.edges?.at(-1) === to) return;
    this.steps++;
    from.edges = appended(from.edges, to);
    const { members, passed } = from;
    for (let position = 0; position < passed; position++) this.add(to, members[position]);
  }

  /** Calls `watcher` once for each member, present and future. */
  watch(node: Node, watcher: (member: Address) => void): void {
    const { passed, members } = node;
    node.watchers = appended(node.watchers, watcher);
    if (passed === 0) return;
    this.steps += passed;
    this.later(() => {
      for (let position = 0; position < passed; position++) watcher(members[position]);
    });
  }

  /** Replaces the members by ones that cover them, groups first. Returns how many blocks are left. */
  replace(node: Node, members: Address[]): number {
    const seen = new Set(node.members.slice(0, node.passed));
    this.steps += members.length;
    node.members = [];
    this.focus(node);
    for (const address of members) this.insert(node, address);
    const passed = node.members.filter((address) => seen.has(address));
    node.members = passed.concat(node.members.filter((address) => !seen.has(address)));
    node.passed = passed.length;
    return this.blockCount;
  }

  /** Work that would otherwise recurse as deep as the program is long. */
  later(work: () => void): void {
    this.postponed.push(work);
  }

  /** Work that is cheaper once everything else is known. */
  last(work: () => void): void {
    this.deferred.push(work);
  }

  /** Throws a `RangeError` if a question takes too long. The graph is of no use afterwards. */
  solve(): void {
    this.lastStep = this.frozen ? this.steps + this.limits.mostSteps : Infinity;
    this.propagate();
    while (this.deferred.length > 0) {
      for (const work of this.deferred.splice(0)) work();
      this.propagate();
    }
  }

  private insert(node: Node, given: Address): boolean {
    if (this.focused !== node) this.focus(node);
    const { stamp } = this;
    if (given.stamp === stamp || this.anything.stamp === stamp) return false;
    const { block } = given;
    let address = given;
    if (block.stamp === stamp) {
      if (block.count < 0) return false;
      if (block.count >= this.limits.mostOffsets) address = block.at(anywhere);
    }
    for (let { group } = block; group; group = group.group) {
      if (group.stamp !== stamp || (this.frozen && group.height < TOP)) continue;
      if (group.count < 0 || group.find(address)?.stamp === stamp) return false;
    }
    const top = this.frozen && block.stamp !== stamp ? topOf(block) : undefined;
    if (top && (this.countsBelow.get(top) ?? 0) >= this.limits.mostBelowTop) address = top.start;
    this.mark(address);
    const most = this.hasTop ? Math.min(this.limits.mostBelowTop, this.limits.mostExact) : this.limits.mostExact;
    if (address === this.anything || (this.frozen && this.blockCount > most)) {
      node.members = [this.anything];
      node.passed = 0;
      this.anything.stamp = stamp;
    } else node.members = appended(node.members, address);
    return true;
  }

  /**
   * Sets have no index. The members of the one that is being added to bear the current stamp, and so do their blocks,
   * whose `count` is that of their addresses in it, or negative if one of those is `anywhere`.
   */
  private focus(node: Node): void {
    this.focused = node;
    this.stamp++;
    this.blockCount = 0;
    this.hasTop = false;
    if (this.countsBelow.size > 0) this.countsBelow.clear();
    const { members } = node;
    for (let position = 0; position < members.length; position++) this.mark(members[position]);
  }

  private mark(address: Address): void {
    const { block } = address;
    address.stamp = this.stamp;
    if (block.stamp !== this.stamp) {
      block.stamp = this.stamp;
      block.count = 0;
      this.hasTop ||= block.height === TOP;
      const top = this.frozen ? topOf(block) : undefined;
      if (top) this.countsBelow.set(top, (this.countsBelow.get(top) ?? 0) + 1);
      else this.blockCount++;
    }
    block.count = isAnywhere(address) ? -1 : block.count + 1;
  }

  private propagate(): void {
    this.catchUp();
    while (this.queue.length > 0) {
      const round = this.queue;
      this.queue = [];
      for (const node of round) {
        if (this.steps > this.lastStep) throw new RangeError('a question about pointers takes too long');
        this.pass(node);
        this.catchUp();
      }
    }
  }

  private catchUp(): void {
    for (let work = this.postponed.pop(); work; work = this.postponed.pop()) work();
  }

  private isCrowded(node: Node): boolean {
    if (node.members.length <= this.limits.mostBlocks) return false;
    if (this.focused !== node) this.focus(node);
    return this.blockCount > this.limits.mostBlocks;
  }

  private absorb(node: Node): void {
    this.replace(
      node,
      node.members.toSorted((left, right) => right.block.height - left.block.height),
    );
  }

  private pass(node: Node): void {
    if (!this.frozen && (node.overflow || this.isCrowded(node))) this.shrink(node);
    else if (bringsTop(node)) this.absorb(node);
    const { members, edges, watchers, passed: from } = node;
    const to = members.length;
    node.queued = false;
    node.passed = to;
    const watcherCount = watchers?.length ?? 0;
    if (edges && from < to) {
      for (const target of edges) {
        for (let position = from; position < to; position++) this.add(target, members[position]);
      }
    }
    if (!watchers) return;
    this.steps += watcherCount * (to - from);
    for (let index = 0; index < watcherCount; index++) {
      for (let position = from; position < to; position++) watchers[index](members[position]);
    }
  }
}

function topOf({ group }: Block): Block | undefined {
  return group === undefined || group.height === TOP ? group : topOf(group);
}

/** Whether a new member is a top group, which covers most of the others. */
function bringsTop({ members, passed }: Node): boolean {
  for (let position = passed; position < members.length; position++) {
    if (members[position].block.height === TOP) return members.length > 1;
  }
  return false;
}
