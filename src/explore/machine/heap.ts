// Allocates the objects in the arena. Its own bookkeeping lives there too, so going back to an earlier state takes
// it along. Each thread draws on a pool of its own, which makes addresses the same in whatever order threads run,
// and freed objects are zeroed: both let the search see that two states are equal.
import { LARGEST_OBJECT, PAGE_SIZE, type Memory } from './memory.js';
import { outOfMemory } from './stop.js';

export const Kind = { freed: 0, heap: 1, stack: 2, global: 3, threadLocal: 4, internal: 5, missing: 6 } as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

/** The four words before an object. `LINK` chains a thread's stack objects, or the free ones of one size. */
const HEADER = 16;
const LINK = -16;
const OWNER = -12;
const ORIGIN = -8;
const SIZE = -4;

/** Accesses outside their object are sent here. */
export const SCRATCH = 256;
export const SCRATCH_SIZE = 256;
const TOP = 1024;
const FIRST_FREE = 2048;

const CHUNK = 16384;
const SIZE_CLASSES = 112;
const CURSOR = SIZE_CLASSES * 4;
const LIMIT = CURSOR + 4;
const POOL_SIZE = 512;

/** Multiples of 16 up to 256, then four steps to each doubling. */
function capacityFor(size: number): number {
  const step = size <= 256 ? 16 : 1 << (29 - Math.clz32(size - 1));
  return Math.max((size + step - 1) & -step, 16);
}

function classOf(capacity: number): number {
  if (capacity <= 256) return capacity >> 4;
  const shift = 29 - Math.clz32(capacity - 1);
  return 4 * shift + (capacity >> shift) - 12;
}

export class Heap {
  private readonly memory: Memory;
  private highWater = FIRST_FREE;
  /** Globals are laid out downwards from the end, and stay where they are for all runs. */
  private staticStart: number;

  constructor(memory: Memory) {
    this.memory = memory;
    this.staticStart = memory.size;
  }

  reset(): void {
    this.memory.bytes.fill(0, 0, this.highWater);
    this.highWater = FIRST_FREE;
    this.memory.setWord(TOP, FIRST_FREE);
  }

  newPool(): number {
    const pool = this.take(POOL_SIZE);
    this.refill(pool);
    return pool;
  }

  /** Gives the base address of a zeroed object. `origin` is a place, or for a global its number. */
  allocate(pool: number, size: number, kind: Kind, origin: number, owner: number, link: number): number {
    if (!(size >= 0 && size <= LARGEST_OBJECT)) outOfMemory();
    const { memory } = this;
    const { words } = memory;
    const capacity = capacityFor(size);
    const list = pool + classOf(capacity) * 4;
    let base = words[list >> 2];
    if (base !== 0) memory.setWord(list, words[(base + LINK) >> 2]);
    else base = this.carve(pool, capacity + HEADER) + HEADER;
    memory.touch(base - HEADER, HEADER);
    words[(base + LINK) >> 2] = link;
    words[(base + OWNER) >> 2] = owner;
    words[(base + ORIGIN) >> 2] = (origin << 3) | kind;
    words[(base + SIZE) >> 2] = size;
    return base;
  }

  free(pool: number, base: number): void {
    const { memory } = this;
    const { words } = memory;
    const size = this.sizeOf(base);
    const list = pool + classOf(capacityFor(size)) * 4;
    memory.touch(base - HEADER, size + HEADER);
    const end = (base + size + 3) >> 2;
    if (size > 128) words.fill(0, (base + OWNER) >> 2, end);
    else for (let word = (base + OWNER) >> 2; word < end; word++) words[word] = 0;
    words[(base + LINK) >> 2] = words[list >> 2];
    memory.setWord(list, base);
  }

  /** A global can first be needed in the middle of a search. It gets pages of its own, which no log has seen. */
  allocateStatic(size: number, kind: Kind, origin: number): number {
    const start = this.staticStart - Math.ceil((size + HEADER) / PAGE_SIZE) * PAGE_SIZE;
    if (!(size <= LARGEST_OBJECT && start >= this.highWater)) outOfMemory();
    this.staticStart = start;
    const base = start + HEADER;
    this.memory.words[(base + ORIGIN) >> 2] = (origin << 3) | kind;
    this.memory.words[(base + SIZE) >> 2] = size;
    return base;
  }

  sizeOf(base: number): number {
    return this.memory.words[(base + SIZE) >> 2] ?? 0;
  }

  kindOf(base: number): Kind {
    return (this.memory.words[(base + ORIGIN) >> 2] & 7) as Kind;
  }

  originOf(base: number): number {
    return this.memory.words[(base + ORIGIN) >> 2] >> 3;
  }

  ownerOf(base: number): number {
    return this.memory.words[(base + OWNER) >> 2];
  }

  linkOf(base: number): number {
    return this.memory.words[(base + LINK) >> 2];
  }

  private carve(pool: number, size: number): number {
    if (size > CHUNK / 4) return this.take(size);
    const { words } = this.memory;
    if (words[(pool + CURSOR) >> 2] + size > words[(pool + LIMIT) >> 2]) this.refill(pool);
    const start = words[(pool + CURSOR) >> 2];
    this.memory.setWord(pool + CURSOR, start + size);
    return start;
  }

  private refill(pool: number): void {
    const chunk = this.take(CHUNK);
    this.memory.setWord(pool + CURSOR, chunk);
    this.memory.setWord(pool + LIMIT, chunk + CHUNK);
  }

  private take(size: number): number {
    const start = this.memory.words[TOP >> 2];
    const end = start + Math.ceil(size / PAGE_SIZE) * PAGE_SIZE;
    if (end > this.staticStart) outOfMemory();
    this.memory.setWord(TOP, end);
    this.highWater = Math.max(this.highWater, end);
    return start;
  }
}
