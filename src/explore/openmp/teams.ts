// Parallel regions, leagues of teams, and barriers.
import { Kind } from '../machine/heap.js';
import type { Frame } from '../machine/machine.js';
import { unsupported } from '../machine/stop.js';
import type { Datum } from '../machine/values.js';
import type { Region } from '../regions.js';
import { union } from '../threads/clock.js';
import { NO_CLOCK, childId } from '../threads/strand.js';
import type { Handlers } from './handlers.js';
import type { OpenMp } from './openmp.js';
import { teamsFor } from './placement.js';
import { itemsOf, OpenMpStrand, Task, Team, type League, type Worker } from './state.js';

const LARGEST_TEAM = 256;
/** A runtime may give fewer teams than `num_teams` asks for. */
const LARGEST_LEAGUE = 16;
const THREAD_COST = 1500;

export function startProgram(omp: OpenMp, stack: () => Frame): void {
  const team = new Team(1, undefined, undefined, undefined);
  const worker = omp.newWorker();
  omp.machine.pool = worker.pool;
  const strand = new OpenMpStrand({
    id: 1,
    creator: undefined,
    enclosing: undefined,
    stack: stack(),
    team,
    worker,
    region: undefined,
    task: new Task(team, 0, undefined, undefined),
    concurrent: false,
    tracked: false,
    onEnd: () => undefined,
  });
  team.threads.push(strand);
  omp.world.start(strand);
}

function helperOf(omp: OpenMp, leader: Worker, key: string): Worker {
  let helper = leader.helpers.get(key);
  if (!helper) omp.trail.put(leader.helpers, key, (helper = omp.newWorker()));
  return helper;
}

/** Runs `body` on each thread of `team` and waits for them. `taskOf` gives a thread's implicit task. */
function fork(
  omp: OpenMp,
  team: Team,
  region: Region,
  body: number,
  args: Datum[],
  taskOf: (number: number) => Task,
): void {
  const { world, machine, trail, strand: parent } = omp;
  machine.charge(THREAD_COST * team.size);
  const tracked = omp.tracks(region);
  const concurrent = parent.concurrent || team.size > 1;
  const leader = omp.workerOf(parent);
  const enclosing = omp.activity();
  team.outermost = !parent.concurrent;
  team.running = team.size;
  // The two thread numbers that an outlined function is handed. Nothing here reads them back.
  const numbers = machine.allocate(8, Kind.internal);
  const clock = world.ordering.release(parent);
  const context = parent.concurrent ? machine.place : 0;
  for (let number = 0; number < team.size; number++) {
    const thread = new OpenMpStrand({
      id: childId(parent, -1 - number),
      creator: parent,
      enclosing,
      team,
      task: taskOf(number),
      region,
      concurrent,
      tracked,
      stack: omp.frameFor(body, context, [numbers, numbers + 4, ...args]),
      worker: number === 0 ? leader : helperOf(omp, leader, `${region.kind} ${team.activeLevel} ${number}`),
      onEnd: (ended) => {
        trail.set(ended, 'done', true);
        trail.set(team, 'running', team.running - 1);
        return undefined;
      },
    });
    thread.clock = clock;
    team.threads.push(thread);
  }
  for (const thread of team.threads.toReversed()) world.start(thread);
  world.pause({
    place: machine.place,
    note: 'waits for the end of the region',
    ready: () => team.running === 0 && team.runningTasks === 0,
    finish: () => {
      checkSameConstructs(omp, team, 'ends the region');
      for (const ended of [...itemsOf(team.finishedTasks), ...team.threads]) world.ordering.join(parent, ended);
      if (team.outermost) world.newPhase();
      machine.release(numbers);
    },
  });
}

function forkThreads(omp: OpenMp, body: number, args: Datum[], allowed: boolean): void {
  const { task, trail } = omp;
  const { league, activeLevel } = task.team;
  const region = omp.regionHere('parallel');
  const active = allowed && activeLevel < omp.activeLevels;
  const wanted = active ? task.nextThreads || task.defaultThreads || (activeLevel > 0 ? 2 : omp.plannedThreads()) : 1;
  const size = Math.max(1, Math.min(wanted, league?.threadLimit || Infinity));
  if (size > LARGEST_TEAM) unsupported(`a team of more than ${LARGEST_TEAM} threads`);
  trail.set(task, 'nextThreads', 0);
  if (omp.tracks(region) && (active || (allowed && omp.levelsAreSet))) region.reached = true;
  const team = new Team(size, task, league, region);
  fork(omp, team, region, body, args, (number) => new Task(team, number, task, undefined));
}

function forkTeams(omp: OpenMp, body: number, args: Datum[]): void {
  const { task, trail } = omp;
  const region = omp.regionHere('teams');
  const count = Math.min(task.nextTeams || teamsFor(omp.plannedThreads()), LARGEST_LEAGUE);
  // `thread_limit` only limits: the teams are no larger for it.
  const threadLimit = task.nextThreads;
  trail.set(task, 'nextTeams', 0);
  trail.set(task, 'nextThreads', 0);
  if (omp.tracks(region)) region.reached = true;
  fork(omp, new Team(count, task, undefined, region), region, body, args, (number) => {
    const league: League = { number, count, threadLimit };
    return new Task(new Team(1, task, league, region), 0, task, undefined);
  });
}

function implicitTask(thread: OpenMpStrand): Task {
  let { task } = thread;
  while (task.below) task = task.below;
  return task;
}

function checkSameConstructs(omp: OpenMp, team: Team, note: string): void {
  const behind = team.threads.find((thread) => implicitTask(thread).constructs < team.constructs.size);
  const skipped = behind && team.constructs.get(implicitTask(behind).constructs);
  if (!behind?.tracked || !skipped) return;
  omp.listener.mismatch(
    team.region,
    { thread: skipped.thread, place: skipped.place, note: 'enters this construct' },
    { thread: behind.name(), place: behind.wait?.place ?? omp.machine.place, note: `${note} without it` },
  );
}

function completeBarrier(omp: OpenMp, team: Team): void {
  const { world, trail } = omp;
  checkSameConstructs(omp, team, 'reaches this barrier');
  if (team.outermost) {
    world.newPhase();
  } else {
    for (const task of itemsOf(team.finishedTasks)) world.ordering.join(omp.strand, task);
    trail.set(
      team,
      'barrierClock',
      team.threads.reduce((all, one) => union(all, world.ordering.release(one)), NO_CLOCK),
    );
  }
  trail.set(team, 'arrived', 0);
  trail.set(team, 'barriers', team.barriers + 1);
  trail.set(team, 'finishedTasks', undefined);
  if (team.constructs.size > 0) trail.set(team, 'constructs', new Map());
  for (const thread of team.threads) {
    const task = implicitTask(thread);
    trail.set(task, 'constructs', 0);
    trail.set(task, 'finishedChildren', undefined);
    trail.set(task, 'dependences', undefined);
  }
}

/** `then` may wait again. */
export function barrier(omp: OpenMp, then?: () => void): void {
  const { world, trail, strand } = omp;
  const { team } = strand.task;
  if (team.size === 1) return then?.();
  const { barriers } = team;
  trail.set(team, 'arrived', team.arrived + 1);
  world.pause({
    place: omp.machine.place,
    note: 'waits at this barrier',
    cause: 'barrier',
    ready: () => team.barriers > barriers || (team.arrived === team.size && team.runningTasks === 0),
    finish: () => {
      if (team.barriers === barriers) completeBarrier(omp, team);
      if (team.barrierClock) world.ordering.acquire(strand, team.barrierClock);
      trail.set(strand, 'barriers', barriers + 1);
      world.detector.refresh();
      then?.();
    },
  });
}

function copyPrivate(omp: OpenMp, data: number, copy: number, isSource: number): void {
  const { team } = omp.task;
  if (isSource) omp.trail.set(team, 'broadcast', data);
  barrier(omp, () => {
    if (!isSource) omp.machine.callNow(copy, data, team.broadcast);
    barrier(omp);
  });
}

export function teamHandlers(omp: () => OpenMp): Handlers {
  const ask = (field: 'nextThreads' | 'nextTeams', count: number): void =>
    omp().trail.set(omp().task, field, Math.max(count, 0));
  return {
    globalThread: () => 0,
    fork: ({ body, rest }) => forkThreads(omp(), body, rest, true),
    forkIf: ({ body, condition, rest }) => forkThreads(omp(), body, rest, condition !== 0),
    forkTeams: ({ body, rest }) => forkTeams(omp(), body, rest),
    requestThreads: ({ threads }) => ask('nextThreads', threads),
    requestTeams: ({ teams, threads }) => {
      ask('nextTeams', teams);
      ask('nextThreads', threads);
    },
    beginSerial: () => {
      const { strand, task, trail } = omp();
      trail.set(task, 'nextThreads', 0);
      trail.set(strand, 'task', new Task(new Team(1, task, task.team.league, task.team.region), 0, task, task));
    },
    endSerial: () => omp().trail.set(omp().strand, 'task', omp().task.below ?? omp().task),
    barrier: () => barrier(omp()),
    copyPrivate: ({ data, callback, isSource }) => copyPrivate(omp(), data, callback, isSource),
    // Each thread adds its part to the original at once. To other reductions that is atomic, and it orders nothing.
    beginReduction: () => beginReduction(omp()),
    endReductionNowait: () => endReduction(omp()),
    endReduction: () => {
      endReduction(omp());
      barrier(omp());
    },
  };
}

const COMBINE_WITHOUT_ATOMICS = 1;

function beginReduction({ world, machine }: OpenMp): number {
  world.detector.atomic = true;
  machine.nested++;
  return COMBINE_WITHOUT_ATOMICS;
}

function endReduction({ world, machine }: OpenMp): void {
  world.detector.atomic = false;
  machine.nested--;
}
