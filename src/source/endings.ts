// Whether a point of the code is on a path that only ends the program, as the report of a fatal error is.
import { isOutlined } from '../cfg/call-graph.js';
import { calleeName } from '../cfg/callee.js';
import { prepare } from '../cfg/prepare.js';
import type { PreparedFunction } from '../cfg/prepared.js';
import type { Instruction } from '../ir/syntax.js';
import type { Point } from '../symbolic/frame.js';
import type { Machine } from '../symbolic/machine.js';
import { functionOf } from './code.js';

/** How many calls deep an `exit` is looked for, and in functions of how many blocks. */
const DEEPEST_CALLS = 2,
  MOST_BLOCKS = 24;

/** These do not return either, but the program goes on. */
const JUMPS = /throw|longjmp|^_Unwind_|^pthread_exit$/;

function stops(machine: Machine, prepared: PreparedFunction, instruction: Instruction, depth: number): boolean {
  if (instruction.op !== 'call' || JUMPS.test(calleeName(instruction.callee) ?? '')) return false;
  const callee = functionOf(machine.environment.program, prepared, instruction.callee);
  if (callee === undefined) return false;
  if (!callee.defined) return callee.attributes.has('noreturn') || machine.environment.effectOf(callee)?.exits === true;
  return (
    depth < DEEPEST_CALLS && callee.blockCount <= MOST_BLOCKS && alwaysStops(machine, prepare(callee), 0, 0, depth + 1)
  );
}

/** Whether every way from the instruction leads to the end of the program, leaving exceptions aside. */
function alwaysStops(
  machine: Machine,
  prepared: PreparedFunction,
  block: number,
  from: number,
  depth: number,
): boolean {
  const reached = new Set([block]);
  let stopped = false;
  for (const index of reached) {
    const { instructions, successors } = prepared.blocks[index],
      last = instructions.at(-1);
    if (instructions.slice(index === block ? from : 0).some((one) => stops(machine, prepared, one, depth))) {
      stopped = true;
      continue;
    }
    const next = last?.op === 'call' && last.targets ? [last.targets.normal] : successors;
    if (next.length === 0 || next.includes(block)) return false;
    for (const successor of next) reached.add(successor);
  }
  return stopped;
}

/** What follows the region itself does not count, since `main` may well end in `exit`. */
export function endsProgram(machine: Machine, start: Point): boolean {
  for (let point: Point | undefined = start; point?.frame.caller !== undefined; point = point.frame.caller) {
    const { frame, instruction } = point,
      { prepared, source } = frame,
      block = prepared.blocks.find(({ instructions }) => instructions.includes(instruction));
    if (source === machine.environment.host) break;
    if (block && alwaysStops(machine, prepared, block.index, block.instructions.indexOf(instruction), 0)) return true;
    if (isOutlined(source)) break;
  }
  return false;
}
