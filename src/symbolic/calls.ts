// Calls: finding the callee, and deciding whether to follow it, apply its row of the library table, or give up.
import type { IrFunction } from '../ir/syntax.js';
import { pure } from '../library/rows.js';
import { throwsNothing } from '../library/table.js';
import { decide } from '../terms/compare.js';
import { FALSE, TRUE, and, type Condition } from '../terms/condition.js';
import { UNDEFINED, constant, soleAtom, variable } from '../terms/term.js';
import { copy, forgetEverything, observe } from './accesses.js';
import { keepsToRegisters } from './assembly.js';
import { OverBudget } from './budget.js';
import { calleesOf } from './callees.js';
import { joinEdges } from './edges.js';
import { leavesOf, type Point, type Symbolic } from './frame.js';
import type { CallPoint } from './hooks.js';
import { applyIntrinsic } from './intrinsics.js';
import { applyEffect } from './library-calls.js';
import { Unsupported, type Machine } from './machine.js';
import { enterRecursively } from './recursion.js';
import { noteExtraArguments } from './texts.js';
import { clobber, doubtReturn, handedBy, isCommand } from './unknown-calls.js';
import { asTerm, pureResult, termOf, valueOf } from './values.js';

export function displayName(callee: IrFunction): string {
  return callee.subprogram?.name ?? callee.name;
}

function resultOf(machine: Machine, at: Point): Symbolic | undefined {
  return at.instruction.type.kind === 'void' ? undefined : machine.freshOfType(at, at.instruction.type);
}

export function skip(
  machine: Machine,
  at: Point,
  callee: IrFunction | undefined,
  args: Symbolic[],
): Symbolic | undefined {
  machine.hooks.skipped(callee);
  machine.mayThrow();
  // Beside other threads the callee may synchronise with them, after which what they wrote is seen too.
  const isAlone = machine.threadBits === 0 && !machine.hooks.mayHaveCompany();
  forgetEverything(machine, at, args, isAlone ? callee : undefined);
  return resultOf(machine, at);
}

function callUnmodelled(machine: Machine, at: CallPoint, callee: IrFunction, args: Symbolic[]): Symbolic | undefined {
  const { attributes } = callee,
    name = displayName(callee);
  if (attributes.has('readnone') || attributes.has('memory(none)')) return pureResult(machine, at, callee.name, args);
  if (attributes.has('returns_twice')) machine.hooks.unmodelled(at, `'${name}' may return more than once`);
  const handed = handedBy(machine, args);
  if (handed.length > 0)
    machine.hooks.unmodelled(at, `'${name}' has no body or model and is given shared memory`, handed);
  machine.hooks.assume(at, { kind: 'harmless-call', callee: name }, isCommand(at, handed));
  if (attributes.has('noreturn')) machine.goTo(FALSE);
  if (!machine.hooks.observing()) {
    if (isCommand(at, handed) && !attributes.has('willreturn')) doubtReturn(machine, at, name);
    return skip(machine, at, callee, args);
  }
  if (!attributes.has('nounwind')) machine.mayThrow();
  clobber(machine, at, leavesOf(args));
  return resultOf(machine, at);
}

/** A `byval` argument is a copy that the callee has to itself. */
function passArguments(machine: Machine, at: CallPoint, callee: IrFunction, args: Symbolic[]): Symbolic[] {
  if (args.length > callee.parameters.length)
    for (const extra of leavesOf(args.slice(callee.parameters.length))) machine.escape(extra);
  const { byValue, args: operands } = at.instruction;
  return byValue === undefined
    ? args
    : args.map((argument, index) => {
        const size = byValue.get(index);
        if (size === undefined) return argument;
        const own = machine.allocate(at, 'stack', `argument${index}`);
        observe(machine, at, asTerm(argument), constant(size), false, { through: operands[index] });
        copy(machine, at, own, asTerm(argument), constant(size));
        return own;
      });
}

function enter(machine: Machine, at: Point, callee: IrFunction, args: Symbolic[]): Symbolic | undefined {
  const frame = at.frame.callee(at.instruction, callee, machine.hooks.rewrite(callee));
  if (frame.prepared.irreducible) {
    machine.hooks.unmodelled(
      at,
      `${machine.hooks.isFragment(callee) ? 'its body' : `'${displayName(callee)}'`} jumps into the middle of a loop`,
    );
    return skip(machine, at, callee, args);
  }
  if (callee.variadic) noteExtraArguments(frame, args.slice(callee.parameters.length).map(asTerm));
  if (callee === machine.environment.host) {
    const language = machine.languageOf(frame),
      promised = args.filter(
        (_, index) => callee.parameters[index] && language.overlapOf(callee.parameters[index]) !== 'possible',
      );
    machine.bases.notePromise(leavesOf(promised));
  }
  return enterRecursively(machine, at, frame, args, () => skip(machine, at, callee, args));
}

/** Runs a function that has a body, if that fits the budget which the hooks give the call. */
export function follow(machine: Machine, at: Point, callee: IrFunction, args: Symbolic[]): Symbolic | undefined {
  const { hooks, budget, callCosts } = machine,
    steps = hooks.budgetFor(at, callee);
  if (steps === Infinity) return enter(machine, at, callee, args);
  if (callCosts.isWorthTrying(callee, steps)) {
    const start = machine.snapshot();
    try {
      return budget.within(steps, () => enter(machine, at, callee, args));
    } catch (error) {
      if (!(error instanceof OverBudget || error instanceof Unsupported) || budget.isSpent) throw error;
      callCosts.noteExceeded(callee, steps);
      machine.rollBack(start);
    }
  }
  hooks.overBudget(at, displayName(callee));
  return skip(machine, at, callee, args);
}

/** The same unknown, with a narrower range. */
function atLeastZero(machine: Machine, result: Symbolic | undefined): Symbolic | undefined {
  const atom = soleAtom(asTerm(result));
  if (atom?.kind !== 'variable' || result === UNDEFINED) return result;
  return variable(machine.family(`natural ${atom.family.id}`, atom.family.role, { ...atom.family, min: 0 }), atom.args);
}

function dispatch(machine: Machine, at: CallPoint, callee: IrFunction, args: Symbolic[]): Symbolic | undefined {
  const formula = applyIntrinsic(callee, args);
  if (formula !== undefined) return formula;
  const effect = machine.effectOf(callee);
  if (effect === pure)
    return at.instruction.type.kind === 'void' ? undefined : pureResult(machine, at, callee.name, args);
  if (effect !== undefined) {
    if (effect.throws ?? !(callee.attributes.has('nounwind') || throwsNothing(callee.name))) machine.mayThrow();
    const result = applyEffect(machine, at, effect, args, callee.name);
    return effect.neverNegative === true ? atLeastZero(machine, result ?? resultOf(machine, at)) : result;
  }
  if (!callee.defined) return callUnmodelled(machine, at, callee, args);
  return follow(machine, at, callee, passArguments(machine, at, callee, args));
}

function callKnown(machine: Machine, at: CallPoint, callee: IrFunction, args: Symbolic[]): Symbolic | undefined {
  const intercepted = machine.hooks.intercept(at, callee, args);
  if (intercepted !== undefined) return intercepted.result ?? resultOf(machine, at);
  const proceed = (): Symbolic | undefined => dispatch(machine, at, callee, args);
  return machine.languageOf(at.frame).call(at, callee, args, proceed) ?? resultOf(machine, at);
}

function callUnknown(machine: Machine, at: CallPoint, args: Symbolic[]): Symbolic | undefined {
  const { callee } = at.instruction;
  if (callee.kind !== 'assembly') {
    machine.hooks.unmodelled(at, 'a call through a pointer may go to a function that is not known');
    return skip(machine, at, undefined, args);
  }
  if (leavesOf(args).every(({ base }) => base === undefined) && keepsToRegisters(callee)) return resultOf(machine, at);
  machine.hooks.unmodelled(at, 'inline assembly is not modelled');
  forgetEverything(machine, at, args);
  return resultOf(machine, at);
}

export function call(machine: Machine, at: CallPoint): Symbolic | undefined {
  const { frame, instruction } = at;
  const args = instruction.args.map((argument) => valueOf(machine, frame, argument));
  if (instruction.callee.kind === 'global') {
    const { base } = termOf(machine, frame, instruction.callee),
      named = base?.kind === 'variable' ? machine.bases.of(base).symbol : undefined;
    if (named?.kind === 'function') return callKnown(machine, at, named, args);
  }
  const callees: [Condition, IrFunction | undefined][] =
    instruction.callee.kind === 'assembly'
      ? [[TRUE, undefined]]
      : calleesOf(machine, at, termOf(machine, frame, instruction.callee));
  const callOne = (callee: IrFunction | undefined): Symbolic | undefined =>
    callee === undefined ? callUnknown(machine, at, args) : callKnown(machine, at, callee, args);
  if (callees.length === 1) return callOne(callees[0][1]);
  const { guard, memory } = machine;
  const edges = callees.flatMap(([when, callee]) => {
    machine.goTo(and(guard, decide(when, guard)), memory);
    const result = machine.guard === FALSE ? undefined : callOne(callee);
    return machine.guard === FALSE
      ? []
      : [{ guard: machine.guard, memory: machine.memory, values: result ? [result] : [] }];
  });
  return joinEdges(machine, edges, frame, instruction.callee)[0];
}
