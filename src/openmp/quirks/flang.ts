// Where flang's code says more than the source does, or less. A verdict is about the source, so that it also holds
// for the program that another compiler makes of it.
import { isOutlined } from '../../cfg/call-graph.js';
import { calleeName } from '../../cfg/callee.js';
import type { NaturalLoop } from '../../cfg/prepared.js';
import { PerFunction } from '../../ir/per-function.js';
import type { Instruction } from '../../ir/syntax.js';
import type { Frame, Point } from '../../symbolic/frame.js';
import type { ObservedAccess } from '../../symbolic/hooks.js';
import { placeOf } from '../../symbolic/place.js';
import { definitionOf } from '../../symbolic/subscripts.js';
import { differ } from '../../terms/compare.js';
import { FALSE, and, type Condition } from '../../terms/condition.js';
import { ZERO, type Variable } from '../../terms/term.js';
import { callsRuntime, isDirectiveCall } from '../abi.js';
import type { Builder } from '../builder.js';
import { hasNowait } from '../directives.js';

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
      end = instructions.findIndex((instruction) => callsRuntime(instruction, 'barrier'));
    for (const instruction of end < 0 ? instructions : instructions.slice(0, end)) {
      const location = module.location(instruction.debug);
      if (callsRuntime(instruction, 'threadPrivate')) directive ??= location;
      else if (isDirectiveCall(instruction) && !callsRuntime(instruction, 'globalThread')) return new Set();
      if (directive !== undefined && location?.file === directive.file && location.line > directive.line)
        return new Set();
      if (directive !== undefined) copying.add(instruction);
    }
    if (end >= 0) ends = instructions[end].debug < 0;
    else for (const next of successors) reached.add(next);
  }
  return ends ? copying : new Set();
}

const outlines = new PerFunction<Outline>();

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
function isSimdIndex(
  { state: { container, run }, machine, source }: Builder,
  at: Point,
  seen: ObservedAccess,
): boolean {
  if (run.team.kind !== 'team' || seen.offset !== ZERO) return false;
  const loop =
    container.kind === 'loop' && container.simd ? container : container.body.findLast(({ kind }) => kind !== 'access');
  if (loop?.kind !== 'loop' || loop.simd === undefined) return false;
  const { name } = source.spell(at, seen.through, machine.bases.of(seen.base));
  return loop.indices().some((index) => index.name === name);
}

/** When the source has the write too. */
export function guardOfWrite(builder: Builder, at: Point, seen: ObservedAccess): Condition {
  const { machine, state } = builder,
    { base, guard } = seen;
  if (isSimdIndex(builder, at, seen)) return FALSE;
  if (!isOutlined(at.frame.source)) return guard;
  if (isImpliedDoIndex(at)) return FALSE;
  // For `copyin`, flang has every thread copy the first thread's variable, and that thread onto itself.
  const isOwn = (base.varies & state.thread.varies) !== 0 && machine.bases.of(base).kind !== 'stack',
    isCopiedIn = isOwn && outlineOf(at.frame).copying.has(at.instruction);
  return isCopiedIn ? and(guard, differ(state.thread, ZERO)) : guard;
}

/**
 * For an implicit barrier. Flang puts one after the reduction of every worksharing construct, even with `nowait`.
 * Without `nowait` it puts another before the reduction, which OpenMP does not promise, so that one is taken back.
 */
export function keepsBarrier(builder: Builder): boolean {
  const { body } = builder.state.container,
    last = body.findLast(({ kind }) => kind !== 'access');
  if (last?.kind !== 'leave' || last.what !== 'reduction') return true;
  if (callsRuntime(last.site.instruction as Instruction, 'endReductionNowait')) return false;
  const start = body.findLastIndex((step) => step.kind === 'enter' && step.what === 'reduction'),
    early = body.findLast(({ kind }, index) => index < start && kind !== 'access');
  if (early?.kind === 'barrier' && early.implicit) builder.takeBack(early);
  return true;
}

/** For an explicit barrier. Flang puts one after `sections` with `lastprivate` and `nowait`. */
export function endsSectionsNowait({ state, source }: Builder, at: Point): boolean {
  const last = state.container.body.findLast(({ kind }) => kind !== 'access');
  if (
    last?.kind !== 'loop' ||
    last.worksharing?.construct !== 'sections' ||
    at.frame.source.module.language !== 'fortran'
  )
    return false;
  const { file, line } = last.worksharing.site.position(),
    ends = source
      .directivesIn(at, file)
      .filter((one) => one.line >= line && one.words.has('sections'))
      .slice(0, 2);
  return ends.at(0)?.words.has('lastprivate') === true && ends.some(hasNowait);
}

/** Flang hands a task its creator's copy of a `threadprivate` variable, where the source means its own thread's. */
export function ownCopy({ machine, state, source }: Builder, at: Point, { base, through }: ObservedAccess): Variable {
  const known = machine.bases.of(base);
  if (
    known.symbol === undefined ||
    base.args.length === 0 ||
    state.thread === state.run.team.thread ||
    !isOutlined(at.frame.source)
  )
    return base;
  const spelling = source.spell(at, through, known);
  return (
    (spelling.name === spelling.through ? placeOf(machine.permanent(known.symbol, true))?.base : undefined) ?? base
  );
}

/** Flang does not tell the runtime that a loop stands for `sections`. Its directive has a `switch`. */
export function noteSections({ pending, state: { container } }: Builder, frame: Frame, loop: NaturalLoop): void {
  if (pending?.container !== container || pending.skip > 0 || frame.source.module.language !== 'fortran') return;
  const directive = loop.header.instructions.at(-1)?.debug,
    code = loop.sequence.flatMap((block) => ('header' in block ? [] : block.instructions));
  const first = code.find(({ op }) => op === 'switch' || op === 'store' || op === 'load' || op === 'call');
  if (first?.op === 'switch' && first.debug === directive) pending.worksharing.construct = 'sections';
}
