// Barriers, locks, and the constructs that one thread runs at a time or alone.
import type { Instruction, Value } from '../../ir/syntax.js';
import type { Position } from '../../model/results.js';
import type { ExclusionKind } from '../../model/steps.js';
import { contentsOf, copy, peek } from '../../symbolic/accesses.js';
import type { Point } from '../../symbolic/frame.js';
import { useHandle } from '../../symbolic/handles.js';
import type { CallPoint, LockMode } from '../../symbolic/hooks.js';
import { basesOf } from '../../symbolic/place.js';
import { definitionOf } from '../../symbolic/subscripts.js';
import { termOf } from '../../symbolic/values.js';
import { WriteSet, anywhereIn } from '../../symbolic/writes.js';
import { remainder } from '../../terms/arithmetic.js';
import { equal, flag, isTrue } from '../../terms/compare.js';
import { FALSE, TRUE, all, and, type Condition } from '../../terms/condition.js';
import { ONE, ZERO, constant, shift, variable, type Term } from '../../terms/term.js';
import { criticalNameOf, operandFor } from '../abi.js';
import type { Builder, Handler, Handlers, PlainHandler } from '../builder.js';
import { directiveAbove, directiveFor, directivesAt, hasNowait } from '../directives.js';
import { leagueOfReduction } from '../quirks/flang-teams.js';
import { endsSectionsNowait, keepsBarrier } from '../quirks/flang.js';
import { beginPiece, workshareOf } from '../quirks/workshare.js';
import type { Directive } from '../source-provider.js';
import { flush } from './flush.js';
import { chosenThread, identFlags } from './worksharing.js';

// From libomp's `ident_t` and `kmp_dim`.
const EXPLICIT_BARRIER = 0x20,
  DIMENSION_SIZE = 24,
  DIMENSION_UPPER = 8;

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
  const own = builder.site(at).position(),
    directive = start.site.position();
  const worksharingAt = (position: Position): Directive[] =>
    directivesAt(builder, at, position).filter(({ name }) => ['for', 'sections', 'loop'].includes(name));
  // That of a loop stands at the last line of its directive, and that of `sections` near their end.
  const belongs =
    directiveAbove(builder, at, own)?.line === directive.line ||
    (start.worksharing?.construct === 'sections' && worksharingAt(own).length === 0);
  const written = belongs
    ? directiveFor(at, start.site.instruction as Instruction, worksharingAt(directive))
    : undefined;
  return written !== undefined && hasNowait(written);
}

function barrier(builder: Builder, at: Point, implicit: boolean): void {
  if (implicit && (at.frame.source.module.language === 'fortran' ? !keepsBarrier(builder) : isUnasked(builder, at)))
    return;
  if (implicit && workshareOf(builder, at)?.nowait === true) return builder.seeOthers(at, true);
  const isFlangs = !implicit && endsSectionsNowait(builder, at),
    step = builder.state.observing ? builder.add(builder.site(at), { kind: 'barrier', implicit }) : undefined;
  if (isFlangs && step) builder.takeBack(step);
  builder.seeOthers(at, true);
}

export function acquire(
  builder: Builder,
  at: Point,
  what: ExclusionKind,
  address: Term,
  name: () => string,
  when?: Condition,
  mode?: LockMode,
): void {
  builder.acquireOrRelease(at, 'enter', what, address, { name, when, mode, blocks: when === undefined });
  builder.set({ locks: builder.state.locks + 1 });
  builder.seeOthers(at, false);
}

export function release(builder: Builder, at: Point, what: ExclusionKind, address: Term, name: () => string): void {
  builder.acquireOrRelease(at, 'leave', what, address, { name });
  builder.set({ locks: Math.max(0, builder.state.locks - 1) });
}

export function lockName(
  { machine, source }: Builder,
  at: Point,
  through: Value | string,
  address: Term,
): () => string {
  return () => {
    const base = machine.bases.pointedToBy(address).at(0);
    if (base !== undefined) return source.spell(at, through, base).name;
    return typeof through === 'string' ? through : (source.nameOf(at, through) ?? 'a lock');
  };
}

const overwriteLock: Handler<'initLock' | 'destroyLock'> = ({ machine }, at, { lock }) =>
  useHandle(machine, at, lock, 'changes', operandFor(at.instruction, 'lock'));

function nameOfLock(builder: Builder, at: CallPoint, lock: Term): () => string {
  return lockName(builder, at, operandFor(at.instruction, 'lock') ?? 'a lock', lock);
}

function onLock(change: typeof release, what: ExclusionKind): Handler<'setLock'> {
  return (builder, at, { lock }) => {
    useHandle(builder.machine, at, lock, 'uses', operandFor(at.instruction, 'lock'));
    change(builder, at, what, lock, nameOfLock(builder, at, lock));
  };
}

function testLock(what: ExclusionKind): Handler<'testLock'> {
  return (builder, at, { lock }) => {
    const result = builder.machine.fresh(at, 'taken', 'schedule', undefined, 0, what === 'lock' ? 1 : Infinity);
    useHandle(builder.machine, at, lock, 'uses', operandFor(at.instruction, 'lock'));
    acquire(builder, at, what, lock, nameOfLock(builder, at, lock), isTrue(result));
    return result;
  };
}

function critical(change: typeof release): Handler<'beginCritical' | 'endCritical'> {
  return (builder, at, { lock }) => {
    const name = (): string => criticalNameOf(builder.machine.bases.pointedToBy(lock)[0]?.symbol?.name ?? '') ?? '';
    change(builder, at, 'critical', lock, name);
  };
}

/** A construct that is told from others of its kind only by the team it binds to. */
function ofTeam(change: typeof release, what: ExclusionKind): PlainHandler {
  return (builder, at) => change(builder, at, what, builder.machine.permanent(what, false), () => what);
}

function onlyThread(builder: Builder, at: CallPoint, what: ExclusionKind, thread: Term): Term {
  const when = equal(builder.state.thread, thread);
  builder.acquireOrRelease(at, 'enter', what, builder.machine.permanent(what, false), { when });
  return flag(when);
}

function end(what: ExclusionKind): PlainHandler {
  return (builder, at) => builder.acquireOrRelease(at, 'leave', what, builder.machine.permanent(what, false));
}

/** Each thread combines its copy into the original, one at a time: what the runtime does by any of its methods. */
const reduce: PlainHandler = (builder, at) => {
  const token = builder.token(at, 'reduction');
  builder.acquireOrRelease(at, 'enter', 'reduction', token, { league: leagueOfReduction(builder, at) });
  builder.set({ reduction: token });
  return ONE;
};

const endReduce: PlainHandler = (builder, at) =>
  builder.acquireOrRelease(at, 'leave', 'reduction', builder.state.reduction ?? ZERO);

/** All threads end up with the same values, whatever those are, in the variables on the list. */
const copyPrivate: Handler<'copyPrivate'> = (builder, at, { size: listSize, data: list }) => {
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

/** In a loop that steps by 2, `sink: i - 1` names no iteration. Clang divides by the step, and so rounds it to one. */
function isOnGrid({ machine }: Builder, { frame, instruction }: Point): Condition {
  const block = frame.prepared.blocks.find(({ instructions }) => instructions.includes(instruction)),
    before = block?.instructions.slice(0, block.instructions.indexOf(instruction)) ?? [];
  const own = before.slice(before.findLastIndex(({ op }) => op === 'call') + 1);
  return all(
    own.map((store) => {
      let value = store.op === 'store' ? definitionOf(frame, store.value) : undefined;
      while (value?.op === 'cast') value = definitionOf(frame, value.value);
      if (value?.op !== 'binary' || !['sdiv', 'udiv'].includes(value.operator) || value.right.kind !== 'int')
        return TRUE;
      if (value.debug !== instruction.debug && store.debug !== instruction.debug) return TRUE;
      const [dividend, step] = [value.left, value.right].map((operand) => termOf(machine, frame, operand));
      return equal(remainder(dividend, step, true), ZERO);
    }),
  );
}

function doacross(kind: 'sink' | 'source'): Handler<'doacrossWait' | 'doacrossPost'> {
  return (builder, at, { vector }) => {
    const extents = builder.state.doacrossExtents,
      iteration = extents.map((_, index) => peek(builder.machine, shift(vector, 8 * index), 8));
    const guard = and(builder.machine.guard, kind === 'sink' ? isOnGrid(builder, at) : TRUE);
    if (builder.state.observing && guard !== FALSE) builder.add(builder.site(at), { kind, iteration, extents }, guard);
    if (kind === 'sink') builder.seeOthers(at, false);
  };
}

export const synchronisationHandlers: Handlers = {
  barrier: (builder, at, { ident }) => {
    barrier(builder, at, (identFlags(builder, ident) & EXPLICIT_BARRIER) === 0);
    // One that can be cancelled reports that it was not.
    return ZERO;
  },
  flush,
  beginCritical: critical(acquire),
  endCritical: critical(release),
  beginOrdered: ofTeam(acquire, 'ordered'),
  endOrdered: ofTeam(release, 'ordered'),
  beginAtomic: ofTeam(acquire, 'atomic'),
  endAtomic: ofTeam(release, 'atomic'),
  beginSingle: (builder, at) => {
    const workshare = workshareOf(builder, at),
      thread = workshare ? beginPiece(builder, at, workshare) : chosenThread(builder, at, 'single');
    builder.state.run.shares.chosen.push(thread);
    return onlyThread(builder, at, 'single', thread);
  },
  endSingle: end('single'),
  beginMasked: (builder, at, { filter }) => onlyThread(builder, at, 'master', filter),
  endMasked: end('master'),
  beginReduction: reduce,
  endReduction: endReduce,
  endReductionNowait: endReduce,
  copyPrivate,
  // Clang counts each loop from 0, and passes its number of iterations as the upper bound.
  beginDoacross: (builder, _, { depth, dimensions }) =>
    builder.set({
      doacrossExtents: Array.from({ length: depth.constant }, (_, index) =>
        peek(builder.machine, shift(dimensions, index * DIMENSION_SIZE + DIMENSION_UPPER), 8),
      ),
    }),
  doacrossWait: doacross('sink'),
  doacrossPost: doacross('source'),
  endDoacross: () => {},
  initLock: overwriteLock,
  destroyLock: overwriteLock,
  setLock: onLock(acquire, 'lock'),
  unsetLock: onLock(release, 'lock'),
  testLock: testLock('lock'),
  setNestLock: onLock(acquire, 'nest-lock'),
  unsetNestLock: onLock(release, 'nest-lock'),
  testNestLock: testLock('nest-lock'),
};
