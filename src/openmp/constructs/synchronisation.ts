// Barriers, locks, and the constructs that one thread runs at a time or alone.
import type { Ordering, Value } from '../../ir/syntax.js';
import type { ExclusionKind } from '../../model/steps.js';
import { nameOf, spell } from '../../source/spelling.js';
import { pragmaAt } from '../../source/text.js';
import { contentsOf, copy, observe, peek, poke, update } from '../../symbolic/accesses.js';
import type { Point } from '../../symbolic/frame.js';
import type { CallPoint } from '../../symbolic/hooks.js';
import { basesOf } from '../../symbolic/place.js';
import { WriteSet, anywhereIn } from '../../symbolic/writes.js';
import { equal, flag, isTrue } from '../../terms/compare.js';
import type { Condition } from '../../terms/condition.js';
import { ONE, ZERO, constant, isConstant, shift, variable, type Term } from '../../terms/term.js';
import type { Builder, RuntimeCall } from '../builder.js';
import { keepsBarrier } from '../quirks/flang.js';
import { chosenThread, identFlags } from './worksharing.js';

const EXPLICIT_BARRIER = 0x20;

/** Clang ends a construct that has `lastprivate` with a barrier even under `nowait`. Other compilers do not. */
function isUnasked(builder: Builder, at: Point): boolean {
  const { container, observing } = builder.state;
  const start = observing
    ? container.body.findLast(
        (step) =>
          step.kind === 'barrier' ||
          (step.kind === 'enter' && (step.worksharing !== undefined || step.what === 'single')),
      )
    : undefined;
  if (start?.kind !== 'enter') return false;
  const { program } = builder.machine.environment,
    own = builder.site(at).position(),
    directive = start.site.position();
  // That of `sections` stands near their end.
  const belongs =
    own.line === directive.line ||
    (start.worksharing?.construct === 'sections' && !/^(for|sections|loop)\b/.test(pragmaAt(program, own) ?? ''));
  return belongs && /^(for|sections)\b[^]*\bnowait\b(?!\s*\()/.test(pragmaAt(program, directive) ?? '');
}

function barrier(builder: Builder, at: Point, implicit: boolean): void {
  if (implicit && (at.frame.source.module.language === 'fortran' ? !keepsBarrier(builder) : isUnasked(builder, at)))
    return;
  if (builder.state.observing) builder.add(builder.site(at), { kind: 'barrier', implicit });
  builder.seeOthers(at, true);
}

export function flush(builder: Builder, at: Point): void {
  if (builder.state.observing) builder.add(builder.site(at), { kind: 'flush' });
  builder.seeOthers(at, false);
}

export function acquire(
  builder: Builder,
  at: Point,
  what: ExclusionKind,
  address: Term,
  name: () => string,
  when?: Condition,
): void {
  builder.acquireOrRelease(at, 'enter', what, address, { name, when, blocks: when === undefined });
  builder.set({ locks: builder.state.locks + 1 });
  builder.seeOthers(at, false);
}

export function release(builder: Builder, at: Point, what: ExclusionKind, address: Term, name: () => string): void {
  builder.acquireOrRelease(at, 'leave', what, address, { name });
  builder.set({ locks: Math.max(0, builder.state.locks - 1) });
}

export function lockName({ machine }: Builder, at: Point, through: Value | string, address: Term): () => string {
  return () => {
    const base = machine.bases.pointedToBy(address).at(0);
    if (base !== undefined) return spell(machine, at, through, base).name;
    return typeof through === 'string' ? through : (nameOf(machine, at, through) ?? 'a lock');
  };
}

function lockCalls(what: ExclusionKind, suffix: string): Record<string, RuntimeCall> {
  const name = (builder: Builder, at: CallPoint, lock: Term): (() => string) =>
    lockName(builder, at, at.instruction.args[0], lock);
  const overwrite: RuntimeCall = ({ machine }, at, [lock]) =>
    observe(machine, at, lock, ONE, true, { through: at.instruction.args[0] });
  return {
    [`omp_init_${suffix}`]: overwrite,
    [`omp_init_${suffix}_with_hint`]: overwrite,
    [`omp_destroy_${suffix}`]: overwrite,
    [`omp_set_${suffix}`]: (builder, at, [lock]) => acquire(builder, at, what, lock, name(builder, at, lock)),
    [`omp_unset_${suffix}`]: (builder, at, [lock]) => release(builder, at, what, lock, name(builder, at, lock)),
    [`omp_test_${suffix}`]: (builder, at, [lock]): Term => {
      const result = builder.machine.fresh(at, 'taken', 'schedule', undefined, 0, what === 'lock' ? 1 : Infinity);
      acquire(builder, at, what, lock, name(builder, at, lock), isTrue(result));
      return result;
    },
  };
}

function critical(change: typeof release): RuntimeCall {
  return (builder, at, [, , lock]) =>
    change(
      builder,
      at,
      'critical',
      lock,
      () =>
        /^\.gomp_critical_user_(.*)\.var$/.exec(builder.machine.bases.pointedToBy(lock)[0]?.symbol?.name ?? '')?.[1] ??
        '',
    );
}

/** A construct that is told from others of its kind only by the team it binds to. */
function ofTeam(change: typeof release, what: ExclusionKind): RuntimeCall {
  return (builder, at) => change(builder, at, what, builder.machine.permanent(what, false), () => what);
}

function onlyThread(what: ExclusionKind, thread: (builder: Builder, at: CallPoint, args: Term[]) => Term): RuntimeCall {
  return (builder, at, args) => {
    const when = equal(builder.state.thread, thread(builder, at, args));
    builder.acquireOrRelease(at, 'enter', what, builder.machine.permanent(what, false), { when });
    return flag(when);
  };
}

function end(what: ExclusionKind): RuntimeCall {
  return (builder, at) => builder.acquireOrRelease(at, 'leave', what, builder.machine.permanent(what, false));
}

/** Each thread combines its copy into the original, one at a time: what the runtime does by any of its methods. */
const reduce: RuntimeCall = (builder, at) => {
  const token = builder.token(at, 'reduction');
  builder.acquireOrRelease(at, 'enter', 'reduction', token);
  builder.set({ reduction: token });
  return ONE;
};

const endReduce: RuntimeCall = (builder, at) =>
  builder.acquireOrRelease(at, 'leave', 'reduction', builder.state.reduction ?? ZERO);

/** All threads end up with the same values, whatever those are, in the variables on the list. */
const copyPrivate: RuntimeCall = (builder, at, [, , listSize, list]) => {
  const { machine } = builder,
    { bases } = machine,
    uniform = ~builder.state.run.team.thread.varies;
  barrier(builder, at, true);
  const direct = at.frame.source.module.language === 'fortran';
  for (let offset = 0; offset < (direct ? 1 : listSize.constant); offset += 8) {
    const own = direct ? list : peek(machine, shift(list, offset), 8, true),
      [original] = bases.pointedToBy(own);
    const family = at.frame.family(at.instruction, `broadcast${offset}`, 'block', { pointer: true });
    const base = bases.define(family, () => ({
      kind: 'runtime',
      targets: () => original && bases.targetsOf(original),
    }));
    const shared = variable(family, machine.argsFor(uniform)),
      [pointer] = basesOf(shared);
    for (const held of contentsOf(machine, at, own)) bases.noteStore(base, held);
    machine.havoc(new WriteSet([anywhereIn(bases, pointer)]), machine.version(at, uniform));
    copy(machine, at, own, shared, constant(2 ** 46));
  }
};

function doacross(kind: 'sink' | 'source'): RuntimeCall {
  return (builder, at, [, , vector]) => {
    const iteration = Array.from({ length: builder.state.doacrossDepth }, (_, index) =>
      peek(builder.machine, shift(vector, 8 * index), 8),
    );
    if (builder.state.observing) builder.add(builder.site(at), { kind, iteration });
    if (kind === 'sink') builder.seeOthers(at, false);
  };
}

const ORDERINGS: readonly Ordering[] = ['monotonic', 'acquire', 'acquire', 'release', 'acq_rel', 'seq_cst'];

/** Libatomic's generic calls take a size, the object, buffers that are read or written, and the ordering. */
function libraryAtomic(writes: boolean, buffers: ('in' | 'out')[]): RuntimeCall {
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
const guardAcquire: RuntimeCall = (builder, at, [guard]) => {
  const first = builder.machine.fresh(at, 'first', 'schedule', undefined, 0, 1);
  acquire(builder, at, 'once', guard, () => 'once', isTrue(first));
  return first;
};

const guardRelease: RuntimeCall = (builder, at, [guard]) => {
  poke(builder.machine, at, guard, 1, ONE);
  release(builder, at, 'once', guard, () => 'once');
};

export const synchronisationCalls: Record<string, RuntimeCall> = {
  __kmpc_barrier: (builder, at, [ident]) => barrier(builder, at, (identFlags(builder, ident) & EXPLICIT_BARRIER) === 0),
  __kmpc_cancel_barrier: (builder, at, args) => synchronisationCalls.__kmpc_barrier(builder, at, args) ?? ZERO,
  __kmpc_flush: flush,
  __kmpc_critical: critical(acquire),
  __kmpc_critical_with_hint: critical(acquire),
  __kmpc_end_critical: critical(release),
  __kmpc_ordered: ofTeam(acquire, 'ordered'),
  __kmpc_end_ordered: ofTeam(release, 'ordered'),
  __kmpc_atomic_start: ofTeam(acquire, 'atomic'),
  __kmpc_atomic_end: ofTeam(release, 'atomic'),
  __kmpc_single: onlyThread('single', (builder, at) => chosenThread(builder, at, 'single')),
  __kmpc_end_single: end('single'),
  __kmpc_master: onlyThread('master', () => ZERO),
  __kmpc_end_master: end('master'),
  __kmpc_masked: onlyThread('master', (_builder, _at, args) => args[2]),
  __kmpc_end_masked: end('master'),
  __kmpc_reduce: reduce,
  __kmpc_reduce_nowait: reduce,
  __kmpc_end_reduce: endReduce,
  __kmpc_end_reduce_nowait: endReduce,
  __kmpc_copyprivate: copyPrivate,
  __kmpc_doacross_init: (builder, _, [, , depth]) => builder.set({ doacrossDepth: depth.constant }),
  __kmpc_doacross_wait: doacross('sink'),
  __kmpc_doacross_post: doacross('source'),
  __atomic_load: libraryAtomic(false, ['out']),
  __atomic_store: libraryAtomic(true, ['in']),
  __atomic_exchange: libraryAtomic(true, ['in', 'out']),
  __atomic_compare_exchange: libraryAtomic(true, ['out', 'in']),
  __cxa_guard_acquire: guardAcquire,
  __cxa_guard_release: guardRelease,
  __cxa_guard_abort: guardRelease,
  ...lockCalls('lock', 'lock'),
  ...lockCalls('nest-lock', 'nest_lock'),
};
