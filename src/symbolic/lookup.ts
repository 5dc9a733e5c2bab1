// Finds the value of a load by walking back through the history of memory.
import type { Displacement } from '../points-to/pointer-facts.js';
import { divide, multiply } from '../terms/arithmetic.js';
import { atMost, choose, equal, isEnumerable, less, withArm } from '../terms/compare.js';
import { and, or, type Condition } from '../terms/condition.js';
import { mix } from '../terms/hash-table.js';
import { Substitution, substitute, variablesIn } from '../terms/substitute.js';
import {
  UNDEFINED,
  ZERO,
  add,
  coefficientOf,
  constant,
  isConstant,
  makeUninterpreted,
  scale,
  shift,
  strideOf,
  subtract,
  variable,
  type Term,
  type UninterpretedFunction,
  type Variable,
} from '../terms/term.js';
import { charge } from '../terms/work.js';
import { isMadeFor, type Base, type BaseTable } from './bases.js';
import { giveHistories } from './history/carried.js';
import { lostInLoop, lostInRange, lostInTeam } from './history/contents.js';
import { NOTHING_TOLD, giveHistory } from './history/template.js';
import type { Change, LoopExit, LoopHead, Memory, Read, Version, Written } from './memory.js';
import { addressOf, placeOf, reaches } from './place.js';
import { mayTouch, footprintOf } from './writes.js';

/** How many stores to other elements a load with a symbolic index may look past. */
const MOST_UNDECIDED = 24;
/** How many branches a load may look past that have a write which only may alias it. */
const MOST_VAGUE_MERGES = 6;

/** A value that takes more choices than these to say is taken as unknown, or each later use would be slow. */
const HEAVIEST_VALUE = 64;

/** A write of this many bytes stands for one of a whole block, however large. */
const LARGEST_BLOCK = 2 ** 46;

/** The function that gives the lost contents of one kind of cell in a block. */
interface Contents {
  version: number;
  size: number;
  isPointer: boolean;
  at: Displacement;
  family: UninterpretedFunction;
  next: Contents | undefined;
}

export class Lookup {
  /** Loads that span several stores, like a small struct passed as one integer. Storing one copies those bytes. */
  readonly slices = new Map<Term, { from: Term; source: Memory; size: number }>();
  /** By holder, and there by a hash of the version and the offset. */
  private readonly contents = new Map<Base, Map<number, Contents>>();
  private undecided = 0;
  private vagueMerges = 0;

  /** `initial` gives what the cell held when the program started, if that still is what it held at the entry. */
  constructor(
    readonly table: BaseTable,
    private readonly initial: (read: Read) => Term | undefined,
    private readonly noteLost: (lost: Term, memory: Memory, version: Version | undefined, read: Read) => void,
  ) {}

  readAt(address: Term, size: number, isPointer: boolean, aliasTag: string | undefined): Read | undefined {
    const place = placeOf(address);
    if (place === undefined) return undefined;
    const footprint = footprintOf(this.table, place, size, aliasTag);
    return { base: place.base, offset: place.offset, address, size, footprint, isPointer };
  }

  /** The same kind of read from another address, which may be a choice. */
  valueAt(memory: Memory, address: Term, like: Pick<Read, 'size' | 'isPointer'>, aliasTag?: string): Term {
    const choice =
      address.weight === 0
        ? undefined
        : address.atoms.find(
            (atom) =>
              atom.kind === 'choice' &&
              (atom === address.base || (isEnumerable(atom.whenTrue, 2) && isEnumerable(atom.whenFalse, 2))),
          );
    if (choice?.kind === 'choice' && (choice === address.base || address.atoms.length === 2)) {
      const [whenTrue, whenFalse] = [true, false].map((taken) =>
        this.valueAt(memory, withArm(address, choice, taken), like, aliasTag),
      );
      return choose(choice.condition, whenTrue, whenFalse);
    }
    const read = this.readAt(address, like.size, like.isPointer, aliasTag);
    return read === undefined ? UNDEFINED : this.value(memory, read);
  }

  value(start: Memory, read: Read): Term {
    const { symbol } = read.footprint.base;
    if (symbol?.kind === 'variable' && symbol.constant) return this.initial(read) ?? this.unknown(undefined, read);
    const key = read.address.id * 64 + Math.min(read.size, 31) * 2 + Number(read.isPointer);
    let memory = start,
      value: Term | undefined;
    const { base } = read.footprint,
      anyBlock = base.kind === 'pointer',
      anyStored = anyBlock && base.early !== true;
    for (;;) {
      let passed = 0;
      for (
        let { block } = memory;
        block !== undefined && block !== base && memory.answers === undefined;
        block = memory.block
      ) {
        if (anyBlock && (block.kind === 'global' || (anyStored && block.stored))) break;
        passed++;
        memory = memory.parent ?? memory;
      }
      charge(2 + (passed >> 2));
      value = memory.answers?.get(key) ?? this.through(memory, read);
      if (value !== undefined || memory.parent === undefined) break;
      memory = memory.parent;
    }
    value ??= this.atEntry(memory, read);
    (start.answers ??= new Map()).set(key, value);
    (memory.answers ??= new Map()).set(key, value);
    return value;
  }

  /** The value that the change leaves in the cell, or nothing if it leaves the cell alone. */
  private through(memory: Memory, read: Read): Term | undefined {
    const { change } = memory,
      before = memory.parent ?? memory;
    switch (change.kind) {
      case 'entry':
        return undefined;
      case 'write':
        return mayTouch(this.table, change.footprint, read.footprint)
          ? this.throughWrite(memory, change, read)
          : undefined;
      case 'havoc':
        return change.writes.mayTouch(this.table, read.footprint) ? this.throughHavoc(memory, change, read) : undefined;
      case 'merge':
        return change.writes.mayTouch(this.table, read.footprint) ? this.throughMerge(change, read) : undefined;
      case 'head':
        return this.throughHead(memory, change.loop, read);
      case 'exit':
        if (!change.loop.writes.mayTouch(this.table, read.footprint)) return undefined;
        return (
          this.filledBy(change.loop, before, read) ?? change.loop.atExit.term(this.value(change.loop.inside, read))
        );
    }
  }

  private throughMerge({ cases, writes, version }: Extract<Change, { kind: 'merge' }>, read: Read): Term {
    const isVague = !writes.namesCell(read.footprint);
    if (isVague && this.vagueMerges >= MOST_VAGUE_MERGES) return this.unknown(version, read);
    this.vagueMerges += Number(isVague);
    try {
      let value = UNDEFINED;
      for (let index = cases.length - 1; index >= 0; index--)
        value = choose(cases[index][0], this.value(cases[index][1], read), value);
      return this.bounded(value, version, read);
    } finally {
      this.vagueMerges -= Number(isVague);
    }
  }

  /** The value of the cell in a version of memory, or an unknown that varies as it does. */
  private bounded(value: Term, { frame, owner, args }: Version, read: Read): Term {
    if (value.weight <= HEAVIEST_VALUE) return value;
    const varying = args.filter(({ varies }) => (varies & value.varies) !== 0);
    return this.unknown({ frame, owner: frame.note(owner, `coarse ${value.varies}`, () => ({})), args: varying }, read);
  }

  private throughWrite(memory: Memory, change: Written, read: Read): Term | undefined {
    if (change.place.base !== read.base) return this.unknown(change.version, read);
    const distance = subtract(read.offset, change.place.offset),
      { size, content } = change;
    const low = Math.max(1 - read.size, distance.min),
      high = Math.min(size.max - 1, distance.max);
    if (!reaches(distance.constant, strideOf(distance), low, high)) return undefined;
    const before = memory.parent ?? memory;
    // A read that runs past a whole object's initialisation would be out of bounds.
    const whole =
      change.place.offset === ZERO &&
      content.kind !== 'store' &&
      (size === change.footprint.base.size || size.min >= Math.min(sizeOf(change.footprint.base), LARGEST_BLOCK));
    const covered = whole || (distance.min >= 0 && subtract(size, distance).min >= read.size);
    if (covered && content.kind === 'copy') return this.valueAt(content.source, add(content.from, distance), read);
    if (covered && content.kind === 'fill' && content.byte === ZERO) return ZERO;
    if (content.kind === 'store' && size.constant === read.size) {
      if (distance === ZERO) return content.value;
      if (
        distance.constant % read.size === 0 &&
        strideOf(distance) % read.size === 0 &&
        this.undecided < MOST_UNDECIDED
      ) {
        this.undecided++;
        try {
          return this.bounded(
            choose(equal(distance, ZERO), content.value, this.value(before, read)),
            change.version,
            read,
          );
        } finally {
          this.undecided--;
        }
      }
    }
    if (content.kind === 'store' && covered && isConstant(distance) && isConstant(content.value)) {
      return constant(
        Number(BigInt.asIntN(read.size * 8, BigInt(content.value.constant) >> BigInt(distance.constant * 8))),
      );
    }
    if (content.kind !== 'store' && content.kind !== 'unknown' && read.footprint.stride !== 0 && !read.isPointer) {
      // A call's other writes have the same version, and another history.
      const { frame, owner, args } = change.version,
        version = { frame, owner: frame.note(owner, content.kind, () => ({})), args };
      return giveHistory(this.unknown(version, read), change, version, read, (cell) =>
        lostInRange(this, cell, this.unknown(version, cell.read), change, before),
      );
    }
    const value = this.unknown(change.version, read);
    if (isConstant(distance) && !covered)
      this.slices.set(value, { from: read.address, source: memory, size: read.size });
    return value;
  }

  private throughHead(head: Memory, loop: LoopHead, read: Read): Term | undefined {
    if (isMadeFor(read.footprint.base, loop.counter) && read.base.args.includes(loop.counter)) return UNDEFINED;
    if (!loop.writes.mayTouch(this.table, read.footprint)) return undefined;
    const isFixed = read.address.varies < loop.counter.varies,
      carried = isFixed ? loop.carry?.(read, () => this.value(head.parent ?? head, read)) : undefined;
    if (carried !== undefined) return carried;
    const { version } = loop;
    return giveHistory(this.unknown(version, read), loop, version, read, (cell) => {
      const lost = (turn: Term): Term => this.unknown({ ...version, args: version.args.with(-1, turn) }, cell.read);
      return loop.turns === undefined ? NOTHING_TOLD : lostInLoop(this, cell, lost, head, loop.turns);
    });
  }

  /** `for (i...) index[i] = 2 * i` leaves `2 * j` in `index[j]`, and `rows[i] = malloc(n)` a block of its own. */
  private filledBy(loop: LoopExit, before: Memory, read: Read): Term | undefined {
    const { counter, iterations, latch } = loop;
    if (iterations === undefined || latch === undefined) return undefined;
    const bit = counter.varies;
    const made = isMadeFor(read.footprint.base, counter) ? read.base.args[31 - Math.clz32(bit)] : undefined;
    const filled = made === undefined ? this.elementOf(loop, latch, read) : undefined;
    const iteration = made ?? filled?.iteration;
    if (iteration === undefined) return undefined;
    const address =
      filled?.address ??
      addressOf({
        ...read,
        base: variable(read.base.family, read.base.args.with(31 - Math.clz32(bit), counter)).atoms[0] as Read['base'],
      });
    if (this.changesBetween(loop.head, loop.inside, read).length > 0) return undefined;
    const stored = this.valueAt(latch, address, read),
      isRunning = (atom: Variable): boolean =>
        atom.family.history?.source === (loop.head.change.kind === 'head' && loop.head.change.loop);
    // A running sum is better off as a lost value, whose history says how it runs.
    if (made === undefined && !read.isPointer && variablesIn([stored]).some(isRunning)) return undefined;
    const value = new Substitution([[counter, iteration]]).term(
      made === undefined && read.isPointer ? this.stepped(loop, before, address, stored, read) : stored,
    );
    if (made !== undefined) return value;
    return choose(and(atMost(ZERO, iteration), less(iteration, iterations)), value, this.value(before, read));
  }

  /** `rows[i] = rows[i - 1] + length` leads as far from the first row as the lengths so far add up to. */
  private stepped({ head, turns }: LoopExit, before: Memory, address: Term, stored: Term, read: Read): Term {
    const { counter } = turns,
      previous = substitute(address, counter, shift(counter, -1)),
      step = subtract(stored, this.valueAt(head, previous, read));
    if (stored.base === undefined || head.change.kind !== 'head' || step.atoms.some(({ pointer }) => pointer))
      return stored;
    const first = this.valueAt(before, substitute(previous, counter, ZERO), read),
      { frame, owner, args } = head.change.loop.version;
    if (first.base === undefined) return stored;
    if (step.varies < counter.varies) return add(first, multiply(shift(counter, 1), step));
    const sum = variable(frame.family(owner, `sum ${address.id}`, 'unknown'), args);
    giveHistories(
      [{ probe: sum, value: sum, initial: ZERO, next: add(sum, step), isNumber: true, isPointer: false }],
      turns,
    );
    sum.atoms[0].fact = (): Condition => or(less(ZERO, counter), equal(sum, ZERO));
    return add(first, substitute(sum, counter, shift(counter, 1)));
  }

  /** The one iteration that can write the cell, and the cell's address as that iteration sees it. */
  private elementOf(loop: LoopExit, latch: Memory, read: Read): { iteration: Term; address: Term } | undefined {
    const [store, ...others] = this.changesBetween(loop.head, latch, read);
    if (
      store?.kind !== 'write' ||
      store.content.kind === 'unknown' ||
      others.length > 0 ||
      store.place.base !== read.base
    )
      return undefined;
    const step = coefficientOf(store.place.offset, loop.counter.atoms[0]);
    const first = substitute(store.place.offset, loop.counter, ZERO);
    if (!isConstant(store.size) || Math.abs(step) < store.size.constant) return undefined;
    if (add(first, loop.counter, step) !== store.place.offset) return undefined;
    const distance = subtract(read.offset, first),
      within = ((distance.constant % step) + Math.abs(step)) % Math.abs(step),
      iteration = divide(shift(distance, -within), constant(step), true);
    const fits =
      store.content.kind === 'store'
        ? within === 0 && store.size.constant === read.size
        : within + read.size <= store.size.constant;
    return fits && shift(scale(iteration, step), within) === distance
      ? { iteration, address: shift(addressOf(store.place), within) }
      : undefined;
  }

  private changesBetween(head: Memory, end: Memory, read: Read): Change[] {
    const changes: Change[] = [];
    for (let memory: Memory | undefined = end; memory !== undefined && memory !== head; memory = memory.parent) {
      const { change } = memory;
      charge(1);
      if (change.kind === 'entry') break;
      const touches =
        change.kind === 'write'
          ? mayTouch(this.table, change.footprint, read.footprint)
          : ('loop' in change ? change.loop : change).writes.mayTouch(this.table, read.footprint);
      if (touches) changes.push(change);
    }
    return changes;
  }

  /** A library can only change a `static` variable through a callback or an address that it was given. */
  private throughHavoc(memory: Memory, change: Change & { kind: 'havoc' }, read: Read): Term {
    const { version, foreign, team } = change,
      lost = this.unknown(version, read),
      [atom] = lost.atoms,
      { symbol } = read.footprint.base;
    if (foreign && atom.kind === 'variable' && symbol?.linkage === 'internal' && isConstant(read.offset))
      atom.family.presumed = presumedValue(this.value(memory.parent ?? memory, read));
    if (team === undefined) this.noteLost(lost, memory, version, read);
    if (team === undefined) return lost;
    return giveHistory(lost, change, version, read, (cell) =>
      lostInTeam(this, cell, this.unknown(version, cell.read), team),
    );
  }

  private atEntry(entry: Memory, read: Read): Term {
    const { kind } = read.footprint.base;
    if (kind === 'stack' || kind === 'heap') return UNDEFINED;
    const initial = this.initial(read);
    if (initial !== undefined) return initial;
    const lost = this.unknown(undefined, read);
    this.noteLost(lost, entry, undefined, read);
    return lost;
  }

  /** The cells whose contents at the start of the evaluation were asked for. */
  entryCells(): { holder: Base; at: Displacement; size: number }[] {
    return [...this.contents].flatMap(([holder, byHash]) => {
      const all = [...byHash.values()];
      for (const { next } of all) if (next !== undefined) all.push(next);
      return all.filter(({ version }) => version === 0).map(({ at, size }) => ({ holder, at, size }));
    });
  }

  /** The contents of a cell in a state of memory that we know nothing about, except that it is one state. */
  unknown(version: Version | undefined, read: Read): Term {
    const { base: holder, stride } = read.footprint;
    const id = version === undefined ? 0 : version.frame.family(version.owner, 'version', 'unknown').id;
    const constant = stride === 0 ? read.offset.constant : ((read.offset.constant % stride) + stride) % stride;
    let ofHolder = this.contents.get(holder);
    if (ofHolder === undefined) this.contents.set(holder, (ofHolder = new Map()));
    const hash = mix(mix(0, id), constant);
    let known = ofHolder.get(hash);
    while (
      known !== undefined &&
      !(
        known.version === id &&
        known.size === read.size &&
        known.isPointer === read.isPointer &&
        known.at.constant === constant &&
        known.at.stride === stride
      )
    )
      known = known.next;
    let family = known?.family;
    if (family === undefined) {
      const at = { constant, stride };
      const limit = read.size < 4 ? 2 ** (read.size * 8 - 1) : Infinity;
      family = makeUninterpreted('load', { pointer: read.isPointer, min: -limit, max: limit - 1, isLost: id !== 0 });
      ofHolder.set(hash, {
        version: id,
        size: read.size,
        isPointer: read.isPointer,
        at,
        family,
        next: ofHolder.get(hash),
      });
      const early = version === undefined;
      // What a `restrict` pointer promises does not hold for the pointers stored behind it.
      const parameter = early && holder.parameter?.exclusive === 'assumed' ? holder.parameter : undefined;
      if (read.isPointer)
        this.table.define(family, () => ({ kind: 'pointer', early, parameter, cell: { holder, at, version: id } }));
    }
    return variable(family, version === undefined ? [read.address] : [...version.args, read.address]);
  }
}

function presumedValue(term: Term): UninterpretedFunction['presumed'] {
  if (isConstant(term)) return { value: term.constant, why: 'unchanged' };
  const [atom] = term.atoms;
  return atom.kind === 'variable' && term === atom.alone ? atom.family.presumed : undefined;
}

function sizeOf({ made, symbol }: Written['footprint']['base']): number {
  if (symbol?.kind === 'variable') return symbol.type.size;
  return made?.instruction.op === 'alloca' && made.instruction.count === undefined
    ? made.instruction.allocated.size
    : Infinity;
}
