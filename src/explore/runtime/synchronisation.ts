// Mutexes, the guards of static variables, and atomic operations on objects too large for an instruction.
import type { Ordering } from '../../ir/syntax.js';
import type { Natives } from '../machine/host.js';
import type { Lock } from '../threads/locks.js';
import type { Services } from './services.js';

const ORDERS: Ordering[] = ['monotonic', 'acquire', 'acquire', 'release', 'acq_rel', 'seq_cst'];
/** Where glibc keeps a mutex's kind, and the kind that nests. */
const MUTEX_KIND = 16;
const RECURSIVE = 1;
const BUSY = 16;
/** The thread-local variables in which `std::call_once` leaves what to call, and with what. */
export const ONCE_VARIABLES = ['_ZSt11__once_call', '_ZSt15__once_callable'];

function atomicNatives({ access, threads }: Services): Natives {
  const { bytes } = access;
  const load = (size: number, object: number, order: number): string => {
    const address = threads().atomics.read(object, size, ORDERS[order] ?? 'seq_cst');
    return bytes.toString('latin1', address, address + size);
  };
  const store = (object: number, value: string, order: number, isUpdate: boolean): number =>
    bytes.write(value, threads().atomics.write(object, value.length, ORDERS[order] ?? 'seq_cst', isUpdate), 'latin1');
  return {
    __atomic_load: (size, object, result, order) =>
      threads().atomics.operation(object, true, '', [result], () => access.setText(result, load(size, object, order))),
    __atomic_store: (size, object, value, order) =>
      threads().atomics.operation(object, false, '', [value], () =>
        store(object, access.text(value, size), order, false),
      ),
    __atomic_compare_exchange: (size, object, expected, value, order) =>
      threads().atomics.operation(object, false, '', [expected, value], () => {
        const old = load(size, object, order);
        const equal = old === access.text(expected, size);
        if (equal) store(object, access.text(value, size), order, true);
        else access.setText(expected, old);
        return Number(equal);
      }),
  };
}

export function synchronisationNatives(services: Services): Natives {
  const { access, threads } = services;
  const lockAt = (pointer: number): Lock => threads().locks.at(pointer, 0, () => services.nameOf(pointer));
  const nests = (mutex: number): boolean => (access.peekInteger(mutex + MUTEX_KIND) & 3) === RECURSIVE;
  const isSet = (guard: number): boolean => (access.peekInteger(guard) & 0xff) !== 0;
  const ignored = (): number => 0;
  return {
    ...atomicNatives(services),
    pthread_mutexattr_init: (attributes) => access.setInteger(attributes, 4, 0),
    pthread_mutexattr_settype: (attributes, kind) => access.setInteger(attributes, 4, kind),
    pthread_mutexattr_destroy: ignored,
    pthread_mutex_init: (mutex, attributes) => {
      access.setInteger(mutex + MUTEX_KIND, 4, attributes === 0 ? 0 : access.integer(attributes, 4));
      threads().locks.initialise(lockAt(mutex));
    },
    pthread_mutex_destroy: ignored,
    pthread_mutex_lock: (mutex) => threads().locks.acquire(lockAt(mutex), nests(mutex)),
    pthread_mutex_trylock: (mutex) =>
      threads().locks.attempt(lockAt(mutex), nests(mutex), (count) => (count ? 0 : BUSY)),
    pthread_mutex_unlock: (mutex) => threads().locks.release(lockAt(mutex)),
    __cxa_guard_acquire: (guard) =>
      threads().locks.acquire(lockAt(guard), false, () =>
        isSet(guard) ? threads().locks.releaseNow(lockAt(guard)) : 1,
      ),
    __cxa_guard_release: (guard) =>
      threads().atomics.operation(guard, false, '', [], () => {
        access.bytes[threads().atomics.write(guard, 1, 'release', false)] = 1;
        return threads().locks.releaseNow(lockAt(guard));
      }),
    pthread_once: (control, initialise) =>
      threads().atomics.operation(control, isSet(control), '', [initialise], () => {
        if (access.bytes[threads().atomics.read(control, 1, 'acquire')] !== 0) return 0;
        access.machine.callNow(initialise);
        access.bytes[threads().atomics.write(control, 1, 'release', false)] = 1;
        return 0;
      }),
    __once_proxy: () => access.machine.callNow(access.pointer(services.threadBlock(ONCE_VARIABLES[0], 8))),
    __cxa_guard_abort: (guard) => threads().locks.releaseNow(lockAt(guard)),
  };
}
