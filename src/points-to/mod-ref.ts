// What a call may write, with all that it calls. The writes of a function's clones are seen with the arguments that
// each was given, so a vector that a callee fills is told from the vectors of other callers.
import { type Address, type Block, Exposure, Group, Node, type Pointers } from './blocks.js';
import type { Callee } from './callees.js';
import type { Code } from './code.js';
import { CallState, type Instance, SharedInstance } from './instances.js';
import { linkedNodes } from './library-calls.js';
import { type WrittenSpan, writesOfCall } from './library-writes.js';
import { anywhere, bytesMeet, type Offsets } from './offsets.js';
import { Extent } from './overlap.js';
import type { Overlap, Writers } from './pointer-facts.js';
import type { Solver } from './solver.js';

/** What an allocation leaves in its block. */
type Allocated = 'nothing' | 'zeros' | 'copy';

interface Pending {
  to: Pointers;
  size: number;
  by: Code | Allocated;
}

/** The writes of some instances and their clones, up to where shared instances are called. */
class Writes {
  readonly next = new Set<SharedInstance>();
  readonly pending: Pending[] = [];
  anything = false;
  index: WriteIndex | undefined = undefined;
}

class WriteIndex {
  readonly extent: Extent;
  private readonly sizes = new Map<Address, number>();
  /** The written addresses in a block, and those in the blocks below a group. */
  private readonly inside = new Map<Block, Address[]>();
  private readonly below = new Map<Block, Address[]>();

  constructor(writes: Iterable<[Address, number]>) {
    const { sizes } = this;
    for (const [address, size] of writes) sizes.set(address, Math.max(size, sizes.get(address) ?? 0));
    this.extent = new Extent(sizes.keys());
    for (const address of sizes.keys()) {
      const { block } = address;
      if (!block.hasCells || block.kind === 'constant') continue;
      if (!this.inside.get(block)?.push(address)) this.inside.set(block, [address]);
      for (let { group } = block; group; group = group.group) {
        if (!this.below.get(group)?.push(address)) this.below.set(group, [address]);
      }
    }
  }

  meets(cell: Address, size: number): boolean {
    const hits = (written: Address): boolean => bytesMeet(written, this.sizes.get(written) ?? Infinity, cell, size);
    for (let block: Block | undefined = cell.block; block; block = block.group) {
      if (this.inside.get(block)?.some(hits)) return true;
    }
    return this.below.get(cell.block)?.some(hits) ?? false;
  }
}

/** The bytes that a question is about, and the answers so far. */
export class Cells {
  readonly extent: Extent;
  readonly isAlwaysWritten: boolean;
  readonly answers = new Map<Code, Overlap>();

  constructor(
    readonly addresses: readonly Address[],
    readonly size: number,
  ) {
    this.extent = new Extent(addresses);
    // A library may write what it owns or was handed at any of its calls.
    const isLent = ({ block }: Address): boolean => block.exposure === Exposure.Unknown || isOfLibrary(block);
    this.isAlwaysWritten = this.extent.isEmpty || this.extent.isAnything || addresses.some(isLent);
  }
}

export class ModRef {
  private readonly known = new Map<Code | SharedInstance, Writes>();
  private readonly reachable = new Map<Code, Writes[] | 'anything'>();

  constructor(private readonly solver: Solver) {}

  /** `instances` are all those of `code`. */
  mayWrite(code: Code, instances: () => Instance[], cells: Cells): Overlap {
    if (cells.isAlwaysWritten) return 'possible';
    let answer = cells.answers.get(code);
    if (answer) return answer;
    let parts = this.reachable.get(code);
    if (!parts) this.reachable.set(code, (parts = this.reachableFrom(code, instances())));
    cells.answers.set(code, (answer = parts === 'anything' ? 'possible' : this.search(parts, cells)));
    return answer;
  }

  /** The cells must be in blocks that no code outside the program can reach. */
  writersOf(cells: Cells): Writers | undefined {
    const { calls, memory } = this.solver,
      found = new Set<Pending['by']>();
    for (const { block } of cells.addresses) if (block.details?.isInFrame) found.add(block.origin as Code);
    for (const { code, shared } of calls.reached.values()) {
      if (shared === undefined && code.cloned) continue;
      const instance = shared ?? calls.sharedInstance(code),
        writes = this.writesOf(instance, [instance]),
        index = this.indexOf(writes);
      if (index.extent.isAnything) return undefined;
      if (!index.extent.sharesBlockWith(cells.extent)) continue;
      for (const { to, size, by } of writes.pending) {
        const own = new WriteIndex(memory.addressesOf(to).map((address) => [address, size]));
        if (cells.addresses.some((cell) => own.meets(cell, cells.size))) found.add(by);
      }
    }
    const functions = [...found].flatMap((by) => (typeof by === 'string' ? [] : by.source));
    return found.has('copy')
      ? undefined
      : { functions: functions.sort((left, right) => (left.name < right.name ? -1 : 1)), isZeroed: found.has('zeros') };
  }

  private search(parts: Writes[], { addresses, size, extent }: Cells): Overlap {
    let answer: Overlap = 'never';
    for (const part of parts) {
      const index = this.indexOf(part);
      if (index.extent.sharesBlockWith(extent) && addresses.some((cell) => index.meets(cell, size))) return 'possible';
      const aliases = index.extent.aliases(extent);
      if (aliases === 'possible') return aliases;
      if (aliases === 'assumed') answer = aliases;
    }
    return answer;
  }

  private reachableFrom(code: Code, instances: Instance[]): Writes[] | 'anything' {
    const parts = new Set([this.writesOf(code, instances)]);
    for (const { anything, next } of parts) {
      if (anything) return 'anything';
      for (const shared of next) parts.add(this.writesOf(shared, [shared]));
    }
    return [...parts];
  }

  private writesOf(key: Code | SharedInstance, instances: Instance[]): Writes {
    let writes = this.known.get(key);
    if (writes) return writes;
    this.known.set(key, (writes = new Writes()));
    const pending = instances.slice();
    for (const instance of pending) {
      for (const called of this.visit(instance, writes)) {
        if (called instanceof SharedInstance) writes.next.add(called);
        else pending.push(called);
      }
    }
    return writes;
  }

  /** Returns the instances that it calls. */
  private visit(instance: Instance, writes: Writes): Instance[] {
    const { values, calls } = this.solver;
    const { constraints, writingCalls, callees } = instance.code;
    for (const { to, size } of constraints.writes)
      writes.pending.push({ to: values.of(instance, to), size, by: instance.code });
    return writingCalls.flatMap((index) => {
      const called = calls.connect(instance, index);
      if (!(called instanceof CallState)) return called;
      const all = [callees[index], ...(called.others ?? [])];
      return [...called.callees, ...all.flatMap((one) => this.visitCall(instance, index, called, one, writes))];
    });
  }

  private visitCall(caller: Instance, index: number, state: CallState, callee: Callee, writes: Writes): Instance[] {
    const { memory, values, symbols, handedOut } = this.solver;
    const { spans, beyond } = writesOfCall(caller.code.constraints.calls[index], callee);
    const args = values.argumentsOf(caller, index),
      by = caller.code;
    for (const span of spans) {
      const to = args.at(span.arg, 0);
      writes.pending.push({ to, size: span.size, by });
      if (span.depth === 'linked')
        writes.pending.push({ to: linkedNodes(memory, [to], span.links ?? []), size: span.size, by });
      else if (span.depth !== 'shallow') writes.pending.push({ to: this.behind(to, span), size: 1, by });
    }
    for (const to of state.blocks ?? []) writes.pending.push({ to, size: Infinity, by: allocatedBy(callee) });
    writes.anything ||= beyond === 'anything' || (beyond === 'bindings' && symbols.bindings().length > 0);
    return beyond === 'handedOut' ? [...handedOut] : [];
  }

  private behind(handle: Pointers, { depth }: WrittenSpan): Pointers {
    const { memory } = this.solver;
    const contents = (pointers: Pointers, at: Offsets): Pointers => memory.load(memory.shift(pointers, at));
    if (depth === 'listed') return memory.shift(contents(handle, anywhere), anywhere);
    const all = new Node();
    memory.flow(memory.load(handle), all);
    memory.flow(contents(all, anywhere), all);
    return memory.shift(all, anywhere);
  }

  private indexOf(writes: Writes): WriteIndex {
    if (writes.index) return writes.index;
    const { graph, memory } = this.solver;
    graph.solve();
    const all = writes.pending;
    return (writes.index = new WriteIndex(
      all.flatMap(({ to, size }) => memory.addressesOf(to).map((address): [Address, number] => [address, size])),
    ));
  }
}

function allocatedBy(callee: Callee): Allocated {
  const allocates = callee.kind === 'library' ? callee.effect.allocates : undefined;
  return allocates === undefined || allocates.keeps !== undefined
    ? 'copy'
    : allocates.zeroed === true
      ? 'zeros'
      : 'nothing';
}

function isOfLibrary(block: Block): boolean {
  return block instanceof Group ? block.members.some(isOfLibrary) : (block.details?.ofLibrary ?? false);
}
