// What holds of the values that a loop carries without a closed form, alone and among each other.
import { remainder } from '../../terms/arithmetic.js';
import { atMost, choose, equal, less, termGiven } from '../../terms/compare.js';
import { and, impliedLiterals, implies, not, type Condition } from '../../terms/condition.js';
import { Substitution, substitute } from '../../terms/substitute.js';
import {
  UNDEFINED,
  ZERO,
  add,
  coefficientOf,
  constant,
  gcd,
  isConstant,
  scale,
  shift,
  soleAtom,
  subtract,
  type Term,
} from '../../terms/term.js';
import type { Told } from '../../terms/types.js';
import type { Turns } from '../memory.js';
import { odometerClauses, type Running } from './odometer.js';
import { areInstances, template } from './template.js';

/** A value of a loop. `probe` is its unknown part, if it has one. */
export interface Carried {
  probe: Term | undefined;
  value: Term;
  initial: Term;
  next: Term;
  isNumber: boolean;
  isPointer: boolean;
}

/** With more, they are not compared with each other. */
const MOST_RELATED = 8;
const DEEPEST_CHOICES = 3;

/** The same term as one tree of choices, in which the steps of `i++` in one arm and `j++` in the other add up to 1. */
function byCases(term: Term, bit: number, depth = DEEPEST_CHOICES): Term {
  const choice =
    depth === 0 ? undefined : term.atoms.find((atom) => atom.kind === 'choice' && atom.condition.varies >= bit);
  if (choice?.kind !== 'choice') return term;
  const [whenTrue, whenFalse] = [choice.condition, not(choice.condition)].map((known) =>
    byCases(termGiven(term, known), bit, depth - 1),
  );
  return choose(choice.condition, whenTrue, whenFalse);
}

/** The numbers that a step can be, if it is always one. */
function amountsOf(step: Term): number[] | undefined {
  if (isConstant(step)) return [step.constant];
  const choice = soleAtom(step),
    arms = choice?.kind === 'choice' ? [choice.whenTrue, choice.whenFalse].map(amountsOf) : [undefined];
  return arms.every((arm) => arm !== undefined) ? arms.flat() : undefined;
}

/** A value that the loop's test bounds passes the bound by one step at most, and one that it tests with `!=` never. */
function boundsByTest({ probe, step }: Running, { counter, continues }: Turns): Condition[] {
  const amounts = amountsOf(step),
    unit = amounts?.reduce(gcd, 0) ?? 1;
  const bounds = impliedLiterals(continues).flatMap(({ test, positive }) => {
    const sign = coefficientOf(test.term, probe.atoms[0]);
    if (Math.abs(sign) !== 1 || add(test.term, probe, -sign).varies >= counter.varies) return [];
    if (!test.equality) {
      const slack = positive ? test.term : shift(scale(test.term, -1), -1),
        { min } = scale(step, positive ? sign : -sign);
      return Number.isFinite(min) ? implies(less(ZERO, counter), atMost(constant(min), slack)) : [];
    }
    const direction = Math.sign(step.min + step.max);
    if (positive || unit === 0 || !amounts?.every((amount) => amount === 0 || amount === direction * unit)) return [];
    const left = scale(test.term, -sign * direction),
      initially = substitute(left, probe, ZERO);
    return implies(
      and(atMost(ZERO, initially), equal(remainder(initially, constant(unit), true), ZERO)),
      atMost(ZERO, left),
    );
  });
  return unit > 1 ? [equal(remainder(probe, constant(unit), true), ZERO), ...bounds] : bounds;
}

/** The values whose steps, taken together, are the same in each iteration. */
function sumsWith(one: Running, others: readonly Running[], { counter }: Turns): Condition[] {
  return others.flatMap((other) =>
    [1, -1].flatMap((sign) => {
      const step = byCases(add(one.step, other.step, sign), counter.varies);
      return other === one || !isConstant(step)
        ? []
        : equal(add(one.probe, other.probe, sign), scale(counter, step.constant));
    }),
  );
}

function toldOf(one: Running, running: readonly Running[], turns: Turns): Told {
  const { counter, start, end } = turns,
    following = substitute(one.probe, counter, shift(counter, 1)),
    goesOn = implies(and(atMost(start, counter), less(counter, end)), equal(following, add(one.probe, one.step)));
  // A thread's chunk may end before `end`, and then its values stand still.
  if (start !== ZERO) return { clauses: [goesOn], sources: [one.step] };
  const related = running.length <= MOST_RELATED ? running : [one],
    sums = sumsWith(one, related, turns),
    digits = odometerClauses(related, counter).get(one);
  const clauses = digits ?? [...boundsByTest(one, turns), ...sums],
    exists = and(atMost(ZERO, counter), atMost(counter, end));
  return {
    clauses: [...clauses.map((clause) => implies(exists, clause)), ...(digits ? [] : [goesOn])],
    sources: digits ? [] : [one.step, ...(sums.length > 0 ? related.map(({ probe }) => probe) : [])],
  };
}

export function giveHistories(carriedValues: readonly Carried[], turns: Turns): void {
  const { counter, start, end } = turns;
  let running: Running[] | undefined;
  const isRunning = ({ probe, value, initial, next, isNumber, isPointer }: Carried): boolean =>
    probe !== undefined &&
    (isNumber || isPointer) &&
    next !== UNDEFINED &&
    value === add(initial, probe) &&
    next.base === value.base;
  const runningOf = ({ probe = ZERO, value, initial, next }: Carried): Running => ({
    probe,
    value,
    initial,
    next,
    step: byCases(subtract(next, value), counter.varies),
  });
  for (const { probe } of carriedValues) {
    const atom = probe && soleAtom(probe);
    if (atom?.kind !== 'variable') continue;
    const { family, args: formals } = atom;
    const at = template(formals, () => {
      running ??= carriedValues.filter(isRunning).map(runningOf);
      const one = running.find((known) => known.probe === probe);
      return one === undefined ? { clauses: [], sources: [] } : toldOf(one, running, turns);
    });
    const domain = (args: readonly Term[]): Condition => {
      const view = new Substitution(formals.map((formal, index) => [formal, args[index]]));
      return and(areInstances(formals, args), view.condition(and(atMost(start, counter), atMost(counter, end))));
    };
    const isOwn =
      formals.at(-1) === counter &&
      formals.reduce((rest, { varies }) => rest & ~varies, start.varies | end.varies) === 0;
    family.history = isOwn && !family.pointer ? { source: turns, step: 1, at, domain } : undefined;
  }
}
