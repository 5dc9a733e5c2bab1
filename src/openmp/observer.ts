// Turns what the evaluator reports into steps of the model.
import { isOutlined } from '../cfg/call-graph.js';
import type { NaturalLoop } from '../cfg/prepared.js';
import type { CallFact } from '../facts/fact.js';
import type { IrFunction, Ordering, Value } from '../ir/syntax.js';
import { stepsIn } from '../model/model.js';
import type { Access, Recursion } from '../model/steps.js';
import { isMadeFor } from '../symbolic/bases.js';
import { follow } from '../symbolic/calls.js';
import type { Frame, Point, Symbolic } from '../symbolic/frame.js';
import type { CallPoint, Hooks, LockUse, LoopSummary, ObservedAccess } from '../symbolic/hooks.js';
import { asTerm } from '../symbolic/values.js';
import { footprintOf } from '../symbolic/writes.js';
import { FALSE, TRUE, type Condition } from '../terms/condition.js';
import { UNDEFINED, isConstant, type Term, type Variable } from '../terms/term.js';
import { isOrderedSimdBlock, isRuntimeName, isTargetBody, runtimeFunction } from './abi.js';
import type { Builder, TeamRun } from './builder.js';
import { enterDevice } from './constructs/control-variables.js';
import { runKernel } from './constructs/devices.js';
import { addFlush } from './constructs/flush.js';
import { noteSpinLock } from './constructs/spin-locks.js';
import { acquire, lockName, release } from './constructs/synchronisation.js';
import { inheritFinal } from './constructs/tasks.js';
import { startingValue } from './constructs/thread-private.js';
import { enterLoop, leaveLoop } from './constructs/worksharing.js';
import { guardOfWrite, noteSections, ownCopy } from './quirks/flang.js';
import { isScanSlip } from './quirks/scan.js';
import { resumed } from './quirks/untied.js';
import { handlerFor } from './runtime.js';
import { supportCalls } from './support-calls.js';

const STRENGTHS: Record<Ordering, NonNullable<Access['atomic']>> = {
  unordered: 'relaxed',
  monotonic: 'relaxed',
  acquire: 'acquire',
  release: 'release',
  acq_rel: 'both',
  seq_cst: 'both',
};

const CALLS_IN_A_CONSTRUCT = 8;
/** Enough for an accessor. */
const SMALL_CALL = 200;

export class Observer implements Hooks {
  /** The functions whose calls were not followed; `undefined` for a call through an unknown pointer. */
  readonly skippedCallees = new Set<IrFunction | undefined>();
  private readonly outlined = new Map<IrFunction, boolean>();
  private readonly outerFinals = new WeakMap<object, Condition>();
  private tasks = 0;

  constructor(
    private readonly builderOf: () => Builder,
    private readonly leading: ReadonlySet<IrFunction>,
  ) {}

  private get builder(): Builder {
    return this.builderOf();
  }

  rewrite(callee: IrFunction): IrFunction {
    return this.builder.whole?.rewrite?.(resumed(callee)) ?? resumed(callee);
  }

  isFragment(callee: IrFunction): boolean {
    let outlined = this.outlined.get(callee);
    if (outlined === undefined) this.outlined.set(callee, (outlined = isOutlined(callee)));
    return outlined;
  }

  observing(): boolean {
    return this.builder.state.observing;
  }

  mayHaveCompany(): boolean {
    return this.observing() && this.builder.whole === undefined;
  }

  budgetFor(at: Point, callee: IrFunction): number {
    const { machine, state, whole } = this.builder;
    if (this.leading.has(callee)) return Infinity;
    if (whole?.isForGoalsAlone && machine.threadBits === 0 && state.container.kind !== 'task') return SMALL_CALL;
    if (whole !== undefined) return whole.callBudget * (this.isFragment(callee) ? CALLS_IN_A_CONSTRUCT : 1);
    if (!state.observing) return machine.environment.sideCallBudget(at.frame.source, callee);
    return state.effort === undefined || this.isFragment(callee) ? Infinity : state.effort.budgetFor(at, callee);
  }

  overBudget(at: Point, callee: string): void {
    const { builder } = this,
      cause = builder.whole
        ? { reason: `'${callee}' is too large to follow`, limit: 'steps' as const }
        : builder.state.effort?.causeOfSkipping(callee);
    if (cause !== undefined) builder.add(builder.site(at), { kind: 'unknown', ...cause, handed: undefined });
  }

  skipped(callee: IrFunction | undefined): void {
    const { builder } = this;
    this.skippedCallees.add(callee);
    builder.set({ heldOutside: builder.state.heldOutside.filter(({ what }) => what === 'critical') });
  }

  checkpoint(): () => void {
    return this.builder.checkpoint();
  }

  threadIdentity(): Term[] {
    return this.builder.threadIdentity();
  }

  intercept(at: CallPoint, callee: IrFunction, args: Symbolic[]): { result: Symbolic | undefined } | undefined {
    const { builder } = this,
      { direct } = builder.state,
      { name } = callee;
    if (callee.defined) {
      if (direct === undefined && isTargetBody(name)) {
        const host = enterDevice(builder, at);
        runKernel(builder, at, args, () => follow(builder.machine, at, callee, args));
        return { result: void builder.set(host) };
      }
      if (!this.isFragment(callee)) return undefined;
      if (direct !== undefined) return { result: void direct(at, callee, args.map(asTerm)) };
      if (!isOrderedSimdBlock(name)) return undefined;
      const token = builder.machine.permanent('ordered', false);
      builder.acquireOrRelease(at, 'enter', 'ordered', token);
      follow(builder.machine, at, callee, args);
      return { result: void builder.acquireOrRelease(at, 'leave', 'ordered', token) };
    }
    // Its versions are in sight, so it cannot be assumed harmless as a function without a body is.
    const plain = name.replace(/\.ifunc$/, '');
    if (callee.module.symbols.has(`${plain}.resolver`)) this.unmodelled(at, `the loader picks a version of '${plain}'`);
    const called = runtimeFunction(name),
      handler = called === undefined ? supportCalls.get(name) : handlerFor(called);
    if (called?.starts === 'task') this.tasks++;
    if (handler !== undefined) return { result: handler(builder, at, args.map(asTerm)) ?? undefined };
    if (isRuntimeName(name) && builder.machine.effectOf(callee) === undefined) {
      this.unmodelled(at, `the runtime call '${name}' is not modelled`);
    }
    return undefined;
  }

  access(at: Point, seen: ObservedAccess): void {
    const { builder } = this,
      { machine, state } = builder,
      { base, offset, size, writes, aliasTag, through } = seen;
    const known = machine.bases.of(base),
      atomic = seen.ordering && STRENGTHS[seen.ordering];
    if (writes && (state.locks > 0 || atomic !== undefined)) {
      const write = footprintOf(machine.bases, seen, size.max, aliasTag);
      for (let run: TeamRun | undefined = state.run; run !== undefined; run = run.outer) run.lockedWrites.push(write);
    }

    if (known.symbol?.kind === 'variable' && known.symbol.constant && !writes) return;
    const inFortran = at.frame.source.module.language === 'fortran',
      guard = writes && inFortran ? guardOfWrite(builder, at, seen) : seen.guard;
    if (guard === FALSE || isScanSlip(builder, at, known)) return;
    const { run } = state;
    builder.add(
      builder.site(at),
      {
        kind: 'access',
        writes,
        atomic,
        base: inFortran ? ownCopy(builder, at, seen) : base,
        offset,
        size,
        bounds: seen.bounds,
        element: seen.element,
        aliasTag,
        value: seen.value,
        adds: seen.adds,
        endsLife: seen.endsLife,
        device: state.device,
        spelling: () => builder.source.spell(at, through, known),
        initialValue: () => {
          const value = isConstant(size) ? startingValue(machine, run, seen, size.constant) : UNDEFINED;
          return value === UNDEFINED ? undefined : value;
        },
      },
      guard,
    );
    if (atomic !== undefined && writes) noteSpinLock(builder, at, seen, atomic);
    if (atomic === 'acquire' || atomic === 'both') builder.seeOthers(at, false);
  }

  nameOf(at: Point, pointer: Value): (which?: number) => string | undefined {
    return (which) => this.builder.source.nameOf(at, pointer, which);
  }

  branch(at: Point, guard: Condition, condition: Condition, target: number): void {
    const { builder } = this;
    if (condition.test === undefined || !builder.state.observing) return;

    builder.branch = builder.source.branch(at, guard, condition, target, builder.branch);
  }

  fence(at: Point): void {
    const { instruction } = at;
    addFlush(this.builder, at, instruction.op === 'fence' ? STRENGTHS[instruction.ordering] : 'both');
  }

  lock(at: Point, address: Term, { takes, succeeds, through, mode }: LockUse): void {
    const name = lockName(this.builder, at, through, address);
    (takes ? acquire : release)(this.builder, at, 'mutex', address, name, succeeds, mode);
  }

  unmodelled(at: Point, reason: string, handed?: Variable[]): void {
    const { builder } = this,
      { machine, state } = builder;
    if (!state.observing) return;
    builder.add(builder.site(at), { kind: 'unknown', reason, handed });
    const isShared = (base: Variable): boolean => !isMadeFor(machine.bases.of(base), state.run.team.thread);
    if (handed?.some(isShared) ?? true) state.effort?.noteObstacle(at, reason);
  }

  assume(at: Point, fact: CallFact, maySynchronise = false): void {
    if (this.observing()) this.builder.add(this.builder.site(at), { kind: 'assumption', fact, maySynchronise });
  }

  tasksMade(): number {
    return this.tasks;
  }

  enterLoop(frame: Frame, loop: NaturalLoop, counter: Term): Term | undefined {
    noteSections(this.builder, frame, loop);
    return enterLoop(this.builder, frame, loop, counter);
  }

  leaveLoop(summary: LoopSummary): void {
    leaveLoop(this.builder, summary);
  }

  enterRecursion(at: Point, activation: Term, parameters: Term[], args: Term[], caller: object | undefined): object {
    const { builder } = this,
      outer = this.activation(caller),
      nested = outer !== undefined;
    const step: Recursion = builder.add(builder.site(at), {
      kind: 'recursion',
      activation,
      parameters,
      args,
      nested,
      outer,
      finishes: TRUE,
      body: [],
    });
    this.outerFinals.set(step, builder.state.final);
    builder.set({ container: step });
    inheritFinal(builder, at);
    return step;
  }

  leaveRecursion(): boolean {
    const { builder } = this,
      { container } = builder.state;
    if (container.kind === 'recursion') container.finishes = builder.machine.guard;
    builder.set({ container: container.parent, final: this.outerFinals.get(container) ?? builder.state.final });
    return [...stepsIn(container)].some((step) => step.kind === 'task' || step.kind === 'team');
  }

  private activation(handle: object | undefined): Recursion | undefined {
    let container = this.builder.state.container;
    while (container !== handle && container.parent !== undefined) container = container.parent;
    return container.kind === 'recursion' ? container : undefined;
  }

  recursiveCall(at: Point, activation: object, args: Term[]): void {
    const { builder } = this,
      target = this.activation(activation);
    if (target !== undefined) builder.add(builder.site(at), { kind: 'recursive-call', target, args });
  }
}
