// The static engine's handler for each operation of `abi.ts`. A call without one makes its region `unknown`.
import type { LibraryEffect } from '../library/effect.js';
import { bytes, count, reads, writes } from '../library/rows.js';
import type { CallPoint } from '../symbolic/hooks.js';
import { LibraryCall } from '../symbolic/library-calls.js';
import { placeOf } from '../symbolic/place.js';
import { asTerm } from '../symbolic/values.js';
import { ZERO, add, type Term } from '../terms/term.js';
import { nameArguments, operandFor, type Parameter, type RuntimeFunction, type RuntimeOperation } from './abi.js';
import type { Builder, Handler, Handlers, PlainHandler, PositionalHandler } from './builder.js';
import { controlHandlers } from './constructs/control-variables.js';
import { deviceHandlers } from './constructs/devices.js';
import { synchronisationHandlers } from './constructs/synchronisation.js';
import { taskHandlers } from './constructs/tasks.js';
import { teamHandlers } from './constructs/teams.js';
import { worksharingHandlers } from './constructs/worksharing.js';

/** The effect's arguments are numbered as they are listed here. */
function like(builder: Builder, at: CallPoint, effect: LibraryEffect, args: Term[], operands: Parameter[]): Term {
  const through = operands.map((parameter) => operandFor(at.instruction, parameter));
  return asTerm(new LibraryCall(builder.machine, at, args, 'omp', through).apply(effect));
}

const setting: PlainHandler = ({ machine }, at) => machine.fresh(at, 'setting', 'unknown', 0);
const nothing: PlainHandler = () => {};

const handlers: Handlers = {
  ...teamHandlers,
  ...controlHandlers,
  ...worksharingHandlers,
  ...synchronisationHandlers,
  ...taskHandlers,
  ...deviceHandlers,
  // Without thread-local storage, the runtime keeps each thread's copy of a `threadprivate` variable.
  threadPrivate: ({ machine }, _, { original }) => {
    const place = placeOf(original),
      symbol = place && machine.bases.of(place.base).symbol;
    return place && symbol && add(machine.permanent(symbol, true), place.offset);
  },
  registerThreadPrivate: nothing,
  allocate: (builder, at) => like(builder, at, { allocates: {} }, [], []),
  allocateZeroed: (builder, at) => like(builder, at, { allocates: { zeroed: true } }, [], []),
  reallocate: (builder, at, { block, size }) =>
    like(builder, at, { allocates: { size: { args: [1] }, keeps: 0 } }, [block, size], ['block', 'size']),
  free: (builder, at, { block }) => void like(builder, at, { frees: 0 }, [block], ['block']),
  schedule: (builder, at, { kind, chunk }) =>
    void like(builder, at, { writes: [0, 1].map((arg) => ({ arg, size: 4 })) }, [kind, chunk], ['kind', 'chunk']),
  listPlaces: (builder, at, { list }) => void like(builder, at, writes(0), [list], ['list']),
  printAffinity: (builder, at, { buffer, size, format }) => {
    const effect = { ...writes(bytes(0, count(1))), ...reads(2) };
    like(builder, at, effect, [buffer, size, format], ['buffer', 'size', 'format']);
  },
  makeAllocator: (builder, at, { traits }) => void like(builder, at, reads(0), [traits], ['traits']),
  time: ({ machine }, at) => machine.erratic(at, 'time'),
  // Cancelling only leaves work undone, so the run that is never cancelled has every access.
  returnZero: () => ZERO,
  setting,
  processors: setting,
  isInitialDevice: setting,
  nothing,
  tick: nothing,
};

export function handlerFor(called: RuntimeFunction): PositionalHandler | undefined {
  const handler = handlers[called.operation] as Handler<RuntimeOperation> | undefined;
  return handler && ((builder, at, args) => handler(builder, at, nameArguments(called, args, ZERO), called));
}
