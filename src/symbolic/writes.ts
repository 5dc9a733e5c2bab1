// Sets of writes, kept coarse: enough to tell that a loop or a region leaves some cell alone.
import type { IrFunction } from '../ir/syntax.js';
import { mix } from '../terms/hash-table.js';
import { ZERO, gcd, strideOf, type Variable } from '../terms/term.js';
import { charge } from '../terms/work.js';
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
  /** The one object that stands for all that are like it, once that has been asked for. */
  canonical: Footprint | undefined;
  /** Of a canonical one: the next with its hash, and the last search that has met it. */
  next: Footprint | undefined;
  visit: number;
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
    canonical: undefined,
    next: undefined,
    visit: 0,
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
export type Write = Footprint | typeof EVERYTHING | CallWrites | GuessedWrites;

/** The part of `EVERYTHING` that the points-to analysis finds a function to write. */
export class CallWrites {
  private static readonly known = new WeakMap<IrFunction, CallWrites>();

  private constructor(readonly callee: IrFunction) {}

  static of(callee: IrFunction): CallWrites {
    const writes = this.known.get(callee) ?? new CallWrites(callee);
    this.known.set(callee, writes);
    return writes;
  }
}

/**
 * Writes that are only known once code has been evaluated which they bear on: what a loop writes before it repeats, or
 * what other threads do. It remembers the reads that it let pass, so that the guess can be checked.
 */
export class GuessedWrites {
  private known = NO_WRITES;
  private passed: Set<Footprint> | undefined;

  get isEmpty(): boolean {
    return this.known === NO_WRITES;
  }

  /** Starts an evaluation on the guess as it stands. */
  open(): void {
    this.passed = new Set();
  }

  /** Ends it, and adds the writes that it has found. */
  close(found: WriteSet): void {
    this.passed = undefined;
    this.known = this.known.union(found);
  }

  mayTouch(table: BaseTable, read: Footprint): boolean {
    if (this.known.mayTouch(table, read)) return true;
    this.passed?.add(canonicalOf(read));
    return false;
  }

  /** Whether one of the writes would have changed what a read found. */
  isRefutedBy(table: BaseTable, writes: WriteSet): boolean {
    for (const read of this.passed ?? []) if (writes.mayTouch(table, read)) return true;
    return false;
  }

  /** Whether the guess has a write that is seen to go through the read's own pointer, and not only may alias it. */
  namesCell(read: Footprint): boolean {
    return this.known.namesCell(read);
  }
}

function isFootprint(write: Write): write is Footprint {
  return write !== EVERYTHING && !(write instanceof CallWrites) && !(write instanceof GuessedWrites);
}

const pointerTags = new Map<string, boolean>();

function isPointer(tag: string): boolean {
  let known = pointerTags.get(tag);
  if (known === undefined) pointerTags.set(tag, (known = /^(any (p\d+ )?pointer|p\d+ |vtable pointer)/.test(tag)));
  return known;
}

/** The tag of what a library keeps behind a handle, such as a `FILE` or a lock. The program's own code stays out. */
export const HANDLE_TAG = 'library handle';

/** C's rule that an object is only accessed through its own type, or as bytes. */
export function tagsMayAlias(left: string | undefined, right: string | undefined): boolean {
  if (left === HANDLE_TAG || right === HANDLE_TAG) return left === right;
  if (left === undefined || right === undefined || left === right) return true;
  return left === 'omnipotent char' || right === 'omnipotent char' || (isPointer(left) && isPointer(right));
}

function haveOneStart(left: Footprint, right: Footprint): boolean {
  return left.pointer === right.pointer || (left.base === right.base && left.base.kind !== 'pointer');
}

function footprintsMeet(left: Footprint, right: Footprint): boolean {
  const low = Math.max(1 - left.size, left.min - right.max),
    high = Math.min(right.size - 1, left.max - right.min);
  return reaches(left.constant - right.constant, gcd(left.stride, right.stride), low, high);
}

export function mayTouch(table: BaseTable, write: Write, read: Footprint): boolean {
  charge(1);
  const { base } = read;
  if (write === EVERYTHING) {
    if (base.symbol?.kind !== 'variable') return base.exposed || base.kind === 'pointer';
    return !base.symbol.constant && !table.facts().neverWritten(base.symbol);
  }
  if (write instanceof CallWrites) {
    if (!mayTouch(table, EVERYTHING, read)) return false;
    const { constant, stride, size } = read,
      targets = base.kind === 'runtime' ? undefined : table.targetsOf(base);
    return (
      targets === undefined || table.facts().mayWrite(write.callee, targets, { constant, stride }, size) !== 'never'
    );
  }
  if (write instanceof GuessedWrites) return write.mayTouch(table, read);
  if (haveOneStart(write, read)) return footprintsMeet(write, read);
  if (write.base.kind !== 'pointer' && base.kind !== 'pointer') return false;
  return (
    tagsMayAlias(write.aliasTag, read.aliasTag) &&
    (write.base === base || table.overlap(write.base, base) === 'possible')
  );
}

function phaseOf({ constant, stride }: Footprint): number {
  return stride === 0 ? constant : constant % stride;
}

function isAlike(left: Footprint, right: Footprint): boolean {
  return (
    haveOneStart(left, right) &&
    phaseOf(left) === phaseOf(right) &&
    left.stride === right.stride &&
    left.min === right.min &&
    left.max === right.max &&
    left.size === right.size &&
    left.aliasTag === right.aliasTag
  );
}

/** By base, and there by hash. */
const canonicals = new WeakMap<Base, Map<number, Footprint>>();

function canonicalOf(write: Footprint): Footprint {
  if (write.canonical !== undefined) return write.canonical;
  let known = canonicals.get(write.base);
  if (known === undefined) canonicals.set(write.base, (known = new Map()));
  const hash = mix(mix(write.base.kind === 'pointer' ? write.pointer.id : 0, phaseOf(write)), write.min);
  for (let other = known.get(hash); other !== undefined; other = other.next)
    if (isAlike(write, other)) return (write.canonical = other);
  write.next = known.get(hash);
  known.set(hash, write);
  return (write.canonical = write);
}

let visits = 0;

/** Up to this many writes are searched one by one. */
const FEW_WRITES = 8;

export class WriteSet {
  private distinct: Write[] | undefined;
  private groups:
    { byBase: Map<Base, Footprint[]>; pointers: Footprint[][]; blocks: Footprint[][]; others: Write[] } | undefined;

  private answers: Map<Base, { aliasTag: string | undefined; touches: boolean }> | undefined;

  constructor(private given: readonly Write[]) {}

  /** Without repeats. */
  get writes(): readonly Write[] {
    if (this.distinct !== undefined) return this.distinct;
    charge(this.given.length);
    const visit = ++visits,
      distinct: Write[] = [],
      others = new Set<Write>();
    for (const write of this.given) {
      if (!isFootprint(write)) {
        others.add(write);
        continue;
      }
      const canonical = canonicalOf(write);
      if (canonical.visit !== visit) distinct.push(canonical);
      canonical.visit = visit;
    }
    for (const write of others) distinct.push(write);
    return (this.given = this.distinct = distinct);
  }

  includes(other: WriteSet): boolean {
    return this.union(other).writes.length === this.writes.length;
  }

  filter(keep: (write: Footprint) => boolean): WriteSet {
    return new WriteSet(this.writes.filter((write) => !isFootprint(write) || keep(write)));
  }

  /** Without the guesses that are not among those `kept`. */
  withOnlyGuesses(kept: readonly GuessedWrites[]): WriteSet {
    return new WriteSet(this.writes.filter((write) => !(write instanceof GuessedWrites) || kept.includes(write)));
  }

  namesCell(read: Footprint): boolean {
    const { byBase, others } = this.grouped();
    return (
      byBase.get(read.base)?.some((write) => haveOneStart(write, read) && footprintsMeet(write, read)) === true ||
      others.some((write) => write instanceof GuessedWrites && write.namesCell(read))
    );
  }

  union(other: WriteSet): WriteSet {
    return new WriteSet(this.writes.concat(other.writes));
  }

  private grouped(): NonNullable<WriteSet['groups']> {
    if (this.groups !== undefined) return this.groups;
    const groups: WriteSet['groups'] = { byBase: new Map(), pointers: [], blocks: [], others: [] };
    charge(2 * this.writes.length);
    for (const write of this.writes) {
      if (!isFootprint(write)) groups.others.push(write);
      if (!isFootprint(write) || groups.byBase.get(write.base)?.push(write) !== undefined) continue;
      const group = [write];
      groups.byBase.set(write.base, group);
      (write.base.kind === 'pointer' ? groups.pointers : groups.blocks).push(group);
    }
    return (this.groups = groups);
  }

  /** Through pointers other than the read's own. The answer is the same for all offsets, and so worth keeping. */
  private pointersTouch(table: BaseTable, pointers: readonly Footprint[][], read: Footprint): boolean {
    const { base, aliasTag } = read,
      known = this.answers?.get(base);
    if (known !== undefined && known.aliasTag === aliasTag) return known.touches;
    charge(3 * pointers.length);
    const touches = pointers.some((group) => group[0].base !== base && groupTouches(table, group, read));
    if (pointers.length > FEW_WRITES) (this.answers ??= new Map()).set(base, { aliasTag, touches });
    return touches;
  }

  mayTouch(table: BaseTable, read: Footprint): boolean {
    if (this.given.length <= FEW_WRITES) return anyTouches(table, this.given, read);

    const { byBase, pointers, blocks, others } = this.grouped(),
      { base } = read;
    if (anyTouches(table, byBase.get(base) ?? [], read) || anyTouches(table, others, read)) return true;
    if (base.kind !== 'pointer' && !base.stored) return false;
    if (this.pointersTouch(table, pointers, read)) return true;
    if (base.kind !== 'pointer') return false;
    charge(blocks.length >> 2);
    for (const group of blocks) {
      const block = group[0].base;
      if ((block.kind === 'global' || (block.stored && base.early !== true)) && groupTouches(table, group, read))
        return true;
    }
    return false;
  }
}

function anyTouches(table: BaseTable, writes: readonly Write[], read: Footprint): boolean {
  for (let index = 0; index < writes.length; index++) if (mayTouch(table, writes[index], read)) return true;
  return false;
}

/** For writes that all have one base, which is not that of the read. */
function groupTouches(table: BaseTable, group: readonly Footprint[], read: Footprint): boolean {
  for (let index = 0; index < group.length; index++) {
    if (tagsMayAlias(group[index].aliasTag, read.aliasTag))
      return table.overlap(group[0].base, read.base) === 'possible';
  }
  return false;
}

export const NO_WRITES = new WriteSet([]);
