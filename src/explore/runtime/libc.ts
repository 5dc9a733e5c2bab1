// Allocation, sorting, random numbers, time, and ways to end the program.
import { Kind } from '../machine/heap.js';
import type { Natives } from '../machine/host.js';
import { crash } from '../machine/stop.js';
import type { Access } from './access.js';
import type { Services } from './services.js';

/** 9 September 2001. */
const EPOCH = 1_000_000_000;

/** A counter, scrambled. Not the C library's sequence, which no correct program depends on. */
function scramble(counter: number): number {
  const mixed = Math.imul(counter ^ (counter >>> 16), 0x7feb352d);
  const again = Math.imul(mixed ^ (mixed >>> 15), 0x846ca68b);
  return (again ^ (again >>> 16)) >>> 1;
}

const GOLDEN_STEP = 0x9e3779b9;

/** Gives 31 bits. The library locks its state, so this is no race. */
export function randomSource(access: Access): { next(): number; seed(value: number): void } {
  const state = access.machine.globals.reserve(4);
  return {
    next: () => {
      access.pokeInteger(state, access.peekInteger(state) + GOLDEN_STEP);
      return scramble(access.peekInteger(state));
    },
    seed: (value) => access.pokeInteger(state, value),
  };
}

function allocationNatives(access: Access): Natives {
  const { machine } = access;
  const allocate = (size: number): number => machine.allocate(size, Kind.heap);
  return {
    malloc: allocate,
    valloc: allocate,
    calloc: (count, size) => allocate(count * size),
    aligned_alloc: (_, size) => allocate(size),
    memalign: (_, size) => allocate(size),
    posix_memalign: (result, _, size) => access.setPointer(result, allocate(size)),
    free: (pointer) => access.free(pointer),
    realloc: (old, size) => {
      const pointer = access.copy(allocate(size), old, Math.min(size, machine.memory.room(old)));
      access.free(old);
      return pointer;
    },
  };
}

function sort(access: Access, array: number, count: number, size: number, compare: number): void {
  const elements = Array.from(
    { length: Math.min(count, access.machine.memory.room(array)) },
    (_, index) => array + index * size,
  );
  elements.sort((left, right) => Number(access.machine.callNow(compare, left, right)));
  access.setText(array, elements.map((element) => access.text(element, size)).join(''));
}

function search(access: Access, key: number, array: number, count: number, size: number, compare: number): number {
  for (let low = 0, high = count; low < high;) {
    const middle = Math.floor((low + high) / 2);
    const order = Number(access.machine.callNow(compare, key, array + middle * size));
    if (order === 0) return array + middle * size;
    if (order < 0) high = middle;
    else low = middle + 1;
  }
  return 0;
}

export function libcNatives(services: Services): Natives {
  const { access, threads } = services;
  const random = randomSource(access);
  const setTime = (pointer: number, perSecond: number): void => {
    const now = access.now();
    access.setInteger(pointer, 8, EPOCH + now);
    access.setInteger(pointer + 8, 8, (now % 1) * perSecond);
  };
  const exit = (): void => threads().world.exit();
  const sleep = (): void => threads().world.giveWay();
  const ignored = (): number => 0;
  return {
    ...allocationNatives(access),
    qsort: (array, count, size, compare) => sort(access, array, count, size, compare),
    bsearch: (key, array, count, size, compare) => search(access, key, array, count, size, compare),
    rand: random.next,
    random: random.next,
    lrand48: random.next,
    drand48: () => random.next() / 2 ** 31,
    _ZNSt13random_device9_M_getvalEv: () => 2 * random.next(),
    _ZNSt13random_device7_M_initERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE: ignored,
    _ZNSt13random_device7_M_finiEv: ignored,
    srand: random.seed,
    srandom: random.seed,
    srand48: random.seed,
    rand_r: (seed) => {
      access.setInteger(seed, 4, access.integer(seed, 4) + GOLDEN_STEP);
      return scramble(access.integer(seed, 4));
    },
    frexp: (value, exponent) => {
      const power = value === 0 || !Number.isFinite(value) ? 0 : Math.floor(Math.log2(Math.abs(value))) + 1;
      access.setInteger(exponent, 4, power);
      return value / 2 ** power;
    },
    modf: (value, whole) => {
      access.setReal(whole, 8, Math.trunc(value));
      return value - Math.trunc(value);
    },
    time: (result) => {
      const now = Math.floor(EPOCH + access.now());
      if (result !== 0) access.setInteger(result, 8, now);
      return now;
    },
    difftime: (end, start) => end - start,
    clock: () => Math.round(access.now() * 1e6),
    gettimeofday: (result) => setTime(result, 1e6),
    clock_gettime: (_, result) => setTime(result, 1e9),
    _ZNSt6chrono3_V212steady_clock3nowEv: () => Math.round(access.now() * 1e9),
    _ZNSt6chrono3_V212system_clock3nowEv: () => Math.round(access.now() * 1e9),
    sleep,
    usleep: sleep,
    nanosleep: sleep,
    sched_yield: sleep,
    'llvm.x86.sse2.pause': sleep,
    getenv: ignored,
    setlocale: ignored,
    getpid: () => 1,
    __errno_location: () => services.threadBlock('errno', 4),
    // Nothing runs after `main`.
    atexit: ignored,
    __cxa_atexit: ignored,
    __cxa_thread_atexit: ignored,
    exit,
    _exit: exit,
    _Exit: exit,
    abort: () => crash('aborts'),
    __assert_fail: (condition) => {
      services.assertionFailed(access.string(condition));
      exit();
    },
  };
}
