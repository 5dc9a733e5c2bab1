// The calls into the compiler's support libraries that synchronise threads: libatomic, and the guards of C++.
import type { Ordering } from '../ir/syntax.js';
import { observe, poke, update } from '../symbolic/accesses.js';
import { isTrue } from '../terms/compare.js';
import { ONE, isConstant } from '../terms/term.js';
import type { PositionalHandler } from './builder.js';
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

export const supportCalls = new Map<string, PositionalHandler>([
  ['__atomic_load', libraryAtomic(false, ['out'])],
  ['__atomic_store', libraryAtomic(true, ['in'])],
  ['__atomic_exchange', libraryAtomic(true, ['in', 'out'])],
  ['__atomic_compare_exchange', libraryAtomic(true, ['out', 'in'])],
  ['__cxa_guard_acquire', guardAcquire],
  ['__cxa_guard_release', guardRelease],
  ['__cxa_guard_abort', guardRelease],
]);
