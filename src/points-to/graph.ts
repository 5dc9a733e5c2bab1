// Sets that only grow, and the inclusions between them. Each new member is passed along each edge once.

export class BudgetSpent extends Error {}

/** Up to this size a search through the members is faster than a hash set. */
const smallSet = 12;

/** A node is charged for its memory, so that the budget bounds that too. */
const nodeCost = 40;

/** Most lists stay at one item, and `push` would reserve room for seventeen. */
function appended<Item>(list: Item[] | undefined, item: Item): Item[] {
  if (!list?.length) return [item];
  list.push(item);
  return list;
}

export class Node<Member> {
  members: Member[] = [];
  index: Set<Member> | undefined = undefined;
  /** How many members its edges and watchers have seen. */
  passed = 0;
  queued = false;
  edges: Node<Member>[] | undefined = undefined;
  watchers: ((member: Member) => void)[] | undefined = undefined;
  /** Nodes computed from this one alone, so that the same load or field is only computed once. */
  derived: Map<number | string, Node<Member>> | undefined = undefined;

  constructor(readonly id: number) {}
}

export class Graph<Member> {
  steps = 0;
  nodeCount = 0;
  private queue: Node<Member>[] = [];
  private readonly postponed: (() => void)[] = [];
  private readonly deferred: (() => void)[] = [];

  constructor(public budget: number) {}

  node(): Node<Member> {
    this.steps += nodeCost;
    return new Node(this.nodeCount++);
  }

  add(node: Node<Member>, member: Member): void {
    this.steps++;
    const { members, index } = node;
    if (index ? index.has(member) : members.includes(member)) return;
    node.members = appended(members, member);
    if (index) index.add(member);
    else if (members.length > smallSet) node.index = new Set(members);
    if (!node.queued) this.queue.push(node);
    node.queued = true;
  }

  flow(from: Node<Member>, to: Node<Member>): void {
    if (from === to || from.edges?.at(-1) === to) return;
    this.steps++;
    from.edges = appended(from.edges, to);
    for (let position = 0; position < from.passed; position++) this.add(to, from.members[position]);
  }

  /** Calls `watcher` once for each member, present and future. */
  watch(node: Node<Member>, watcher: (member: Member) => void): void {
    const { passed, members } = node;
    node.watchers = appended(node.watchers, watcher);
    if (passed === 0) return;
    this.steps += passed;
    this.later(() => {
      for (let position = 0; position < passed; position++) watcher(members[position]);
    });
  }

  /** Work that would otherwise recurse as deep as the program is long. */
  later(work: () => void): void {
    this.postponed.push(work);
  }

  /** Work that is cheaper once everything else is known. */
  last(work: () => void): void {
    this.deferred.push(work);
  }

  solve(): void {
    this.propagate();
    while (this.deferred.length > 0) {
      for (const work of this.deferred.splice(0)) work();
      this.propagate();
    }
  }

  private propagate(): void {
    this.catchUp();
    while (this.queue.length > 0) {
      const round = this.queue;
      this.queue = [];
      for (const node of round) {
        this.pass(node);
        this.catchUp();
      }
    }
  }

  private catchUp(): void {
    for (;;) {
      if (this.steps > this.budget) throw new BudgetSpent();
      const work = this.postponed.pop();
      if (!work) return;
      work();
    }
  }

  private pass(node: Node<Member>): void {
    const { members, edges, watchers, passed: from } = node;
    const to = members.length;
    node.queued = false;
    node.passed = to;
    const watcherCount = watchers?.length ?? 0;
    if (edges) {
      for (const target of edges)
        for (let position = from; position < to; position++) this.add(target, members[position]);
    }
    if (!watchers) return;
    this.steps += watcherCount * (to - from);
    for (let index = 0; index < watcherCount; index++) {
      for (let position = from; position < to; position++) watchers[index](members[position]);
    }
  }
}
