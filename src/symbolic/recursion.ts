// Recursive functions. The body is evaluated once with parameters general enough to stand for every activation.
//
// Where an activation runs beside its own recursive calls, as with tasks, each of those calls is evaluated once more,
// as a nested activation that stands for the whole subtree below the call.
import { choose, equal, isTrue } from '../terms/compare.js';
import { all } from '../terms/condition.js';
import { add, subtract, variable, type Term } from '../terms/term.js';
import { isMadeFor } from './bases.js';
import type { Frame, Point, Symbolic } from './frame.js';
import { runActivation } from './lifetimes.js';
import { Unsupported, targetsOfLocal, type Machine } from './machine.js';
import { basesOf } from './place.js';
import { asTerm } from './values.js';
import { NO_WRITES, WriteSet, anywhereIn, type Footprint } from './writes.js';

/** How a parameter changes from call to call: not at all, within its block, or in any way. */
type Drift = 'none' | 'offset' | 'any';

interface Plan {
  drifts: Drift[];
  /** By parameter: whether some call passes a block of the calling activation's own, and whether one hands it on. */
  ownBlocks: boolean[];
  handedOn: boolean[];
  writes: WriteSet;
  concurrent: boolean;
}

interface Activation {
  parameters: Symbolic[];
  /** By parameter: the block that stands for those of the calling activations. */
  standIns: (Term | undefined)[];
  plan: Plan;
  nested: boolean;
  counter: Term;
  handle: object;
  settled: boolean;
}

class RecursionFound extends Error {
  constructor(readonly frame: Frame) {
    super();
  }
}

const MOST_PASSES = 12;
const activations = new WeakMap<Frame, Activation>();
/** Frames that were entered while accesses were observed, and so can be started again as a summary. */
const observedFrames = new WeakSet<Frame>();

function behind(machine: Machine, address: Term): Footprint[] {
  return basesOf(address).map((pointer) => anywhereIn(machine.bases, pointer));
}

function generalise(
  machine: Machine,
  at: Point,
  frame: Frame,
  argument: Symbolic,
  index: number,
  drift: Drift,
): Symbolic {
  const { type } = frame.source.parameters[index],
    key = `parameter ${index}`;
  if (drift === 'none') return argument;
  if (type.kind !== 'pointer') return machine.freshOfType(at, type, undefined, key, -1);
  if (drift === 'offset') return add(asTerm(argument), machine.fresh(at, key));
  const family = frame.family(frame, key, 'unknown', {
    pointer: true,
    name: () => frame.prepared.valueOf.get(index)?.name,
  });
  const base = machine.bases.define(family, () => ({
    kind: 'pointer',
    candidates: new Set(),
    targets: targetsOfLocal(frame, index),
  }));
  for (const candidate of machine.bases.pointedToBy(asTerm(argument))) machine.bases.noteCandidate(base, candidate);
  return variable(family, machine.instance);
}

/**
 * Only the first activation has the first caller's block, unless the parameter is handed on. The others have a block of
 * their caller's own, which no one but its subtree sees, and so a new block with unknown contents stands for it.
 */
function withStandIns(
  machine: Machine,
  at: Point,
  frame: Frame,
  plan: Plan,
  general: Symbolic[],
  args: Symbolic[],
): Pick<Activation, 'parameters' | 'standIns'> {
  const standIns = general.map((_, index) =>
    plan.ownBlocks[index] && plan.drifts[index] !== 'any'
      ? machine.allocate(at, 'stack', `stand-in ${index}`)
      : undefined,
  );
  const asGiven = general.flatMap((parameter, index) =>
    Array.isArray(parameter) || parameter.base !== undefined || plan.drifts[index] === 'none'
      ? []
      : equal(parameter, asTerm(args[index])),
  );
  const parameters = general.map((parameter, index) => {
    const standIn = standIns[index];
    if (standIn === undefined) return parameter;
    machine.bases.pointedToBy(standIn)[0].targets = targetsOfLocal(frame, index);
    machine.havoc(new WriteSet(behind(machine, standIn)), machine.version(at));
    const isFirst = isTrue(machine.fresh(at, `first ${index}`, 'input', undefined, 0, 1));
    const within = add(standIn, subtract(asTerm(parameter), asTerm(args[index])));
    return choose(all([isFirst, ...(plan.handedOn[index] ? [] : asGiven)]), asTerm(parameter), within);
  });
  return { parameters, standIns };
}

/** Widens the activation's parameters until they cover these arguments too. */
function cover(machine: Machine, activation: Activation, args: Symbolic[]): void {
  const { parameters, standIns, plan, counter } = activation;
  const locals = args
    .map((argument) => asTerm(argument).base)
    .filter((base) => base?.kind === 'variable' && isMadeFor(machine.bases.of(base), counter));
  parameters.forEach((parameter, index) => {
    const was = asTerm(parameter),
      now = asTerm(args[index]);
    if (was.base !== undefined && was.base === now.base && !plan.handedOn[index]) {
      plan.handedOn[index] = true;
      if (plan.ownBlocks[index]) activation.settled = false;
    }
    if (args[index] === parameter) return;
    const local = was.base !== undefined && locals.filter((base) => base === now.base).length === 1;
    if (local && plan.drifts[index] !== 'any') {
      const standIn = standIns[index];
      plan.ownBlocks[index] = true;
      if (standIn === undefined) return void (activation.settled = false);
      const [base] = machine.bases.pointedToBy(standIn);
      for (const own of machine.bases.pointedToBy(now)) {
        own.holds.forEach((held) => machine.bases.noteStore(base, held));
        if (own.exposed) machine.bases.expose(base);
      }
      return;
    }
    const drift = was.base !== undefined && was.base === now.base && plan.drifts[index] !== 'any' ? 'offset' : 'any';
    if (drift !== plan.drifts[index]) activation.settled = false;
    plan.drifts[index] = drift;
    const [pointer] = machine.bases.pointedToBy(was);
    if (pointer?.candidates !== undefined)
      for (const base of machine.bases.pointedToBy(now)) machine.bases.noteCandidate(pointer, base);
  });
}

function summarise(
  machine: Machine,
  at: Point,
  frame: Frame,
  args: Symbolic[],
  outer?: Activation,
): Symbolic | undefined {
  const nested = outer !== undefined;
  const plan = frame.note(frame, 'recursion', (): Plan => ({
    drifts: args.map(() => 'none'),
    ownBlocks: args.map(() => false),
    handedOn: args.map(() => false),
    writes: NO_WRITES,
    concurrent: false,
  }));
  const start = machine.snapshot();
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const counter = machine.open(frame, frame, false);
    const general = args
      .slice(0, frame.source.parameters.length)
      .map((argument, index) => generalise(machine, at, frame, argument, index, plan.drifts[index]));
    const { parameters, standIns } = withStandIns(machine, at, frame, plan, general, args);
    const terms = (values: Symbolic[]): Term[] => values.map(asTerm);
    const handle = machine.hooks.enterRecursion(at, counter, terms(parameters), terms(args), outer?.handle);
    const activation: Activation = { parameters, standIns, plan, nested, counter, handle, settled: true };
    activations.set(frame, activation);
    machine.havoc(plan.writes, { frame, owner: frame, args: machine.instance });
    runActivation(machine, frame, parameters);
    const concurrent = machine.hooks.leaveRecursion();
    // An activation's own variables are not those of any other.
    const writes = machine.writesSince(start.time).filter((write) => !isMadeFor(write.base, counter));
    if (activation.settled && plan.writes.includes(writes) && (nested || concurrent === plan.concurrent)) {
      machine.resume(start, at, writes);
      return undefined;
    }
    plan.writes = plan.writes.union(writes);
    plan.concurrent ||= concurrent;
    machine.rollBack(start);
  }
  throw new Unsupported('the arguments of a recursive function do not settle');
}

/** Runs the frame. `giveUp` is for recursion where nothing is observed. */
export function enterRecursively(
  machine: Machine,
  at: Point,
  frame: Frame,
  args: Symbolic[],
  giveUp: () => Symbolic | undefined,
): Symbolic | undefined {
  if (machine.hooks.isFragment(frame.source)) return runActivation(machine, frame, args);
  let earlier: Frame | undefined = at.frame;
  while (earlier !== undefined && earlier.source !== frame.source) earlier = earlier.caller?.frame;
  if (!machine.hooks.observing()) return earlier === undefined ? runActivation(machine, frame, args) : giveUp();
  const activation = earlier && activations.get(earlier);
  if (activation !== undefined) {
    cover(machine, activation, args);
    if (activation.plan.concurrent && !activation.nested) return summarise(machine, at, frame, args, activation);
    machine.hooks.recursiveCall(at, activation.handle, args.map(asTerm));
    const own = args
      .flatMap((argument) => behind(machine, asTerm(argument)))
      .filter(({ base }) => isMadeFor(base, activation.counter));
    machine.havoc(activation.plan.writes.union(new WriteSet(own)), machine.version(at));
    return undefined;
  }
  if (earlier !== undefined && observedFrames.has(earlier)) throw new RecursionFound(earlier);
  if (earlier !== undefined || activations.has(frame)) return summarise(machine, at, frame, args);
  const start = machine.snapshot();
  observedFrames.add(frame);
  try {
    return runActivation(machine, frame, args);
  } catch (error) {
    if (!(error instanceof RecursionFound) || error.frame !== frame) throw error;
    machine.rollBack(start);
    return summarise(machine, at, frame, args);
  }
}
