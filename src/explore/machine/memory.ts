// The program's memory: one flat arena, with checked pointers, an undo log and a running hash.
//
// A pointer is a double that holds where its object starts (in 16-byte units) times 2^28, plus an offset. Arithmetic
// on it is plain addition, yet an access always knows which object it was meant for, however far outside it lands.
// An "address" is an index into the arena. The word before an object holds its size.
import { Hash } from './hash.js';
import { outOfMemory } from './stop.js';
import type { Trail } from './trail.js';

const SPAN = 2 ** 28;
const PER_SPAN = 1 / SPAN;
/** The share of a span that counts as lying before the object. */
const BEFORE = 1 / 16;
export const LARGEST_OBJECT = SPAN * (1 - BEFORE);
const LARGEST_ARENA = 2 ** 29;

export const PAGE_BITS = 7;
export const PAGE_SIZE = 1 << PAGE_BITS;
const PAGE_WORDS = PAGE_SIZE / 4;

export const pointerTo = (base: number): number => (base / 16) * SPAN;
export const baseOf = (pointer: number): number => ((pointer * PER_SPAN + BEFORE) | 0) * 16;

/** `site` and `context` say where in the program; see places.ts. */
export interface Observer {
  access(base: number, address: number, size: number, write: boolean, site: number, context: number): void;
}

/** Told of an access outside its object. It throws, or gives an address at which the access does no harm. */
export type FaultHandler = (pointer: number, size: number, write: boolean, site: number, context: number) => number;

/** Gives the address at which an access takes place, where there is more than one copy of its object. */
export type Redirect = (
  pointer: number,
  address: number,
  size: number,
  write: boolean,
  site: number,
  context: number,
) => number;

export interface MemoryMark {
  saved: number;
  low: number;
  high: number;
}

export class Memory {
  readonly size: number;
  readonly bytes: Buffer;
  readonly words: Int32Array;
  readonly view: DataView;
  observer: Observer | undefined = undefined;
  redirect: Redirect | undefined = undefined;
  private readonly trail: Trail;
  private readonly fault: FaultHandler;
  /** By page: the trail's generation when it was last saved. */
  private readonly generations: Int32Array;
  /** Saved pages, each followed by its number. */
  private saved = new Int32Array(1024 * (PAGE_WORDS + 1));
  private savedLength = 0;
  /** Pages saved from here on have been taken out of `hash` and not yet put back. */
  private hashedLength = 0;
  /** Of the difference to the memory at the first mark. */
  private readonly hash = new Hash();

  /** The system commits the arena only as it is touched. */
  constructor(size: number, trail: Trail, fault: FaultHandler) {
    this.size = Math.min(Math.max(size, 2 ** 20), LARGEST_ARENA) & -PAGE_SIZE;
    const buffer = new ArrayBuffer(this.size);
    this.bytes = Buffer.from(buffer);
    this.words = new Int32Array(buffer);
    this.view = new DataView(buffer);
    this.generations = new Int32Array(this.size >> PAGE_BITS);
    this.trail = trail;
    this.fault = fault;
  }

  /** These three check an access and give its address. */
  read(pointer: number, size: number, site: number, context: number): number {
    const address = this.unobserved(pointer, size, false, site, context);
    if (this.observer !== undefined) this.observe(pointer, address, size, false, site, context);
    return this.redirect === undefined ? address : this.redirect(pointer, address, size, false, site, context);
  }

  write(pointer: number, size: number, site: number, context: number): number {
    const address = this.unobserved(pointer, size, true, site, context);
    if (this.observer !== undefined) this.observe(pointer, address, size, true, site, context);
    return this.redirect === undefined ? address : this.redirect(pointer, address, size, true, site, context);
  }

  unobserved(pointer: number, size: number, write: boolean, site: number, context: number): number {
    const unit = (pointer * PER_SPAN + BEFORE) | 0;
    const offset = pointer - unit * SPAN;
    if (!(offset >= 0 && offset + size <= this.words[unit * 4 - 1])) {
      return this.fault(pointer, size, write, site, context);
    }
    const address = (unit << 4) + (offset | 0);
    if (write && this.trail.active) this.touch(address, size);
    return address;
  }

  /** How many bytes there are from `pointer` to the end of its object. */
  room(pointer: number): number {
    const base = baseOf(pointer);
    const offset = pointer - pointerTo(base);
    return offset >= 0 ? Math.max((this.words[base / 4 - 1] ?? 0) - offset, 0) : 0;
  }

  /** Without any check. */
  addressOf(pointer: number): number {
    const base = baseOf(pointer);
    return base + (pointer - pointerTo(base));
  }

  setWord(address: number, value: number): void {
    if (this.trail.active) this.touch(address, 4);
    this.words[address >> 2] = value;
  }

  /** Must come before any change to these bytes. */
  touch(address: number, size: number): void {
    if (!this.trail.active) return;
    const last = (address + size - 1) >> PAGE_BITS;
    for (let page = address >> PAGE_BITS; page <= last; page++) {
      if (this.generations[page] !== this.trail.generation) this.save(page);
    }
  }

  /** Also brings the hash up to date, so the trail must be marked or undone before the next write. */
  mark(): MemoryMark {
    for (; this.hashedLength < this.savedLength; this.hashedLength += PAGE_WORDS + 1) {
      this.hash.include(this.hashOf(this.saved[this.hashedLength + PAGE_WORDS]));
    }
    return { saved: this.savedLength, low: this.hash.low, high: this.hash.high };
  }

  restore(mark: MemoryMark): void {
    const { saved, words } = this;
    while (this.savedLength > mark.saved) {
      const from = (this.savedLength -= PAGE_WORDS + 1);
      const to = saved[from + PAGE_WORDS] * PAGE_WORDS;
      for (let word = 0; word < PAGE_WORDS; word++) words[to + word] = saved[from + word];
    }
    this.hashedLength = mark.saved;
    this.hash.low = mark.low;
    this.hash.high = mark.high;
  }

  forgetMarks(): void {
    this.savedLength = this.hashedLength = 0;
  }

  private observe(pointer: number, address: number, size: number, write: boolean, site: number, context: number): void {
    const base = baseOf(pointer);
    // An access that has been sent elsewhere touches nothing of the program's.
    if (address >= base && base > 0) this.observer?.access(base, address, size, write, site, context);
  }

  private save(page: number): void {
    if (this.savedLength === this.saved.length) {
      if (this.saved.byteLength > this.size) outOfMemory();
      const larger = new Int32Array(this.saved.length * 2);
      larger.set(this.saved);
      this.saved = larger;
    }
    const { saved, words, savedLength } = this;
    for (let word = 0; word < PAGE_WORDS; word++) saved[savedLength + word] = words[page * PAGE_WORDS + word];
    saved[savedLength + PAGE_WORDS] = page;
    this.savedLength += PAGE_WORDS + 1;
    this.generations[page] = this.trail.generation;
    this.hash.include(this.hashOf(page), -1);
  }

  private hashOf(page: number): Hash {
    const hash = new Hash().word(page);
    for (let word = 0; word < PAGE_WORDS; word++) hash.word(this.words[page * PAGE_WORDS + word]);
    return hash;
  }
}
