// Closed forms for the values that one iteration hands to the next, by guessing and checking: a guess that gives the
// right value for the next iteration is right for all of them.
import { multiply, remainder } from '../terms/arithmetic.js';
import { atMost, choose, equal, less } from '../terms/compare.js';
import { TRUE, all, or, type Condition } from '../terms/condition.js';
import { Mentions, Substitution, substitute, variablesOf } from '../terms/substitute.js';
import {
  UNDEFINED,
  ZERO,
  add,
  constant,
  isConstant,
  isTame,
  sameItems,
  scale,
  shift,
  soleAtom,
  subtract,
  variable,
  type Atom,
  type Term,
} from '../terms/term.js';
import type { Origin } from './bases.js';
import type { Frame } from './frame.js';
import type { Carried } from './history/carried.js';
import { directions, tends } from './history/trends.js';
import { ALL_BITS, type Machine } from './machine.js';

export type Guess =
  | { kind: 'affine'; step: Term }
  /** The values of the first iterations, which then repeat from number `again`: swapped buffers, a toggled index. */
  | { kind: 'cycle'; values: Term[]; again: number }
  /** No formula. It may still be the same in all threads, and a pointer may still stay in its block. */
  | { kind: 'open'; uniform: boolean; sameBase: boolean };

export interface LoopCarried extends Carried {
  key: string;
  targets: Origin['targets'];
  guess: Guess;
}

export interface Iteration {
  machine: Machine;
  frame: Frame;
  loop: object;
  counter: Term;
  start: Term;
}

const LONGEST_CYCLE = 4;
/** A value that takes more choices than these to work out is not tried for a cycle. */
const HEAVIEST_CYCLE = 16;

export function openGuess({ machine, counter }: Iteration, initial: Term): Guess {
  const uniform = ((counter.varies | initial.varies) & machine.threadBits) === 0;
  return { kind: 'open', uniform, sameBase: initial.base !== undefined };
}

function valueAt({ values, again }: Extract<Guess, { kind: 'cycle' }>, number: Term): Term {
  const phase = remainder(shift(number, -again), constant(values.length - again), true);
  return values.reduceRight((rest, value, index) =>
    choose(index < again ? equal(number, constant(index)) : equal(phase, constant(index - again)), value, rest),
  );
}

/** Sets `value` and `probe` from the guess. */
export function apply(iteration: Iteration, carried: LoopCarried): Term {
  const { machine, frame, loop, counter, start } = iteration,
    { initial, key } = carried;
  const number = subtract(counter, start);
  if (carried.guess.kind === 'cycle' && carried.guess.values[0] !== initial)
    carried.guess = openGuess(iteration, initial);
  const { guess } = carried;
  if (guess.kind === 'affine') return (carried.value = add(initial, multiply(number, guess.step)));
  if (guess.kind === 'cycle') return (carried.value = valueAt(guess, number));
  const args = machine.argsFor(guess.uniform ? ~machine.threadBits : ALL_BITS);
  if (carried.isPointer && !(guess.sameBase && initial.base !== undefined)) {
    const family = frame.family(loop, `pointer ${key}`, 'unknown', { pointer: true });
    const base = machine.bases.define(family, () => ({
      kind: 'pointer',
      candidates: new Set(),
      targets: carried.targets,
    }));
    base.carriedFor = guess.uniform ? undefined : args.slice(0, -1);
    return (carried.value = carried.probe = variable(family, args));
  }
  carried.probe = variable(frame.family(loop, `carried ${key}`, 'unknown'), args);
  return (carried.value =
    initial !== UNDEFINED && (carried.isNumber || carried.isPointer) ? add(initial, carried.probe) : carried.probe);
}

/** `next - value`, with the subtraction done in each arm of a choice. */
function stepOf({ value, next }: LoopCarried): Term {
  const step = subtract(next, value),
    [atom] = step.atoms;
  if (step.atoms.length !== 1 || atom.kind !== 'choice') return step;
  const [whenTrue, whenFalse] = [atom.whenTrue, atom.whenFalse].map((arm) =>
    add(constant(step.constant), arm, step.coefficients[0]),
  );
  return choose(atom.condition, whenTrue, whenFalse);
}

/** Runs the first iterations of the values that depend on nothing but each other, looking for a repeat. */
function findCycles(carriedValues: LoopCarried[], bit: number): Map<LoopCarried, Guess> {
  let closed = carriedValues.filter(
    ({ probe, initial, next, isNumber, isPointer }) =>
      probe && initial !== UNDEFINED && next !== UNDEFINED && next.weight <= HEAVIEST_CYCLE && (isNumber || isPointer),
  );
  for (let size = -1; size !== closed.length;) {
    size = closed.length;
    const probes = new Set(closed.map(({ probe }) => probe?.atoms[0])),
      foreign = new Mentions(bit, (atom) => !probes.has(atom));
    closed = closed.filter(({ next }) => !foreign.in(next));
  }
  const rows = [closed.map(({ initial }) => initial)];
  while (closed.length > 0 && rows.length <= 2 * LONGEST_CYCLE) {
    const row = rows[rows.length - 1],
      earlier = rows.findIndex((other) => sameItems(other, row));
    if (earlier < rows.length - 1) {
      rows.push(rows[earlier + 1]);
      continue;
    }
    const step = new Substitution(
      closed.map(({ probe = ZERO, value }, index) => [probe, subtract(row[index], subtract(value, probe))]),
    );
    const following = closed.map(({ next }) => step.term(next));
    // A value that keeps growing has no cycle, and neither have those that depend on it.
    const tame = closed.filter(
      (_, index) => isTame(following[index]) && following[index].weight <= rows[0][index].weight + 2 * HEAVIEST_CYCLE,
    );
    if (tame.length < closed.length) return findCycles(tame, bit);
    rows.push(following);
  }
  const cycles = new Map<LoopCarried, Guess>();
  // A repeat counts when all that a value depends on repeats too, which the check of the guess establishes.
  closed.forEach((carried, index) => {
    const values = rows.map((row) => row[index]);
    for (let length = 1; length <= LONGEST_CYCLE && !cycles.has(carried); length++) {
      const again = values
        .slice(0, length)
        .findIndex((_, from) => values.every((value, at) => at < length || value === values[at - length + from]));
      if (again >= 0) cycles.set(carried, { kind: 'cycle', values: values.slice(0, length), again });
    }
  });
  return cycles;
}

function cycleHolds(
  { counter, start }: Iteration,
  { next }: LoopCarried,
  guess: Extract<Guess, { kind: 'cycle' }>,
): boolean {
  // Every choice in a cycle is decided by the counter modulo 12, once the first few iterations are over.
  const linear = (term: Term): boolean =>
    term.atoms.every(
      (atom) =>
        atom.varies < counter.varies || (atom.kind === 'choice' && linear(atom.whenTrue) && linear(atom.whenFalse)),
    );
  return (
    next.weight <= HEAVIEST_CYCLE * LONGEST_CYCLE ** 2 &&
    linear(next) &&
    Array.from({ length: 12 + LONGEST_CYCLE }, (_, number) => number).every(
      (number) => substitute(next, counter, shift(start, number)) === valueAt(guess, constant(number + 1)),
    )
  );
}

/** What else is true of a value with no formula. */
function settle({ machine, counter, start }: Iteration, carried: LoopCarried): void {
  const { probe = ZERO, value, initial, next } = carried,
    [atom] = probe.atoms;
  if (atom?.kind !== 'variable') return;
  if (atom.pointer) {
    const foreign = variable(machine.family('foreign', 'unknown', { pointer: true }));
    const sources = [initial, next].flatMap((pointer) =>
      machine.bases.pointedToBy((pointer.base ?? (isConstant(pointer) || pointer === UNDEFINED)) ? pointer : foreign),
    );
    for (const source of sources) machine.bases.noteCandidate(machine.bases.of(atom), source);
    return;
  }
  const sign = value === probe && initial !== ZERO ? 0 : ([1, -1].find((tried) => tends(stepOf(carried), tried)) ?? 0);
  directions.set(atom.family, sign);
  const { min, max } = sign === 0 ? { min: -Infinity, max: Infinity } : stepOf(carried),
    turns = subtract(counter, start);
  const above = Number.isFinite(min) ? atMost(scale(turns, min), probe) : sign > 0 ? atMost(ZERO, probe) : TRUE;
  const below = Number.isFinite(max) ? atMost(probe, scale(turns, max)) : sign < 0 ? atMost(probe, ZERO) : TRUE;
  const starts = (value !== probe || initial === ZERO) && (probe.varies & counter.varies) !== 0;
  // A stride that doubles keeps its sign. It may become 0, as a mask does once its bit is shifted out.
  const doubled = stepOf(carried) === value && tends(initial, 1) ? atMost(ZERO, value) : TRUE;
  atom.fact = (): Condition => all([above, below, doubled, starts ? or(less(ZERO, turns), equal(probe, ZERO)) : TRUE]);
}

/** Checks each guess against `next` and replaces those that fail or can be bettered. Returns whether all stand. */
export function check(iteration: Iteration, carriedValues: LoopCarried[], failures: Map<string, number>): boolean {
  const { machine, counter } = iteration,
    bit = counter.varies;
  const isHopeful = ({ key }: LoopCarried): boolean => (failures.get(key) ?? 0) < 2;
  const cycles = findCycles(carriedValues.filter(isHopeful), bit);
  let stable = true;
  for (const carried of carriedValues) {
    const { guess, key, initial, value, next } = carried;
    const step = subtract(next, value);
    let better: Guess | undefined;
    if (guess.kind !== 'open') {
      if (guess.kind === 'affine' ? step === guess.step : cycleHolds(iteration, carried, guess)) continue;
      failures.set(key, (failures.get(key) ?? 0) + 1);
      better = openGuess(iteration, initial);
    } else if (
      isHopeful(carried) &&
      step.varies < bit &&
      step.atoms.every((atom) => !atom.pointer) &&
      next !== UNDEFINED &&
      initial !== UNDEFINED &&
      (isConstant(step) || value !== carried.probe || initial === ZERO)
    ) {
      better = { kind: 'affine', step };
    } else {
      const uniform = guess.uniform && ((initial.varies | next.varies) & machine.threadBits) === 0;
      const sameBase = guess.sameBase && (next.base === value.base || !carried.isPointer);
      better =
        cycles.get(carried) ??
        (uniform === guess.uniform && sameBase === guess.sameBase ? undefined : { kind: 'open', uniform, sameBase });
      if (better === undefined) settle(iteration, carried);
    }
    if (better !== undefined) carried.guess = better;
    stable &&= better === undefined;
  }
  return stable;
}

/**
 * `for (p = head; p; p = p->next)` would never end if it came to a node twice, so long as the links stay as they
 * are.
 */
export function noteWalk(
  { machine, counter }: Iteration,
  { probe, value, next }: LoopCarried,
  continues: Condition,
): void {
  const node = probe?.base;
  if (node?.kind !== 'variable') return;
  const isOfNode = (atom: Atom | undefined): boolean => {
    if (atom?.kind !== 'variable' || atom.family.role !== 'load') return false;
    const address = atom.args[atom.args.length - 1];
    return (
      address.base === node &&
      address.atoms.length === 1 &&
      atom.args.slice(0, -1).every(({ varies }) => varies < counter.varies)
    );
  };
  const tested = variablesOf(continues).filter(({ varies }) => varies >= counter.varies);
  machine.bases.of(node).walks =
    value === probe &&
    node.args.at(-1) === counter &&
    isOfNode(soleAtom(next)) &&
    tested.length > 0 &&
    tested.every((atom) => atom === node || isOfNode(atom));
}
