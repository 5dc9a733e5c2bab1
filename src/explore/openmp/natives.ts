// The functions of the OpenMP runtime, by name, for the interpreter to call.
import { nameArguments, runtimeFunction, runtimeFunctions, type RuntimeOperation } from '../../openmp/abi.js';
import type { Natives } from '../machine/host.js';
import type { Access } from '../runtime/access.js';
import { deviceHandlers, type Device } from './device.js';
import type { Handler, Handlers } from './handlers.js';
import type { OpenMp } from './openmp.js';
import { orderedHandlers } from './ordered.js';
import { routineHandlers } from './routines.js';
import { taskHandlers } from './tasks.js';
import { teamHandlers } from './teams.js';
import { worksharingHandlers } from './worksharing.js';

export function openMpNatives(omp: () => OpenMp, access: Access, device: () => Device | undefined): Natives {
  const handlers: Handlers = {
    ...teamHandlers(omp),
    ...deviceHandlers(device),
    ...worksharingHandlers(omp, access),
    ...orderedHandlers(omp, access),
    ...taskHandlers(omp, access),
    ...routineHandlers(omp, access),
  };
  const natives: Natives = {};
  for (const called of runtimeFunctions().values()) {
    const handler = handlers[called.operation] as Handler<RuntimeOperation> | undefined;
    if (handler !== undefined && called.notExplored === undefined)
      natives[called.name] = (...args) => handler(nameArguments(called, args, 0), called);
  }
  return natives;
}

/** Whether a function of the runtime leaves the variables that it is given to their thread. */
export function keepsNothing(name: string): boolean {
  const called = runtimeFunction(name);
  // Here each thread combines its own part of a reduction, so the callback is never given it.
  return called?.flow === 'borrows' || called?.operation === 'beginReduction';
}
