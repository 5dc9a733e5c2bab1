// Applies a row of the table of library effects to the state.
import { STREAM_SIZE } from '../library/cxx.js';
import type { LibraryEffect } from '../library/effect.js';
import { choose, equal, isTrue } from '../terms/compare.js';
import { FALSE, TRUE, type Condition } from '../terms/condition.js';
import { ONE, ZERO, add, constant, isConstant, variable, type Term } from '../terms/term.js';
import { contentsOf, copy, forgetEverything, noteMove, observe, peek, poke, update } from './accesses.js';
import { applyAlgebra } from './algebra.js';
import type { Symbolic } from './frame.js';
import { BoundCall, numberedHandle, openNumber, useHandle } from './handles.js';
import type { CallPoint } from './hooks.js';
import { applyLocking } from './library-locks.js';
import { LibrarySpans } from './library-spans.js';
import { targetsOfLocal, type Machine } from './machine.js';
import { isBlock } from './place.js';
import { isSafeToShare, touchStreamBuffers, useStandardStream } from './standard-streams.js';
import { listedArguments } from './texts.js';
import { asTerm, pureResult } from './values.js';

/** No library's static result is larger. */
const STATIC_SIZE = constant(4096);

export class LibraryCall extends LibrarySpans {
  private stateOf(name: string): Term {
    return this.machine.permanent(`state ${name}`, false);
  }

  private isNull(arg: number): Condition {
    return isBlock(this.argument(arg)) ? FALSE : equal(this.argument(arg), ZERO);
  }

  /** Whether this library is one of the few that share the state. A definite race cannot rest on that. */
  private isShared(name: string): Condition {
    return isTrue(variable(this.machine.family(`shares ${name}`, 'unknown', { min: 0, max: 1, unsafeCallee: name })));
  }

  private applyState({ state, returns, sets = [] }: LibraryEffect): void {
    const { machine, at } = this,
      { environment } = machine;
    if (state !== undefined && (state.unless === undefined || environment.external(state.unless) === undefined)) {
      const size = returns === 'static' || state.access === 'write' ? STATIC_SIZE : ONE,
        writes = state.access === 'write';
      const isUsed = state.ifNull === undefined ? TRUE : this.isNull(state.ifNull),
        when = state.rarely === true ? this.isShared(state.name) : isUsed;
      observe(machine, at, this.stateOf(state.name), size, writes, { through: state.name, when });
      if (writes && returns === 'static') update(machine, at, this.stateOf(state.name), size, { kind: 'unknown' });
    }
    for (const name of sets) {
      const symbol = environment.external(name);
      if (symbol?.kind !== 'variable') continue;
      const address = machine.permanent(symbol, symbol.threadLocal),
        size = constant(symbol.size);
      observe(machine, at, address, size, true, { through: name });
      update(machine, at, address, size, { kind: 'unknown' });
    }
  }

  /** Returns the token. The cursor is left at the start of the string, which stands for any place in it. */
  private tokenise({ arg, cursor }: NonNullable<LibraryEffect['tokenises']>, saved: Term): Term {
    const { machine, at } = this,
      given = this.argument(arg),
      cell = cursor === undefined ? machine.permanent(`cursor of ${this.name}`, false) : this.argument(cursor);
    // Code that is skipped may start on another string.
    if (cursor === undefined) machine.bases.pointedToBy(cell)[0].exposed = true;
    const remembered = saved.base === undefined ? peek(machine, cell, 8, true) : saved;
    const text = given.base?.kind === 'variable' ? given : choose(equal(given, ZERO), remembered, given);
    if (text.base === undefined) return ZERO;
    if (given !== ZERO || cursor !== undefined) poke(machine, at, cell, 8, text);
    this.touch(text, this.someLength('text'), true, arg, false);
    return this.orNull(add(text, machine.fresh(at, 'offset result', 'unknown', undefined, 0)));
  }

  private orNull(pointer: Term): Term {
    return choose(isTrue(this.machine.fresh(this.at, 'found', 'unknown', undefined, 0, 1)), pointer, ZERO);
  }

  private applyHandle({ arg, use, numbers }: NonNullable<LibraryEffect['handle']>): void {
    const { machine, at } = this,
      handle = this.argument(arg);
    if (numbers === undefined && use === 'transfers') touchStreamBuffers(machine, at);
    if (numbers === undefined) return useHandle(machine, at, handle, use, this.operands[arg]);
    const name = isConstant(handle) ? `${numbers} ${handle.constant}` : `the ${numbers}`;
    useHandle(machine, at, numberedHandle(machine, numbers, handle), use, name);
  }

  private open({ into }: NonNullable<LibraryEffect['opens']>): Term | undefined {
    const number = openNumber(this.input('opened'));
    if (into === undefined) return number;
    poke(this.machine, this.at, this.argument(into.arg), this.sizeOf(into.size, 'opened').constant || 4, number);
    return undefined;
  }

  private bound(): BoundCall {
    return new BoundCall(this.machine, this.at, this.name, {
      argument: (arg) => this.argument(arg),
      number: (arg) => this.number(arg),
      size: (size) => this.knownSize(size),
    });
  }

  // A language whose handles say more than where their data is overrides the next three.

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
    if (!streams.every(({ symbol }) => symbol !== undefined && isSafeToShare(this.machine, symbol)))
      this.touch(this.argument(arg), constant(STREAM_SIZE), true, arg);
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
  private movePointers({ renews = [], moves = [], links, retains = [] }: LibraryEffect): void {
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
      if (what === 'pointer' && this.name.startsWith('_Z')) noteMove(machine, bases.pointedToBy(this.argument(from)));
      if (what === 'pointer') hold(to, contentsOf(machine, at, this.argument(from)));
      else this.noteDataCopied(this.argument(to), this.argument(from));
    }
    for (const to of links?.args ?? [])
      for (const from of links?.args ?? []) hold(to, bases.pointedToBy(this.argument(from)));
    for (const arg of retains) machine.escape(this.argument(arg));
  }

  private free(arg: number): void {
    this.touch(this.argument(arg), this.someLength('freed'), true, arg);
    for (const base of this.machine.bases.pointedToBy(this.argument(arg))) base.isFreed = true;
  }

  private allocate({ size, zeroed, into, keeps, fails }: NonNullable<LibraryEffect['allocates']>): Term {
    const { machine, at } = this,
      block = machine.allocate(at, 'heap');
    const endless = variable(machine.family('endless', 'input', { min: 2 ** 46 }));
    machine.bases.pointedToBy(block)[0].size = size === undefined ? undefined : this.sizeOf(size, 'block');
    if (zeroed === true) update(machine, at, block, endless, { kind: 'fill', byte: ZERO });
    machine.bases.pointedToBy(block)[0].isFreed = false;
    if (keeps !== undefined && this.argument(keeps).base !== undefined) {
      this.touch(this.argument(keeps), ONE, true, keeps);
      copy(machine, at, block, this.argument(keeps), this.sizeOf(size, 'kept'));
    }
    if (into === undefined) return fails === true ? this.orNull(block) : block;
    observe(machine, at, this.argument(into), constant(8), true, { through: this.operands[into] });
    poke(machine, at, this.argument(into), 8, block);
    return ZERO;
  }

  private result({ returns, returnsData, links, state }: LibraryEffect): Symbolic | undefined {
    const { machine, at } = this,
      { type, result } = at.instruction;
    if (returns === 'pure') return type.kind === 'void' ? undefined : pureResult(machine, at, this.name, this.args);
    // A generator of random numbers gives each thread another one.
    if (returns === 'input' && type.kind === 'int' && type.bits >= 32 && state && machine.threadBits !== 0)
      return machine.erratic(at, 'random');
    if (returns === 'input') return type.kind === 'int' && type.bits >= 32 ? this.input('result') : undefined;
    if (returns === 'thread-local') return machine.permanent(`${this.name}'s result`, true);
    if (returns === 'static') {
      const block = this.stateOf(state?.name ?? `of ${this.name}`);
      const [base] = machine.bases.pointedToBy(block);
      // Earlier calls have handed it out too, and points-to knows where to.
      base.targets ??= targetsOfLocal(at.frame, result);
      if (base.targets !== undefined) base.stored = base.isStaticResult = true;
      // A call that only looks something up returns one of many things.
      return state?.access === 'read' ? add(block, machine.fresh(at, 'entry', 'unknown', undefined, 0)) : block;
    }
    if (returns !== undefined)
      return 'arg' in returns ? this.argument(returns.arg) : this.orNull(this.into([returns.into], 'result'));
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

  apply(effect: LibraryEffect): Symbolic | undefined {
    const { machine, at, args } = this,
      { copies, fills, rest, tokenises, binds, completes } = effect;
    if (effect.algebra !== undefined ? !applyAlgebra(machine, at, effect.algebra, args) : effect.incomplete === true) {
      machine.hooks.unmodelled(at, `the arguments of '${this.name}' are not understood`);
      forgetEverything(machine, at, args);
    }
    if (effect.handle !== undefined) this.applyHandle(effect.handle);
    if (effect.standardStream !== undefined) useStandardStream(machine, at, effect.standardStream);
    if (completes !== undefined) this.bound().complete(completes);
    // A pointer that is kept across a move is one from before the region. Within it, moves would only blur the owners.
    const taken =
      effect.takesText === undefined || machine.hooks.observing() ? ZERO : this.dataOf(this.argument(effect.takesText));
    const saved = tokenises?.cursor === undefined ? ZERO : peek(machine, this.argument(tokenises.cursor), 8, true);
    // The arguments that a `va_list` holds say more than the pointers in it.
    const list = effect.format?.listed === true && listedArguments(at.frame) ? effect.format.arg + 1 : undefined;
    for (const span of effect.reads ?? []) if (span.arg !== list) this.span(span, false);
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
    const isFormatted = this.applyFormat(effect);
    for (const span of effect.writes ?? [])
      if (span.arg !== list && !(isFormatted && span.arg === effect.format?.into)) this.write(span, effect);
    for (let arg = isFormatted ? args.length : (rest?.from ?? args.length); arg < args.length; arg++) {
      if (rest?.access === 'write') this.write({ arg }, effect);
      else this.span({ arg }, false);
    }
    if (effect.stream !== undefined) this.stream(effect.stream);
    this.applyState(effect);
    if (tokenises !== undefined) return this.tokenise(tokenises, saved);
    for (const { at: cell, into } of effect.stores ?? [])
      poke(machine, at, this.argument(cell), 8, this.into(into, `stored ${cell}`));
    if (effect.frees !== undefined) this.free(effect.frees);
    this.movePointers(effect);
    if (taken.base !== undefined) {
      poke(machine, at, this.argument(0), 8, taken);
      machine.bases.noteBuffersMoved();
    }
    for (const arg of effect.calls ?? []) this.callBack(arg);
    if (effect.throws === true) machine.mayThrow();
    if (effect.exits === true) machine.goTo(FALSE);
    const result = this.outcome(effect);
    if (binds !== undefined) this.bound().bind(binds, asTerm(result));
    return effect.nullable === true ? this.orNull(asTerm(result)) : result;
  }

  private outcome(effect: LibraryEffect): Symbolic | undefined {
    if (effect.allocates !== undefined) {
      const result = this.allocate(effect.allocates),
        given = typeof effect.returns === 'object' && 'arg' in effect.returns ? effect.returns.arg : undefined;
      if (given !== undefined) return this.argument(given) === ZERO ? result : this.argument(given);
      if (effect.allocates.into === undefined || effect.returns !== 'input') return result;
    }
    if (effect.opens !== undefined) return this.open(effect.opens);
    return applyLocking(this.machine, this.at, effect, this.args) ?? this.result(effect);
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
  effect: LibraryEffect,
  args: Symbolic[],
  name: string,
): Symbolic | undefined {
  return new LibraryCall(machine, at, args, name).apply(effect);
}
