// Loops and sections whose iterations are divided among threads. A thread's chunk starts at an unknown iteration and
// may run to the last one; that two threads never get the same iteration is left to the checks.
import type { NaturalLoop } from '../../cfg/prepared.js';
import type { Loop, Worksharing } from '../../model/steps.js';
import { peek, poke } from '../../symbolic/accesses.js';
import type { Frame } from '../../symbolic/frame.js';
import type { CallPoint, LoopSummary } from '../../symbolic/hooks.js';
import { obviousStep } from '../../symbolic/loops.js';
import { remainder } from '../../terms/arithmetic.js';
import { atMost, choose, equal, flag } from '../../terms/compare.js';
import { FALSE, TRUE, and, without } from '../../terms/condition.js';
import { ONE, ZERO, isConstant, shift, subtract, type Term } from '../../terms/term.js';
import type { Builder, Handler, Handlers, State } from '../builder.js';
import { directivesAt } from '../directives.js';
import { isSimd, simdLocation } from '../find-constructs.js';
import { takeBackCopyInBarrier } from '../quirks/copy-in.js';
import { withDistribute } from '../quirks/flang-teams.js';
import { beginPiece, workshareOf } from '../quirks/workshare.js';
import { runSchedule } from './control-variables.js';
import { simdOf } from './simd.js';

// From libomp's `sched_type` and `ident_t`.
const STATIC_CHUNKED = 33,
  STATIC = 34,
  DYNAMIC = 35,
  GUIDED = 36,
  RUNTIME = 37,
  STATIC_SIMD = 45,
  ORDERED_OFFSET = 32;
const DISTRIBUTE_CHUNKED = 91,
  DISTRIBUTE = 92,
  SCHEDULE_MODIFIERS = 2 ** 29,
  SECTIONS_FLAG = 0x400;

export function identFlags({ machine }: Builder, ident: Term): number {
  const flags = peek(machine, shift(ident, 4), 4);
  return isConstant(flags) ? flags.constant : 0;
}

/** One thread of the team, chosen anew each time the team gets here. */
export function chosenThread(builder: Builder, at: CallPoint, key: string): Term {
  const {
    machine,
    state: { run },
  } = builder;
  return run.team.size === ONE ? ZERO : machine.fresh(at, key, 'schedule', ~run.team.thread.varies, 0);
}

/** `size` is that of the chunks, where an inner loop's chunks are counted from this start. */
export function chunkStart({ machine }: Builder, at: CallPoint, first: Term, size = ONE): Term {
  const start = machine.fresh(at, 'chunk', 'schedule', undefined, 0),
    offset = isConstant(size) && size.constant > 1 ? remainder(subtract(start, first), size, true) : ZERO;
  start.atoms[0].fact = (): typeof TRUE => and(atMost(first, start), equal(offset, ZERO));
  return start;
}

const SCHEDULES = new Map<number, Worksharing['schedule']>([
  [STATIC, 'static'],
  [STATIC_CHUNKED, 'static'],
  [DISTRIBUTE, 'static'],
  [DISTRIBUTE_CHUNKED, 'static'],
  [DYNAMIC, 'dynamic'],
  [GUIDED, 'guided'],
]);

/** `omp_sched_t` counts from 1, and has the `monotonic` modifier in its highest bit. */
function scheduleThatIsSet(builder: Builder): [number, Term] {
  const { kind, chunk } = runSchedule(builder),
    isDefault = chunk.max < 1;
  if (!isConstant(kind) || !(isDefault || chunk.min >= 1)) return [RUNTIME, ZERO];
  const kinds = [RUNTIME, isDefault ? STATIC : STATIC_CHUNKED, DYNAMIC, GUIDED];
  return [kinds.at(kind.constant & 0xff) ?? RUNTIME, isDefault ? ONE : chunk];
}

/** The compilers pass nothing of the `order` clause to the runtime. */
function scheduleOf(
  builder: Builder,
  at: CallPoint,
  written: number,
  amount: Term,
): Pick<Worksharing, 'schedule' | 'isReproducible' | 'chunk' | 'leastChunk'> {
  const isSet = [RUNTIME, RUNTIME + ORDERED_OFFSET].includes(written) && builder.mayCall('setSchedule'),
    [given, chunk] = isSet ? scheduleThatIsSet(builder) : [written, amount];
  const kind = SCHEDULES.has(given) ? given : given - ORDERED_OFFSET,
    schedule = SCHEDULES.get(kind) ?? 'other';
  const directives = builder.state.observing ? directivesAt(builder, at, builder.site(at).position()) : [],
    hasOrder = (modifier: string): boolean => directives.some(({ words }) => words.get('order')?.startsWith(modifier));
  return {
    schedule,
    isReproducible:
      schedule === 'static' ? !hasOrder('unconstrained') : schedule !== 'other' && hasOrder('reproducible'),
    chunk: [STATIC_CHUNKED, DYNAMIC, DISTRIBUTE_CHUNKED].includes(kind) ? chunk : undefined,
    leastChunk: kind === GUIDED && chunk !== ONE ? chunk : undefined,
  };
}

function announce(
  builder: Builder,
  at: CallPoint,
  { ident, schedule, first, last, chunk }: Record<'ident' | 'schedule' | 'first' | 'last' | 'chunk', Term>,
): Worksharing {
  const { state } = builder,
    kind = schedule.constant % SCHEDULE_MODIFIERS;
  const distributes = kind === DISTRIBUTE || kind === DISTRIBUTE_CHUNKED;
  const worksharing = withDistribute(builder, at, {
    construct: distributes ? 'distribute' : (identFlags(builder, ident) & SECTIONS_FLAG) !== 0 ? 'sections' : 'for',
    among: state.run.team.kind === 'team' ? state.run.team : undefined,
    within: state.container,
    ...scheduleOf(builder, at, kind, chunk),
    first,
    last,
    start: first,
    outer: state.distribute?.start === first ? state.distribute : undefined,
    site: builder.site(at),
  });
  if (worksharing === builder.pending?.worksharing) return worksharing;
  worksharing.copying = takeBackCopyInBarrier(builder, at);
  const token = builder.token(at, 'worksharing');
  for (const kind of ['enter', 'leave'] as const)
    builder.acquireOrRelease(at, kind, 'worksharing', token, { worksharing });
  return worksharing;
}

function isLastThread(builder: Builder, at: CallPoint): Term {
  return flag(equal(builder.state.run.team.thread, chosenThread(builder, at, 'last')));
}

const beginStatic: Handler<'beginStatic'> = (
  builder,
  at,
  { ident, schedule, isLast, lower, upper, stride, chunk },
  { width },
) => {
  const { machine } = builder,
    kind = schedule.constant % SCHEDULE_MODIFIERS,
    workshare = workshareOf(builder, at);
  if (workshare !== undefined) {
    const runs = equal(builder.state.thread, beginPiece(builder, at, workshare)),
      none = shift(peek(machine, lower, width), -1);
    return poke(machine, at, upper, width, choose(runs, peek(machine, upper, width), none));
  }
  const worksharing = announce(builder, at, {
    ident,
    schedule,
    first: peek(machine, lower, width),
    last: peek(machine, upper, width),
    chunk,
  });
  worksharing.start = chunkStart(builder, at, worksharing.first, kind === DISTRIBUTE_CHUNKED ? chunk : ONE);
  // In `distribute parallel for`, clang turns chunks of one into a single loop that steps by the stride.
  const strided =
    worksharing.outer !== undefined &&
    worksharing.outer === builder.state.distribute &&
    kind === STATIC_CHUNKED &&
    chunk === ONE;
  const skip = !strided && [STATIC_CHUNKED, STATIC_SIMD, DISTRIBUTE_CHUNKED].includes(kind) ? 1 : 0;
  poke(machine, at, lower, width, worksharing.start);
  // With no stride, every turn of the loop over chunks is the same.
  poke(machine, at, stride, width, strided ? ONE : ZERO);
  poke(machine, at, isLast, 4, isLastThread(builder, at));
  builder.set({ pending: { worksharing, container: builder.state.container, skip, guard: machine.guard } });
};

const beginCombined: Handler<'beginCombined'> = (builder, at, args, called) => {
  const { machine } = builder;
  poke(machine, at, args.teamUpper, called.width, peek(machine, args.upper, called.width));
  beginStatic(builder, at, args, called);
};

const beginDynamic: Handler<'beginDynamic'> = (builder, at, args) => {
  const worksharing = announce(builder, at, args);
  const {
    state: { container },
    machine: { guard },
  } = builder;
  builder.set({ pending: { worksharing, container, skip: 1, guard, isLast: isLastThread(builder, at) } });
};

const nextChunk: Handler<'nextChunk'> = (builder, at, { isLast, lower, upper, stride }, { width }) => {
  const { machine } = builder,
    worksharing = builder.pending?.worksharing;
  if (worksharing === undefined)
    return machine.hooks.unmodelled(at, 'a dynamic schedule is not in the form that compilers emit');
  worksharing.start = chunkStart(builder, at, worksharing.first);
  poke(machine, at, lower, width, worksharing.start);
  poke(machine, at, upper, width, worksharing.last);
  poke(machine, at, stride, width, ONE);
  poke(machine, at, isLast, 4, builder.pending?.isLast ?? ZERO);
  const more = machine.fresh(at, 'more', 'schedule', undefined, 0, 1);
  builder.state.run.shares.chunks.push(more);
  return more;
};

export const worksharingHandlers: Handlers = {
  beginStatic,
  beginCombined,
  endStatic: (builder) => builder.set({ pending: undefined }),
  beginDynamic,
  nextChunk,
  endOrderedIteration: () => {},
};

const outerStates = new WeakMap<Loop, State>();

export function enterLoop(builder: Builder, frame: Frame, loop: NaturalLoop, counter: Term): Term | undefined {
  const { source, state } = builder;
  const pending = builder.pending?.container === state.container ? builder.pending : undefined;
  // Around the `parallel for` of a combined `distribute`, clang puts a loop that steps from chunk to chunk.
  const counts = loop.header.phis.some((phi) => obviousStep(frame, loop, phi) !== undefined);
  const dispatches = pending?.skip === 1 || (pending?.worksharing.construct === 'distribute' && !counts);
  const worksharing = dispatches ? undefined : pending?.worksharing,
    simd = isSimd(frame.prepared, loop);
  const at = { frame, instruction: loop.header.instructions[loop.header.instructions.length - 1] };
  const site = source.site(at, loop, simd ? simdLocation(frame.prepared, loop) : undefined);
  const step: Loop = builder.add(site, {
    kind: 'loop',
    counter,
    domain: TRUE,
    exact: true,
    continues: FALSE,
    exits: [],
    repeats: ZERO,
    last: undefined,
    carried: [],
    worksharing,
    dispatches,
    body: [],
    indices: () =>
      source.indicesOf(
        frame,
        loop,
        counter,
        worksharing !== undefined || (simd && frame.source.module.language === 'fortran'),
      ),
    simd: undefined,
  });
  if (simd) step.simd = simdOf(builder, at, loop, step);
  const wanted = builder.wanted.has(loop);
  if (wanted) builder.reached(loop, step);
  outerStates.set(step, state);
  builder.set({
    container: step,
    observing: state.observing || wanted,
    pending: step.dispatches && pending ? { ...pending, container: step, skip: 0, paths: undefined } : undefined,
  });
  return worksharing?.start;
}

export function leaveLoop(builder: Builder, summary: LoopSummary): void {
  const loop = builder.state.container,
    outer = loop.kind === 'loop' ? outerStates.get(loop) : undefined;
  if (loop.kind !== 'loop' || outer === undefined) throw new Error('a loop ends that did not start');
  Object.assign(loop, summary);
  if (loop.worksharing !== undefined) loop.domain = and(summary.domain, atMost(loop.worksharing.first, loop.counter));
  const consumed = loop.worksharing !== undefined || loop.dispatches,
    { pending } = outer;
  builder.set({
    container: outer.container,
    observing: outer.observing,
    pending: consumed && pending ? { ...pending, paths: without(pending.paths ?? pending.guard, loop.guard) } : pending,
  });
}
