// Evaluates a function, or the whole program, and returns the model of the wanted constructs in it.
import type { CallGraph } from '../cfg/call-graph.js';
import type { Instruction, IrFunction, IrSymbol } from '../ir/syntax.js';
import { stepsIn, type Bases, type Model } from '../model/model.js';
import type { SourceFacts } from '../model/source.js';
import type { Container, Root, Step } from '../model/steps.js';
import { isMadeFor, type Base } from '../symbolic/bases.js';
import { Confinement } from '../symbolic/confinement.js';
import { evaluate, makeMachine, startAt } from '../symbolic/evaluator.js';
import { Frame } from '../symbolic/frame.js';
import { languagesFor } from '../symbolic/languages/index.js';
import type { Environment, Machine } from '../symbolic/machine.js';
import { EVERYTHING, GuessedWrites, WriteSet, tagsMayAlias } from '../symbolic/writes.js';
import { FALSE } from '../terms/condition.js';
import { ONE, ZERO, makeUninterpreted, variable } from '../terms/term.js';
import { Builder, type WholeModel } from './builder.js';
import { initialiseControls } from './constructs/control-variables.js';
import { inheritFinal } from './constructs/tasks.js';
import { runAsTeam } from './constructs/teams.js';
import { RegionEffort } from './effort.js';
import { isTargetTask, type Construct } from './find-constructs.js';
import { Observer } from './observer.js';
import { blocksLeadingTo, functionsLeadingTo } from './relevance.js';
import type { SourceProvider } from './source-provider.js';

export interface Request {
  root: IrFunction;
  constructs: readonly Construct[];
  /** Evaluate only this call of the root. */
  only?: Instruction;
  stepBudget: number;
  whole?: WholeModel;
}

export interface EntryRead {
  mayBeWrittenBy(callee: IrFunction): boolean;
}

export interface Built extends Model {
  machine: Machine;
  /** By mark: the steps that stand for a construct, one for each context in which it was reached. */
  instances: Map<object, Step[]>;
  skipped: ReadonlySet<IrFunction | undefined>;
  /** The functions whose addresses went to code that was not followed, which may call them at any time. */
  handedOn: IrSymbol[];
  steps: number;
  /** The cells that were read before anything wrote them. */
  entryReads(): EntryRead[];
}

/** Whether it was found from the arguments or the globals, before anything was stored on the way to it. */
function isFromOutside({ kind, early, cell }: Base): boolean {
  return kind === 'pointer'
    ? early === true && (cell === undefined || isFromOutside(cell.holder))
    : kind !== 'stack' && kind !== 'heap';
}

function basesOf(machine: Machine, source: SourceFacts): Bases {
  const table = machine.bases;
  let made: Confinement | undefined;
  const confinement = (): Confinement => (made ??= new Confinement(table, machine.escaped));
  return {
    tagsMayAlias,
    source,
    overlap: (left, right) => {
      const first = table.of(left),
        second = table.of(right);
      const overlap = first === second ? 'possible' : table.overlap(first, second);
      return overlap === 'never' || !confinement().mayOverlap(first, second) ? 'never' : overlap;
    },
    relate: (left, right) => {
      const relation = table.relate(left, right);
      return relation.otherwise === 'never' || confinement().mayOverlap(table.of(left), table.of(right))
        ? relation
        : { identical: FALSE, otherwise: 'never' };
    },
    isPrivate: (base, instance) => {
      const known = table.of(base);
      if (known.kind === 'pointer' ? isFromOutside(known) : !isMadeFor(known, instance)) return false;
      return (known.kind !== 'pointer' && !known.stored) || confinement().isPrivate(known, instance);
    },
    isFresh: (base, instance) => isMadeFor(table.of(base), instance),
    isDeeplyPrivate: (base, instance) => confinement().isDeeplyPrivate(table.of(base), instance),
    isCoarse: (base) => {
      const targets = table.targetsOf(table.of(base));
      return targets !== undefined && table.facts().isCoarse(targets);
    },
    isStart: (base) => {
      const known = table.of(base),
        targets = known.kind === 'pointer' ? table.targetsOf(known) : undefined;
      return known.kind !== 'pointer' || (targets !== undefined && table.facts().atStart(targets));
    },
  };
}

function functionsHandedOn({ escaped }: Machine): IrSymbol[] {
  const reached = new Set(escaped);
  for (const { holds, candidates = [] } of reached) for (const base of [...holds, ...candidates]) reached.add(base);
  return [...reached].flatMap(({ kind, symbol }) => (kind === 'function' && symbol ? symbol : []));
}

function entryReadsOf({ lookup, bases }: Machine): EntryRead[] {
  return lookup.entryCells().map(({ holder, at, size }) => ({
    mayBeWrittenBy: (callee): boolean => {
      const targets = bases.targetsOf(holder);
      return (
        holder.kind !== 'runtime' &&
        (targets === undefined || bases.facts().mayWrite(callee, targets, at, size) === 'possible')
      );
    },
  }));
}

/** Drops the accesses to blocks that turned out to be the runtime's own. */
function prune(container: Container, builder: Builder): void {
  container.body = container.body.filter((step) => step.kind !== 'access' || !builder.internal.has(step.base.family));
  container.body.forEach((step, index) => {
    step.index = index;
    if ('body' in step) prune(step, builder);
  });
}

/** Its result and its count of steps depend on its arguments alone after `forgetTerms` and `forgetConditions`. */
export function buildModel(
  environment: Environment,
  graph: CallGraph,
  request: Request,
  provider: SourceProvider,
): Built {
  const { constructs, whole, root: start } = request,
    { program, fromStart } = environment;
  const leading = functionsLeadingTo(graph, whole?.goals ?? constructs.map(({ owner }) => owner), start),
    observer = new Observer(() => builder, leading);
  const machine = makeMachine(environment, observer, languagesFor);
  // A task outside any region that we can see may still be made by a thread of a team that we cannot.
  const orphaned = constructs.some(({ kind }) => kind === 'task'),
    inTeam = orphaned && (!fromStart || constructs.some(isTargetTask));
  const some = (role: 'input' | 'schedule', min: number): typeof ZERO => variable(makeUninterpreted(role, { min }));
  const root: Root = {
    kind: 'root',
    parent: undefined,
    thread: inTeam ? some('schedule', 0) : ZERO,
    size: inTeam ? some('input', 1) : ONE,
    branch: undefined,
    body: [],
  };
  const shared = new GuessedWrites();
  if (inTeam) shared.close(new WriteSet([EVERYTHING]));
  const run = {
    team: root,
    outer: undefined,
    entry: machine.memory,
    shared,
    sharedUnderLocks: shared,
    lockedWrites: [],
    shares: { chunks: [], chosen: [] },
  };
  const builder: Builder = new Builder(
    machine,
    provider.evaluatedBy(machine, graph),
    graph,
    root,
    new Set(constructs.map(({ mark }) => mark)),
    run,
    inTeam || whole !== undefined,
    whole,
  );

  const frame = new Frame(start, observer.rewrite(start), undefined),
    first = { frame, instruction: frame.prepared.blocks[0].instructions[0] };
  initialiseControls(builder, first);
  if (!fromStart && orphaned) inheritFinal(builder, first);
  // A task outside a team runs beside all that follows it, and any later code may call through a pointer.
  const needsAll =
    orphaned ||
    (whole !== undefined && !whole.isForGoalsAlone) ||
    (whole === undefined && constructs.length === 0) ||
    (constructs.some(({ host }) => host !== start) && [...leading].some((callee) => graph.isAddressTaken(callee)));
  const only =
    request.only ?? (needsAll ? undefined : blocksLeadingTo(program, frame.prepared, builder.wanted, leading));
  const effort = inTeam ? new RegionEffort(machine) : undefined;
  builder.set({ effort });
  const entry = machine.snapshot();
  const evaluateAll = (): void => {
    machine.rollBack(entry);
    for (const constructor of fromStart ? program.constructors : []) evaluate(machine, constructor, true);
    const free = graph.callersOf(start).length === 0,
      { isOrphan, call } = constructs.at(0) ?? {};
    if (!isOrphan || call?.op !== 'call') return evaluate(machine, start, free, only);
    const { frame, run } = startAt(machine, start, free);
    runAsTeam(builder, { frame, instruction: call }, run);
  };
  machine.budget.within(request.stepBudget, () => (effort === undefined ? evaluateAll() : effort.run(evaluateAll)));

  root.branch = builder.branch;
  if (builder.internal.size > 0) prune(root, builder);
  const instances = new Map<object, Step[]>();
  for (const step of stepsIn(root)) {
    const mark = builder.marks.get(step);
    if (mark !== undefined && instances.get(mark)?.push(step) === undefined) instances.set(mark, [step]);
  }
  return {
    machine,
    root,
    bases: basesOf(machine, builder.source.facts),
    instances,
    skipped: observer.skippedCallees,
    handedOn: functionsHandedOn(machine),
    steps: machine.budget.spent,
    entryReads: () => entryReadsOf(machine),
  };
}
