// Where a construct stands in the source, in the cases where one instruction's debug location does not say it.
import { isOutlined } from '../cfg/call-graph.js';
import { calleeName } from '../cfg/callee.js';
import { prepare } from '../cfg/prepare.js';
import type { DebugLocation } from '../ir/debug-info.js';
import { PerFunction } from '../ir/per-function.js';
import type { Instruction, IrFunction, Value } from '../ir/syntax.js';
import { DEVICE_OPERATIONS, callsRuntime, isFork, operandFor } from '../openmp/abi.js';
import { directiveLocation, sectionsBefore } from './fortran-directives.js';

const globalName = (value: Value | undefined): string | undefined => value && calleeName(value);

const instructionsOf = (source: IrFunction): Instruction[] =>
  source.body().blocks.flatMap((block) => block.instructions);

/** The line and column in an `ident_t`'s text, which reads ";file;function;line;column;;". */
function placeIn({ module }: IrFunction, ident: Value | undefined): { line: number; column: number } | undefined {
  const initializerOf = (value: Value | undefined): Value | undefined => {
    const name =
      value?.kind === 'expression' && value.operation.op === 'getelementptr'
        ? globalName(value.operation.pointer)
        : globalName(value);
    const symbol = module.symbols.get(name ?? '');
    return symbol?.kind === 'variable' ? symbol.initializer : undefined;
  };
  const record = initializerOf(ident),
    text = record?.kind === 'aggregate' ? initializerOf(record.elements[4]) : undefined;
  const place = text?.kind === 'bytes' ? /;([1-9]\d*);(\d+);;\0$/.exec(new TextDecoder().decode(text.bytes)) : null;
  return place ? { line: Number(place[1]), column: Number(place[2]) } : undefined;
}

interface Sections {
  debug: number;
  location: DebugLocation;
}

/** For the body of a `parallel sections`: the place that flang gives the construct, and the true one. */
function findSections(body: IrFunction): Sections | undefined {
  const { module } = body,
    instructions = instructionsOf(body),
    starts = instructions.filter((instruction) => callsRuntime(instruction, 'beginStatic'));
  const choice = instructions.find(({ op, debug }) => op === 'switch' && debug === starts.at(0)?.debug),
    given = module.location(choice?.debug ?? -1);
  if (choice?.op !== 'switch' || given === undefined) return undefined;
  const lines = choice.cases.flatMap(({ target }) => linesFrom(body, target)).filter((line) => line > given.line);
  const location = lines.length === 0 ? undefined : sectionsBefore(module, given, Math.min(...lines));
  return location && location.line > given.line ? { debug: choice.debug, location } : undefined;
}

const sectionsByBody = new PerFunction<Sections | undefined>();

function sectionsIn(body: IrFunction): Sections | undefined {
  if (!sectionsByBody.has(body)) sectionsByBody.set(body, findSections(body));
  return sectionsByBody.get(body);
}

/** The lines of the code that runs straight on from a block. */
function linesFrom(owner: IrFunction, start: number): number[] {
  const { blocks } = owner.body(),
    reached = new Set([start]),
    lines: number[] = [];
  for (const index of reached) {
    for (const instruction of blocks[index].instructions) {
      if (instruction.op === 'jump') reached.add(instruction.target);
      else lines.push(owner.module.location(instruction.debug)?.line ?? 0);
    }
  }
  return lines;
}

const moves = new PerFunction<Map<Instruction, DebugLocation>>();

/** The instructions that flang puts far from their directive. That of a `lastprivate` copy is the declaration. */
function movedIn(owner: IrFunction): Map<Instruction, DebugLocation> {
  let moved = moves.get(owner);
  if (moved !== undefined) return moved;
  moves.set(owner, (moved = new Map()));
  const { module } = owner,
    sections = isOutlined(owner) ? sectionsIn(owner) : undefined;
  const starts = instructionsOf(owner).filter((one) => callsRuntime(one, 'beginStatic', 'beginDynamic')),
    directives = new Set(starts.map(({ debug }) => debug));
  const { blocks } = prepare(owner);
  // The statements before a directive may also share a block with some of its code.
  const followsStart = (dominator: number, debug: number): boolean => {
    for (let index = dominator; index >= 0; index = blocks[index].dominator)
      if (starts.some((start) => start.debug === debug && blocks[index].instructions.includes(start))) return true;
    return false;
  };
  for (const { instructions, dominator } of blocks) {
    const end = instructions.at(-1)?.debug ?? -1,
      loop = directives.has(end) && followsStart(dominator, end) ? module.location(end) : undefined;
    const isEarlier = (own: DebugLocation | undefined): boolean =>
      loop !== undefined && own?.file === loop.file && own.line < loop.line;
    for (const instruction of instructions) {
      const forked = callsRuntime(instruction, 'fork', 'forkIf')
        ? module.symbols.get(globalName(operandFor(instruction, 'body')) ?? '')
        : undefined;
      const location =
        forked?.kind === 'function' && forked.defined
          ? sectionsIn(forked)?.location
          : instruction.debug === sections?.debug
            ? sections.location
            : isEarlier(module.location(instruction.debug))
              ? loop
              : undefined;
      if (location !== undefined) moved.set(instruction, location);
    }
  }
  return moved;
}

/**
 * Clang puts the start of a dynamic schedule at its `for` statement, and the directive's place in the `ident_t`. The
 * calls for a device directive have the place of some statement near it, or none.
 *
 * Flang 22 puts a fork at the first statement of its body. The directive's place is on the query of the thread number
 * that precedes it with the same `ident_t`.
 */
export function locationOf(owner: IrFunction, instruction: Instruction): DebugLocation | undefined {
  const { module } = owner;
  if (callsRuntime(instruction, 'beginDynamic')) {
    const location = module.location(instruction.debug);
    return location && { ...location, ...placeIn(owner, operandFor(instruction, 'ident')) };
  }
  if (callsRuntime(instruction, ...DEVICE_OPERATIONS)) {
    const { subprogram } = owner,
      place = placeIn(owner, operandFor(instruction, 'ident')),
      location =
        module.location(instruction.debug) ?? (subprogram && { ...subprogram, subprogram, inlinedAt: undefined });
    if (place !== undefined && location !== undefined) return { ...location, ...place };
  }
  if (module.language !== 'fortran') return module.location(instruction.debug);
  const moved = movedIn(owner).get(instruction);
  if (moved !== undefined || instruction.op !== 'call') return moved ?? module.location(instruction.debug);
  const ident = isFork(instruction) ? globalName(operandFor(instruction, 'ident')) : undefined;
  const query =
    ident === undefined
      ? undefined
      : instructionsOf(owner).find(
          (other) => callsRuntime(other, 'globalThread') && globalName(operandFor(other, 'ident')) === ident,
        );
  return (
    directiveLocation(owner, instruction) ?? module.location(query?.debug ?? -1) ?? module.location(instruction.debug)
  );
}

/** The last line of `file` that holds one of these instructions, or code outlined from them. */
export function lastLineOf({ module }: IrFunction, instructions: Instruction[], file: string): number {
  const pending = [...instructions];
  const seen = new Set<IrFunction>();
  let last = 0;
  for (const instruction of pending) {
    const location = module.location(instruction.debug);
    if (location?.file === file && location.inlinedAt === undefined) last = Math.max(last, location.line);
    if (instruction.op !== 'call') continue;
    for (const operand of [instruction.callee, ...instruction.args]) {
      const symbol = module.symbols.get(globalName(operand) ?? '');
      if (symbol?.kind !== 'function' || !symbol.defined || !isOutlined(symbol) || seen.has(symbol)) continue;
      seen.add(symbol);
      for (const inner of instructionsOf(symbol)) pending.push(inner);
    }
  }
  return last;
}
