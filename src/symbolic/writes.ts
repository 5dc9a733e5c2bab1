// Sets of writes, kept coarse: enough to tell that a loop or a region leaves some cell alone.
import { ZERO, gcd, strideOf, type Variable } from '../terms/term.js';
import type { Base, BaseTable } from './bases.js';
import { reaches, type Place } from './place.js';

/** The starts `constant + n * stride` between `min` and `max`, each `size` bytes long. */
export interface Footprint {
  constant: number;
  stride: number;
  min: number;
  max: number;
  size: number;
  pointer: Variable;
  base: Base;
  aliasTag: string | undefined;
  key: string | undefined;
}

export function footprintOf(
  table: BaseTable,
  { base: pointer, offset }: Place,
  size: number,
  aliasTag?: string,
): Footprint {
  const { constant, min, max } = offset;
  return {
    constant,
    stride: strideOf(offset),
    min,
    max,
    size,
    pointer,
    base: table.of(pointer),
    aliasTag,
    key: undefined,
  };
}

export function anywhereIn(table: BaseTable, pointer: Variable): Footprint {
  return Object.assign(footprintOf(table, { base: pointer, offset: ZERO }, 1), {
    stride: 1,
    min: -Infinity,
    max: Infinity,
  });
}

/** What a call that we do not follow may write: all that it can reach. */
export const EVERYTHING = 'everything';
export type Write = Footprint | typeof EVERYTHING;

const pointerTags = new Map<string, boolean>();

function isPointer(tag: string): boolean {
  if (!pointerTags.has(tag)) pointerTags.set(tag, /^(any (p\d+ )?pointer|p\d+ |vtable pointer)/.test(tag));
  return pointerTags.get(tag) === true;
}

/** C's rule that an object is only accessed through its own type, or as bytes. */
export function tagsMayAlias(left: string | undefined, right: string | undefined): boolean {
  if (left === undefined || right === undefined || left === right) return true;
  return left === 'omnipotent char' || right === 'omnipotent char' || (isPointer(left) && isPointer(right));
}

function footprintsMeet(left: Footprint, right: Footprint): boolean {
  const low = Math.max(1 - left.size, left.min - right.max),
    high = Math.min(right.size - 1, left.max - right.min);
  return reaches(left.constant - right.constant, gcd(left.stride, right.stride), low, high);
}

export function mayTouch(table: BaseTable, write: Write, read: Footprint): boolean {
  const { base } = read;
  if (write === EVERYTHING) {
    if (base.symbol?.kind !== 'variable') return base.exposed || base.kind === 'pointer';
    return !base.symbol.constant && !table.facts().neverWritten(base.symbol);
  }
  if (write.pointer === read.pointer || (write.base === base && base.kind !== 'pointer'))
    return footprintsMeet(write, read);
  if (write.base.kind !== 'pointer' && base.kind !== 'pointer') return false;
  return (
    tagsMayAlias(write.aliasTag, read.aliasTag) &&
    (write.base === base || table.overlap(write.base, base) === 'possible')
  );
}

function keyOf(write: Write): string {
  if (write === EVERYTHING) return write;
  const { pointer, base, constant, stride, min, max, size } = write;
  const start = base.kind === 'pointer' ? pointer.id : base.family.id;
  return (write.key ??= `${start},${stride === 0 ? constant : constant % stride},${stride},${min},${max},${size}`);
}

export class WriteSet {
  private index: { blocks: Map<Base, Write[]>; others: Write[]; byKey: Map<string, Write> } | undefined;

  constructor(private readonly given: readonly Write[]) {}

  private indexed(): NonNullable<WriteSet['index']> {
    if (this.index === undefined) {
      this.index = { blocks: new Map(), others: [], byKey: new Map() };
      for (const write of new Set(this.given)) {
        const key = keyOf(write);
        if (this.index.byKey.has(key)) continue;
        this.index.byKey.set(key, write);
        if (write === EVERYTHING || write.base.kind === 'pointer') this.index.others.push(write);
        else if (this.index.blocks.get(write.base)?.push(write) === undefined)
          this.index.blocks.set(write.base, [write]);
      }
    }
    return this.index;
  }

  get writes(): Write[] {
    return [...this.indexed().byKey.values()];
  }

  includes(other: WriteSet): boolean {
    const { byKey } = this.indexed();
    return [...other.indexed().byKey.keys()].every((key) => byKey.has(key));
  }

  filter(keep: (write: Footprint) => boolean): WriteSet {
    return new WriteSet(this.writes.filter((write) => write === EVERYTHING || keep(write)));
  }

  union(other: WriteSet): WriteSet {
    return new WriteSet([...this.writes, ...other.writes]);
  }

  mayTouch(table: BaseTable, read: Footprint): boolean {
    const touches = (write: Write): boolean => mayTouch(table, write, read);
    if (this.given.length <= 16) return this.given.some(touches);
    const { blocks, others } = this.indexed();
    if (read.base.kind !== 'pointer') return blocks.get(read.base)?.some(touches) === true || others.some(touches);
    if (others.some(touches)) return true;
    for (const [block, writes] of blocks) {
      if ((block.kind === 'global' || (block.stored && read.base.early !== true)) && writes.some(touches)) return true;
    }
    return false;
  }
}

export const NO_WRITES = new WriteSet([]);
