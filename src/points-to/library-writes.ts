// What a call to a function without a body may write.
import type { LibraryEffect } from '../library/effect.js';
import type { Callee } from './callees.js';
import { type CallConstraint, isPointer } from './constraints.js';
import { sizeOf } from './library-calls.js';
import { pointerSize } from './offsets.js';

export interface WrittenSpan {
  arg: number;
  size: number;
  /**
   * What it writes besides `size` bytes at the argument. `data`: all that the pointer there leads to. `listed`: the
   * blocks that the pointers from there on point to. `linked`: as many bytes of each node that `links` lead to.
   */
  depth: 'shallow' | 'data' | 'listed' | 'linked';
  links?: number[];
}

export interface CallWrites {
  spans: WrittenSpan[];
  /** A new block counts as written. */
  allocates: boolean;
  /**
   * `own`: the library's own memory and what it was handed before. `callees`: what the functions write that the solver
   * found it to call. `handedOut`: and any function that unknown code was handed. `bindings`: and Fortran's final
   * procedures, if there are any. `anything`: it may call the program's functions by name.
   */
  beyond: 'own' | 'callees' | 'handedOut' | 'bindings' | 'anything' | undefined;
}

export function writesOfCall(call: CallConstraint, callee: Callee): CallWrites {
  const all = (depth: WrittenSpan['depth'], before = Infinity): WrittenSpan[] =>
    call.args.flatMap((argument, arg) => (isPointer(argument) && arg < before ? { arg, size: Infinity, depth } : []));
  switch (callee.kind) {
    case 'library':
      return writesOfRow(call, callee.effect);
    case 'runtime':
      return { spans: all('listed', callee.flow.forwards?.from), allocates: true, beyond: 'callees' };
    case 'startsVarargs':
      return { spans: all('shallow'), allocates: false, beyond: undefined };
    case 'indirect':
      return { spans: [], allocates: false, beyond: 'callees' };
    default:
      return {
        spans: [],
        allocates: false,
        beyond: callee.kind === 'unknown' && callee.system ? 'handedOut' : 'anything',
      };
  }
}

function writesOfRow(call: CallConstraint, effect: LibraryEffect): CallWrites {
  const { copies, fills, allocates, rest, locks, unlocks, renews = [] } = effect;
  const spans: WrittenSpan[] = [];
  const write = (arg: number | string | undefined, size = Infinity, depth: WrittenSpan['depth'] = 'shallow'): void => {
    if (typeof arg === 'number' && arg < call.args.length) spans.push({ arg, size, depth });
  };
  for (const { arg, size, deep } of effect.writes ?? []) {
    write(arg, sizeOf(call, size ?? (deep ? pointerSize : undefined)), deep ? 'data' : 'shallow');
  }
  for (const moved of [copies, fills]) write(moved?.to, sizeOf(call, moved?.size));
  // A block that is freed is not read again, so that is no write.
  for (const arg of [effect.stream, effect.permutes?.arg, locks, unlocks]) write(arg);
  for (const arg of [allocates?.into, ...renews, ...(effect.stores ?? []).map(({ at }) => at)]) write(arg, pointerSize);
  for (const { to, what } of effect.moves ?? []) write(to, pointerSize, what === 'pointer' ? 'shallow' : 'data');
  write(effect.tokenises?.arg);
  write(effect.tokenises?.cursor, pointerSize, 'data');
  write(effect.completes?.arg, pointerSize, 'listed');
  if (effect.binds?.triesUnless)
    for (const span of [effect.binds.reads, effect.binds.destroys, effect.binds.writes]) write(span?.arg);
  for (const arg of effect.completes?.on ?? []) write(arg);
  for (const { arg, writes } of effect.algebra?.operands ?? []) if (writes) write(arg);
  for (const { arg, access } of effect.components ?? []) if (access === 'write') write(arg, pointerSize, 'data');
  const { links } = effect;
  for (const arg of links && effect.writes ? links.args : []) {
    spans.push({
      arg,
      size: Math.max(...(links?.offsets ?? [])) + pointerSize,
      depth: 'linked',
      links: links?.offsets,
    });
  }
  call.args.forEach((argument, arg) => {
    if (!isPointer(argument)) return;
    if (effect.incomplete) write(arg, Infinity, 'data');
    else if (rest?.access === 'write' && arg >= rest.from) write(arg);
  });
  return { spans, allocates: allocates !== undefined || renews.length > 0, beyond: beyondRow(effect) };
}

function beyondRow(effect: LibraryEffect): CallWrites['beyond'] {
  const { components, calls, state, returns, retains, incomplete, completes } = effect;
  if (completes?.lost === 'unknown' && !completes.on) return 'anything';
  if (incomplete || components?.some(({ runs }) => runs?.length)) return 'bindings';
  if (calls) return 'callees';
  return state || retains || returns === 'static' ? 'own' : undefined;
}
