// Storage for the last accesses to each byte, a page at a time.
//
// A page starts with few, coarse cells and is rebuilt when an access is narrower than a cell or a cell has more
// readers than slots. It is also copied the first time it is used after a choice, so going back only has to restore
// the page table.
import { PAGE_BITS, PAGE_SIZE } from '../machine/memory.js';
import { outOfMemory } from '../machine/stop.js';
import type { Trail } from '../machine/trail.js';

/** The words of a page's header. `SHIFT` is log2 of the bytes in a cell, `WIDTH` the words in one. */
export const GENERATION = 0;
export const SHIFT = 1;
export const WIDTH = 2;
export const HEADER = 3;
/** A slot holds an epoch (0 if empty), a place with flags, and an index. */
export const SLOT = 3;

const COARSEST = 3;

export class Shadow {
  /** By page of the arena: where its cells are, or 0. */
  readonly table: Int32Array;
  cells = new Int32Array(1 << 16);
  top = 1;
  private readonly trail: Trail;
  private readonly limit: number;
  private readonly usedPages: number[] = [];

  constructor(arenaSize: number, trail: Trail) {
    this.table = new Int32Array(arenaSize >> PAGE_BITS);
    this.trail = trail;
    this.limit = arenaSize;
  }

  reset(): void {
    for (const page of this.usedPages.splice(0)) this.table[page] = 0;
    this.top = 1;
  }

  /** Makes the page safe to change, with cells so small that `alignment` is a multiple, and at least `width` wide. */
  rebuild(page: number, alignment: number, width: number): number {
    const old = this.table[page];
    const oldShift = old ? this.cells[old + SHIFT] : COARSEST;
    const oldWidth = old ? this.cells[old + WIDTH] : 2 * SLOT;
    const shift = Math.min(oldShift, 31 - Math.clz32(alignment & -alignment));
    const newWidth = Math.max(width, oldWidth);
    const count = PAGE_SIZE >> shift;
    const at = this.take(HEADER + count * newWidth);
    const { cells } = this;
    if (old && shift === oldShift && newWidth === oldWidth) {
      cells.copyWithin(at, old, old + HEADER + count * newWidth);
    } else {
      cells.fill(0, at, at + HEADER + count * newWidth);
      for (let cell = 0; old && cell < count; cell++) {
        const from = old + HEADER + (cell >> (oldShift - shift)) * oldWidth;
        for (let word = 0; word < oldWidth; word++) cells[at + HEADER + cell * newWidth + word] = cells[from + word];
      }
    }
    cells[at + GENERATION] = this.trail.generation;
    cells[at + SHIFT] = shift;
    cells[at + WIDTH] = newWidth;
    if (!old) this.usedPages.push(page);
    this.trail.set(this.table, page, at);
    return at;
  }

  /** Forgets the accesses to an object whose memory will be used again. */
  clear(base: number, size: number): void {
    const end = (base + size + 7) & -8;
    for (let address = base; address < end; address = (address | (PAGE_SIZE - 1)) + 1) {
      const page = address >> PAGE_BITS;
      let at = this.table[page];
      if (at === 0) continue;
      if (this.cells[at + GENERATION] !== this.trail.generation) at = this.rebuild(page, PAGE_SIZE, 0);
      const { cells } = this;
      const shift = cells[at + SHIFT];
      const first = address & (PAGE_SIZE - 1);
      const stop = at + HEADER + (Math.min(first + end - address, PAGE_SIZE) >> shift) * cells[at + WIDTH];
      for (let slot = at + HEADER + (first >> shift) * cells[at + WIDTH]; slot < stop; slot += SLOT) cells[slot] = 0;
    }
  }

  private take(words: number): number {
    const at = this.top;
    if (at + words > this.cells.length) {
      if (this.cells.length >= this.limit) outOfMemory();
      const larger = new Int32Array(Math.min(this.cells.length * 4, this.limit));
      larger.set(this.cells.subarray(0, at));
      this.cells = larger;
    }
    this.trail.set(this, 'top', at + words);
    return at;
  }
}
