// Tasks. A task's body is evaluated where the task is made; its creator then goes on not knowing what the task wrote.
import type { Instruction, IrFunction } from '../../ir/syntax.js';
import type { Dependence, Loop, Worksharing, Site, Task } from '../../model/steps.js';
import { copy, observe, peek, poke, update } from '../../symbolic/accesses.js';
import { follow } from '../../symbolic/calls.js';
import type { Point } from '../../symbolic/frame.js';
import type { CallPoint } from '../../symbolic/hooks.js';
import { Unsupported } from '../../symbolic/machine.js';
import { placeOf } from '../../symbolic/place.js';
import { remainder, divide } from '../../terms/arithmetic.js';
import { choose, equal, flag, isTrue, less } from '../../terms/compare.js';
import { FALSE, TRUE, or, without, type Condition } from '../../terms/condition.js';
import { variablesIn, variablesOf } from '../../terms/substitute.js';
import {
  ONE,
  UNDEFINED,
  ZERO,
  add,
  constant,
  isConstant,
  shift,
  subtract,
  type UninterpretedFunction,
  type Term,
} from '../../terms/term.js';
import type { Builder, Handler, Handlers, PlainHandler } from '../builder.js';
import { directivesAt } from '../directives.js';
import { noteWrongCopies } from '../quirks/flang-tasks.js';
import { enterDataEnvironment } from './control-variables.js';
import { functionAt } from './teams.js';
import { chunkStart } from './worksharing.js';

interface Payload {
  entry: IrFunction;
  final: Condition;
  size: Term;
  mark: Instruction;
  site: Site;
}

// The layouts of libomp's `kmp_depend_info` and `kmp_taskred_input_t`, and the flags in them.
const DEPENDENCE_SIZE = 24,
  DEPENDENCE_FLAGS = 16,
  REDUCTION_SIZE = 56,
  FINAL_FLAG = 2,
  BY_GRAIN_SIZE = 1,
  BY_TASK_COUNT = 2;
const DEPENDENCE_TYPES = new Map<number, Dependence['type']>([
  [1, 'in'],
  [2, 'out'],
  [3, 'out'],
  [4, 'mutex'],
  [8, 'set'],
  [-128, 'out'],
]);

const payloads = new WeakMap<UninterpretedFunction, Payload>();

const inherited = new WeakSet<UninterpretedFunction>();

/**
 * A function's callers, and the outer activations of a recursion, may have made a `final` task. That only takes away
 * concurrency, so it can be left out unless the program asks.
 */
export function inheritFinal(builder: Builder, at: Point): void {
  if (!builder.mayCall('inFinal')) return;
  const isFinal = builder.machine.fresh(at, 'in final', 'unknown', undefined, 0, 1);
  for (const { family } of variablesIn([isFinal])) inherited.add(family);
  builder.set({ final: or(builder.state.final, isTrue(isFinal)) });
}

const allocateTask: Handler<'newTask' | 'newTargetTask'> = (builder, at, { flags, size, entry }) => {
  const { machine } = builder,
    task = machine.allocate(at, 'heap'),
    shareds = machine.allocate(at, 'heap', 'shareds');
  const [base] = machine.bases.pointedToBy(task),
    [sharedsBase] = machine.bases.pointedToBy(shareds);
  sharedsBase.targets = (facts): ReturnType<typeof facts.load> | undefined => {
    const targets = machine.bases.targetsOf(base);
    return targets && facts.load(targets, { constant: 0, stride: 0 });
  };
  builder.internal.add(sharedsBase.family);
  poke(machine, at, task, 8, shareds);
  const final = isTrue(remainder(divide(flags, constant(FINAL_FLAG), true), constant(2), true));
  payloads.set(base.family, {
    entry: functionAt(builder, at, entry),
    final,
    size,
    mark: at.instruction,
    site: builder.site(at),
  });
  return task;
};

function payloadOf(task: Term): Payload {
  const payload = task.base?.kind === 'variable' ? payloads.get(task.base.family) : undefined;
  if (payload === undefined) throw new Unsupported('a task is started in a way that compilers do not emit');
  return payload;
}

function dependencesOf(builder: Builder, at: CallPoint, count: Term, list: Term): Dependence[] {
  const { machine } = builder;
  for (const base of machine.bases.pointedToBy(list)) builder.internal.add(base.family);
  const found = Array.from({ length: isConstant(count) ? count.constant : 0 }, (_, index) => {
    const entry = shift(list, index * DEPENDENCE_SIZE),
      flags = peek(machine, shift(entry, DEPENDENCE_FLAGS), 1);
    const type = isConstant(flags) ? DEPENDENCE_TYPES.get(flags.constant) : undefined,
      address = peek(machine, entry, 8, true);
    return type && address !== UNDEFINED ? { type, address: flags.constant < 0 ? undefined : address } : undefined;
  });
  if (!isConstant(count) || found.includes(undefined)) {
    machine.hooks.unmodelled(at, "a 'depend' clause with an iterator or a depend object is not modelled");
  }
  return found.filter((dependence) => dependence !== undefined);
}

function runTask(
  builder: Builder,
  at: CallPoint,
  task: Term,
  payload: Payload,
  deferrable: Condition,
  dependences: Dependence[],
): void {
  const { machine, state } = builder,
    start = machine.snapshot();
  const { size } = state.run.team,
    deferred = without(deferrable, state.final);
  const runner = size === ONE ? ZERO : machine.fresh(at, 'runner', 'schedule', undefined, 0);
  if (runner !== ZERO) runner.atoms[0].fact = (): Condition => less(runner, size);
  const thread = choose(deferred, runner, state.thread);
  const step: Task = builder.add(payload.site, {
    kind: 'task',
    deferred,
    mayBeIncluded: variablesOf(state.final).some(({ family }) => inherited.has(family)),
    dependences,
    thread,
    finishes: TRUE,
    body: [],
  });
  builder.reached(payload.mark, step);
  builder.set({ container: step, thread, final: or(state.final, payload.final), locks: 0, direct: undefined });
  if (builder.pending !== undefined) builder.set({ pending: { ...builder.pending, container: step } });
  // Tasks that exclude each other run in any order, so a later one may have run already.
  if (dependences.some(({ type }) => type === 'mutex')) {
    builder.set({ locks: 1 });
    builder.seeOthers(at, false);
  }
  machine.enterScope({ handlers: 0 });
  enterDataEnvironment(builder, at);
  noteWrongCopies(builder, at, payload.entry, payload.site);
  follow(machine, at, payload.entry, [ZERO, task]);
  step.finishes = machine.guard;
  builder.state = { ...state, pending: undefined, direct: undefined };
  if (deferred !== FALSE) return machine.resume(start, at);
  machine.leaveScopes(start.scope);
  machine.goTo(start.guard);
}

/** Every chunk is a task with its own copy of the payload. */
const taskloop: Handler<'taskloop'> = (builder, at, args) => {
  const { data: pattern, condition, lower, upper, noGroup: ungrouped, schedule, amount, callback: duplicate } = args;
  const { machine, state } = builder,
    start = machine.snapshot(),
    { guard } = start;
  const payload = payloadOf(pattern),
    group = builder.machine.permanent('taskgroup', false);
  const first = peek(machine, lower, 8),
    last = peek(machine, upper, 8);
  if (ungrouped === ZERO) builder.acquireOrRelease(at, 'enter', 'taskgroup', group);
  const counter = machine.open(at.frame, at.instruction, true);
  const most = schedule.constant === BY_TASK_COUNT ? amount : shift(subtract(last, first), 1);
  const chunks: Loop = builder.add(payload.site, {
    kind: 'loop',
    counter,
    domain: less(counter, most),
    exact: true,
    continues: guard,
    exits: [{ inside: guard, after: guard }],
    repeats: most,
    last: undefined,
    carried: [],
    worksharing: undefined,
    dispatches: false,
    simd: undefined,
    indices: () => [],
    body: [],
  });
  // Clang 19 does not pass `strict` on.
  const grain = schedule.constant === BY_GRAIN_SIZE ? amount : undefined,
    isStrict =
      args.strict !== ZERO ||
      directivesAt(builder, at, payload.site.position()).some(({ words }) =>
        words.get('grainsize')?.startsWith('strict:'),
      );
  const worksharing: Worksharing = {
    construct: 'taskloop',
    among: chunks,
    within: state.container,
    schedule: 'other',
    isReproducible: false,
    chunk: isStrict ? grain : undefined,
    leastChunk: isStrict ? undefined : grain,
    first,
    last,
    start: chunkStart(builder, at, first),
    outer: undefined,
    site: payload.site,
  };
  builder.set({ container: chunks, pending: { worksharing, container: chunks, skip: 0, guard } });
  const task = machine.allocate(at, 'heap', 'chunk payload'),
    [base] = machine.bases.pointedToBy(task);
  base.targets = (): ReturnType<typeof machine.bases.targetsOf> =>
    machine.bases.targetsOf(machine.bases.pointedToBy(pattern)[0]);
  worksharing.payload = placeOf(task)?.base;
  copy(machine, at, task, pattern, payload.size);
  const isLast = flag(equal(counter, machine.fresh(at, 'last', 'schedule', ~counter.varies, 0)));
  if (duplicate !== ZERO) follow(machine, at, functionAt(builder, at, duplicate), [task, pattern, isLast]);
  poke(machine, at, lower.base === pattern.base ? add(task, subtract(lower, pattern)) : lower, 8, worksharing.start);
  runTask(builder, at, task, payload, isTrue(condition), []);
  builder.state = state;
  machine.resume(start, at);
  if (ungrouped === ZERO) builder.acquireOrRelease(at, 'leave', 'taskgroup', group);
};

function wait(builder: Builder, at: CallPoint, dependences: Dependence[] | undefined): Term {
  if (builder.state.observing) builder.add(builder.site(at), { kind: 'taskwait', dependences });
  return ZERO;
}

/** With `nowait` it is an empty task, through which its dependences order the siblings before and after. */
const awaitDependences: Handler<'awaitDependences'> = (builder, at, { count, list, nowait }) => {
  const dependences = dependencesOf(builder, at, count, list),
    { thread, observing } = builder.state;
  if (nowait === ZERO) return wait(builder, at, dependences);
  const finishes = builder.machine.guard;
  if (observing)
    builder.add(builder.site(at), { kind: 'task', deferred: TRUE, dependences, thread, finishes, body: [] });
  return ZERO;
};

const startReductions: Handler<'declareTaskReductions'> = (builder, at, { count, list }) => {
  const items = Array.from({ length: count.constant }, (_, index) => shift(list, index * REDUCTION_SIZE)).map(
    (item) => ({ address: peek(builder.machine, item, 8, true), size: peek(builder.machine, shift(item, 16), 8) }),
  );
  const groups = builder.state.taskReductions;
  builder.set({ taskReductions: [...groups.slice(0, -1), items] });
  return builder.token(at, 'task reduction');
};

/** The copies of a task reduction are combined into the original when the taskgroup ends. */
const endTaskgroup: PlainHandler = (builder, at) => {
  const {
    machine,
    state: { taskReductions },
  } = builder;
  builder.acquireOrRelease(at, 'leave', 'taskgroup', machine.permanent('taskgroup', false));
  for (const { address, size } of taskReductions.at(-1) ?? []) {
    observe(machine, at, address, size, true, {});
    update(machine, at, address, size, { kind: 'unknown' });
  }
  builder.set({ taskReductions: taskReductions.slice(0, -1) });
};

export const taskHandlers: Handlers = {
  newTask: allocateTask,
  newTargetTask: allocateTask,
  startTask: (builder, at, { task }) => runTask(builder, at, task, payloadOf(task), TRUE, []),
  startDependentTask: (builder, at, { task, count, list }) =>
    runTask(builder, at, task, payloadOf(task), TRUE, dependencesOf(builder, at, count, list)),
  beginIncludedTask: (builder, _, { task }) =>
    builder.set({ direct: (at) => runTask(builder, at, task, payloadOf(task), FALSE, []) }),
  endIncludedTask: () => {},
  taskloop,
  taskwait: (builder, at) => wait(builder, at, undefined),
  awaitDependences,
  taskyield: () => ZERO,
  beginTaskgroup: (builder, at) => {
    builder.acquireOrRelease(at, 'enter', 'taskgroup', builder.machine.permanent('taskgroup', false));
    builder.set({ taskReductions: [...builder.state.taskReductions, []] });
  },
  endTaskgroup,
  declareTaskReductions: startReductions,
  beginTeamTaskReductions: (builder, at) => builder.token(at, 'task reduction'),
  endTeamTaskReductions: () => {},
  taskReductionCopy: (builder, _, { original }) => {
    const place = placeOf(original),
      own = builder.machine.permanent(`task reduction of ${place?.base.family.id}`, true);
    for (const { family } of variablesIn([own])) builder.reductionCopies.add(family);
    return add(own, place?.offset ?? ZERO);
  },
  inFinal: (builder) => flag(builder.state.final),
};
