// The state of a symbolic evaluation. All paths through a function are followed at once: `guard` says when the
// current point is reached, and values that differ between paths are choices.
import type { DebugVariable } from '../ir/debug-info.js';
import type { IrFunction, IrSymbol, Program, Type } from '../ir/syntax.js';
import type { LibraryEffect } from '../library/effect.js';
import type { PointerFacts } from '../points-to/pointer-facts.js';
import { isTrue } from '../terms/compare.js';
import { FALSE, TRUE, any, given, type Condition } from '../terms/condition.js';
import {
  makeUninterpreted,
  variable,
  type Atom,
  type UninterpretedFunction,
  type Role,
  type Term,
} from '../terms/term.js';
import { BaseTable, type Base, type Origin } from './bases.js';
import { operandValues, type Frame, type Point, type Symbolic } from './frame.js';
import type { Hooks, Subscripted } from './hooks.js';
import type { Range } from './languages/cxx/ranges.js';
import { Lookup } from './lookup.js';
import { after, commonAncestor, type Change, type Memory, type Read, type Version } from './memory.js';
import { WriteSet, type Write } from './writes.js';

export class OverBudget extends Error {}

/** Input that the evaluator does not handle, as opposed to a fault of its own. */
export class Unsupported extends Error {}

export interface Environment {
  program: Program;
  effectOf(callee: IrFunction): LibraryEffect | undefined;
  pointerFacts(): PointerFacts;
  isUserCode(file: string): boolean;
  /** Whether evaluation starts where the program does, so that globals hold their initial values. */
  fromStart: boolean;
  /** The steps that may go into one call which only sets the scene. */
  sideCallBudget: number;
}

/** The parts of the evaluator that call each other in a ring. */
export interface Operations {
  initialValue(machine: Machine, read: Read): Term | undefined;
  /** Follows a call into a function that has a body. */
  enter(machine: Machine, at: Point, callee: IrFunction, args: Symbolic[]): Symbolic | undefined;
  run(machine: Machine, frame: Frame, args: Symbolic[]): Symbolic | undefined;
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
const DEEPEST_NEST = 30;

export class Machine {
  guard: Condition = TRUE;
  memory: Memory = after(undefined, { kind: 'entry' }, 0);
  /** Every write so far, on any path. */
  readonly journal: Write[] = [];
  /** The instance variables around the current point, outermost first. */
  instance: readonly Term[] = [];
  /** The bits of those that differ between threads. */
  threadBits = 0;
  /** Those that are under way, outermost first. */
  speculativePasses: readonly SpeculativePass[] = [];
  /** How many loops have been left unsettled in them. */
  postponed = 0;
  /** What the library's algorithm that is running was given. */
  range: Range | undefined;
  steps = 0;
  stepLimit = Infinity;
  /** How many `try` blocks of the user's are open, and how many calls so far might have thrown. */
  handlers = 0;
  throwers = 0;
  readonly bases: BaseTable;
  readonly lookup: Lookup;
  /** What was handed to code that we did not follow. */
  readonly escaped = new Set<Base>();
  /** By address: the declared arrays that it was computed in. */
  readonly subscripted = new Map<Term, Subscripted>();
  /** The strides that were read from Fortran descriptors. */
  readonly strides = new Set<Atom>();
  /** By address: which of a `std::vector`'s three pointers is there. */
  readonly vectorFields = new Map<Term, number>();
  /** The operands that name globals, as terms. */
  readonly addresses = new Map<object, Term>();
  private readonly families = new Map<string | object, UninterpretedFunction>();

  constructor(
    readonly environment: Environment,
    readonly hooks: Hooks,
    readonly operations: Operations,
  ) {
    this.bases = new BaseTable(() => environment.pointerFacts());
    this.lookup = new Lookup(this.bases, (read) => operations.initialValue(this, read));
  }

  /** A family that does not depend on the calling context. */
  family(key: string | object, role: Role, traits?: Parameters<typeof makeUninterpreted>[1]): UninterpretedFunction {
    let family = this.families.get(key);
    if (family === undefined) this.families.set(key, (family = makeUninterpreted(role, traits)));
    return family;
  }

  argsFor(bits: number): readonly Term[] {
    return bits === ALL_BITS ? this.instance : this.instance.filter((term) => (term.varies & bits) !== 0);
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
      targets: (facts) => (key === 'block' ? facts.ofAllocation(frame.source, instruction, frame.calls()) : undefined),
    }));
    base.scope = this.instance;
    return variable(family, this.instance);
  }

  /** A block that lives as long as the program, or one such for each thread. */
  permanent(key: string | IrSymbol, perThread: boolean): Term {
    const family = this.family(key, 'block', { pointer: true });
    this.bases.define(family, () => {
      if (typeof key === 'string') return { kind: 'runtime' };
      if (key.kind === 'function') return { kind: 'function', symbol: key };
      return { kind: 'global', symbol: key, variable: key.variable, targets: (facts) => facts.ofGlobal(key) };
    });
    return variable(family, perThread ? this.hooks.threadIdentity() : []);
  }

  /** Opens the scope of a new instance variable; `instance` and `threadBits` are put back to close it. */
  open(frame: Frame, owner: object, perThread: boolean): Term {
    const depth = this.instance.length;
    if (depth === DEEPEST_NEST) throw new Unsupported(`loops and regions are nested more than ${DEEPEST_NEST} deep`);
    const term = variable(frame.family(owner, `instance${depth}`, 'instance', { bit: 1 << depth, min: 0 }));
    this.instance = [...this.instance, term];
    if (perThread) this.threadBits |= term.varies;
    return term;
  }

  /** Returns the function that goes back to this state. */
  checkpoint(): () => void {
    const { guard, memory, instance, threadBits, handlers, speculativePasses, postponed } = this,
      time = this.journal.length;
    const restoreHooks = this.hooks.checkpoint();
    return () => {
      Object.assign(this, { guard, memory, instance, threadBits, handlers, speculativePasses, postponed });
      this.journal.length = time;
      restoreHooks();
    };
  }

  /** Whether a loop with these writes may stay unsettled, because all around it will be evaluated again. */
  postpones(writes: WriteSet): boolean {
    const repeated = this.speculativePasses.some(
      (speculative) => (speculative.unsettled ||= speculative.isRefutedBy(writes)),
    );
    if (repeated) this.postponed++;
    return repeated;
  }

  change(change: Change): void {
    if (change.kind === 'write') this.journal.push(change.footprint);
    this.memory = after(this.memory, change, this.journal.length);
  }

  version(at: Point, bits = ALL_BITS): Version {
    return { frame: at.frame, owner: at.instruction, args: this.argsFor(bits) };
  }

  writesSince(time: number): WriteSet {
    return new WriteSet(this.journal.slice(time));
  }

  /** Forgets the contents of all that the writes may touch. */
  havoc(writes: WriteSet, version: Version): void {
    const list = writes.writes;
    if (list.length === 0) return;
    for (const write of list) this.journal.push(write);
    this.change({ kind: 'havoc', writes, version });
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
    return isTrue(variable(this.family(condition, 'unknown', { min: 0, max: 1 }), this.argsFor(condition.varies)));
  }

  /** Goes on from all the paths at once. Returns what tells each from the others. */
  join(paths: readonly { guard: Condition; memory: Memory }[]): Condition[] {
    if (paths.length <= 1) {
      this.guard = paths[0]?.guard ?? FALSE;
      this.memory = paths[0]?.memory ?? this.memory;
      return [TRUE];
    }
    this.guard = any(paths.map((path) => path.guard));
    const conditions = paths.map((path, index) =>
      index === paths.length - 1 ? TRUE : this.manageable(given(path.guard, this.guard)),
    );
    this.memory = paths.map((path) => path.memory).reduce(commonAncestor);
    if (paths.some((path) => path.memory !== this.memory)) {
      const cases = paths.map((path, index): [Condition, Memory] => [conditions[index], path.memory]);
      this.change({ kind: 'merge', cases, writes: this.writesSince(this.memory.time) });
    }
    return conditions;
  }
}

/** A rewritten function has phis of its own, which the points-to facts do not know. */
export function targetsOfLocal({ source, prepared }: Frame, local: number): Origin['targets'] {
  const known = local >= 0 && (prepared.source === source || prepared.definitions[local]?.op !== 'phi');
  return known ? (facts) => facts.ofLocal(source, local) : undefined;
}
