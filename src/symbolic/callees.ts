// The functions that a call through a pointer may reach.
import type { IrFunction } from '../ir/syntax.js';
import { equal } from '../terms/compare.js';
import { FALSE, and, without, type Condition } from '../terms/condition.js';
import { ZERO, constant, isConstant, type Term } from '../terms/term.js';
import type { Base } from './bases.js';
import type { Point } from './frame.js';
import type { CallPoint } from './hooks.js';
import type { Machine } from './machine.js';
import { alternativesOf } from './place.js';

const MOST_CALLEES = 24;

/** Those that the points-to analysis finds, unless the pointer may come from outside or was lost. */
function pointedTo(machine: Machine, { instruction }: Point, base: Base | undefined): IrFunction[] | undefined {
  const targets = base && machine.bases.targetsOf(base);
  if (targets === undefined) return undefined;
  const count = instruction.op === 'call' ? instruction.args.length : 0,
    facts = machine.environment.pointerFacts(),
    all = facts.functions(targets);
  // A cast lets a function be called with more or fewer arguments than it names. A method is only among the targets
  // of such a call because tables of virtual functions were merged.
  const callees = all?.filter(
    ({ variadic, parameters: { length }, name }) =>
      variadic || length === count || (!/^_Z[NT]|^__cxa_/.test(name) && !facts.isCoarse(targets)),
  );
  if (callees === undefined || (callees.length === 0 && (all?.length !== 0 || facts.isCoarse(targets))))
    return undefined;
  return callees.length > MOST_CALLEES ? undefined : callees;
}

/** Outside the regions nothing is assumed, since no verdict would list it. */
function assumedInSight(machine: Machine, at: Point): IrFunction[] | undefined {
  if (at.instruction.op !== 'call' || !machine.hooks.observing()) return undefined;
  const inSight = machine.languageOf(at.frame).calleesInSight(at as CallPoint);
  if (inSight === undefined || inSight.callees.length === 0 || inSight.callees.length > MOST_CALLEES) return undefined;
  machine.hooks.assume(at, inSight.fact);
  return inSight.callees;
}

/** Each with the condition for it; `undefined` stands for any other. */
export function calleesOf(machine: Machine, at: Point, pointer: Term): [Condition, IrFunction | undefined][] {
  return alternativesOf(pointer).flatMap(([when, address], index): [Condition, IrFunction | undefined][] => {
    if (isConstant(address)) return [];
    const base = machine.bases.pointedToBy(address).at(0);
    if (base?.symbol?.kind === 'function') return [[when, base.symbol]];
    const found = pointedTo(machine, at, base);
    // A hook that the program tests and never sets is never called.
    if (found?.length === 0 && and(and(machine.guard, when), equal(address, ZERO)) === FALSE) return [];
    const callees = found?.length ? found : assumedInSight(machine, at);
    if (callees === undefined) return [[when, undefined]];
    const which = machine.fresh(at, `callee${index}`, 'unknown', address.varies);
    let rest = when;
    return callees.map((callee, number) => {
      const chosen = number === callees.length - 1 ? rest : and(rest, equal(which, constant(number)));
      rest = without(rest, chosen);
      return [chosen, callee];
    });
  });
}
