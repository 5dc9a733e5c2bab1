// The table of runtime calls. One that is not here makes its region `unknown`.
import type { LibraryEffect } from '../library/effect.js';
import { applyEffect } from '../symbolic/library-calls.js';
import { placeOf } from '../symbolic/place.js';
import { asTerm } from '../symbolic/values.js';
import { ZERO, add, type Term } from '../terms/term.js';
import type { RuntimeCall } from './builder.js';
import { synchronisationCalls } from './constructs/synchronisation.js';
import { taskCalls } from './constructs/tasks.js';
import { teamCalls } from './constructs/teams.js';
import { worksharingCalls } from './constructs/worksharing.js';

function each(names: string, call: RuntimeCall): Record<string, RuntimeCall> {
  return Object.fromEntries(
    names
      .trim()
      .split(/\s+/)
      .map((name) => [name, call]),
  );
}

function like(effect: LibraryEffect): RuntimeCall {
  return ({ machine }, at, args) =>
    effect.allocates
      ? asTerm(applyEffect(machine, at, effect, args, 'omp'))
      : void applyEffect(machine, at, effect, args, 'omp');
}

/** Without thread-local storage, the runtime keeps each thread's copy of a `threadprivate` variable. */
const threadPrivate: RuntimeCall = ({ machine }, _, [, , original]): Term | undefined => {
  const place = placeOf(original),
    symbol = place && machine.bases.of(place.base).symbol;
  return place && symbol && add(machine.permanent(symbol, true), place.offset);
};

let calls: Map<string, RuntimeCall> | undefined;

function table(): Record<string, RuntimeCall> {
  return {
    ...teamCalls,
    ...worksharingCalls,
    ...synchronisationCalls,
    ...taskCalls,
    __kmpc_threadprivate_cached: threadPrivate,
    // Cancelling only leaves work undone, so the run that is never cancelled has every access.
    ...each(
      `__kmpc_global_thread_num __kmpc_cancel __kmpc_cancellationpoint __kmpc_omp_taskyield
      __kmpc_omp_reg_task_with_affinity omp_get_cancellation`,
      () => ZERO,
    ),
    ...each(
      `__kmpc_begin __kmpc_end __kmpc_end_serialized_parallel __kmpc_push_proc_bind __kmpc_dispatch_deinit
      __kmpc_doacross_fini __kmpc_omp_task_complete_if0 __kmpc_threadprivate_register __kmpc_set_thread_limit
      __kmpc_task_reduction_modifier_fini __kmpc_error __kmpc_scope __kmpc_end_scope omp_set_dynamic omp_set_nested
      omp_set_schedule omp_set_max_active_levels omp_set_default_device omp_set_num_teams omp_set_teams_thread_limit
      omp_set_default_allocator omp_get_default_allocator omp_get_wtick omp_get_place_num
      omp_get_ancestor_thread_num omp_display_affinity omp_display_env omp_set_affinity_format omp_pause_resource
      omp_pause_resource_all omp_control_tool kmp_set_blocktime kmp_set_stacksize kmp_set_defaults`,
      () => {},
    ),
    ...each(
      `omp_get_num_procs omp_get_dynamic omp_get_nested omp_get_thread_limit omp_get_max_active_levels
      omp_get_supported_active_levels omp_get_level omp_get_active_level omp_get_team_size omp_get_proc_bind
      omp_get_num_places omp_get_place_num_procs omp_get_partition_num_places omp_get_default_device
      omp_get_num_devices omp_get_device_num omp_get_initial_device omp_is_initial_device omp_get_max_task_priority
      omp_get_max_teams omp_get_teams_thread_limit omp_target_is_present`,
      ({ machine }, at) => machine.fresh(at, 'setting', 'unknown', 0),
    ),
    omp_get_wtime: ({ machine }, at) => machine.erratic(at, 'time'),
    omp_get_schedule: like({
      writes: [
        { arg: 0, size: 4 },
        { arg: 1, size: 4 },
      ],
    }),
    ...each('omp_alloc omp_aligned_alloc omp_target_alloc __kmpc_alloc __kmpc_aligned_alloc', like({ allocates: {} })),
    ...each('omp_calloc omp_aligned_calloc', like({ allocates: { zeroed: true } })),
    ...each('omp_free omp_target_free', like({ frees: 0 })),
    __kmpc_free: like({ frees: 1 }),
  };
}

export function isRuntimeName(name: string): boolean {
  return /^(__kmpc_|__tgt_|omp_|GOMP_)/.test(name);
}

/** Fortran programs that declare a routine themselves call it with an underscore at the end. */
export function runtimeCall(name: string): RuntimeCall | undefined {
  calls ??= new Map(Object.entries(table()));
  return calls.get(name) ?? (name.startsWith('omp_') ? calls.get(name.replace(/_$/, '')) : undefined);
}
