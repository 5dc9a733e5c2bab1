// Applies a row of the table of library effects to the state.
import type { Value } from '../ir/syntax.js';
import type { LibraryEffect, Size, Span } from '../library/effect.js';
import { isSynchronisedStream } from '../library/table.js';
import { multiply } from '../terms/arithmetic.js';
import { choose, isTrue } from '../terms/compare.js';
import { FALSE, not } from '../terms/condition.js';
import { ONE, ZERO, add, constant, isTame, shift, variable, type Term } from '../terms/term.js';
import { contentsOf, copy, forgetEverything, observe, peek, poke, update } from './accesses.js';
import { applyAlgebra } from './algebra.js';
import type { Symbolic } from './frame.js';
import type { CallPoint } from './hooks.js';
import { targetsOfLocal, type Machine } from './machine.js';
import { asTerm, pureResult } from './values.js';

/** `clobbers` is for a function without a row: it may change all that it is given, and that is no access to report. */
type Effect = LibraryEffect & { clobbers?: boolean };

export class LibraryCall {
  private readonly args: Term[];

  constructor(
    protected readonly machine: Machine,
    protected readonly at: CallPoint,
    args: Symbolic[],
    protected readonly name: string,
    /** The operands that the arguments came from, by which reports name memory. */
    private readonly operands: readonly (Value | undefined)[] = at.instruction.args,
  ) {
    this.args = args.map(asTerm);
  }

  protected argument(index: number): Term {
    return this.args[index] ?? ZERO;
  }

  /** A size or an option can be anything. What is read in a loop is data, which may well obey rules of its own. */
  private input(key: string): Term {
    const role = this.machine.instance.length === 0 ? 'input' : 'unknown';
    return this.machine.fresh(this.at, `${role} ${key}`, role);
  }

  protected someLength(key: string): Term {
    return this.machine.fresh(this.at, `length ${key}`, 'unknown', undefined, 1);
  }

  private sizeOf(size: Size | undefined, key: string): Term {
    if (typeof size === 'number') return constant(size);
    const product = size?.args.reduce(
      (total, index) => multiply(total, this.argument(index)),
      constant(size.times ?? 1),
    );
    return product !== undefined && isTame(product) && product.max >= 0 ? product : this.someLength(key);
  }

  protected touch(address: Term, size: Term, writes: boolean, arg: number, known = true): void {
    const { machine, at } = this,
      room = known ? undefined : machine.subscripted.get(address)?.room;
    // A string ends within the array that holds it.
    const bounds = room === undefined ? [] : [{ value: shift(size, -1), limit: room }];
    observe(machine, at, address, size, writes, { through: this.operands[arg], bounds });
    if (writes) update(machine, at, address, room ?? size, { kind: 'unknown' });
  }

  private span(span: Span, writes: boolean): void {
    const { arg, size, deep } = span,
      address = this.argument(arg);
    if (address.base === undefined) return;
    if (deep === true) this.touchData(span, writes);
    else this.touch(address, this.sizeOf(size, `${arg}`), writes, arg, size !== undefined);
  }

  // The next four say what a handle is. Here it is an object that starts with a pointer to its data, and a language
  // whose handles say more overrides them.

  protected touchData({ arg, size }: Span, writes: boolean): void {
    const handle = this.argument(arg),
      data = peek(this.machine, handle, 8, true);
    this.touch(handle, this.sizeOf(size ?? 8, `${arg}`), writes, arg);
    this.touch(data, this.someLength(`data ${arg}`), writes, arg, false);
  }

  /** The bytes of the handle that change when it gets a new block, unless it cannot get one. */
  protected renewedBytes(_handle: Term): Term | undefined {
    return constant(8);
  }

  protected noteDataCopied(_to: Term, _from: Term): void {}

  protected resultFromData(): Term | undefined {
    return undefined;
  }

  private stream(arg: number): void {
    const streams = this.machine.bases.pointedToBy(this.argument(arg));
    if (!streams.every(({ symbol }) => symbol !== undefined && isSynchronisedStream(symbol.name))) {
      this.touch(this.argument(arg), ONE, true, arg);
    }
  }

  /** A pointer somewhere after one of the arguments. */
  private into(args: number[], key: string): Term {
    const { machine, at } = this,
      offset = machine.fresh(at, `offset ${key}`, 'unknown', undefined, 0);
    const starts = args.map((arg) => this.argument(arg)).filter((start) => start !== ZERO);
    if (starts.length === 1) return add(starts[0], offset);
    const pointer = machine.freshPointer(at, key, { candidates: new Set() }),
      [base] = machine.bases.pointedToBy(pointer);
    for (const start of starts.flatMap((term) => machine.bases.pointedToBy(term)))
      machine.bases.noteCandidate(base, start);
    return pointer;
  }

  /** Keeps track of where pointers may end up, for the sake of telling private memory from shared. */
  private movePointers({ renews = [], moves = [], links, retains = [] }: Effect): void {
    const { machine, at } = this,
      { bases } = machine;
    const hold = (holder: number, held: ReturnType<typeof contentsOf>): void => {
      for (const base of bases.pointedToBy(this.argument(holder)))
        for (const value of held) bases.noteStore(base, value);
    };
    for (const arg of renews) {
      const size = this.renewedBytes(this.argument(arg));
      if (size === undefined) continue;
      hold(arg, bases.pointedToBy(machine.allocate(at, 'heap')));
      update(machine, at, this.argument(arg), size, { kind: 'unknown' });
    }
    for (const { to, from, what } of moves) {
      if (what === 'pointer') hold(to, contentsOf(machine, at, this.argument(from)));
      else this.noteDataCopied(this.argument(to), this.argument(from));
    }
    for (const to of links?.args ?? [])
      for (const from of links?.args ?? []) hold(to, bases.pointedToBy(this.argument(from)));
    for (const arg of retains) machine.escape(this.argument(arg));
  }

  private allocate({ size, zeroed, into, keeps }: NonNullable<Effect['allocates']>): Term {
    const { machine, at } = this,
      block = machine.allocate(at, 'heap');
    const endless = variable(machine.family('endless', 'input', { min: 2 ** 46 }));
    machine.mayThrow();
    machine.bases.pointedToBy(block)[0].size = size === undefined ? undefined : this.sizeOf(size, 'block');
    if (zeroed === true) update(machine, at, block, endless, { kind: 'fill', byte: ZERO });
    if (keeps !== undefined && this.argument(keeps).base !== undefined) {
      this.touch(this.argument(keeps), ONE, true, keeps);
      copy(machine, at, block, this.argument(keeps), this.sizeOf(size, 'kept'));
    }
    if (into === undefined) return block;
    observe(machine, at, this.argument(into), constant(8), true, { through: this.operands[into] });
    poke(machine, at, this.argument(into), 8, block);
    return ZERO;
  }

  private lock({ locks, unlocks, tries }: Effect): Term {
    const { machine, at } = this,
      which = locks ?? unlocks ?? 0;
    const address = typeof which === 'string' ? machine.permanent(`lock ${which}`, false) : this.argument(which);
    const status = tries === undefined ? ZERO : machine.fresh(at, 'status', 'schedule', undefined, 0, 1);
    const succeeds = tries && (tries.success === 'zero' ? not(isTrue(status)) : isTrue(status));
    machine.hooks.lock(
      at,
      address,
      locks !== undefined,
      succeeds,
      typeof which === 'string' ? which : at.instruction.args[which],
    );
    return status;
  }

  private result({ returns, returnsData, links, state }: Effect): Symbolic | undefined {
    const { machine, at } = this,
      { type, result } = at.instruction;
    if (returns === 'pure') return type.kind === 'void' ? undefined : pureResult(machine, at, this.name, this.args);
    // A generator of random numbers gives each thread another one.
    if (returns === 'input' && type.kind === 'int' && type.bits >= 32 && state && machine.threadBits !== 0)
      return machine.erratic(at, 'random');
    if (returns === 'input') return type.kind === 'int' && type.bits >= 32 ? this.input('result') : undefined;
    if (returns === 'static' || returns === 'thread-local')
      return machine.permanent(`${this.name}'s result`, returns !== 'static');
    if (returns !== undefined && 'arg' in returns) return this.argument(returns.arg);
    if (returns !== undefined)
      return choose(
        isTrue(machine.fresh(at, 'found', 'unknown', undefined, 0, 1)),
        this.into([returns.into], 'result'),
        ZERO,
      );
    const fromData = this.resultFromData();
    if (fromData !== undefined) return fromData;
    const holder = returnsData ?? links?.args[0];
    if (holder === undefined || type.kind !== 'pointer') return undefined;
    const pointer = machine.freshPointer(at, 'value', {
      candidates: new Set(),
      targets: targetsOfLocal(at.frame, result),
    });
    const sources = [
      ...contentsOf(machine, at, this.argument(holder)),
      ...machine.bases.pointedToBy(this.argument(holder)),
    ];
    for (const source of sources) machine.bases.noteCandidate(machine.bases.pointedToBy(pointer)[0], source);
    return pointer;
  }

  apply(effect: Effect): Symbolic | undefined {
    const { machine, at, args } = this,
      { copies, fills, rest, state } = effect;
    if (effect.algebra !== undefined ? !applyAlgebra(machine, at, effect.algebra, args) : effect.incomplete === true) {
      machine.hooks.unmodelled(at, `the arguments of '${this.name}' are not understood`);
      forgetEverything(machine, at, args);
    }
    if (effect.clobbers === true) {
      for (const address of args.filter(({ base }) => base !== undefined)) {
        update(machine, at, address, this.someLength('any'), { kind: 'unknown' });
        for (const holder of machine.bases.pointedToBy(address)) holder.clobbered = true;
      }
    }
    for (const span of effect.reads ?? []) this.span(span, false);
    if (copies !== undefined) {
      const size = this.sizeOf(copies.size, 'copied'),
        to = this.argument(copies.to),
        from = this.argument(copies.from);
      observe(machine, at, from, size, false, { through: this.operands[copies.from] });
      observe(machine, at, to, size, true, { through: this.operands[copies.to] });
      copy(machine, at, to, from, size);
      machine.languageOf(at.frame).copied?.(at, to, from);
    }
    if (fills !== undefined) {
      const size = this.sizeOf(fills.size, 'filled'),
        to = this.argument(fills.to);
      observe(machine, at, to, size, true, { through: this.operands[fills.to] });
      update(machine, at, to, size, { kind: 'fill', byte: this.argument(fills.value) });
    }
    for (const span of effect.writes ?? []) this.write(span, effect);
    for (let arg = rest?.from ?? args.length; arg < args.length; arg++) {
      if (rest?.access === 'write') this.write({ arg }, effect);
      else this.span({ arg }, false);
    }
    for (const { at: cell, into } of effect.stores ?? [])
      poke(machine, at, this.argument(cell), 8, this.into(into, `stored ${cell}`));
    if (effect.stream !== undefined) this.stream(effect.stream);
    if (state !== undefined)
      observe(machine, at, machine.permanent(`state ${state.name}`, false), ONE, state.access === 'write', {
        through: state.name,
      });
    if (effect.frees !== undefined)
      this.touch(this.argument(effect.frees), this.someLength('freed'), true, effect.frees);
    this.movePointers(effect);
    for (const arg of effect.calls ?? []) this.callBack(arg);
    if (effect.throws === true) machine.mayThrow();
    if (effect.exits === true) machine.goTo(FALSE);
    if (effect.allocates !== undefined) return this.allocate(effect.allocates);
    return (effect.locks ?? effect.unlocks) !== undefined ? this.lock(effect) : this.result(effect);
  }

  /** A number that is read in can really be anything, so a race that needs a certain value of it is a real one. */
  private write(span: Span, { returns }: Effect): void {
    const { machine, at } = this,
      address = this.argument(span.arg);
    const [base] = address.base === undefined ? [] : machine.bases.pointedToBy(address);
    const whole = base?.variable?.type?.kind === 'scalar' ? base.variable.type.size : undefined;
    this.span(
      span.size === undefined && span.deep !== true && whole !== undefined ? { ...span, size: whole } : span,
      true,
    );
    if (returns === 'input' && span.deep !== true && (whole === 4 || whole === 8)) {
      poke(machine, at, address, whole, this.input(`${span.arg}`));
    }
  }

  /** The library calls the function with pointers into its other arguments, as `qsort` does. */
  private callBack(arg: number): void {
    const { machine, at } = this,
      [callee] = machine.bases.pointedToBy(this.argument(arg)).map((base) => base.symbol);
    if (this.argument(arg) === ZERO) return;
    if (callee?.kind !== 'function' || !callee.defined) {
      return machine.hooks.unmodelled(at, `'${this.name}' calls a function that is not known`);
    }
    const data = this.args.flatMap((value, index) => (index !== arg && value.base !== undefined ? [index] : []));
    const start = machine.snapshot();
    machine.operations.enter(
      machine,
      at,
      callee,
      callee.parameters.map(({ type }, index) =>
        type.kind === 'pointer'
          ? this.into(data, `callback ${index}`)
          : machine.freshOfType(at, type, undefined, `callback ${index}`),
      ),
    );
    machine.resume(start, at);
  }
}

export function applyEffect(
  machine: Machine,
  at: CallPoint,
  effect: Effect,
  args: Symbolic[],
  name: string,
): Symbolic | undefined {
  return new LibraryCall(machine, at, args, name).apply(effect);
}
