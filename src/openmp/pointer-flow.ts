// What the OpenMP runtime does with the pointers it is given, for the points-to analysis.
// Argument positions and structure layouts are those of libomp's kmp.h.
import type { PointerFlowExtension, RuntimeCall, RuntimeFlow } from '../points-to/extension.js';

/** `(location, count, outlined, ...captures)` calls `outlined(&thread, &boundThread, ...captures)`. */
function fork(firstCapture: number): RuntimeFlow {
  return {
    forwards: { callee: 2, from: firstCapture, parameter: 2 },
    describe(call) {
      const length = call.argumentCount - firstCapture;
      const captures = Array.from({ length }, (_, index) => call.argument(firstCapture + index));
      const threadNumber = call.allocate();
      call.invoke(call.argument(2), [threadNumber, threadNumber, ...captures]);
    },
  };
}

const destructorsOffset = 24;

/** A task starts with a pointer to its shared captures; its private copies follow in the same block. */
function allocateTask(call: RuntimeCall): void {
  const task = call.allocate();
  call.store(task, call.allocate());
  call.invoke(call.argument(5), [undefined, task]);
  call.invoke(call.load(call.shift(task, destructorsOffset)), [undefined, task]);
  call.returns(task);
}

/** The runtime calls back with two threads' or tasks' copies of one thing, which are one block here. */
function combines(callback: number, data: number): RuntimeFlow {
  return { describe: (call) => call.invoke(call.argument(callback), [call.argument(data), call.argument(data)]) };
}

/** An array of `{ shared, original, size, initialise, finalise, combine, flags }`. */
function taskReductions(items: number): RuntimeFlow {
  return {
    describe(call) {
      const field = (offset: number) => call.load(call.shift(call.argument(items), offset, 56));
      call.invoke(field(24), [field(0), field(8)]);
      call.invoke(field(32), [field(0)]);
      call.invoke(field(40), [field(0), field(0)]);
    },
  };
}

function registerThreadPrivate(call: RuntimeCall): void {
  for (const callback of [2, 3, 4]) call.invoke(call.argument(callback), [call.argument(1), call.argument(1)]);
}

/** A thread's or task's own copy of a variable counts as the variable. */
const copyOfVariable: RuntimeFlow = { describe: (call) => call.returns(call.argument(2)) };

function allocates(keeps?: number): RuntimeFlow {
  return {
    fresh: true,
    describe(call) {
      const block = call.allocate();
      if (keeps !== undefined) call.copy(block, call.argument(keeps));
      call.returns(block);
    },
  };
}

const copiesBytes: RuntimeFlow = {
  describe: (call) => call.copy(call.shift(call.argument(0), 0, 1), call.shift(call.argument(1), 0, 1)),
};

const flows: Record<string, RuntimeFlow> = {
  __kmpc_fork_call: fork(3),
  __kmpc_fork_teams: fork(3),
  __kmpc_fork_call_if: fork(4),
  __kmpc_omp_task_alloc: { describe: allocateTask },
  __kmpc_omp_target_task_alloc: { describe: allocateTask },
  __kmpc_taskloop: combines(10, 2),
  __kmpc_taskloop_5: combines(11, 2),
  __kmpc_reduce: combines(5, 4),
  __kmpc_reduce_nowait: combines(5, 4),
  __kmpc_copyprivate: combines(4, 3),
  __kmpc_taskred_init: taskReductions(2),
  __kmpc_taskred_modifier_init: taskReductions(4),
  __kmpc_task_reduction_get_th_data: copyOfVariable,
  __kmpc_threadprivate_cached: copyOfVariable,
  __kmpc_threadprivate: copyOfVariable,
  __kmpc_threadprivate_register: { describe: registerThreadPrivate },
  __kmpc_alloc: allocates(),
  __kmpc_aligned_alloc: allocates(),
  __kmpc_calloc: allocates(),
  __kmpc_realloc: allocates(1),
  __kmpc_alloc_shared: allocates(),
  omp_alloc: allocates(),
  omp_aligned_alloc: allocates(),
  omp_calloc: allocates(),
  omp_aligned_calloc: allocates(),
  omp_realloc: allocates(0),
  omp_target_alloc: allocates(),
  omp_target_memcpy: copiesBytes,
  omp_target_memcpy_rect: copiesBytes,
  omp_get_mapped_ptr: { describe: (call) => call.returns(call.argument(0)) },
};

const capturesNothing: RuntimeFlow = {};

export const openMpPointerFlow: PointerFlowExtension = (name) =>
  /^(__kmpc_|__tgt_|omp_|kmp_)/.test(name) ? (flows[name] ?? capturesNothing) : undefined;
