// Loops, sections, `single` and `master`.
import type { NaturalLoop, PreparedFunction } from '../../cfg/prepared.js';
import { callsRuntime } from '../../openmp/abi.js';
import { loopsIn } from '../../openmp/find-constructs.js';
import type { LoopProbe } from '../machine/host.js';
import { unsupported } from '../machine/stop.js';
import type { Access } from '../runtime/access.js';
import type { Handlers } from './handlers.js';
import type { OpenMp } from './openmp.js';
import { evenBlock, Piece } from './placement.js';
import type { Construct } from './state.js';

/** `enum sched_type` of LLVM's runtime. The upper half of the word holds modifiers. */
const Schedule = {
  staticChunked: 33,
  static: 34,
  runtime: 37,
  auto: 38,
  simdChunked: 45,
  orderedOffset: 32,
  distributeChunked: 91,
  distribute: 92,
} as const;
const SECTIONS_FLAG = 0x400;

/** Threads must meet the same constructs in the same order, with the same bounds. */
export function enterConstruct(omp: OpenMp, what: string): Construct {
  const { task, trail, machine, strand } = omp;
  const { team, constructs: ordinal } = task;
  const { place } = machine;
  const signature = `${machine.places.location(place)?.line} ${what}`;
  const known = team.constructs.get(ordinal);
  const construct = known ?? {
    signature,
    place,
    thread: strand.name(),
    turn: 0,
    released: undefined,
    posted: new Map(),
  };
  if (team.size === 1) return construct;
  trail.set(task, 'constructs', ordinal + 1);
  if (!known) trail.put(team.constructs, ordinal, construct);
  if (construct.signature !== signature && strand.tracked) {
    const note = construct.place === place ? 'enters it with other bounds' : 'enters this one instead';
    const first = { thread: construct.thread, place: construct.place, note: 'enters this construct' };
    omp.listener.mismatch(team.region, first, { thread: strand.name(), place, note });
  }
  return construct;
}

/** The runtime's out-parameters for one loop. */
interface Bounds {
  width: number;
  last: number;
  lower: number;
  upper: number;
  stride: number;
}

const tripCount = (lower: number, upper: number, step: number): number =>
  Math.max(0, Math.floor((upper - lower) / (step || 1)) + 1);

function initStatic(
  omp: OpenMp,
  access: Access,
  flags: number,
  schedule: number,
  bounds: Bounds,
  step: number,
  chunk: number,
): void {
  const { task, strand, world, trail } = omp;
  const { width } = bounds;
  const lower = access.integer(bounds.lower, width);
  const count = tripCount(lower, access.integer(bounds.upper, width), step);
  const distributed = schedule === Schedule.distribute || schedule === Schedule.distributeChunked;
  const { league } = task.team;
  const [number, size] = distributed ? [league?.number ?? 0, league?.count ?? 1] : [task.number, task.team.size];
  const chunked = schedule !== Schedule.static && schedule !== Schedule.distribute;
  const length = chunked ? Math.max(chunk, 1) : 1;
  const noun = flags & SECTIONS_FLAG ? 'section' : 'iteration';
  const shape = `${distributed ? 'teams' : noun} ${lower} ${count} ${chunked ? length : ''}`;
  // Loops of one shape are shared out alike, but nothing says so of sections.
  const key = noun === 'section' ? `${shape} ${task.constructs}` : shape;
  if (!distributed) enterConstruct(omp, shape);
  const piece = new Piece({
    kind: chunked ? 'chunks' : 'blocks',
    noun,
    key,
    first: lower,
    count,
    chunk: length,
    distributed,
  });
  const [from, to] = chunked
    ? [number * length, (number + 1) * length]
    : piece.blockOf(number, size, omp.plan.moves.get(key));
  const isLast = chunked ? Math.floor((count - 1) / length) % size === number : from < to && to === count;
  access.setInteger(bounds.last, 4, Number(isLast && count > 0));
  access.setInteger(bounds.lower, width, lower + from * step);
  access.setInteger(bounds.upper, width, lower + (to - 1) * step);
  access.setInteger(bounds.stride, width, (chunked ? size * length : Math.max(count, 1)) * step);
  if (size === 1 || task.below || !strand.tracked) return;
  const stride = chunked ? size : 1;
  trail.set(task, 'stride', stride);
  world.setWorksharing(piece, (chunked ? number : from) - stride);
}

/** flang's `distribute parallel do`: the team's block, divided among its threads. */
function initDistributed(
  omp: OpenMp,
  access: Access,
  schedule: number,
  bounds: Bounds,
  teamUpper: number,
  step: number,
  chunk: number,
): void {
  const { width } = bounds;
  const { league } = omp.task.team;
  if (schedule !== Schedule.static) unsupported("a chunked schedule in 'distribute parallel do'");
  const lower = access.integer(bounds.lower, width);
  const count = tripCount(lower, access.integer(bounds.upper, width), step);
  const [from, to] = evenBlock(0, count, league?.number ?? 0, league?.count ?? 1);
  access.setInteger(bounds.lower, width, lower + from * step);
  for (const upper of [bounds.upper, teamUpper]) access.setInteger(upper, width, lower + (to - 1) * step);
  initStatic(omp, access, 0, schedule, bounds, step, chunk);
  if (to < count) access.setInteger(bounds.last, 4, 0);
}

function leave(omp: OpenMp): void {
  const { task } = omp;
  omp.trail.set(task, 'stride', 0);
  if (!task.below && omp.strand.worksharing) omp.world.setWorksharing(undefined, 0);
}

function take(omp: OpenMp, piece: Piece, index: number): void {
  const { task, world } = omp;
  if (task.team.size === 1 || !omp.strand.tracked) return;
  if (omp.strand.worksharing === piece) world.detector.index = index;
  else world.setWorksharing(piece, index);
}

function ownerOf({ plan, task }: OpenMp, piece: Piece, index: number, rotation = 0): number {
  return (index + rotation + Number(index >= (plan.moves.get(piece.key) ?? Infinity))) % task.team.size;
}

function initDispatch(omp: OpenMp, modified: number, lower: number, upper: number, step: number, chunk: number): void {
  const { task, machine } = omp;
  const schedule = (modified & 0xffff) - ((modified & 0xffff) > 64 ? Schedule.orderedOffset : 0);
  const free = schedule === Schedule.static || schedule === Schedule.runtime || schedule === Schedule.auto;
  const count = tripCount(lower, upper, step);
  const key = `dispatch ${machine.places.siteNumber(machine.place)} ${task.constructs}`;
  const construct = enterConstruct(omp, `${lower} ${count}`);
  const kind = schedule === Schedule.staticChunked ? 'chunks' : 'rounds';
  const length = free ? 1 : Math.max(chunk, 1);
  const piece = new Piece({ kind, noun: 'iteration', key, first: 0, count, chunk: length, distributed: false });
  omp.trail.set(task, 'dispatch', { piece, construct, lower, step, cursor: 0, iteration: 0 });
}

const DISPATCH_COST = 100;

function nextChunk(omp: OpenMp, access: Access, bounds: Bounds): boolean {
  const { task, trail } = omp;
  const { dispatch } = task;
  if (!dispatch) return false;
  omp.machine.charge(DISPATCH_COST);
  const { piece, lower, step } = dispatch;
  let index = dispatch.cursor;
  while (ownerOf(omp, piece, index) !== task.number) index++;
  const from = index * piece.chunk;
  if (from >= piece.count) {
    trail.set(task, 'dispatch', undefined);
    leave(omp);
    return false;
  }
  const to = Math.min(from + piece.chunk, piece.count);
  trail.set(dispatch, 'cursor', index + 1);
  trail.set(dispatch, 'iteration', from);
  take(omp, piece, index);
  access.setInteger(bounds.last, 4, Number(to === piece.count));
  access.setInteger(bounds.lower, bounds.width, lower + from * step);
  access.setInteger(bounds.upper, bounds.width, lower + (to - 1) * step);
  if (bounds.stride !== 0) access.setInteger(bounds.stride, bounds.width, step);
  return true;
}

function single(omp: OpenMp): boolean {
  const { task, machine } = omp;
  const { size } = task.team;
  const key = `single ${machine.places.siteNumber(machine.place)} ${task.constructs}`;
  // Successive ones go to different threads, starting with the one least likely to be special.
  const rotation = size - 1 - (task.constructs % size);
  enterConstruct(omp, 'single');
  const piece = new Piece({ kind: 'rounds', noun: 'single', key, first: 0, count: 1, chunk: 1, distributed: false });
  if (ownerOf(omp, piece, 0, rotation) !== task.number) return false;
  take(omp, piece, 0);
  return true;
}

export function worksharingHandlers(omp: () => OpenMp, access: Access): Handlers {
  return {
    beginStatic: ({ ident, schedule, isLast: last, lower, upper, stride, step, chunk }, { width }) => {
      const bounds = { width, last, lower, upper, stride };
      initStatic(omp(), access, access.peekInteger(ident + 4), schedule & 0xffff, bounds, step, chunk);
    },
    beginCombined: ({ schedule, isLast: last, lower, upper, teamUpper, stride, step, chunk }, { width }) => {
      initDistributed(omp(), access, schedule & 0xffff, { width, last, lower, upper, stride }, teamUpper, step, chunk);
    },
    endStatic: () => leave(omp()),
    beginDynamic: ({ schedule, first, last, step, chunk }) => {
      initDispatch(omp(), schedule, first, last, step, chunk);
    },
    nextChunk: ({ isLast: last, lower, upper, stride }, { width }) =>
      nextChunk(omp(), access, { width, last, lower, upper, stride }),
    beginSingle: () => single(omp()),
    endSingle: () => leave(omp()),
    beginMasked: ({ filter }) => omp().threadNumber() === filter,
    endMasked: () => 0,
  };
}

/** The runtime is not called between the iterations of a static loop, so the loop itself has to count them. */
export function iterationProbes(omp: () => OpenMp, owner: PreparedFunction): [NaturalLoop, LoopProbe][] {
  const iterate = (): void => {
    const { world, task } = omp();
    world.detector.index += task.stride;
  };
  const sequences = [owner.sequence, ...loopsIn(owner.sequence).map(({ sequence }) => sequence)];
  return sequences.flatMap((sequence) =>
    sequence.flatMap((member, position): [NaturalLoop, LoopProbe][] => {
      if ('header' in member || !member.instructions.some((call) => callsRuntime(call, 'beginStatic', 'beginCombined')))
        return [];
      const loop = sequence
        .slice(position)
        .find((later): later is NaturalLoop => 'header' in later && dominates(owner, member.index, later.header.index));
      return loop
        ? [[loop, { watched: [], seesAll: false, enter: () => undefined, iterate, exit: () => undefined }]]
        : [];
    }),
  );
}

function dominates(owner: PreparedFunction, upper: number, lower: number): boolean {
  let block = lower;
  while (block >= 0 && block !== upper) block = owner.blocks[block].dominator;
  return block === upper;
}
