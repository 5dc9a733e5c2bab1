// The table behind "equal terms are the same object". A `Map` would need a string built for every look-up.

export interface Hashed {
  readonly hash: number;
  /** The next entry in its bucket. */
  next: this | undefined;
}

const SMALLEST = 1024;

/** Gives 30 bits, which V8 keeps unboxed. */
export function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1) + 0x7f4a7c15;
  return (product ^ (product >>> 15)) & 0x3fffffff;
}

export class HashTable<Entry extends Hashed> {
  size = 0;
  private buckets = new Array<Entry | undefined>(SMALLEST).fill(undefined);

  first(hash: number): Entry | undefined {
    return this.buckets[hash & (this.buckets.length - 1)];
  }

  add(entry: Entry): Entry {
    if (++this.size > this.buckets.length) this.resize(4 * this.buckets.length).forEach((first) => this.relink(first));
    this.link(entry);
    return entry;
  }

  clear(): void {
    this.size = 0;
    this.resize(SMALLEST);
  }

  private link(entry: Entry): void {
    const index = entry.hash & (this.buckets.length - 1);
    entry.next = this.buckets[index];
    this.buckets[index] = entry;
  }

  private relink(first: Entry | undefined): void {
    for (let entry = first, next; entry !== undefined; entry = next) {
      next = entry.next;
      this.link(entry);
    }
  }

  /** Returns the old buckets. */
  private resize(length: number): (Entry | undefined)[] {
    const old = this.buckets;
    this.buckets = new Array<Entry | undefined>(length).fill(undefined);
    return old;
  }
}
