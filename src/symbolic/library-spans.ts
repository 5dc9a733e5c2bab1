// The memory that a library call reads and writes through its arguments: sizes, strings, formats and handles' data.
import type { Value } from '../ir/syntax.js';
import type { LibraryEffect, Size, Span } from '../library/effect.js';
import { datatypeSize, isPlaceholder } from '../library/mpi-constants.js';
import { divide, multiply } from '../terms/arithmetic.js';
import { atMost, choose } from '../terms/compare.js';
import { ONE, ZERO, constant, isConstant, isTame, shift, soleAtom, variable, type Term } from '../terms/term.js';
import { observe, peek, poke, update } from './accesses.js';
import type { Symbolic } from './frame.js';
import type { CallPoint } from './hooks.js';
import type { Machine } from './machine.js';
import { formatOf, listedArguments, printedLength, textAt, type Length } from './texts.js';
import { asTerm } from './values.js';

const ANY_LENGTH: Length = { least: ONE, most: Infinity };

export class LibrarySpans {
  protected readonly args: Term[];

  constructor(
    protected readonly machine: Machine,
    protected readonly at: CallPoint,
    args: Symbolic[],
    protected readonly name: string,
    /** The operands that the arguments came from, by which reports name memory. */
    protected readonly operands: readonly (Value | undefined)[] = at.instruction.args,
  ) {
    this.args = args.map(asTerm);
  }

  protected argument(index: number): Term {
    return this.args[index] ?? ZERO;
  }

  /** A size or an option can be anything. What is read in a loop is data, which may well obey rules of its own. */
  protected input(key: string): Term {
    const { machine, at } = this;
    if (machine.instance.length > 0) return machine.fresh(at, `unknown ${key}`);
    return variable(at.frame.family(at.instruction, `input ${key}`, 'input', { isRead: true }));
  }

  protected someLength(key: string): Term {
    return this.machine.fresh(this.at, `length ${key}`, 'unknown', undefined, 1);
  }

  /** Fortran passes numbers by address. */
  protected number(index: number): Term {
    const isByReference = this.operands[index]?.type.kind === 'pointer';
    return isByReference ? peek(this.machine, this.argument(index), 4) : this.argument(index);
  }

  private datatypeSize(index: number): number | undefined {
    const named = this.machine.bases.pointedToBy(this.argument(index)).map(({ symbol }) => symbol?.name ?? '');
    const handle = this.name.endsWith('_') ? this.number(index) : this.argument(index);
    return isConstant(handle) ? datatypeSize(handle.constant) : named.length === 1 ? datatypeSize(named[0]) : undefined;
  }

  protected knownSize(size: Size | undefined): Term | undefined {
    if (typeof size !== 'object') return size === undefined ? size : constant(size);
    const unit = size.datatype === undefined ? 1 : this.datatypeSize(size.datatype);
    if (unit === undefined) return undefined;
    const product = size.args
      .map((arg) => (arg === size.halved ? shift(divide(this.number(arg), constant(2), true), 1) : this.number(arg)))
      .reduce((total, factor) => multiply(total, factor), constant(unit * (size.times ?? 1)));
    return isTame(product) && product.max >= 0 ? product : undefined;
  }

  protected sizeOf(size: Size | undefined, key: string): Term {
    return this.knownSize(size) ?? this.someLength(key);
  }

  protected touch(address: Term, size: Term, writes: boolean, arg: number, known = true): void {
    const { machine, at } = this,
      room = known ? undefined : machine.subscripted.get(address)?.room;
    // A string ends within the array that holds it.
    const bounds = room === undefined ? [] : [{ value: shift(size, -1), limit: room }];
    observe(machine, at, address, size, writes, { through: this.operands[arg], bounds });
    if (writes) update(machine, at, address, room ?? size, { kind: 'unknown' });
  }

  /** A string of which only the bounds of its length are known, with its final zero. */
  private touchText(arg: number, { least, most }: Length, writes: boolean): void {
    const { machine, at } = this,
      address = this.argument(arg),
      room = machine.subscripted.get(address)?.room;
    if (address.base === undefined) return;
    if (least.min >= most) return this.touch(address, constant(most), writes, arg);
    // What is sure to be written is not taken to stay within its array.
    if (room !== undefined && least.max > room.min) this.touch(address, least, writes, arg);
    const shortest = Math.min(least.min, room?.min ?? Infinity);
    const size = machine.fresh(
      at,
      `text ${arg},${shortest},${most}`,
      'unknown',
      undefined,
      Math.max(1, shortest),
      most,
    );
    this.touch(address, size, writes, arg, false);
  }

  /** A string that is cut off at the limit. */
  private touchUpTo(arg: number, limit: Term, writes: boolean, { least, most }: Length = ANY_LENGTH): void {
    const shortest = Math.max(1, least.min),
      length = this.machine.fresh(this.at, `length ${arg}`, 'unknown', undefined, shortest, most);
    if (isConstant(limit) && limit.constant > 0)
      this.touchText(arg, { least: constant(Math.min(shortest, limit.constant)), most: limit.constant }, writes);
    else this.touch(this.argument(arg), choose(atMost(length, limit), length, limit), writes, arg, false);
  }

  protected span(span: Span, writes: boolean): void {
    const { machine } = this,
      { arg, deep, atMost: limit, text } = span,
      address = this.argument(arg);
    if (address.base === undefined) return;
    if (machine.bases.pointedToBy(address).some(({ symbol }) => symbol && isPlaceholder(symbol.name))) return;
    if (deep === true) return this.touchData(span, writes);
    if (limit !== undefined) return this.touchUpTo(arg, this.number(limit), writes);
    const copied = text && textAt(machine, this.argument(text.arg));
    if (copied !== undefined) {
      const least = copied.length + 1;
      return this.touchText(arg, { least: constant(least), most: text?.appended === true ? Infinity : least }, writes);
    }
    const size = this.knownSize(span.size);
    this.touch(address, size ?? this.someLength(`${arg}`), writes, arg, size !== undefined || span.flat === true);
  }

  protected dataOf(handle: Term): Term {
    const data = peek(this.machine, handle, 8, true),
      atom = soleAtom(data);
    // The C++ library's handles are strings, and no two of those have the same characters at one time.
    if (this.name.startsWith('_Z') && atom?.kind === 'variable' && atom.family.role === 'load') {
      this.machine.bases.of(atom).owned = true;
      this.machine.bases.noteOwner(atom, handle);
    }
    return data;
  }

  /** Here a handle is an object that starts with a pointer to its data. A language may know more of its own. */
  protected touchData({ arg, size }: Span, writes: boolean): void {
    const handle = this.argument(arg),
      data = this.dataOf(handle);
    this.touch(handle, this.sizeOf(size ?? 8, `${arg}`), writes, arg);
    this.touch(data, this.someLength(`data ${arg}`), writes, arg, false);
  }

  /** A number that is read in can really be anything, so a race that needs a certain value of it is a real one. */
  protected write(span: Span, { returns }: LibraryEffect): void {
    const { machine, at } = this,
      address = this.argument(span.arg);
    const [base] = address.base === undefined ? [] : machine.bases.pointedToBy(address);
    const whole = base?.variable?.type?.kind === 'scalar' ? base.variable.type.size : undefined;
    this.span(
      this.knownSize(span.size) === undefined && span.deep !== true && whole !== undefined
        ? { ...span, size: whole }
        : span,
      true,
    );
    if (returns === 'input' && span.deep !== true && (whole === 4 || whole === 8)) {
      poke(machine, at, address, whole, this.input(`${span.arg}`));
    }
  }

  /** Returns false if the format is not known. */
  protected applyFormat(effect: LibraryEffect): boolean {
    const { machine, at, args } = this,
      { format: use } = effect;
    if (use === undefined) return false;
    const format = formatOf(machine, this.argument(use.arg), use.kind),
      first = use.listed === true ? args.length : use.arg + 1;
    if (use.listed === true) {
      const listed = listedArguments(at.frame);
      if (listed === undefined) return false;
      args.push(...listed);
      if (format === undefined) listed.forEach((_, index) => this.span({ arg: first + index }, use.kind === 'scan'));
    }
    if (format === undefined) return false;
    for (const { arg, access, size, most } of format.conversions) {
      if (access === undefined) continue;
      const limit = typeof most === 'object' ? this.argument(first + most.arg) : most && constant(most);
      if (limit) this.touchUpTo(first + arg, limit, access === 'write');
      else if (access === 'write') this.write({ arg: first + arg, size }, effect);
      else this.span({ arg: first + arg }, false);
    }
    if (use.into === undefined) return true;
    const length = printedLength(machine, format, args.slice(first)),
      room = this.knownSize(effect.writes?.[0].size);
    if (room === undefined || length.most <= room.min) this.touchText(use.into, length, true);
    else this.touchUpTo(use.into, room, true, length);
    return true;
  }
}
