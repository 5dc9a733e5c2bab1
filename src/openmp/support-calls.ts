// The calls into the compiler's support libraries that synchronise threads: libatomic, the guards of C++, and
// `call_once`.
import type { IrFunction, Ordering } from '../ir/syntax.js';
import { observe, peek, poke, update } from '../symbolic/accesses.js';
import { calleesOf } from '../symbolic/callees.js';
import { follow } from '../symbolic/calls.js';
import type { CallPoint } from '../symbolic/hooks.js';
import { isTrue } from '../terms/compare.js';
import { FALSE, and, without } from '../terms/condition.js';
import { ONE, ZERO, isConstant, type Term } from '../terms/term.js';
import type { Builder, PositionalHandler } from './builder.js';
import { acquire, release } from './constructs/synchronisation.js';

const ORDERINGS: readonly Ordering[] = ['monotonic', 'acquire', 'acquire', 'release', 'acq_rel', 'seq_cst'];

/** Libatomic's generic calls take a size, the object, buffers that are read or written, and the ordering. */
function libraryAtomic(writes: boolean, buffers: ('in' | 'out')[]): PositionalHandler {
  return ({ machine }, at, [size, object, ...rest]) => {
    const order = rest[buffers.length],
      ordering = isConstant(order) ? ORDERINGS[order.constant] : 'monotonic';
    observe(machine, at, object, size, writes, { through: at.instruction.args[1], ordering });
    if (writes) update(machine, at, object, size, { kind: 'unknown' });
    buffers.forEach((use, index) => {
      observe(machine, at, rest[index], size, use === 'out', { through: at.instruction.args[index + 2] });
      if (use === 'out') update(machine, at, rest[index], size, { kind: 'unknown' });
    });
  };
}

/** The guard of a function's `static` variable lets one thread initialise it and makes the others wait. */
const guardAcquire: PositionalHandler = (builder, at, [guard]) => {
  const first = builder.machine.fresh(at, 'first', 'schedule', undefined, 0, 1);
  acquire(builder, at, 'once', guard, () => 'once', isTrue(first));
  return first;
};

const guardRelease: PositionalHandler = (builder, at, [guard]) => {
  poke(builder.machine, at, guard, 1, ONE);
  release(builder, at, 'once', guard, () => 'once');
};

/** Libstdc++ gives `pthread_once` a function of its own, which calls the one that a thread-local pointer names. */
function initialiserOf({ machine }: Builder, at: CallPoint, pointer: Term): IrFunction | undefined {
  const only = (address: Term): IrFunction | undefined => {
    const callees = calleesOf(machine, at, address);
    return callees.length === 1 ? callees[0][1] : undefined;
  };
  const given = only(pointer),
    forwarded = given?.name === '__once_proxy' ? machine.environment.external('_ZSt11__once_call') : undefined;
  return forwarded === undefined ? given : only(peek(machine, machine.permanent(forwarded, true), 8, true));
}

/** One thread runs the initialiser, and no thread returns before that is over. */
const callOnce: PositionalHandler = (builder, at, [flag, pointer]) => {
  const { machine } = builder,
    initialiser = initialiserOf(builder, at, pointer);
  if (initialiser?.defined !== true) return machine.hooks.unmodelled(at, 'the function to call once is not known');
  const first = isTrue(machine.fresh(at, 'first', 'schedule', undefined, 0, 1));
  // The first thread has no other to wait for, so it sees nothing new until the call is over.
  builder.acquireOrRelease(at, 'enter', 'once', flag, { when: first, blocks: false });
  builder.set({ locks: builder.state.locks + 1 });
  const { guard, memory } = machine;
  machine.goTo(and(guard, first));
  follow(machine, at, initialiser, []);
  release(builder, at, 'once', flag, () => 'once');
  const paths = [
    { guard: machine.guard, memory: machine.memory },
    { guard: without(guard, first), memory },
  ];
  machine.join(
    paths.filter((path) => path.guard !== FALSE),
    at.frame,
    at.instruction,
  );
  observe(machine, at, flag, ONE, false, { through: at.instruction.args[0], ordering: 'acquire' });
  return ZERO;
};

export const supportCalls = new Map<string, PositionalHandler>([
  ['__atomic_load', libraryAtomic(false, ['out'])],
  ['__atomic_store', libraryAtomic(true, ['in'])],
  ['__atomic_exchange', libraryAtomic(true, ['in', 'out'])],
  ['__atomic_compare_exchange', libraryAtomic(true, ['out', 'in'])],
  ['__cxa_guard_acquire', guardAcquire],
  ['__cxa_guard_release', guardRelease],
  ['__cxa_guard_abort', guardRelease],
  ['pthread_once', callOnce],
  ['call_once', callOnce],
]);
