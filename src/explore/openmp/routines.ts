// The routines of omp.h, with `critical`, `flush` and `threadprivate`.
import { Kind } from '../machine/heap.js';
import type { Natives } from '../machine/host.js';
import { baseOf } from '../machine/memory.js';
import { unsupported } from '../machine/stop.js';
import type { Access } from '../runtime/access.js';
import type { Lock } from '../threads/locks.js';
import type { OpenMp } from './openmp.js';
import { teamsFor } from './placement.js';
import type { Task } from './state.js';

function lockAt({ locks, task, listener }: OpenMp, pointer: number): Lock {
  return locks.at(pointer, (task.team.league?.number ?? -1) + 1, () => listener.nameOf(pointer));
}

function lockNatives(omp: () => OpenMp): Natives {
  const enter: Natives[string] = (_, _thread, name) => omp().locks.acquire(lockAt(omp(), name), false);
  const natives: Natives = {
    __kmpc_critical: enter,
    __kmpc_critical_with_hint: enter,
    __kmpc_end_critical: (_, _thread, name) => omp().locks.release(lockAt(omp(), name)),
    __kmpc_flush: () => omp().atomics.fence('seq_cst'),
  };
  for (const [kind, nestable] of [
    ['lock', false],
    ['nest_lock', true],
  ] as const) {
    const initialise = (lock: number): void => omp().locks.initialise(lockAt(omp(), lock));
    natives[`omp_init_${kind}`] = initialise;
    natives[`omp_init_${kind}_with_hint`] = initialise;
    natives[`omp_destroy_${kind}`] = () => 0;
    natives[`omp_set_${kind}`] = (lock) => omp().locks.acquire(lockAt(omp(), lock), nestable);
    natives[`omp_unset_${kind}`] = (lock) => omp().locks.release(lockAt(omp(), lock));
    natives[`omp_test_${kind}`] = (lock) => omp().locks.attempt(lockAt(omp(), lock), nestable, (count) => count);
  }
  return natives;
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

export function routineNatives(omp: () => OpenMp, access: Access): Natives {
  const setLevels = (levels: number): void => {
    omp().trail.set(omp(), 'activeLevels', Math.min(Math.max(levels, 0), 2));
    omp().trail.set(omp(), 'levelsAreSet', levels < 2);
  };
  const ignored = (): number => 0;
  const allocate = (size: number): number => omp().machine.allocate(size, Kind.heap);
  return {
    ...lockNatives(omp),
    __kmpc_threadprivate_cached: (_, _thread, original, size) => threadPrivate(omp(), original, size),
    // There is no device, so the program falls back on the host's version of a `target` region.
    __tgt_target_kernel: () => 1,
    __tgt_target_data_begin_mapper: ignored,
    __tgt_target_data_end_mapper: ignored,
    __tgt_target_data_update_mapper: ignored,
    __kmpc_begin: ignored,
    __kmpc_end: ignored,
    __kmpc_alloc: (_, size) => allocate(size),
    __kmpc_aligned_alloc: (_, _alignment, size) => allocate(size),
    __kmpc_free: (_, pointer) => access.free(pointer),
    omp_alloc: allocate,
    omp_target_alloc: allocate,
    omp_free: (pointer) => access.free(pointer),
    omp_target_free: (pointer) => access.free(pointer),
    omp_get_thread_num: () => omp().threadNumber(),
    omp_get_num_threads: () => omp().task.team.size,
    omp_get_max_threads: () => omp().task.defaultThreads || omp().plannedThreads(),
    omp_get_num_procs: () => omp().plannedThreads(),
    omp_set_num_threads: (count) => omp().trail.set(omp().task, 'defaultThreads', Math.max(count, 1)),
    omp_get_thread_limit: () => omp().task.team.league?.threadLimit || 2 ** 31 - 1,
    omp_in_parallel: () => omp().task.team.activeLevel > 0,
    omp_in_final: () => omp().task.final,
    omp_get_level: () => omp().task.team.level,
    omp_get_active_level: () => omp().task.team.activeLevel,
    omp_get_team_size: (level) => ancestor(omp().task, level)?.team.size ?? -1,
    omp_get_ancestor_thread_num: (level) =>
      level === omp().task.team.level ? omp().threadNumber() : (ancestor(omp().task, level)?.number ?? -1),
    omp_set_nested: (enabled) => setLevels(enabled ? 2 : 1),
    omp_get_nested: () => omp().activeLevels > 1,
    omp_set_max_active_levels: setLevels,
    omp_get_max_active_levels: () => omp().activeLevels,
    omp_get_team_num: () => omp().task.team.league?.number ?? 0,
    omp_get_num_teams: () => omp().task.team.league?.count ?? 1,
    omp_get_max_teams: () => teamsFor(omp().plannedThreads()),
    omp_set_dynamic: ignored,
    omp_get_dynamic: ignored,
    omp_set_schedule: ignored,
    omp_get_cancellation: ignored,
    omp_get_max_task_priority: ignored,
    omp_get_num_devices: ignored,
    omp_get_default_device: ignored,
    omp_set_default_device: ignored,
    omp_get_initial_device: ignored,
    omp_get_device_num: ignored,
    omp_is_initial_device: () => 1,
    omp_get_wtime: () => access.now(),
    omp_get_wtick: () => 1e-6,
  };
}
