// FFTW 3 in its precisions, from C and through the legacy Fortran interface. Only executing a plan is thread-safe:
// all else goes through the planner, which has one state for each precision.
import type { LibraryEffect, Size, Span } from './effect.js';
import { bytes, count, reads, writes } from './rows.js';

const REAL_SIZES: Record<string, number> = { '': 8, d: 8, f: 4, s: 4, l: 16 };
/** With this flag the planner leaves the arrays alone. Without it, it tries transforms on them. */
const ESTIMATE = 64;

type Kind = 'dft' | 'dft_r2c' | 'dft_c2r' | 'r2r';

/** The positions of the two arrays and of the flags in C, and the arguments that give the dimensions, if some do. */
function layoutOf(kind: Kind, rank: number | 'any' | 'many'): { from: number; to: number; flags: number } {
  const from = rank === 'many' ? 3 : rank === 'any' ? 2 : rank,
    to = from + (rank === 'many' ? 4 : 1);
  const options = kind === 'dft' ? 1 : kind !== 'r2r' ? 0 : typeof rank === 'number' ? rank : 1;
  return { from, to, flags: to + (rank === 'many' ? 4 : 1) + options };
}

/** In Fortran the plan is the first argument, and the first dimension is the one that a real transform halves. */
function planning(kind: Kind, rank: number | 'any' | 'many', real: number, inFortran: boolean): LibraryEffect {
  const first = Number(inFortran),
    { from, to, flags } = layoutOf(kind, rank);
  const args = typeof rank === 'number' ? Array.from({ length: rank }, (_, index) => first + index) : undefined;
  const size = (isReal: boolean): Size | undefined =>
    args && {
      args,
      times: isReal ? real : 2 * real,
      halved: isReal || kind === 'dft' ? undefined : args.at(inFortran ? 0 : -1),
    };
  const source: Span = { arg: first + from, size: size(kind === 'r2r' || kind === 'dft_r2c') },
    target: Span = { arg: first + to, size: size(kind === 'r2r' || kind === 'dft_c2r') };
  const binds: LibraryEffect['binds'] = {
    handle: inFortran ? 0 : 'result',
    // A transform from complex to real numbers destroys its input.
    [kind === 'dft_c2r' ? 'destroys' : 'reads']: source,
    writes: target,
    triesUnless: { arg: first + flags, bit: ESTIMATE },
  };
  const dimensions =
    args === undefined ? reads(first + 1) : inFortran ? reads(...args.map((arg) => bytes(arg, 4))) : {};
  return { binds, ...dimensions, ...(inFortran ? writes(bytes(0, 8)) : { allocates: {} }) };
}

export function fftwEffect(name: string): LibraryEffect | undefined {
  const match = /^fftw([fl]?)_(\w+)$/.exec(name) ?? /^([dsl])fftw_(\w+)_$/.exec(name);
  if (match === null) return undefined;
  const [, precision, routine] = match,
    inFortran = !name.startsWith('fftw'),
    real = REAL_SIZES[precision],
    prefix = real === 8 ? 'fftw' : real === 4 ? 'fftwf' : 'fftwl';
  const planner: LibraryEffect = {
    state: { name: `${prefix}_plan`, access: 'write', unless: `${prefix}_make_planner_thread_safe` },
  };
  const [, many, kind, rank] = /^plan_(many_)?(dft|dft_r2c|dft_c2r|r2r)(?:_([123])d)?$/.exec(routine) ?? [];
  if (kind) return { ...planner, ...planning(kind as Kind, many ? 'many' : Number(rank) || 'any', real, inFortran) };
  const completes = { arg: 0, lost: 'unknown' } as const;
  // Two threads that run one plan at once both write its output.
  if (routine === 'execute') return { completes, handle: { arg: 0, use: 'seeks' } };
  if (/^execute_(dft|dft_r2c|dft_c2r|r2r)$/.test(routine))
    return { completes: { ...completes, on: [1, 2] }, handle: { arg: 0, use: 'uses' } };
  if (routine === 'destroy_plan') return { ...planner, handle: { arg: 0, use: 'changes' } };
  if (/^(cleanup|forget_wisdom|init_threads|plan_with_nthreads|cleanup_threads|set_timelimit)$/.test(routine))
    return routine === 'init_threads' && inFortran ? { ...planner, ...writes(bytes(0, 4)) } : planner;
  if (/^(import|export)_wisdom_(from|to)_filename$/.test(routine)) return { ...planner, ...reads(0) };
  if (routine === 'malloc') return { allocates: { size: count(0) } };
  if (/^alloc_(real|complex)$/.test(routine))
    return { allocates: { size: { args: [0], times: routine === 'alloc_real' ? real : 2 * real } } };
  if (routine === 'free') return { frees: 0 };
  return routine === 'make_planner_thread_safe' || routine === 'alignment_of' ? {} : undefined;
}
