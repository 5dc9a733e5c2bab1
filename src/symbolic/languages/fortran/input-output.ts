// Values that come from outside a Fortran program, and namelists.
import { ZERO, isConstant, shift, type Term } from '../../../terms/term.js';
import { poke, touchElement } from '../../accesses.js';
import { definitionOf } from '../../subscripts.js';
import { applyToComponents } from './derived-types.js';
import { anyElement, type FortranCall } from './elements.js';
import { fieldAt, rankOf } from './layout.js';

const GROUP = { count: 8, items: 16 },
  ITEM = { descriptor: 8, size: 16 };

/** Each thread draws another number. */
export const randomNumber: FortranCall = (machine, at, [descriptor]) => {
  const element = rankOf(machine, descriptor) === 0 ? anyElement(machine, at, descriptor, 'number') : undefined;
  if (element === undefined || !isConstant(element.size)) return undefined;
  touchElement(machine, at, element, true, 0);
  poke(machine, at, element.address, element.size.constant, machine.erratic(at, 'random'));
  return ZERO;
};

export const clock: FortranCall = (machine, at) => (machine.threadBits === 0 ? undefined : machine.erratic(at, 'time'));

/** Threads that read from a file get to its end at different times. */
export const endStatement: FortranCall = (machine, at) => {
  const start = definitionOf(at.frame, at.instruction.args[0]),
    name = start?.op === 'call' && start.callee.kind === 'global' ? start.callee.name : '';
  const readsFile = /Begin(External\w+|Unformatted)Input$/.test(name);
  return readsFile && machine.threadBits !== 0 ? machine.erratic(at, 'status') : undefined;
};

export function namelist(writes: boolean): FortranCall {
  return (machine, at, [, group]) => {
    const count = fieldAt(machine, group, GROUP.count, 8),
      items = fieldAt(machine, group, GROUP.items, 8, true);
    if (!isConstant(count)) return undefined;
    const descriptors = Array.from({ length: count.constant }, (_, index): Term =>
      fieldAt(machine, shift(items, index * ITEM.size), ITEM.descriptor, 8, true),
    );
    const elements = descriptors.map((descriptor, index) => anyElement(machine, at, descriptor, `item ${index}`));
    if (!elements.every((element) => element !== undefined)) return undefined;
    const effects = descriptors.map((_, arg) => ({ arg, runs: ['io' as const] }));
    applyToComponents(machine, at, descriptors, effects, false);
    for (const element of elements) touchElement(machine, at, element, writes);
    return machine.fresh(at, 'succeeded', 'unknown', undefined, 0, 1);
  };
}
