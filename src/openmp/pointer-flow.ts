// Puts the pointer flow of each row of `abi.ts` in the terms of the points-to analysis. Structure layouts are those of
// libomp's kmp.h.
import type { PointerFlowExtension, RuntimeCall, RuntimeFlow } from '../points-to/extension.js';
import type { Targets } from '../points-to/pointer-facts.js';
import { isLibompName, runtimeFunction, type Parameter, type RuntimeFunction } from './abi.js';

/** An outlined function first gets two pointers to thread numbers. */
const FIRST_CAPTURE = 2;
const DESTRUCTORS_OFFSET = 24;
/** `{ shared, original, size, initialise, finalise, combine, flags }` */
const TASK_REDUCTION = { shared: 0, original: 8, initialise: 24, finalise: 32, combine: 40, size: 56 };

function flowOf({ flow, parameters }: RuntimeFunction): RuntimeFlow {
  const argument = (call: RuntimeCall, parameter: Parameter): Targets => call.argument(parameters.indexOf(parameter));
  switch (flow) {
    case undefined:
    case 'borrows':
      return {};
    case 'forks':
      return {
        forwards: { callee: parameters.indexOf('body'), from: parameters.length, parameter: FIRST_CAPTURE },
        describe(call) {
          const length = call.argumentCount - parameters.length;
          const captures = Array.from({ length }, (_, index) => call.argument(parameters.length + index));
          const threadNumber = call.allocate();
          call.invoke(argument(call, 'body'), [threadNumber, threadNumber, ...captures]);
        },
      };
    case 'makesTask':
      // A task starts with a pointer to its shared captures; its private copies follow in the same block.
      return {
        describe(call) {
          const task = call.allocate();
          call.store(task, call.allocate());
          call.invoke(argument(call, 'entry'), [undefined, task]);
          call.invoke(call.load(call.shift(task, DESTRUCTORS_OFFSET)), [undefined, task]);
          call.returns(task);
        },
      };
    case 'combines':
      // The two copies are one block here.
      return {
        describe: (call) => call.invoke(argument(call, 'callback'), [argument(call, 'data'), argument(call, 'data')]),
      };
    case 'reducesTasks':
      return {
        describe(call) {
          const field = (name: keyof typeof TASK_REDUCTION): Targets =>
            call.load(call.shift(argument(call, 'list'), TASK_REDUCTION[name], TASK_REDUCTION.size));
          call.invoke(field('initialise'), [field('shared'), field('original')]);
          call.invoke(field('finalise'), [field('shared')]);
          call.invoke(field('combine'), [field('shared'), field('shared')]);
        },
      };
    case 'registers':
      return {
        describe(call) {
          for (const callback of ['construct', 'copy', 'destroy'] as const)
            call.invoke(argument(call, callback), [argument(call, 'original'), argument(call, 'original')]);
        },
      };
    case 'returnsOriginal':
      return { describe: (call) => call.returns(argument(call, 'original')) };
    case 'allocates':
      return {
        fresh: true,
        describe(call) {
          const block = call.allocate();
          if (parameters.includes('block')) call.copy(block, argument(call, 'block'));
          call.returns(block);
        },
      };
    case 'copies':
      return {
        describe: (call) => call.copy(call.shift(argument(call, 'to'), 0, 1), call.shift(argument(call, 'from'), 0, 1)),
      };
  }
}

export const openMpPointerFlow: PointerFlowExtension = (name) => {
  const called = runtimeFunction(name);
  return called !== undefined ? flowOf(called) : isLibompName(name) ? {} : undefined;
};
