// Explicit tasks. Each is a strand of its own that runs as soon as it may, but orders nothing by doing so: any two
// tasks without a dependence or a wait between them count as concurrent.
import { Kind } from '../machine/heap.js';
import type { Callable, Frame } from '../machine/machine.js';
import { unsupported } from '../machine/stop.js';
import type { Region } from '../regions.js';
import type { Access } from '../runtime/access.js';
import { childId } from '../threads/strand.js';
import { mutuallyExclusive, predecessorsOf, readDependences, type Dependences } from './dependences.js';
import type { Handler, Handlers } from './handlers.js';
import type { OpenMp } from './openmp.js';
import { evenBlock } from './placement.js';
import { itemsOf, OpenMpStrand, Task, type Group } from './state.js';
import { combineReductions, reductionHandlers } from './task-reductions.js';

/** Offsets in `kmp_task_t`. The runtime's own fields come before it, in the same object. */
const SHAREDS = 0;
const ROUTINE = 8;
const DESTRUCTORS = 24;
const FLAGS = -16;
const REGION = -12;
const FINAL_FLAG = 2;
const DESTRUCTORS_FLAG = 8;
const TASK_COST = 2000;
const NONE: Dependences = new Map();

function allocateTask(
  omp: OpenMp,
  access: Access,
  flags: number,
  size: number,
  shareds: number,
  routine: number,
): number {
  const padded = (size + 15) & -16;
  const block = omp.machine.allocate(padded + shareds - FLAGS, Kind.internal) - FLAGS;
  access.setInteger(block + FLAGS, 4, flags);
  access.setInteger(block + REGION, 4, reachTask(omp).index);
  access.setPointer(block + SHAREDS, block + padded);
  access.setPointer(block + ROUTINE, routine);
  return block;
}

function newTask({ task: parent }: OpenMp, access: Access, block: number, below: Task | undefined): Task {
  const task = new Task(parent.team, parent.number, parent, below);
  task.block = block;
  task.group = parent.group;
  task.final = parent.final || (access.peekInteger(block + FLAGS) & FINAL_FLAG) !== 0;
  return task;
}

function disposeOf({ machine }: OpenMp, access: Access, block: number): void {
  const hasDestructors = access.peekInteger(block + FLAGS) & DESTRUCTORS_FLAG;
  if (hasDestructors) machine.callNow(access.pointer(block + DESTRUCTORS), 0, block);
  machine.release(block + FLAGS);
}

const isTracked = (omp: OpenMp, region: Region): boolean =>
  omp.task.team.region ? omp.strand.tracked : omp.tracks(region);

function reachTask(omp: OpenMp): Region {
  const { strand, task } = omp;
  const region = omp.regionHere('task');
  if (region.kind !== 'task') return region;
  if (!region.reached) region.standsAlone = false;
  region.standsAlone ||= !task.team.region && !strand.isTask;
  region.reached ||= isTracked(omp, region);
  return region;
}

function spawn(omp: OpenMp, access: Access, block: number, dependences: Dependences): OpenMpStrand {
  const { world, machine, trail, locks, strand: creator, task: parent } = omp;
  const { team, group } = parent;
  const { place } = machine;
  machine.charge(TASK_COST);
  const region = omp.regions.all[access.peekInteger(block + REGION)];
  const tracked = isTracked(omp, region);

  const mutexes = mutuallyExclusive(dependences).map((address) =>
    locks.at(address, creator.id, () => 'a mutexinoutset'),
  );
  const body = omp.frameFor(access.pointer(block + ROUTINE), place, [0, block]);
  const stack = mutexes.reduceRight((caller: Frame, mutex): Frame => {
    const callable: Callable = { id: mutex.key, run: () => locks.acquire(mutex, false) ?? 0 };
    return { callable, values: [], args: { context: place }, caller, depth: 0 };
  }, body);
  const task = newTask(omp, access, block, undefined);
  const count = (change: number): void => {
    trail.set(parent, 'runningChildren', parent.runningChildren + change);
    trail.set(team, 'runningTasks', team.runningTasks + change);
    if (group) trail.set(group, 'running', group.running + change);
  };
  const onEnd = (item: OpenMpStrand): Frame | undefined => {
    if (task.again) {
      trail.set(task, 'again', false);
      return body;
    }
    machine.place = place;
    disposeOf(omp, access, block);
    for (const mutex of mutexes) locks.releaseNow(mutex);
    count(-1);
    trail.set(item, 'done', true);
    trail.set(parent, 'finishedChildren', { item, next: parent.finishedChildren });
    if (group) trail.set(group, 'finished', { item, next: group.finished });
    if (!team.outermost && team.size > 1) trail.set(team, 'finishedTasks', { item, next: team.finishedTasks });
    return undefined;
  };
  const child = new OpenMpStrand({
    id: childId(creator, parent.children + (parent.below ? place << 16 : 0)),
    creator,
    enclosing: omp.activity(),
    stack,
    team,
    task,
    worker: undefined,
    region,
    concurrent: creator.concurrent,
    tracked,
    onEnd,
  });
  trail.set(parent, 'children', parent.children + 1);
  count(1);
  const predecessors = predecessorsOf(omp, dependences, child);
  child.clock = world.ordering.release(creator);
  if (predecessors.length > 0) {
    child.wait = {
      place,
      note: 'waits for its dependences',
      ready: () => predecessors.every(({ done }) => done),
      finish: () => world.ordering.follow(child, predecessors),
    };
  }
  return child;
}

/** In a team of one, and under a `final` task, a task ends before the next statement of its creator. */
const runsAtOnce = ({ task }: OpenMp): boolean => task.team.size === 1 || task.final;

function awaitAll(
  omp: OpenMp,
  note: string,
  ready: () => boolean,
  ended: () => OpenMpStrand[],
  then?: () => void,
): void {
  const { world, strand } = omp;
  world.block({
    place: omp.machine.place,
    note,
    ready,
    finish: () => {
      for (const task of ended()) world.ordering.join(strand, task);
      then?.();
    },
  });
}

function awaitTasks(omp: OpenMp, tasks: OpenMpStrand[], then?: () => void): void {
  awaitAll(
    omp,
    'waits for a task',
    () => tasks.every(({ done }) => done),
    () => tasks,
    then,
  );
}

function startTasks(omp: OpenMp, tasks: OpenMpStrand[], undeferred: boolean, then?: () => void): void {
  const { world } = omp;
  for (const task of tasks.toReversed()) world.start(task);
  if (undeferred) awaitTasks(omp, tasks, then);
  else world.pause({ place: omp.machine.place, note: 'runs', ready: () => true, finish: () => then?.() });
}

function createTask(omp: OpenMp, access: Access, block: number, dependences: Dependences): void {
  if (block === omp.task.block) omp.trail.set(omp.task, 'again', true);
  else startTasks(omp, [spawn(omp, access, block, dependences)], runsAtOnce(omp));
}

function taskwait(omp: OpenMp): void {
  const { task, trail } = omp;
  awaitAll(
    omp,
    "waits in 'taskwait'",
    () => task.runningChildren === 0,
    () => itemsOf(task.finishedChildren),
    () => {
      trail.set(task, 'finishedChildren', undefined);
      trail.set(task, 'dependences', undefined);
    },
  );
}

function beginGroup({ task, trail }: OpenMp): void {
  const group: Group = { outer: task.group, running: 0, finished: undefined, reductions: [], copies: new Map() };
  trail.set(task, 'group', group);
}

function endGroup(omp: OpenMp): void {
  const { task, trail } = omp;
  const { group } = task;
  if (!group) return;
  awaitAll(
    omp,
    "waits at the end of 'taskgroup'",
    () => group.running === 0,
    () => itemsOf(group.finished),
    () => {
      combineReductions(omp, group);
      trail.set(task, 'group', group.outer);
    },
  );
}

interface Taskloop {
  pattern: number;
  deferred: boolean;
  lower: number;
  upper: number;
  step: number;
  ownGroup: boolean;
  /** 1 for `grainsize`, 2 for `num_tasks`. */
  schedule: number;
  amount: number;
  strict: boolean;
  duplicate: number;
}

/** Without a clause the runtime may make a task of every iteration, so that is what happens here. */
function taskloop(omp: OpenMp, access: Access, loop: Taskloop): void {
  const { machine } = omp;
  const { pattern, step, amount, schedule } = loop;
  const first = access.integer(loop.lower, 8);
  const count = Math.max(0, Math.floor((access.integer(loop.upper, 8) - first) / (step || 1)) + 1);
  const exact = loop.strict && schedule === 1;
  const grains = exact ? Math.ceil(count / amount) : Math.floor(count / amount);
  const wanted = amount <= 0 || schedule === 0 ? count : schedule === 1 ? grains : amount;
  const serial = runsAtOnce(omp) || !loop.deferred;
  const tasks = Math.min(count, serial ? 1 : Math.max(wanted, 1));
  const size = machine.memory.room(pattern + FLAGS);
  if (loop.ownGroup) beginGroup(omp);
  const strands = Array.from({ length: tasks }, (_, rank) => {
    const [from, to] =
      exact && !serial ? [rank * amount, Math.min((rank + 1) * amount, count)] : evenBlock(0, count, rank, tasks);
    const block = machine.allocate(size, Kind.internal) - FLAGS;
    access.copy(block + FLAGS, pattern + FLAGS, size);
    access.setPointer(block + SHAREDS, block + access.pointer(pattern + SHAREDS) - pattern);
    access.setInteger(block + (loop.lower - pattern), 8, first + from * step);
    access.setInteger(block + (loop.upper - pattern), 8, first + (to - 1) * step);
    if (loop.duplicate !== 0) machine.callNow(loop.duplicate, block, pattern, Number(to === count));
    return spawn(omp, access, block, NONE);
  });
  disposeOf(omp, access, pattern);
  startTasks(omp, strands, serial, () => loop.ownGroup && endGroup(omp));
}

function endIncluded(omp: OpenMp, access: Access, block: number): void {
  const { strand, task, trail, machine } = omp;
  while (task.again) {
    trail.set(task, 'again', false);
    machine.callNow(access.pointer(block + ROUTINE), 0, block);
  }
  trail.set(strand, 'task', task.below ?? task);
  disposeOf(omp, access, block);
}

export function taskHandlers(omp: () => OpenMp, access: Access): Handlers {
  const allocate: Handler<'newTask'> = ({ flags, size, sharedSize, entry }) =>
    allocateTask(omp(), access, flags, size, sharedSize, entry);
  return {
    ...reductionHandlers(omp, access, { begin: beginGroup, end: endGroup }),
    newTask: allocate,
    // It runs beside its creator even in a team of one, where nothing is checked.
    newTargetTask: (args, called) =>
      omp().task.team.size > 1 ? allocate(args, called) : unsupported("'target nowait' outside a parallel region"),
    startTask: ({ task }) => createTask(omp(), access, task, NONE),
    startDependentTask: ({ task, count, list, moreCount, more }) =>
      createTask(omp(), access, task, readDependences(access, [count, list], [moreCount, more])),
    beginIncludedTask: ({ task }) => {
      omp().trail.set(omp().strand, 'task', newTask(omp(), access, task, omp().task));
    },
    endIncludedTask: ({ task }) => endIncluded(omp(), access, task),
    awaitDependences: ({ count, list, moreCount, more }) =>
      awaitTasks(omp(), predecessorsOf(omp(), readDependences(access, [count, list], [moreCount, more]))),
    taskwait: () => taskwait(omp()),
    taskyield: () => omp().world.poll(0),
    beginTaskgroup: () => beginGroup(omp()),
    endTaskgroup: () => endGroup(omp()),
    taskloop: ({ data, condition, lower, upper, step, noGroup, schedule, amount, strict, callback }) =>
      taskloop(omp(), access, {
        pattern: data,
        deferred: condition !== 0,
        lower,
        upper,
        step,
        ownGroup: !noGroup,
        schedule,
        amount,
        strict: strict !== 0,
        duplicate: callback,
      }),
  };
}
