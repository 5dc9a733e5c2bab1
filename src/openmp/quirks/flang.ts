// Where flang's code says more than the source does, or less. A verdict is about the source, so that it also holds
// for the program that another compiler makes of it.
import { isOutlined } from '../../cfg/call-graph.js';
import type { NaturalLoop } from '../../cfg/prepared.js';
import type { Instruction, IrFunction } from '../../ir/syntax.js';
import { PointSite } from '../../source/sites.js';
import type { Frame, Point } from '../../symbolic/frame.js';
import type { ObservedAccess } from '../../symbolic/hooks.js';
import { noteCopy } from '../../symbolic/languages/fortran/allocatables.js';
import { isDescriptor } from '../../symbolic/languages/fortran/layout.js';
import type { Machine } from '../../symbolic/machine.js';
import { definitionOf } from '../../symbolic/subscripts.js';
import { termOf } from '../../symbolic/values.js';
import { differ } from '../../terms/compare.js';
import { FALSE, and, type Condition } from '../../terms/condition.js';
import { ZERO, type Term } from '../../terms/term.js';
import type { Builder, State } from '../builder.js';
import { calleeName } from '../find-constructs.js';

function nameCalledBy(instruction: Instruction): string {
  return (instruction.op === 'call' ? calleeName(instruction.callee) : undefined) ?? '';
}

interface Outline {
  /** The instructions that do a `copyin`. */
  copying: Set<Instruction>;
  /** The debug locations of I/O statements. */
  statements: Set<number>;
}

/**
 * A `copyin` is all that comes before a barrier without a location, provided that it stands at the variables'
 * declarations: the first statement of the region comes after the directive, where the thread asks for its copy.
 */
function copyingIn({ prepared: { blocks }, source: { module } }: Frame): Set<Instruction> {
  const copying = new Set<Instruction>(),
    reached = new Set([0]);
  let directive: { file: string; line: number } | undefined,
    ends = false;
  for (const index of reached) {
    const { instructions, successors } = blocks[index],
      end = instructions.findIndex((instruction) => nameCalledBy(instruction) === '__kmpc_barrier');
    for (const instruction of end < 0 ? instructions : instructions.slice(0, end)) {
      const name = nameCalledBy(instruction),
        location = module.location(instruction.debug);
      if (name === '__kmpc_threadprivate_cached') directive ??= location;
      else if (name.startsWith('__kmpc_') && name !== '__kmpc_global_thread_num') return new Set();
      if (directive !== undefined && location?.file === directive.file && location.line > directive.line)
        return new Set();
      if (directive !== undefined) copying.add(instruction);
    }
    if (end >= 0) ends = instructions[end].debug < 0;
    else for (const next of successors) reached.add(next);
  }
  return ends ? copying : new Set();
}

const outlines = new WeakMap<IrFunction, Outline>();

function outlineOf(frame: Frame): Outline {
  let outline = outlines.get(frame.source);
  if (outline === undefined) {
    const starts = frame.prepared.blocks
      .flatMap(({ instructions }) => instructions)
      .filter((instruction) => instruction.debug >= 0 && nameCalledBy(instruction).startsWith('_FortranAioBegin'));
    outline = { copying: copyingIn(frame), statements: new Set(starts.map(({ debug }) => debug)) };
    outlines.set(frame.source, outline);
  }
  return outline;
}

/** The index of `(a(i), i = 1, n)` in an I/O list is private to the construct, but flang counts in the shared one. */
function isImpliedDoIndex({ frame, instruction }: Point): boolean {
  if (instruction.op !== 'store' || !outlineOf(frame).statements.has(instruction.debug)) return false;
  const stored = definitionOf(frame, instruction.value),
    counter = stored?.op === 'cast' ? definitionOf(frame, stored.value) : stored;
  return counter?.op === 'phi' && counter.type.kind === 'int';
}

/** In Fortran a loop's index is private to the region around it. Flang writes a `simd` loop's to the shared one. */
function isSimdIndex({ container, run }: State, name: string | undefined): boolean {
  const loop =
    container.kind === 'loop' && container.simd
      ? container
      : container.body.slice(-8).findLast(({ kind }) => kind !== 'access');
  return (
    run.team.kind === 'team' &&
    loop?.kind === 'loop' &&
    loop.simd !== undefined &&
    name !== undefined &&
    loop.indices().at(0)?.name === name
  );
}

/** When the source has the write too. */
export function guardOfWrite({ machine, state }: Builder, at: Point, { base, guard }: ObservedAccess): Condition {
  if (isSimdIndex(state, machine.bases.of(base).variable?.name)) return FALSE;
  if (!isOutlined(at.frame.source)) return guard;
  if (isImpliedDoIndex(at)) return FALSE;
  // For `copyin`, flang has every thread copy the first thread's variable, and that thread onto itself.
  const isOwn = (base.varies & state.thread.varies) !== 0 && machine.bases.of(base).kind !== 'stack',
    isCopiedIn = isOwn && outlineOf(at.frame).copying.has(at.instruction);
  return isCopiedIn ? and(guard, differ(state.thread, ZERO)) : guard;
}

/** Flang 19 copies a descriptor with a load and a store, where later ones call `memcpy`. */
export function noteStore(machine: Machine, at: Point, address: Term): void {
  const { frame, instruction } = at,
    load = instruction.op === 'store' ? definitionOf(frame, instruction.value) : undefined;
  if (load?.op === 'load' && isDescriptor(load.type))
    noteCopy(machine, at, address, termOf(machine, frame, load.pointer));
}

/**
 * For an implicit barrier. Flang puts one after the reduction of every worksharing construct, even with `nowait`.
 * Without `nowait` it puts another before the reduction, which OpenMP does not promise, so that one is taken back.
 */
export function keepsBarrier({ state: { container } }: Builder): boolean {
  const { body } = container,
    last = body.findLast(({ kind }) => kind !== 'access');
  if (last?.kind !== 'leave' || last.what !== 'reduction' || !(last.site instanceof PointSite)) return true;
  if (nameCalledBy(last.site.point.instruction) === '__kmpc_end_reduce_nowait') return false;
  const start = body.findLastIndex((step) => step.kind === 'enter' && step.what === 'reduction'),
    early = body.findLast(({ kind }, index) => index < start && kind !== 'access');
  if (early?.kind === 'barrier' && early.implicit) body[early.index] = { ...early, kind: 'flush' };
  return true;
}

/** Flang does not tell the runtime that a loop stands for `sections`. Its directive has a `switch`. */
export function noteSections({ state: { pending, container } }: Builder, frame: Frame, loop: NaturalLoop): void {
  if (pending?.container !== container || pending.skip > 0 || frame.source.module.language !== 'fortran') return;
  const directive = loop.header.instructions.at(-1)?.debug,
    code = loop.sequence.flatMap((block) => ('header' in block ? [] : block.instructions));
  const first = code.find(({ op }) => op === 'switch' || op === 'store' || op === 'load' || op === 'call');
  if (first?.op === 'switch' && first.debug === directive) pending.worksharing.construct = 'sections';
}
