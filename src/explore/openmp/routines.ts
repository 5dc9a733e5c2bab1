// The routines of omp.h, with `critical`, `flush` and `threadprivate`.
import { Kind } from '../machine/heap.js';
import { baseOf } from '../machine/memory.js';
import { unsupported } from '../machine/stop.js';
import type { Access } from '../runtime/access.js';
import type { Lock, Locks } from '../threads/locks.js';
import type { Handler, Handlers } from './handlers.js';
import type { OpenMp } from './openmp.js';
import { teamsFor } from './placement.js';
import type { Task } from './state.js';

function lockAt({ locks, task, listener }: OpenMp, pointer: number): Lock {
  return locks.at(pointer, (task.team.league?.number ?? -1) + 1, () => listener.nameOf(pointer));
}

function lockHandlers(omp: () => OpenMp): Handlers {
  const set = (lock: number, nestable: boolean): ReturnType<Locks['acquire']> =>
    omp().locks.acquire(lockAt(omp(), lock), nestable);
  const test = (lock: number, nestable: boolean): ReturnType<Locks['attempt']> =>
    omp().locks.attempt(lockAt(omp(), lock), nestable, (count) => count);
  const unset: Handler<'unsetLock'> = ({ lock }) => omp().locks.release(lockAt(omp(), lock));
  return {
    beginCritical: ({ lock }) => set(lock, false),
    endCritical: unset,
    flush: () => omp().atomics.fence('seq_cst'),
    initLock: ({ lock }) => omp().locks.initialise(lockAt(omp(), lock)),
    destroyLock: () => 0,
    setLock: ({ lock }) => set(lock, false),
    setNestLock: ({ lock }) => set(lock, true),
    unsetLock: unset,
    unsetNestLock: unset,
    testLock: ({ lock }) => test(lock, false),
    testNestLock: ({ lock }) => test(lock, true),
  };
}

/** As in LLVM's runtime, the initial thread uses the original. */
function threadPrivate(omp: OpenMp, original: number, size: number): number {
  const { heap, globals } = omp.machine;
  let initial = omp.strand;
  while (initial.creator) initial = initial.creator;
  if (omp.workerOf(omp.strand) === initial.seat) return original;
  const base = baseOf(original);
  const symbol = heap.kindOf(base) === Kind.global ? globals.symbols[heap.originOf(base)] : undefined;
  if (symbol?.kind !== 'variable' || size > symbol.type.size) return unsupported("this use of 'threadprivate'");
  const copy = omp.threadPrivate(symbol, symbol.type.size, heap.originOf(base), (address) => {
    globals.initialise(address, symbol.initializer);
  });
  return copy + omp.machine.memory.addressOf(original) - base;
}

function ancestor(task: Task | undefined, level: number): Task | undefined {
  let found = task;
  while (found && found.team.level > level) found = found.team.parent;
  return found?.team.level === level ? found : undefined;
}

export function routineHandlers(omp: () => OpenMp, access: Access): Handlers {
  const setLevels = (levels: number): void => {
    omp().trail.set(omp(), 'activeLevels', Math.min(Math.max(levels, 0), 2));
    omp().trail.set(omp(), 'levelsAreSet', levels < 2);
  };
  const ignored = (): number => 0;
  const allocate = (size: number): number => omp().machine.allocate(size, Kind.heap);
  return {
    ...lockHandlers(omp),
    threadPrivate: ({ original, size }) => threadPrivate(omp(), original, size),
    // A new block is always zeroed.
    allocate: ({ size }) => allocate(size),
    allocateZeroed: ({ count, size }) => allocate(count * size),
    reallocate: ({ block, size }) => {
      const pointer = access.copy(allocate(size), block, Math.min(size, omp().machine.memory.room(block)));
      access.free(block);
      return pointer;
    },
    free: ({ block }) => access.free(block),
    threadNumber: () => omp().threadNumber(),
    teamSize: () => omp().task.team.size,
    maxThreads: () => omp().task.defaultThreads || omp().plannedThreads(),
    processors: () => omp().plannedThreads(),
    setMaxThreads: ({ threads: count }) => omp().trail.set(omp().task, 'defaultThreads', Math.max(count, 1)),
    threadLimit: () => omp().task.team.league?.threadLimit || 2 ** 31 - 1,
    inParallel: () => omp().task.team.activeLevel > 0,
    inFinal: () => omp().task.final,
    level: () => omp().task.team.level,
    activeLevel: () => omp().task.team.activeLevel,
    ancestorTeamSize: ({ level }) => ancestor(omp().task, level)?.team.size ?? -1,
    ancestorThreadNumber: ({ level }) =>
      level === omp().task.team.level ? omp().threadNumber() : (ancestor(omp().task, level)?.number ?? -1),
    setNested: ({ enabled }) => setLevels(enabled ? 2 : 1),
    nested: () => omp().activeLevels > 1,
    setMaxActiveLevels: ({ levels }) => setLevels(levels),
    maxActiveLevels: () => omp().activeLevels,
    teamNumber: () => omp().task.team.league?.number ?? 0,
    leagueSize: () => omp().task.team.league?.count ?? 1,
    maxTeams: () => teamsFor(omp().plannedThreads()),
    limitThreads: ignored,
    setSchedule: ignored,
    nothing: ignored,
    setting: ignored,
    returnZero: ignored,
    isInitialDevice: () => 1,
    time: () => access.now(),
    tick: () => 1e-6,
  };
}
