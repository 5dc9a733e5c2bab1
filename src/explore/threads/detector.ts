// Checks each access against the earlier ones to the same bytes.
//
// Two accesses that nothing orders are a race. Two that are ordered only because one thread happened to be given both
// pieces of work, such as two iterations of a loop, are a suspicion: the addresses may depend on the thread, so it
// takes a run with the pieces on different threads to tell.
import { Kind } from '../machine/heap.js';
import type { Machine } from '../machine/machine.js';
import { PAGE_BITS, PAGE_SIZE, type Observer } from '../machine/memory.js';
import { outOfMemory } from '../machine/stop.js';
import { knows } from './clock.js';
import { GENERATION, HEADER, SHIFT, SLOT, WIDTH, type Shadow } from './shadow.js';
import type { Chain, Activity, Worksharing, Strand } from './strand.js';

export interface Step {
  strand: Strand;
  place: number;
  note: string;
  previous: Step | undefined;
}

/** What a run of accesses by one strand has in common. */
interface Epoch {
  strand: Strand;
  chain: Chain;
  time: number;
  worksharing: Worksharing | undefined;
  barriers: number;
  held: readonly number[];
  /** The last step of any strand before it. */
  history: Step | undefined;
  /** Whether it is part of work that another thread could have been given. */
  movable: boolean;
}

export interface Access extends Pick<Epoch, 'strand' | 'worksharing' | 'history'> {
  index: number;
  place: number;
  write: boolean;
}

export interface Race {
  earlier: Access;
  later: Access;
  base: number;
  address: number;
}

export interface RaceListener {
  race(race: Race): void;
  /** The activities are those of one thread. `places` is a key for the two accesses. Gives whether that settles it. */
  suspect(earlier: Activity, later: Activity, places: number): boolean;
}

const WRITE = 1;
const ATOMIC = 2;
const FLAG_BITS = 2;
/** Concurrent readers of one cell that are remembered. With more, the newest replace each other. */
const WIDEST = SLOT * 17;
const MOST_EPOCHS = 3_000_000;
/** For one pair of places, whose pieces of work may be such that no schedule parts them. */
const MOST_SUSPICIONS = 32;
const ACCESS_COST = 10;

export const pairOf = (left: number, right: number): number => Math.min(left, right) * 2 ** 26 + Math.max(left, right);

export class Detector implements Observer {
  readonly shadow: Shadow;
  /** Those of the running strand. */
  footprint = 0;
  index = 0;
  /** Whether accesses are atomic at the moment. */
  atomic = false;
  history: Step | undefined = undefined;
  /** Epochs before it happen before all that is to come. */
  floor = 1;
  nextEpoch = 1;
  /** Called with every access, tracked or not. */
  extra: Observer | undefined = undefined;
  private readonly machine: Machine;
  private readonly listener: RaceListener;
  private strand!: Strand;
  private tracking = false;
  /** 0 if the next access needs a new one. */
  private epoch = 0;
  private epochs: Epoch[] = [];
  private firstEpoch = 1;
  private readonly raced = new Set<number>();
  private readonly suspected = new Map<number, number>();
  private accesses = 0;
  // The access being checked.
  private base = 0;
  private address = 0;

  constructor(machine: Machine, shadow: Shadow, listener: RaceListener) {
    this.machine = machine;
    this.shadow = shadow;
    this.listener = listener;
  }

  /** Must follow any change to the strand's time, worksharing or locks. */
  refresh(): void {
    this.epoch = 0;
  }

  attach(strand: Strand, extra: Observer | undefined): void {
    this.strand = strand;
    this.tracking = strand.tracked && strand.concurrent;
    this.extra = extra;
    this.epoch = 0;
    this.machine.memory.observer = this.tracking || extra ? this : undefined;
  }

  /** The steps that checking has cost since the last call. */
  takeCost(): number {
    const cost = this.accesses * ACCESS_COST;
    this.accesses = 0;
    return cost;
  }

  forgetAll(): void {
    const { trail } = this.machine;
    trail.set(this, 'floor', this.nextEpoch);
    trail.set(this, 'history', undefined);
    this.epoch = 0;
    if (trail.active) return;
    this.epochs = [];
    this.firstEpoch = this.nextEpoch;
  }

  access(base: number, address: number, size: number, write: boolean, site: number, context: number): void {
    this.accesses++;
    if (this.extra !== undefined) this.extra.access(base, address, size, write, site, context);
    if (!this.tracking) return;
    const { shadow, machine } = this;
    const flags = (write ? WRITE : 0) | (this.atomic ? ATOMIC : 0);
    this.footprint = (Math.imul(this.footprint ^ ((address << FLAG_BITS) | flags), 0x01000193) + size) | 0;
    if (this.epoch === 0) this.openEpoch();
    for (const end = address + size; address < end;) {
      const page = address >> PAGE_BITS;
      const alignment = address | Math.min(end, (page + 1) << PAGE_BITS);
      let at = shadow.table[page];
      if (
        at === 0 ||
        shadow.cells[at + GENERATION] !== machine.trail.generation ||
        (alignment & ((1 << shadow.cells[at + SHIFT]) - 1)) !== 0
      )
        at = shadow.rebuild(page, alignment, 0);
      const { cells } = shadow;
      const shift = cells[at + SHIFT];
      const width = cells[at + WIDTH];
      const cell = at + HEADER + ((address & (PAGE_SIZE - 1)) >> shift) * width;
      if (!this.repeats(cells, cell, width, flags)) {
        const word = (machine.places.at(site, context) << FLAG_BITS) | flags;
        this.base = base;
        this.address = address;
        if (flags === WRITE) this.overwrite(cells, cell, width, word);
        else if (!this.add(cells, cell, width, word)) {
          shadow.rebuild(page, alignment, Math.min(2 * width, WIDEST));
          continue;
        }
      }
      address += 1 << shift;
    }
  }

  /** Whether it is a plain read that cannot show anything which an earlier access of this epoch has not. */
  private repeats(cells: Int32Array, cell: number, width: number, flags: number): boolean {
    const { epoch } = this;
    if (flags !== 0 || (cells[cell] === epoch && cells[cell + 2] !== this.index)) return false;
    for (let slot = cell + SLOT; slot < cell + width; slot += SLOT) {
      if (cells[slot] === epoch && (cells[slot + 1] & (WRITE | ATOMIC)) === 0) return true;
    }
    return false;
  }

  /** A plain write conflicts with everything, and takes its place. */
  private overwrite(cells: Int32Array, cell: number, width: number, word: number): void {
    const { epoch, index, floor } = this;
    for (let slot = cell; slot < cell + width; slot += SLOT) {
      if (cells[slot] >= floor && (cells[slot] !== epoch || cells[slot + 2] !== index))
        this.conflict(cells, slot, word);
      cells[slot] = 0;
    }
    cells[cell] = epoch;
    cells[cell + 1] = word;
    cells[cell + 2] = index;
  }

  /** Reads and atomic accesses share the slots after the first. Gives false if it needs more of them. */
  private add(cells: Int32Array, cell: number, width: number, word: number): boolean {
    const { epoch, index, floor } = this;
    if (cells[cell] >= floor && (cells[cell] !== epoch || cells[cell + 2] !== index)) this.conflict(cells, cell, word);
    let free = 0;
    let present = false;
    for (let slot = cell + SLOT; slot < cell + width; slot += SLOT) {
      const other = cells[slot + 1];
      if (cells[slot] < floor) free ||= slot;
      else if (((other | word) & WRITE) !== 0 && (other & word & ATOMIC) === 0) this.conflict(cells, slot, word);
      // Of one thread's iterations the first is kept: a later write by any other is then suspect.
      else if (cells[slot] === epoch && ((other ^ word) & (WRITE | ATOMIC)) === 0) present = true;
    }
    if (present) return true;
    const slot = this.supersededSlot(cells, cell, width, word) || free || (width === WIDEST ? cell + width - SLOT : 0);
    if (slot === 0) return false;
    cells[slot] = epoch;
    cells[slot + 1] = word;
    cells[slot + 2] = index;
    return true;
  }

  /** What races with an earlier access of the same kind that happens before this one races with this one too. */
  private supersededSlot(cells: Int32Array, cell: number, width: number, word: number): number {
    for (let slot = cell + SLOT; slot < cell + width; slot += SLOT) {
      if (cells[slot] < this.floor || ((cells[slot + 1] ^ word) & (WRITE | ATOMIC)) !== 0) continue;
      const { chain, time } = this.epochs[cells[slot] - this.firstEpoch];
      if (knows(this.strand, chain, time)) return slot;
    }
    return 0;
  }

  private conflict(cells: Int32Array, slot: number, word: number): void {
    const earlier = this.epochs[cells[slot] - this.firstEpoch];
    const later = this.epochs[this.epoch - this.firstEpoch];
    if (knows(this.strand, earlier.chain, earlier.time)) {
      if (earlier.movable || later.movable) this.checkPlacement(earlier, later, cells[slot + 2], cells[slot + 1], word);
      return;
    }
    if (earlier.strand.seat !== undefined && earlier.strand.seat === later.strand.seat) return;
    const places = pairOf(cells[slot + 1] >> FLAG_BITS, word >> FLAG_BITS);
    if (this.raced.has(places)) return;
    this.raced.add(places);
    this.listener.race({
      earlier: accessOf(earlier, cells[slot + 1], cells[slot + 2]),
      later: { ...accessOf(later, word, this.index), history: this.history },
      base: this.base,
      address: this.address,
    });
  }

  private checkPlacement(earlier: Epoch, later: Epoch, index: number, earlierWord: number, word: number): void {
    const { heap } = this.machine;
    if (later.strand === earlier.strand && heap.ownerOf(this.base) === later.strand.id) return;
    const places = pairOf(earlierWord >> FLAG_BITS, word >> FLAG_BITS);
    const suspicions = this.suspected.get(places) ?? 0;
    if (suspicions === MOST_SUSPICIONS || heap.kindOf(this.base) === Kind.threadLocal) return;
    if (earlier.held.some((lock) => later.held.includes(lock) && earlier.strand === later.strand)) return;
    for (let first = activityOf(earlier, index); first; first = first.thread.enclosing) {
      let second = activityOf(later, this.index);
      while (second && second.thread !== first.thread) second = second.thread.enclosing;
      if (!second) continue;
      const samePiece =
        first.worksharing?.key === second.worksharing?.key && (!first.worksharing || first.index === second.index);
      if (samePiece || first.barriers !== second.barriers || heap.ownerOf(this.base) === first.thread.id) return;
      this.suspected.set(places, this.listener.suspect(first, second, places) ? MOST_SUSPICIONS : suspicions + 1);
      return;
    }
  }

  private openEpoch(): void {
    const { strand, history } = this;
    const { chain, time, worksharing, barriers, held } = strand;
    let movable = worksharing !== undefined;
    for (let outer = strand.enclosing; outer && !movable; outer = outer.thread.enclosing) movable = !!outer.worksharing;
    this.epoch = this.nextEpoch;
    if (this.epoch - this.firstEpoch > MOST_EPOCHS) outOfMemory();
    this.machine.trail.set(this, 'nextEpoch', this.epoch + 1);
    this.epochs[this.epoch - this.firstEpoch] = { strand, chain, time, worksharing, barriers, held, history, movable };
  }
}

function accessOf({ strand, worksharing, history }: Epoch, word: number, index: number): Access {
  return { strand, worksharing, history, index, place: word >> FLAG_BITS, write: (word & WRITE) !== 0 };
}

function activityOf({ strand, worksharing, barriers }: Epoch, index: number): Activity | undefined {
  return strand.isTask ? strand.enclosing : { thread: strand, worksharing, index, barriers };
}
