// Puts the parts of the symbolic evaluator together, and starts it at a function.
import type { Instruction, IrFunction } from '../ir/syntax.js';
import type { Overlap } from '../points-to/pointer-facts.js';
import { variable } from '../terms/term.js';
import { follow } from './calls.js';
import { initialValue, scalarAt } from './constants.js';
import { runAlone, runFunction } from './control.js';
import { Frame, type Symbolic } from './frame.js';
import { giveInvariant } from './history/invariants.js';
import type { Hooks } from './hooks.js';
import { Machine, Unsupported, type Environment, type Operations } from './machine.js';
import { termOf } from './values.js';

export function makeMachine(environment: Environment, hooks: Hooks, languages: Operations['languages']): Machine {
  return new Machine(environment, hooks, {
    initialValue: (machine, read) => initialValue(machine, read, (value) => termOf(machine, undefined, value)),
    initialiser: (machine, { initializer }, offset, size) =>
      initializer && scalarAt(initializer, offset, size, (value) => termOf(machine, undefined, value)),
    noteLost: giveInvariant,
    enter: follow,
    run: runFunction,
    languages,
  });
}

function overlapOf(promised: Overlap, { trusts }: Environment): Overlap {
  return trusts === 'all' && promised === 'possible' ? 'assumed' : promised;
}

/** `free` says that nothing in the program calls it, so that its numbers can really be anything. */
function parametersOf(machine: Machine, frame: Frame, free: boolean): Symbolic[] {
  const { source, prepared } = frame;
  return source.parameters.map((parameter, index) => {
    const { type } = parameter;
    const name = (): string | undefined => (prepared.valueOf.get(index) ?? prepared.addressOf.get(index))?.name;
    const pointer = type.kind === 'pointer';
    const family = frame.family(frame, `root ${index}`, free && type.kind === 'int' ? 'input' : 'unknown', {
      pointer,
      name,
    });
    const exclusive = overlapOf(machine.languageOf(frame).overlapOf(parameter), machine.environment);
    if (pointer) {
      machine.bases.define(family, () => ({
        kind: 'pointer',
        early: true,
        parameter: { index, exclusive },
        variable: prepared.addressOf.get(index),
        targets: (facts) => facts.ofParameter(source, index),
      }));
    }
    return type.kind === 'struct'
      ? machine.freshOfType({ frame, instruction: prepared.blocks[0].instructions[0] }, type, 0, `root ${index}`, index)
      : variable(family);
  });
}

/** Gives the function's frame, and what runs it with the same arguments each time. */
export function startAt(machine: Machine, root: IrFunction, free: boolean): { frame: Frame; run: () => void } {
  const frame = new Frame(root, machine.hooks.rewrite(root), undefined);
  if (frame.prepared.irreducible) throw new Unsupported('a jump leads into the middle of a loop');
  const args = parametersOf(machine, frame, free);
  return { frame, run: () => void runFunction(machine, frame, args) };
}

/** With `only`, runs that one instruction of the function, or those blocks, and nothing else. */
export function evaluate(machine: Machine, root: IrFunction, free: boolean, only?: Instruction | Set<number>): void {
  if (only !== undefined && !(only instanceof Set))
    return runAlone(machine, new Frame(root, machine.hooks.rewrite(root), undefined), only);
  const { frame, run } = startAt(machine, root, free);
  frame.wanted = only;
  run();
}
