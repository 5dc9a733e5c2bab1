// The one table of calls into the OpenMP runtime, as libomp's kmp.h and omp.h declare them. A row gives names their
// operation and names its arguments. The static engine and the explorer each have one handler for an operation, and
// all other code asks this table what a call is.
import { calleeName } from '../cfg/callee.js';
import type { Operation, Value } from '../ir/syntax.js';
import type { RegionKind } from '../model/results.js';

/** What the runtime does with the pointers that it is given. `pointer-flow.ts` puts each in terms of points-to. */
export type PointerFlow =
  /** It uses them during the call, reads no pointer through them, and keeps none. */
  | 'borrows'
  /** It calls `body` with the arguments after the named ones. */
  | 'forks'
  /** It makes a task's payload, and calls `entry` with it. */
  | 'makesTask'
  /** It calls `callback` with two threads' or tasks' copies of `data`. */
  | 'combines'
  /** It calls the functions in the descriptions of task reductions at `list`. */
  | 'reducesTasks'
  /** It calls `construct`, `copy` and `destroy` with copies of `original`. */
  | 'registers'
  /** It returns `original`, or the thread's or task's own copy of it. */
  | 'returnsOriginal'
  /** It returns a new block, with the contents of `block` if there is such an argument. */
  | 'allocates'
  /** It copies from `from` to `to`. */
  | 'copies';

interface Traits {
  /** The kind of region that the call starts. */
  starts?: RegionKind;
  /** Without one, no pointer gets into the program's memory or to its functions through the call. */
  flow?: PointerFlow;
  /** Why the static engine has no handler. The call then makes its region `unknown`. */
  notEvaluated?: string;
  /** Why the explorer has no handler. The call then ends the run. */
  notExplored?: string;
}

interface Row<Name extends string, Parameters extends string> extends Traits {
  operation: Name;
  functions: string;
  parameters: Parameters;
}

/** `functions` and `parameters` are lists of words. A `#` stands for each integer type: `4`, `4u`, `8` and `8u`. */
function row<Name extends string, Parameters extends string = ''>(
  operation: Name,
  functions: string,
  parameters = '' as Parameters,
  traits: Traits = {},
): Row<Name, Parameters> {
  return { operation, functions, parameters, ...traits };
}

const TEAMS = [
  row('globalThread', '__kmpc_global_thread_num', 'ident'),
  row('fork', '__kmpc_fork_call', 'ident count body', { starts: 'parallel', flow: 'forks' }),
  row('forkIf', '__kmpc_fork_call_if', 'ident count body condition', { starts: 'parallel', flow: 'forks' }),
  row('forkTeams', '__kmpc_fork_teams', 'ident count body', { starts: 'teams', flow: 'forks' }),
  row('beginSerial', '__kmpc_serialized_parallel', 'ident thread', { starts: 'parallel' }),
  row('endSerial', '__kmpc_end_serialized_parallel', 'ident thread'),
  row('requestThreads', '__kmpc_push_num_threads __kmpc_push_num_threads_strict', 'ident thread threads'),
  row('limitThreads', '__kmpc_set_thread_limit', 'ident thread threads'),
  row('requestTeams', '__kmpc_push_num_teams', 'ident thread teams threads'),
  row('requestTeams', '__kmpc_push_num_teams_51', 'ident thread least teams threads'),
];

const STATIC = 'ident thread schedule isLast lower upper';
const WORKSHARING = [
  row('beginStatic', '__kmpc_for_static_init_#', `${STATIC} stride step chunk`, { flow: 'borrows' }),
  row('beginCombined', '__kmpc_dist_for_static_init_#', `${STATIC} teamUpper stride step chunk`, { flow: 'borrows' }),
  row('endStatic', '__kmpc_for_static_fini __kmpc_distribute_static_fini', 'ident thread'),
  row('beginDynamic', '__kmpc_dispatch_init_#', 'ident thread schedule first last step chunk'),
  row('nextChunk', '__kmpc_dispatch_next_#', 'ident thread isLast lower upper stride', { flow: 'borrows' }),
  row('endOrderedIteration', '__kmpc_dispatch_fini_#', 'ident thread'),
  row('beginSingle', '__kmpc_single', 'ident thread'),
  row('endSingle', '__kmpc_end_single', 'ident thread'),
  row('beginMasked', '__kmpc_master', 'ident thread'),
  row('beginMasked', '__kmpc_masked', 'ident thread filter'),
  row('endMasked', '__kmpc_end_master __kmpc_end_masked', 'ident thread'),
];

const NEVER_EMITTED = 'clang and flang use atomic instructions or libatomic in its place';
const REDUCE = 'ident thread count size data callback';
const SYNCHRONISATION = [
  row('barrier', '__kmpc_barrier __kmpc_cancel_barrier', 'ident thread'),
  row('flush', '__kmpc_flush', 'ident'),
  row('beginCritical', '__kmpc_critical __kmpc_critical_with_hint', 'ident thread lock'),
  row('endCritical', '__kmpc_end_critical', 'ident thread lock'),
  row('beginAtomic', '__kmpc_atomic_start', '', { notExplored: NEVER_EMITTED }),
  row('endAtomic', '__kmpc_atomic_end', '', { notExplored: NEVER_EMITTED }),
  row('beginOrdered', '__kmpc_ordered', 'ident thread'),
  row('endOrdered', '__kmpc_end_ordered', 'ident thread'),
  row('beginDoacross', '__kmpc_doacross_init', 'ident thread depth dimensions'),
  row('doacrossWait', '__kmpc_doacross_wait', 'ident thread vector'),
  row('doacrossPost', '__kmpc_doacross_post', 'ident thread vector'),
  row('endDoacross', '__kmpc_doacross_fini', 'ident thread'),
  row('beginReduction', '__kmpc_reduce __kmpc_reduce_nowait', REDUCE, { flow: 'combines' }),
  row('endReduction', '__kmpc_end_reduce', 'ident thread'),
  row('endReductionNowait', '__kmpc_end_reduce_nowait', 'ident thread'),
  row('copyPrivate', '__kmpc_copyprivate', 'ident thread size data callback isSource', { flow: 'combines' }),
  row('initLock', 'omp_init_lock omp_init_lock_with_hint omp_init_nest_lock omp_init_nest_lock_with_hint', 'lock'),
  row('destroyLock', 'omp_destroy_lock omp_destroy_nest_lock', 'lock'),
  row('setLock', 'omp_set_lock', 'lock'),
  row('unsetLock', 'omp_unset_lock', 'lock'),
  row('testLock', 'omp_test_lock', 'lock'),
  row('setNestLock', 'omp_set_nest_lock', 'lock'),
  row('unsetNestLock', 'omp_unset_nest_lock', 'lock'),
  row('testNestLock', 'omp_test_nest_lock', 'lock'),
];

const NEW_TASK = 'ident thread flags size sharedSize entry',
  TASKLOOP = 'ident thread data condition lower upper step noGroup schedule amount',
  DEPENDENCES = 'count list moreCount more';
const TASKS = [
  row('newTask', '__kmpc_omp_task_alloc', NEW_TASK, { starts: 'task', flow: 'makesTask' }),
  row('newTargetTask', '__kmpc_omp_target_task_alloc', NEW_TASK, { starts: 'task', flow: 'makesTask' }),
  row('startTask', '__kmpc_omp_task', 'ident thread task'),
  row('startDependentTask', '__kmpc_omp_task_with_deps', `ident thread task ${DEPENDENCES}`),
  row('beginIncludedTask', '__kmpc_omp_task_begin_if0', 'ident thread task'),
  row('endIncludedTask', '__kmpc_omp_task_complete_if0', 'ident thread task'),
  row('taskloop', '__kmpc_taskloop', `${TASKLOOP} callback`, { flow: 'combines' }),
  row('taskloop', '__kmpc_taskloop_5', `${TASKLOOP} strict callback`, { flow: 'combines' }),
  row('taskwait', '__kmpc_omp_taskwait', 'ident thread'),
  row('awaitDependences', '__kmpc_omp_wait_deps', `ident thread ${DEPENDENCES}`),
  row('awaitDependences', '__kmpc_omp_taskwait_deps_51', `ident thread ${DEPENDENCES} nowait`),
  row('taskyield', '__kmpc_omp_taskyield', 'ident thread'),
  row('beginTaskgroup', '__kmpc_taskgroup', 'ident thread'),
  row('endTaskgroup', '__kmpc_end_taskgroup', 'ident thread'),
  row('declareTaskReductions', '__kmpc_taskred_init', 'thread count list', { flow: 'reducesTasks' }),
  row('beginTeamTaskReductions', '__kmpc_taskred_modifier_init', 'ident thread isWorksharing count list', {
    flow: 'reducesTasks',
  }),
  row('endTeamTaskReductions', '__kmpc_task_reduction_modifier_fini', 'ident thread'),
  row('taskReductionCopy', '__kmpc_task_reduction_get_th_data', 'thread group original', { flow: 'returnsOriginal' }),
  row('inFinal', 'omp_in_final'),
];

const MEMORY = [
  row('threadPrivate', '__kmpc_threadprivate_cached __kmpc_threadprivate', 'ident thread original size', {
    flow: 'returnsOriginal',
  }),
  row('registerThreadPrivate', '__kmpc_threadprivate_register', 'ident original construct copy destroy', {
    flow: 'registers',
    notExplored: "it does not run the constructors of a thread's copies",
  }),
  row('allocate', 'omp_alloc kmp_malloc omp_target_alloc __kmpc_alloc_shared', 'size', { flow: 'allocates' }),
  row('allocate', 'omp_aligned_alloc', 'alignment size', { flow: 'allocates' }),
  row('allocate', '__kmpc_alloc', 'thread size', { flow: 'allocates' }),
  row('allocate', '__kmpc_aligned_alloc', 'thread alignment size', { flow: 'allocates' }),
  row('allocateZeroed', 'omp_calloc', 'count size', { flow: 'allocates' }),
  row('allocateZeroed', 'omp_aligned_calloc', 'alignment count size', { flow: 'allocates' }),
  row('allocateZeroed', '__kmpc_calloc', 'thread count size', { flow: 'allocates' }),
  row('reallocate', 'omp_realloc', 'block size', { flow: 'allocates' }),
  row('reallocate', '__kmpc_realloc', 'thread block size', { flow: 'allocates' }),
  row('free', 'omp_free kmp_free omp_target_free __kmpc_free_shared', 'block'),
  row('free', '__kmpc_free', 'thread block'),
];

const NO_DEVICE = "a device's memory is not modelled";
const onDevice: Traits = { notEvaluated: NO_DEVICE, notExplored: NO_DEVICE };
const MAP_LIST = 'count bases starts sizes types names mappers',
  MOVE_DATA = `ident device ${MAP_LIST}`;
const DEVICES = [
  row('launchKernel', '__tgt_target_kernel', 'ident device teams threads kernel record'),
  row(
    'launchKernel',
    '__tgt_target_mapper __tgt_target_nowait_mapper __tgt_target_teams_mapper __tgt_target_teams_nowait_mapper',
    `ident device kernel ${MAP_LIST}`,
  ),
  row('enterData', '__tgt_target_data_begin_mapper __tgt_target_data_begin_nowait_mapper', MOVE_DATA),
  row('exitData', '__tgt_target_data_end_mapper __tgt_target_data_end_nowait_mapper', MOVE_DATA),
  row('updateData', '__tgt_target_data_update_mapper __tgt_target_data_update_nowait_mapper', MOVE_DATA),
  row('nothing', '__tgt_register_requires __kmpc_push_target_tripcount_mapper'),
  row('copyToDevice', 'omp_target_memcpy omp_target_memcpy_rect', 'to from', { flow: 'copies', ...onDevice }),
  row('mappedPointer', 'omp_get_mapped_ptr', 'original', { flow: 'returnsOriginal', ...onDevice }),
  row('isInitialDevice', 'omp_is_initial_device'),
];

const NO_VARIABLE = 'it does not keep that control variable';
const ROUTINES = [
  row('threadNumber', 'omp_get_thread_num'),
  row('teamSize', 'omp_get_num_threads'),
  row('maxThreads', 'omp_get_max_threads'),
  row('setMaxThreads', 'omp_set_num_threads', 'threads'),
  row('teamNumber', 'omp_get_team_num'),
  row('leagueSize', 'omp_get_num_teams'),
  row('maxTeams', 'omp_get_max_teams'),
  row('setMaxTeams', 'omp_set_num_teams', 'teams', { notExplored: NO_VARIABLE }),
  row('setTeamsThreadLimit', 'omp_set_teams_thread_limit', 'threads', { notExplored: NO_VARIABLE }),
  row('setSchedule', 'omp_set_schedule', 'kind chunk'),
  row('inParallel', 'omp_in_parallel'),
  row('processors', 'omp_get_num_procs'),
  row('threadLimit', 'omp_get_thread_limit'),
  row('level', 'omp_get_level'),
  row('activeLevel', 'omp_get_active_level'),
  row('ancestorTeamSize', 'omp_get_team_size', 'level'),
  row('ancestorThreadNumber', 'omp_get_ancestor_thread_num', 'level'),
  row('nested', 'omp_get_nested'),
  row('setNested', 'omp_set_nested', 'enabled'),
  row('maxActiveLevels', 'omp_get_max_active_levels'),
  row('setMaxActiveLevels', 'omp_set_max_active_levels', 'levels'),
  row('schedule', 'omp_get_schedule', 'kind chunk', { notExplored: NO_VARIABLE }),
  row('listPlaces', 'omp_get_partition_place_nums', 'list', { notExplored: NO_VARIABLE }),
  row('listPlaces', 'omp_get_place_proc_ids', 'place list', { notExplored: NO_VARIABLE }),
  row('printAffinity', 'omp_get_affinity_format', 'buffer size', { notExplored: NO_VARIABLE }),
  row('printAffinity', 'omp_capture_affinity', 'buffer size format', { notExplored: NO_VARIABLE }),
  row('makeAllocator', 'omp_init_allocator', 'space count traits', { notExplored: NO_VARIABLE }),
  row('time', 'omp_get_wtime'),
  row('tick', 'omp_get_wtick'),
  // Cancellation is off unless the environment turns it on. The other call only gives a hint, and reports success.
  row('returnZero', '__kmpc_cancel __kmpc_cancellationpoint omp_get_cancellation __kmpc_omp_reg_task_with_affinity'),
  // Values that are the same in all threads, and that are 0 where there is no device and threads are not bound.
  row(
    'setting',
    `omp_get_dynamic omp_get_max_task_priority omp_get_num_devices omp_get_default_device
    omp_get_initial_device omp_get_device_num omp_get_proc_bind omp_get_num_places omp_get_place_num_procs
    omp_get_partition_num_places`,
  ),
  row('setting', 'omp_get_supported_active_levels omp_get_teams_thread_limit', '', { notExplored: NO_VARIABLE }),
  row('setting', 'omp_target_is_present omp_target_is_accessible', '', { notExplored: NO_DEVICE }),
  // Calls that neither touch the program's memory nor order its threads.
  row(
    'nothing',
    `__kmpc_begin __kmpc_end __kmpc_push_proc_bind __kmpc_dispatch_deinit
    __kmpc_scope __kmpc_end_scope omp_set_dynamic omp_set_default_device omp_set_default_allocator
    omp_display_affinity omp_display_env omp_set_affinity_format kmp_set_blocktime kmp_set_stacksize`,
  ),
  row(
    'nothing',
    `omp_get_default_allocator omp_get_place_num
    kmp_set_defaults omp_in_explicit_task omp_is_free_agent omp_ancestor_is_free_agent omp_get_max_progress_width
    omp_destroy_allocator kmp_get_blocktime kmp_get_stacksize kmp_get_stacksize_s kmp_set_stacksize_s kmp_set_library
    kmp_get_library kmp_set_library_serial kmp_set_library_turnaround kmp_set_library_throughput kmp_set_warnings_on
    kmp_set_warnings_off`,
    '',
    { notExplored: NO_VARIABLE },
  ),
  row('nothing', '__kmpc_error omp_pause_resource omp_pause_resource_all omp_control_tool', '', {
    notExplored: 'the call may end the program, its threads or a tool',
  }),
];

const ROWS = [...TEAMS, ...WORKSHARING, ...SYNCHRONISATION, ...TASKS, ...MEMORY, ...DEVICES, ...ROUTINES];

type AnyRow = (typeof ROWS)[number];
type Words<Text> = Text extends `${infer Word} ${infer Rest}` ? Word | Words<Rest> : Exclude<Text, ''>;

export type RuntimeOperation = AnyRow['operation'];

/** Those that a directive with maps comes to. */
export const DEVICE_OPERATIONS: RuntimeOperation[] = ['launchKernel', 'enterData', 'exitData', 'updateData'];

export type Parameter<Name extends RuntimeOperation = RuntimeOperation> = Words<
  Extract<AnyRow, { operation: Name }>['parameters']
>;

/** By name, and `rest` for those after the named ones. An argument that only other rows of the operation have is 0. */
export type RuntimeArguments<Name extends RuntimeOperation, Argument> = Record<Parameter<Name>, Argument> & {
  rest: Argument[];
};

export interface RuntimeFunction extends Traits {
  name: string;
  operation: RuntimeOperation;
  parameters: readonly Parameter[];
  /** The parameters that only other rows of its operation have. */
  omitted: readonly Parameter[];
  /** The bytes of a loop's bounds. */
  width: number;
}

const wordsOf = (text: string): string[] => text.split(/\s+/).filter((word) => word !== '');

function functionsOf({ functions, parameters: own, ...traits }: AnyRow): RuntimeFunction[] {
  const parameters = wordsOf(own) as Parameter[];
  const omitted = ROWS.filter(({ operation }) => operation === traits.operation)
    .flatMap((other) => wordsOf(other.parameters) as Parameter[])
    .filter((parameter) => !parameters.includes(parameter));
  return wordsOf(functions).flatMap((pattern) =>
    (pattern.endsWith('#') ? ['4', '4u', '8', '8u'] : ['']).map((type) => ({
      ...traits,
      name: pattern.replace('#', type),
      parameters,
      omitted,
      width: type.startsWith('8') ? 8 : 4,
    })),
  );
}

let table: Map<string, RuntimeFunction> | undefined;

export function runtimeFunctions(): ReadonlyMap<string, RuntimeFunction> {
  return (table ??= new Map(ROWS.flatMap(functionsOf).map((entry) => [entry.name, entry])));
}

/** Whether it is one of the routines that programs call themselves. */
function isRoutine(name: string): boolean {
  return name.startsWith('omp_');
}

/** A Fortran program that declares a routine itself calls it with an underscore at the end. */
export function runtimeFunction(name: string): RuntimeFunction | undefined {
  return runtimeFunctions().get(name.endsWith('_') && isRoutine(name) ? name.slice(0, -1) : name);
}

/** All the names under which a program may call the functions that `accepts` picks. */
export function runtimeNames(accepts: (entry: RuntimeFunction) => boolean): string[] {
  return [...runtimeFunctions().values()]
    .filter(accepts)
    .flatMap(({ name }) => (isRoutine(name) ? [name, `${name}_`] : name));
}

/** Whether the name is libomp's or libomptarget's, with or without a row. */
export function isLibompName(name: string): boolean {
  return /^(__kmpc_|__tgt_|omp_|kmp_)/.test(name);
}

/** Whether a call of it may stand for a construct or a standard routine, also in GCC's runtime. */
export function isRuntimeName(name: string): boolean {
  return /^(__kmpc_|__tgt_|omp_|GOMP_)/.test(name);
}

/** The row of the function that an instruction calls, if it calls the runtime. */
export function runtimeCallOf(instruction: Operation | undefined): RuntimeFunction | undefined {
  const name = instruction?.op === 'call' ? calleeName(instruction.callee) : undefined;
  return name === undefined ? undefined : runtimeFunction(name);
}

export function callsRuntime(instruction: Operation | undefined, ...operations: RuntimeOperation[]): boolean {
  const called = runtimeCallOf(instruction);
  return called !== undefined && operations.includes(called.operation);
}

/** Whether it is a call that the compiler makes for a directive. */
export function isDirectiveCall(instruction: Operation | undefined): boolean {
  return instruction?.op === 'call' && calleeName(instruction.callee)?.startsWith('__kmpc_') === true;
}

export function isFork(instruction: Operation | undefined): boolean {
  return runtimeCallOf(instruction)?.flow === 'forks';
}

/** The operand that a call of the runtime passes for a parameter. */
export function operandFor(instruction: Operation | undefined, parameter: Parameter): Value | undefined {
  const position = runtimeCallOf(instruction)?.parameters.indexOf(parameter) ?? -1;
  return instruction?.op === 'call' && position >= 0 ? instruction.args[position] : undefined;
}

export function nameArguments<Argument>(
  { parameters, omitted }: RuntimeFunction,
  args: Argument[],
  zero: Argument,
): RuntimeArguments<RuntimeOperation, Argument> {
  const named: Record<string, Argument | Argument[]> = { rest: args.slice(parameters.length) };
  for (let position = 0; position < parameters.length; position++) named[parameters[position]] = args[position] ?? zero;
  for (const parameter of omitted) named[parameter] = zero;
  return named as RuntimeArguments<RuntimeOperation, Argument>;
}

/** For the symbol of a `critical` construct's lock: the construct's name, which may be empty. */
export function criticalNameOf(symbol: string): string | undefined {
  return /^\.gomp_critical_user_(.*)\.var$/.exec(symbol)?.[1];
}

/** What the compiler makes of `declare mapper`, or of a Fortran type with allocatable parts. */
export function isMapper(name: string): boolean {
  return name.includes('omp_mapper');
}

export function isTargetBody(name: string): boolean {
  return name.startsWith('__omp_offloading_') && !/\.omp_|omp_outlined/.test(name);
}

/** All that clang leaves of `ordered simd` is that its block is a function of its own. */
export function isOrderedSimdBlock(name: string): boolean {
  return name.startsWith('__captured_stmt');
}
