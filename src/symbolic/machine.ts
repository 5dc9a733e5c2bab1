// The state of a symbolic evaluation. All paths through a function are followed at once: `guard` says when the
// current point is reached, and values that differ between paths are choices.
import type { DebugVariable } from '../ir/debug-info.js';
import type { IrFunction, IrGlobal, IrSymbol, Program, Type } from '../ir/syntax.js';
import type { LibraryEffect } from '../library/effect.js';
import type { PointerFacts } from '../points-to/pointer-facts.js';
import { siteOf } from '../points-to/sites.js';
import { isTrue, decide } from '../terms/compare.js';
import { FALSE, TRUE, any, given, restated, type Condition } from '../terms/condition.js';
import { makeUninterpreted, variable, type UninterpretedFunction, type Role, type Term } from '../terms/term.js';
import { charge } from '../terms/work.js';
import { BaseTable, type Base, type Origin } from './bases.js';
import { Budget } from './budget.js';
import { CallCosts } from './call-costs.js';
import { operandValues, type Frame, type Point, type Symbolic } from './frame.js';
import type { Hooks, Subscripted } from './hooks.js';
import type { Language, Range } from './language.js';
import { Lookup } from './lookup.js';
import {
  after,
  commonAncestor,
  type Change,
  type Memory,
  type Read,
  type TeamWrites,
  type Version,
  type Written,
} from './memory.js';
import { WriteSet, type Write } from './writes.js';

/** Input that the evaluator does not handle, as opposed to a fault of its own. */
export class Unsupported extends Error {}

export interface Environment {
  program: Program;
  effectOf(callee: IrFunction): LibraryEffect | undefined;
  /** The symbol of this name that units share, if any unit has it. */
  external(name: string): IrSymbol | undefined;
  usersOf(symbol: IrSymbol): readonly IrFunction[];
  pointerFacts(): PointerFacts;
  isUserCode(file: string): boolean;
  /** Whether evaluation starts where the program does, so that globals hold their initial values. */
  fromStart: boolean;
  /** The function that holds the regions, if the evaluation starts at one of its callers. */
  host?: IrFunction;
  /**
   * Which of the root's pointer parameters are taken not to overlap, unless that is proved: those of which their
   * language says so and that the program is not seen to lead into one block, or all of them.
   */
  trusts: 'language' | 'all';
  /** Evaluates another function on a machine of its own, which `keepsStores`, if that takes little work. */
  alone(source: IrFunction): Alone | undefined;
  keepsStores?: boolean;
  /** The steps that may go into one call outside all regions, where only its effect on memory matters. */
  sideCallBudget(caller: IrFunction, callee: IrFunction): number;
}

export interface Alone {
  /** In the state in which the function returns. */
  machine: Machine;
  /** Whether the region may run between two of its stores. */
  isInterruptible: boolean;
}

/** The parts of the evaluator that call each other in a ring. */
export interface Operations {
  initialValue(machine: Machine, read: Read): Term | undefined;
  /** What the bytes of a global hold when the program starts. */
  initialiser(machine: Machine, global: IrGlobal, offset: number, size: number): Term | undefined;
  /** Is told of a value that code out of sight has left in memory. */
  noteLost(machine: Machine, lost: Term, memory: Memory, version: Version | undefined, read: Read): void;
  /** Follows a call into a function that has a body. */
  enter(machine: Machine, at: Point, callee: IrFunction, args: Symbolic[]): Symbolic | undefined;
  run(machine: Machine, frame: Frame, args: Symbolic[]): Symbolic | undefined;
  /** Makes the plug-ins for one machine. The first that `accepts` a module is the one for its code. */
  languages(machine: Machine): Language[];
}

/**
 * The first evaluation of a loop or a region, on guesses that may be wrong. Once it is known to be repeated, the loops
 * in it need not settle yet, which would multiply the passes of a nest.
 */
export interface SpeculativePass {
  isRefutedBy(writes: WriteSet): boolean;
  /** Whether a loop in it has been left unsettled. */
  unsettled: boolean;
}

export const ALL_BITS = -1;
const HEAVIEST_CONDITION = 32;
const HEAVIEST_PLAIN_GUARD = 128;
const DEEPEST_NEST = 30;

/** When a point is reached, and what memory holds there. */
export interface Path {
  readonly guard: Condition;
  readonly memory: Memory;
}

/** What surrounds the current point. It is replaced, never changed. */
export interface Scope {
  /** The instance variables, outermost first. */
  readonly instance: readonly Term[];
  /** The bits of those that differ between threads. */
  readonly threadBits: number;
  /** How many `try` blocks of the user's are open. */
  readonly handlers: number;
  /** Those that are under way, outermost first. */
  readonly speculativePasses: readonly SpeculativePass[];
  /** What the library's algorithm that is running was given. */
  readonly range: Range | undefined;
}

/** The whole state at one moment. */
export interface Snapshot extends Path {
  readonly scope: Scope;
  /** The length of the journal. */
  readonly time: number;
  readonly postponed: number;
  readonly rollBackHooks: () => void;
}

/** Only its own methods change the state. The tables beside the state only grow, and are never taken back. */
export class Machine {
  private currentGuard: Condition = TRUE;
  private currentMemory: Memory = after(undefined, { kind: 'entry' }, 0);
  private currentScope: Scope = { instance: [], threadBits: 0, handlers: 0, speculativePasses: [], range: undefined };
  /** Every write so far, on any path. */
  private readonly journal: Write[] = [];
  private readonly kept: { time: number; change: Written }[] = [];
  /** How many loops have been left unsettled in the speculative passes. */
  private postponed = 0;
  private throwingCalls = 0;
  /** The time of the last havoc that left all threads of a team with the same values. */
  private alignedAt = -1;

  readonly budget = new Budget();
  readonly callCosts: CallCosts;
  readonly languages: readonly Language[];
  readonly bases: BaseTable;
  readonly lookup: Lookup;
  /** What was handed to code that we did not follow. */
  readonly escaped = new Set<Base>();
  /** The variables of which each thread has a copy, and that other units can name. */
  readonly threadCopies = new Set<Base>();
  /** By address: the declared arrays that it was computed in. */
  readonly subscripted = new Map<Term, Subscripted>();
  /** The operands that name globals, as terms. */
  readonly addresses = new Map<object, Term>();
  private readonly effects = new Map<IrFunction, LibraryEffect | null>();
  private readonly families = new Map<string | number | object, UninterpretedFunction>();

  constructor(
    readonly environment: Environment,
    readonly hooks: Hooks,
    readonly operations: Operations,
  ) {
    this.bases = new BaseTable(() => environment.pointerFacts(), environment.trusts === 'all');
    this.lookup = new Lookup(
      this.bases,
      (read) => operations.initialValue(this, read),
      (...lost) => operations.noteLost(this, ...lost),
    );
    this.callCosts = new CallCosts(
      environment.program,
      (callee) => callee.defined && this.effectOf(callee) === undefined,
    );
    this.languages = operations.languages(this);
  }

  get guard(): Condition {
    return this.currentGuard;
  }

  get memory(): Memory {
    return this.currentMemory;
  }

  get scope(): Scope {
    return this.currentScope;
  }

  get instance(): readonly Term[] {
    return this.currentScope.instance;
  }

  get threadBits(): number {
    return this.currentScope.threadBits;
  }

  /** Counts the writes so far. */
  get time(): number {
    return this.journal.length;
  }

  /** Those on any path, if the environment asks to keep them. */
  get stores(): Written[] {
    return this.kept.map(({ change }) => change);
  }

  /** Counts the calls so far that might have thrown. */
  get throwers(): number {
    return this.throwingCalls;
  }

  /** The row of the library table that stands for the function, if one does. */
  effectOf(callee: IrFunction): LibraryEffect | undefined {
    let effect = this.effects.get(callee);
    if (effect === undefined) this.effects.set(callee, (effect = this.environment.effectOf(callee) ?? null));
    return effect ?? undefined;
  }

  languageOf({ source: { module } }: Frame): Language {
    for (const language of this.languages) if (language.accepts(module)) return language;
    throw new Unsupported(`the language of ${module.name} is not supported`);
  }

  goTo(guard: Condition, memory = this.currentMemory): void {
    this.currentGuard = guard;
    this.currentMemory = memory;
  }

  /** Until `leaveScopes` is given the scope that this returns. */
  enterScope(changes: Partial<Scope>): Scope {
    const outer = this.currentScope;
    // Spreading an object takes several times as long as naming its fields.
    this.currentScope = {
      instance: changes.instance ?? outer.instance,
      threadBits: changes.threadBits ?? outer.threadBits,
      handlers: changes.handlers ?? outer.handlers,
      speculativePasses: changes.speculativePasses ?? outer.speculativePasses,
      range: changes.range ?? outer.range,
    };
    return outer;
  }

  leaveScopes(outer: Scope): void {
    this.currentScope = outer;
  }

  snapshot(): Snapshot {
    const { guard, memory, scope, time, postponed } = this;
    return { guard, memory, scope, time, postponed, rollBackHooks: this.hooks.checkpoint() };
  }

  /** Takes back all that was evaluated since. */
  rollBack({ guard, memory, scope, time, postponed, rollBackHooks }: Snapshot): void {
    this.goTo(guard, memory);
    this.currentScope = scope;
    this.journal.length = time;
    while (this.kept.length > 0 && this.kept[this.kept.length - 1].time > time) this.kept.pop();
    this.alignedAt = Math.min(this.alignedAt, time);
    this.postponed = postponed;
    rollBackHooks();
  }

  /** Goes on from the snapshot, as if what was evaluated since may or may not have done any of `writes`. */
  resume(start: Snapshot, at: Point, writes = this.writesSince(start.time), team?: TeamWrites): void {
    this.goTo(start.guard, start.memory);
    this.currentScope = start.scope;
    this.havoc(writes, this.version(at), false, team);
  }

  mayThrow(): void {
    this.throwingCalls++;
  }

  /** Counts as a write for the loops and regions around, without changing what loads find here. */
  noteWrite(write: Write): void {
    this.journal.push(write);
  }

  /** An uninterpreted function that does not depend on the calling context. */
  family(
    key: string | number | object,
    role: Role,
    traits?: Parameters<typeof makeUninterpreted>[1],
  ): UninterpretedFunction {
    let family = this.families.get(key);
    if (family === undefined) this.families.set(key, (family = makeUninterpreted(role, traits)));
    return family;
  }

  argsFor(bits: number): readonly Term[] {
    const { instance } = this,
      every = 2 ** instance.length - 1;
    return (bits & every) === every ? instance : instance.filter((term) => (term.varies & bits) !== 0);
  }

  /** A number that we do not know, and that depends on no instance variable but those in `bits`. */
  fresh(at: Point, key: string, role: Role = 'unknown', bits = ALL_BITS, min?: number, max?: number): Term {
    const operands = key === 'value' ? (): Term[] => operandValues(at) : undefined;
    return variable(at.frame.family(at.instruction, key, role, { min, max, operands }), this.argsFor(bits));
  }

  /** A number that comes out differently each time it is asked for, like the time of day. */
  erratic(at: Point, key: string): Term {
    const { instance } = this;
    return variable(at.frame.family(at.instruction, key, 'unknown', { operands: () => instance }), instance);
  }

  freshPointer(at: Point, key: string, origin: Omit<Origin, 'kind'>, bits = ALL_BITS): Term {
    const family = at.frame.family(at.instruction, key, 'unknown', { pointer: true });
    this.bases.define(family, () => ({ kind: 'pointer', ...origin }));
    return variable(family, this.argsFor(bits));
  }

  /** Any value of the type. `local` is the SSA value that it stands for, which the points-to facts know. */
  freshOfType(at: Point, type: Type, bits = ALL_BITS, key = 'value', local = at.instruction.result): Symbolic {
    if (type.kind === 'struct')
      return type.fields.map((field, index) => this.freshOfType(at, field, bits, `${key}.${index}`, local));
    if (type.kind === 'pointer') return this.freshPointer(at, key, { targets: targetsOfLocal(at.frame, local) }, bits);
    const limit = type.kind === 'int' && type.bits < 32 ? 2 ** (type.bits - 1) : Infinity;
    return limit === 1
      ? this.fresh(at, key, 'unknown', bits, 0, 1)
      : this.fresh(at, key, 'unknown', bits, -limit, limit - 1);
  }

  /** A block that is made anew each time this point is reached. */
  allocate(at: Point, kind: 'stack' | 'heap', key = 'block', named?: DebugVariable): Term {
    const { frame, instruction } = at;
    const family = frame.family(instruction, key, 'block', { pointer: true });
    const base = this.bases.define(family, () => ({
      kind,
      variable: named,
      made: at,
      targets: (facts) =>
        key === 'block' ? facts.ofAllocation(siteOf(frame.source, instruction), frame.calls()) : undefined,
    }));
    base.scope = this.instance;
    return variable(family, this.instance);
  }

  /** A block that lives as long as the program, or one such for each thread. */
  permanent(key: string | IrSymbol, perThread: boolean): Term {
    const family = this.family(key, 'block', { pointer: true });
    const base = this.bases.define(family, () => {
      if (typeof key === 'string') return { kind: 'runtime' };
      if (key.kind === 'function') return { kind: 'function', symbol: key };
      return { kind: 'global', symbol: key, variable: key.variable, targets: (facts) => facts.ofGlobal(key) };
    });
    if (perThread && typeof key !== 'string' && key.linkage !== 'internal') this.threadCopies.add(base);
    return variable(family, perThread ? this.hooks.threadIdentity() : []);
  }

  /** Enters the scope of a new instance variable. */
  open(frame: Frame, owner: object, perThread: boolean): Term {
    const depth = this.instance.length;
    if (depth === DEEPEST_NEST) throw new Unsupported(`loops and regions are nested more than ${DEEPEST_NEST} deep`);
    const term = variable(frame.family(owner, `instance${depth}`, 'instance', { bit: 1 << depth, min: 0 }));
    this.enterScope({
      instance: [...this.instance, term],
      threadBits: this.threadBits | (perThread ? term.varies : 0),
    });
    return term;
  }

  /** Enters the scope of a pass that rests on guesses. */
  speculate(pass: SpeculativePass): void {
    this.enterScope({ speculativePasses: [...this.scope.speculativePasses, pass] });
  }

  /** Whether a loop has been left unsettled since. */
  hasPostponedSince({ postponed }: Snapshot): boolean {
    return this.postponed !== postponed;
  }

  /** Whether a loop with these writes may stay unsettled, because all around it will be evaluated again. */
  postpones(writes: WriteSet): boolean {
    const repeated = this.scope.speculativePasses.some(
      (speculative) => (speculative.unsettled ||= speculative.isRefutedBy(writes)),
    );
    if (repeated) this.postponed++;
    return repeated;
  }

  change(change: Change): void {
    if (change.kind === 'write') {
      this.journal.push(change.footprint);
      if (this.environment.keepsStores) this.kept.push({ time: this.time, change });
    }
    this.currentMemory = after(this.memory, change, this.journal.length);
  }

  version(at: Point, bits = ALL_BITS): Version {
    return { frame: at.frame, owner: at.instruction, args: this.argsFor(bits) };
  }

  writesSince(time: number): WriteSet {
    charge((this.journal.length - time) >> 3);
    return new WriteSet(this.journal.slice(time));
  }

  /** Forgets the contents of all that the writes may touch. */
  havoc(writes: WriteSet, version: Version, foreign = false, team?: TeamWrites): void {
    const list = writes.writes;
    if (list.length === 0) return;
    charge(list.length >> 1);
    for (const write of list) this.journal.push(write);
    this.change({ kind: 'havoc', writes, version, foreign, team });
    if (version.args.length < this.instance.length) this.alignedAt = this.time;
  }

  hasAlignedSince({ time }: Snapshot): boolean {
    return this.alignedAt > time;
  }

  escape(value: Term): void {
    for (const base of this.bases.pointedToBy(value)) {
      this.bases.expose(base);
      this.escaped.add(base);
    }
  }

  /** A condition that has grown too large to be of use becomes one unknown, or the diagrams would keep doubling. */
  manageable(condition: Condition): Condition {
    if (condition.weight <= HEAVIEST_CONDITION) return condition;
    return isTrue(
      variable(
        this.family(condition, 'unknown', { min: 0, max: 1, isCoarsened: true }),
        this.argsFor(condition.varies),
      ),
    );
  }

  /** What to split the guard by at a branch on `condition`. It keeps guards from growing faster than the code. */
  splitter(condition: Condition, guard: Condition): Condition {
    const open = this.manageable(decide(condition, guard));
    return guard.weight > HEAVIEST_PLAIN_GUARD ? restated(open) : open;
  }

  /** Goes on from all the paths at once, at a place that `owner` names. Returns what tells each from the others. */
  join(paths: readonly Path[], frame: Frame, owner: object): Condition[] {
    if (paths.length <= 1) {
      this.currentGuard = paths[0]?.guard ?? FALSE;
      this.currentMemory = paths[0]?.memory ?? this.memory;
      return [TRUE];
    }
    this.currentGuard = any(paths.map((path) => path.guard));
    const conditions = paths.map((path, index) =>
      index === paths.length - 1 ? TRUE : this.manageable(given(path.guard, this.guard)),
    );
    this.currentMemory = paths.map((path) => path.memory).reduce(commonAncestor);
    if (paths.some((path) => path.memory !== this.memory)) {
      const cases = paths.map((path, index): [Condition, Memory] => [conditions[index], path.memory]);
      this.change({
        kind: 'merge',
        cases,
        writes: this.writesSince(this.memory.time),
        version: { frame, owner, args: this.instance },
      });
    }
    return conditions;
  }
}

/** A rewritten function has phis of its own, which the points-to facts do not know. */
export function targetsOfLocal({ source, prepared }: Frame, local: number): Origin['targets'] {
  const known = local >= 0 && (prepared.source === source || prepared.definitions[local]?.op !== 'phi');
  return known ? (facts) => facts.ofLocal(source, local) : undefined;
}
