// Whole-program points-to analysis: inclusion-based (Andersen), by byte offset, with small functions cloned for each
// call. It ignores the order of statements, so what another thread may store is covered like any other store.
import { prepare } from '../cfg/prepare.js';
import type { Call, IrFunction, IrGlobal, Module, Program } from '../ir/syntax.js';
import type { LibraryEffect } from '../library/effect.js';
import { Exposure, type Pointers } from './blocks.js';
import { Callees } from './callees.js';
import type { PointerFlowExtension } from './extension.js';
import { BudgetSpent, Node } from './graph.js';
import { definedSymbols, UnwrittenGlobals } from './never-written.js';
import { strided } from './offsets.js';
import { overlapOf } from './overlap.js';
import { Ownership } from './ownership.js';
import type { Displacement, Overlap, PointerFacts, Site, Targets } from './pointer-facts.js';
import { postponedFacts } from './postponed.js';
import { instructionsOf } from './sites.js';
import { type Limits, Solver } from './solver.js';
import type { PointerSummary } from './unit-summary.js';

/** Tried in turn: when cloning costs too much, little more than the allocation wrappers are cloned. */
const defaultLimits: Limits[] = [
  { steps: 25_000_000, heaviestClone: 1000 },
  { steps: 25_000_000, heaviestClone: 20 },
];

/** Nothing is computed until the first question that needs it. */
export function analysePointers(
  program: Program,
  _summaryOf: (module: Module) => PointerSummary,
  effects: (name: string) => LibraryEffect | undefined,
  extension: PointerFlowExtension,
  limits = defaultLimits,
): PointerFacts {
  const callees = new Callees(program, effects, extension);
  const shared = {
    program,
    callees,
    limits,
    ownership: new Ownership(callees),
    unwritten: new UnwrittenGlobals(program, callees),
  };
  return new Facts(shared, (solver) => enterProgram(solver, program));
}

/** The answer about code that is never reached, and about everything once the budget is spent. */
const anything: Targets = { id: -1 };

const mostComparedCalls = 500;

/** Targets that depend on which call to `entry` is running. They are only split up if their union overlaps. */
class ByCall implements Targets {
  private parts: Targets[] | undefined;

  constructor(
    readonly entry: IrFunction,
    readonly all: Targets,
    private readonly split: () => Targets[],
  ) {}

  get id(): number {
    return this.all.id;
  }

  get each(): Targets[] {
    return (this.parts ??= this.split());
  }
}

interface Shared {
  program: Program;
  callees: Callees;
  limits: Limits[];
  ownership: Ownership;
  unwritten: UnwrittenGlobals;
}

class Facts implements PointerFacts {
  private solver: Solver | undefined;
  private started = false;
  private unused: PointerFacts | undefined;
  private readonly locals = new Map<IrFunction, Map<number, Targets>>();

  constructor(
    private readonly shared: Shared,
    private readonly enter: (solver: Solver) => void,
  ) {}

  startingAt(entry: IrFunction): PointerFacts {
    return postponedFacts(this, () => this.covering(entry));
  }

  private covering(entry: IrFunction): PointerFacts {
    const reached = this.solved()?.instances;
    if (!reached || reached.has(entry)) return this;
    return (this.unused ??= new Facts(this.shared, (solver) => enterUnusedCode(solver, this.shared.program, reached)));
  }

  ofLocal(owner: IrFunction, local: number): Targets {
    const known = this.locals.get(owner) ?? new Map<number, Targets>();
    const targets =
      known.get(local) ??
      this.ask(({ instances, values }) => {
        const found = instances.get(owner)?.map((instance) => values.ofLocal(instance, local));
        return found && values.merge(found);
      });
    this.locals.set(owner, known.set(local, targets));
    return targets;
  }

  ofParameter(entry: IrFunction, index: number): Targets {
    const all = this.ofLocal(entry, index);
    const calls = this.solver?.instances.get(entry)?.flatMap(({ origin, callers }) => origin?.args ?? callers) ?? [];
    if (calls.length < 2 || calls.length > mostComparedCalls) return all;
    return new ByCall(entry, all, () => calls.map((args) => this.ask(() => args.at(index, 0))));
  }

  ofGlobal(global: IrGlobal): Targets {
    return this.ask(({ values }) => values.globals.addressOf(global));
  }

  ofAllocation({ owner, position }: Site, path: readonly Site[]): Targets {
    const instruction = instructionsOf(prepare(owner))[position];
    if (!instruction) return anything;
    const calls = path.map((call) => instructionsOf(prepare(call.owner))[call.position] as Call);
    return this.ask(({ instances, values, memory }) => {
      const all = instances.get(owner);
      if (!all) return undefined;
      const matching = all.filter((instance) => instance.isReachedThrough(calls));
      const found = (matching.length > 0 ? matching : all).flatMap((instance) => {
        const blocks = instruction.op === 'alloca' ? undefined : instance.blocks?.get(instruction);
        if (blocks) return blocks.map((block) => memory.pointerTo(block));
        return instruction.type.kind === 'pointer' ? values.ofLocal(instance, instruction.result) : [];
      });
      return found.length > 0 ? values.merge(found) : undefined;
    });
  }

  load(from: Targets, at: Displacement): Targets {
    if (from instanceof ByCall) {
      return new ByCall(from.entry, this.load(from.all, at), () => from.each.map((one) => this.load(one, at)));
    }
    return this.ask(({ memory }) => (isKnown(from) ? memory.load(cellsAt(memory, from, at)) : undefined));
  }

  overlap(left: Targets, right: Targets): Overlap {
    if (left instanceof ByCall || right instanceof ByCall) {
      const overall = this.overlap(merged(left), merged(right));
      const comparable = left instanceof ByCall && right instanceof ByCall && left.entry === right.entry;
      if (overall === 'never' || !comparable || isEmpty(left.all)) return overall;
      // A call that passes null for both says nothing about the others.
      const answers = left.each.map((one, call) => (isEmpty(one) ? 'never' : this.overlap(one, right.each[call])));
      return answers.includes('possible') ? 'possible' : answers.includes('assumed') ? 'assumed' : 'never';
    }
    return this.solver && isKnown(left) && isKnown(right) ? overlapOf(left, right) : 'possible';
  }

  ownsTargets(from: Targets, at: Displacement): Overlap {
    if (from instanceof ByCall) return this.ownsTargets(from.all, at);
    const targets = this.load(from, at);
    if (!this.solver || !isKnown(from) || !isKnown(targets) || targets.members.length === 0) return 'possible';
    return this.shared.ownership.of(cellsAt(this.solver.memory, from, at).members);
  }

  functions(targets: Targets): IrFunction[] | undefined {
    if (targets instanceof ByCall) return this.functions(targets.all);
    if (!this.solver || !isKnown(targets) || targets.members.length === 0) return undefined;
    if (targets.members.some(({ block }) => block.isForeign)) return undefined;
    return targets.members.flatMap(({ block }) => block.function ?? []);
  }

  atStart(targets: Targets): boolean {
    if (targets instanceof ByCall) return this.atStart(targets.all);
    if (!this.solver || !isKnown(targets)) return false;
    return targets.members.every(({ block, start, stride }) => !block.isForeign && start === 0 && stride === 0);
  }

  neverWritten(global: IrGlobal): boolean {
    return this.shared.unwritten.has(global);
  }

  mayWrite(): Overlap {
    return 'possible';
  }

  isCoarse(): boolean {
    return this.solved() === undefined;
  }

  statistics(): Record<string, number> {
    return this.solver ? { 'points-to steps': this.solver.graph.steps } : {};
  }

  private solved(): Solver | undefined {
    if (this.started) return this.solver;
    this.started = true;
    for (const limits of this.shared.limits) {
      this.solver ??= withinBudget(() => {
        const solver = new Solver(this.shared.program, this.shared.callees, limits);
        this.enter(solver);
        solver.memory.solved = true;
        solver.graph.budget += limits.steps;
        return solver;
      });
    }
    return this.solver;
  }

  private ask(question: (solver: Solver) => Pointers | undefined): Targets {
    const solver = this.solved();
    if (!solver) return anything;
    const answer = withinBudget(() => {
      const pointers = question(solver);
      solver.graph.solve();
      return pointers ?? anything;
    });
    if (!answer) this.solver = undefined;
    return answer ?? anything;
  }
}

function isKnown(targets: Targets): targets is Pointers {
  return targets instanceof Node;
}

function isEmpty(targets: Targets): boolean {
  return isKnown(targets) && targets.members.length === 0;
}

function merged(targets: Targets): Targets {
  return targets instanceof ByCall ? targets.all : targets;
}

function cellsAt(memory: Solver['memory'], from: Pointers, { constant, stride }: Displacement): Pointers {
  return memory.shift(from, strided(constant, Math.abs(stride)));
}

/** A chain of calls or of definitions that is too long for the stack counts as a spent budget too. */
function withinBudget<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof BudgetSpent || error instanceof RangeError) return undefined;
    throw error;
  }
}

function definedFunctions(program: Program): IrFunction[] {
  return [...definedSymbols(program)].filter((symbol) => symbol.kind === 'function');
}

function enterProgram(solver: Solver, program: Program): void {
  const { main, constructors } = program;
  const entries = main ? [main] : definedFunctions(program).filter(({ linkage }) => linkage === 'external');
  for (const entry of [...constructors, ...entries]) solver.enter(entry, Exposure.Callers, !main);
  if (!main) solver.exposeGlobals();
  solver.graph.solve();
}

/** Code that is never called is analysed apart, like a library, so that it cannot blur the facts about the rest. */
function enterUnusedCode(solver: Solver, program: Program, reached: ReadonlyMap<IrFunction, unknown>): void {
  const unused = definedFunctions(program).filter((entry) => !reached.has(entry));
  const named = new Set(unused.flatMap((entry) => [...entry.references()].filter((name) => name !== entry.name)));
  solver.exposeGlobals(true);
  for (const entry of unused) if (!named.has(entry.name)) solver.enter(entry, Exposure.Callers, false);
  solver.graph.solve();
}
