// The end of a frame or a block is a write to its variables, since the next one puts its own in their place. That only
// matters to a task which was made in it and not waited for:
//
//   void spawn(int i) { int local = 2 * i;
//   #pragma omp task shared(local)
//     out[i] = local;
//   }
import { calleeName } from '../cfg/callee.js';
import { markedAddress } from '../cfg/lifetime.js';
import type { Instruction } from '../ir/syntax.js';
import { constant } from '../terms/term.js';
import { observe } from './accesses.js';
import type { Frame, Point, Symbolic } from './frame.js';
import type { Machine } from './machine.js';
import { definitionOf } from './subscripts.js';
import { asTerm } from './values.js';

function endLifetime(machine: Machine, at: Point, slot: Instruction | undefined): void {
  const { frame } = at;
  if (slot?.op !== 'alloca') return;
  // What flang leaves without a name only describes the variables.
  const name = frame.prepared.addressOf.get(slot.result)?.name;
  if (name === undefined && frame.source.module.language === 'fortran') return;
  const address = asTerm(frame.values[slot.result]);
  if (!machine.bases.pointedToBy(address).some(({ stored }) => stored)) return;
  // An array of variable length is the only thing in its block, however long it is.
  const size = constant(slot.count === undefined ? slot.allocated.size : 2 ** 31);
  observe(machine, at, address, size, true, { through: name, endsLife: true });
}

function endLifetimes(machine: Machine, frame: Frame): void {
  const { blocks } = frame.prepared,
    end = blocks.map(({ instructions }) => instructions[instructions.length - 1]).findLast(({ op }) => op === 'ret');
  if (end === undefined) return;
  for (const slot of blocks.flatMap(({ instructions }) => instructions))
    endLifetime(machine, { frame, instruction: end }, slot);
}

/** The arrays of variable length that were made between the call that saved the stack and the one that restores it. */
function arraysSince({ frame, instruction }: Point, saved: Instruction | undefined): Instruction[] {
  const all = frame.prepared.blocks.flatMap(({ instructions }) => instructions),
    since = saved?.op === 'call' ? all.slice(all.indexOf(saved), all.indexOf(instruction)) : [];
  return since.filter((one) => one.op === 'alloca' && one.count !== undefined);
}

/** Does nothing unless the instruction is one by which clang ends a variable's scope. */
export function endBlock(machine: Machine, at: Point): void {
  const { frame, instruction } = at;
  if (instruction.op !== 'call' || machine.hooks.tasksMade() === 0) return;
  const restores = calleeName(instruction.callee)?.startsWith('llvm.stackrestore') === true,
    operand = restores ? instruction.args[0] : markedAddress(instruction, 'end'),
    named = operand && definitionOf(frame, operand);
  const slots = restores ? arraysSince(at, named) : [named?.op === 'cast' ? definitionOf(frame, named.value) : named];
  for (const slot of slots) endLifetime(machine, at, slot);
}

/** Runs a function that has been called. */
export function runActivation(machine: Machine, frame: Frame, args: Symbolic[]): Symbolic | undefined {
  const before = machine.hooks.tasksMade(),
    result = machine.operations.run(machine, frame, args);
  if (machine.hooks.tasksMade() !== before) endLifetimes(machine, frame);
  return result;
}
