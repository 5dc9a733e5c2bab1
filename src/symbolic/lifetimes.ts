// The end of a frame is a write to its variables, since the next call puts its own in their place. That only matters
// to a task which the function has made and not waited for:
//
//   void spawn(int i) { int local = 2 * i;
//   #pragma omp task shared(local)
//     out[i] = local;
//   }
import { constant } from '../terms/term.js';
import { observe } from './accesses.js';
import type { Frame, Symbolic } from './frame.js';
import type { Machine } from './machine.js';
import { asTerm } from './values.js';

function endLifetimes(machine: Machine, frame: Frame): void {
  const { blocks, addressOf } = frame.prepared,
    end = blocks.map(({ instructions }) => instructions[instructions.length - 1]).findLast(({ op }) => op === 'ret');
  if (end === undefined) return;
  for (const slot of blocks.flatMap(({ instructions }) => instructions)) {
    if (slot.op !== 'alloca') continue;
    // What flang leaves without a name only describes the variables.
    const name = addressOf.get(slot.result)?.name;
    if (name === undefined && frame.source.module.language === 'fortran') continue;
    const address = asTerm(frame.values[slot.result]);
    if (!machine.bases.pointedToBy(address).some(({ stored }) => stored)) continue;
    // An array of variable length is the only thing in its block, however long it is.
    const size = constant(slot.count === undefined ? slot.allocated.size : 2 ** 31);
    observe(machine, { frame, instruction: end }, address, size, true, { through: name });
  }
}

/** Runs a function that has been called. */
export function runActivation(machine: Machine, frame: Frame, args: Symbolic[]): Symbolic | undefined {
  const before = machine.hooks.tasksMade(),
    result = machine.operations.run(machine, frame, args);
  if (machine.hooks.tasksMade() !== before) endLifetimes(machine, frame);
  return result;
}
