// Flang gives the call for a `barrier` or a `flush` no location, and that for a `critical` the one of some earlier
// statement. So the calls of a procedure are put in the order of its text, and paired with the source's directives.
import { isOutlined } from '../cfg/call-graph.js';
import { prepare } from '../cfg/prepare.js';
import type { PreparedBlock, Sequence } from '../cfg/prepared.js';
import type { DebugLocation } from '../ir/debug-info.js';
import { PerFunction } from '../ir/per-function.js';
import type { Instruction, IrFunction, Module } from '../ir/syntax.js';
import { callsRuntime, isDirectiveCall, runtimeCallOf } from '../openmp/abi.js';
import { directivesIn } from './directives.js';
import { linesOf } from './text.js';

const PARALLEL_SECTIONS = /^(\s*!|[c*])\$omp\s*parallel\s*sections\b/i;

function directiveOf(instruction: Instruction): string | undefined {
  if (callsRuntime(instruction, 'beginCritical')) return 'critical';
  return instruction.debug < 0 && callsRuntime(instruction, 'barrier', 'flush')
    ? runtimeCallOf(instruction)?.operation
    : undefined;
}

function followsAtomic(instructions: readonly Instruction[], call: Instruction): boolean {
  const before = callsRuntime(call, 'flush') ? instructions[instructions.indexOf(call) - 1] : undefined;
  return before !== undefined && 'ordering' in before && /^(acq|release|seq)/.test(before.ordering ?? '');
}

/** Each `then` before its `else`, and each loop before what follows it. */
function blocksInTextOrder(source: IrFunction): PreparedBlock[] {
  const { blocks, sequence } = prepare(source),
    finished = new Map<number, number>(),
    seen = new Set([0]),
    stack = [0];
  while (stack.length > 0) {
    const top = stack[stack.length - 1],
      next = blocks[top].successors.findLast((index) => !seen.has(index));
    if (next === undefined) finished.set(stack.pop() ?? top, finished.size);
    else seen.add(stack[stack.push(next) - 1]);
  }
  const rank = (item: Sequence[number]): number => finished.get(('header' in item ? item.header : item).index) ?? 0;
  const flatten = (items: Sequence): PreparedBlock[] =>
    items
      .toSorted((left, right) => rank(right) - rank(left))
      .flatMap((item) => ('header' in item ? flatten(item.sequence) : item));
  return flatten(sequence);
}

function pairUp(host: IrFunction): Map<Instruction, DebugLocation> {
  const { module, subprogram } = host,
    found = new Map<Instruction, DebugLocation>();
  if (subprogram === undefined) return found;
  const { file } = subprogram,
    lines = linesOf(module, file),
    visited = new Set([host]);
  let passed = subprogram.line;
  const visit = (source: IrFunction): void => {
    for (const { instructions } of blocksInTextOrder(source)) {
      // The statement before also keeps the pairs right where the preprocessor has dropped a directive.
      let statement = 0;
      for (const instruction of instructions) {
        // Flang 19 gives no location to the flush that follows an atomic access either.
        const directive = followsAtomic(instructions, instruction) ? undefined : directiveOf(instruction),
          location = module.location(instruction.debug);
        if (directive !== undefined) {
          const from = Math.max(passed, statement),
            line = directivesIn(module, file).find((one) => one.line > from && one.name === directive)?.line;
          if (line === undefined) continue;
          passed = line;
          const column = lines[line - 1]?.indexOf('$') ?? 0;
          found.set(instruction, { file, line, column, subprogram, inlinedAt: undefined });
        } else if (instruction.op === 'call') {
          const { callee, args } = instruction;
          if (
            location?.file === file &&
            callee.kind === 'global' &&
            !isDirectiveCall(instruction) &&
            !callee.name.startsWith('llvm.')
          )
            statement = location.line;
          for (const operand of [callee, ...args]) {
            const body = operand.kind === 'global' ? module.symbols.get(operand.name) : undefined;
            if (body?.kind !== 'function' || !body.defined || !isOutlined(body) || visited.has(body)) continue;
            visited.add(body);
            visit(body);
          }
        }
      }
    }
  };
  visit(host);
  return found;
}

/** The last `parallel sections` before a line. Flang puts that construct at whatever it has lowered before. */
export function sectionsBefore(module: Module, start: DebugLocation, line: number): DebugLocation | undefined {
  const lines = linesOf(module, start.file).slice(0, line),
    index = lines.findLastIndex((text) => PARALLEL_SECTIONS.test(text));
  return index < 0 ? undefined : { ...start, line: index + 1, column: lines[index].indexOf('$') };
}

const pairs = new PerFunction<Map<Instruction, DebugLocation>>();

/** For a call of a Fortran procedure that stands for one of the three directives. */
export function directiveLocation(owner: IrFunction, instruction: Instruction): DebugLocation | undefined {
  const host = directiveOf(instruction) && owner.module.symbols.get(owner.name.split('..')[0]);
  if (!host || host.kind !== 'function' || !host.defined) return undefined;
  if (!pairs.has(host)) pairs.set(host, pairUp(host));
  return pairs.get(host)?.get(instruction);
}
