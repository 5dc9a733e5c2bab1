// The linear part of a problem, as isl sees it: every atom is a variable, whatever it stands for. What the atoms mean
// is added bit by bit, when a sample point contradicts it (see `solver.ts`).
import type { Choice } from '../terms/compare.js';
import {
  FALSE,
  TRUE,
  given,
  holds,
  impliedLiterals,
  isZero,
  not,
  testsIn,
  type Condition,
  type Test,
} from '../terms/condition.js';
import { ofAtom, scale, shift, subtract, type Atom, type Term, type Variable } from '../terms/term.js';
import { isSafe } from './isl-presolve.js';
import { findPoint, type LinearConstraint } from './isl.js';

const LARGEST_BOUND = 2 ** 47;
/** A sample costs one unit, and one more for so many rows to presolve, cells for isl, or products to check. */
const ROWS_PER_UNIT = 100,
  PRODUCTS_PER_UNIT = 12,
  CELLS_PER_UNIT = 100;

/** The premises that something follows from, a bit for each: the problem's conditions, and the cases that are open. */
export type Reasons = bigint;

/** A condition that is no conjunction of inequalities, and so is split into cases once a sample breaks it. */
export interface Obligation {
  condition: Condition;
  reasons: Reasons;
}

interface Constraint extends LinearConstraint {
  reasons: Reasons;
}

export type Sampled = { cost: number } & (
  { kind: 'point'; point: number[] } | { kind: 'empty'; reasons: Reasons } | { kind: 'too-hard' }
);

function isMetBy({ terms, constant, equality }: LinearConstraint, point: readonly number[]): boolean {
  let sum = constant,
    magnitude = Math.abs(constant);
  for (const term of terms) {
    const part = term[1] * point[term[0]];
    sum += part;
    magnitude += Math.abs(part);
  }
  return isSafe(magnitude) && (equality ? sum === 0 : sum >= 0);
}

/** 1 if the choice is the larger of its arms, -1 if it is the smaller, and else 0. */
function extremeOf({ condition: { test, high, low }, whenTrue, whenFalse }: Choice): number {
  if (test === undefined || test.equality || high.test !== undefined || low.test !== undefined) return 0;
  const lead = high === TRUE ? subtract(whenTrue, whenFalse) : subtract(whenFalse, whenTrue);
  return (
    [1, -1].find((side) => {
      const gap = subtract(scale(lead, side), test.term);
      return gap.min >= 0 && gap.max <= 1;
    }) ?? 0
  );
}

/** The same for a test and for its restatements. */
export function keyOf({ term, equality }: Test): number {
  return 2 * term.id + Number(equality);
}

export class System {
  readonly atoms: Atom[] = [];
  /** The terms of the constraints. */
  readonly terms: Term[] = [];
  /** The essential ones are branched on first. */
  readonly essential: Obligation[] = [];
  readonly background: Obligation[] = [];
  /** The atoms whose definitions are in the system. */
  readonly defined: Atom[] = [];
  /** The atoms that essential conditions mention. */
  readonly central: Atom[] = [];
  /** The terms of those conditions. */
  readonly centralTerms: Term[] = [];
  /** The parts of constant tables that their indices have been narrowed to, the narrowest last. */
  readonly windows: { atom: Variable; from: number; to: number }[] = [];
  /** The factors and multipliers that lemmas about products have been made for. */
  readonly multiples: string[] = [];
  private readonly indices = new Map<Atom, number>();
  /** For each atom, why it is in the system. */
  private readonly origins: Reasons[] = [];
  private readonly constraints: Constraint[] = [];
  /** The tests whose outcome is in the system, by their keys, which are negative for those that fail; and why. */
  private readonly asserted: number[] = [];
  private readonly assertedFor: Reasons[] = [];
  /** The last point that was found, and how many of the constraints it is known to meet. */
  private point: readonly number[] = [];
  private met = 0;

  originOf(atom: Atom): Reasons {
    return this.origins[this.indices.get(atom) ?? -1] ?? 0n;
  }

  /** Returns the function that takes back all that is added from now on. */
  mark(): () => void {
    const lists = [
      this.atoms,
      this.origins,
      this.terms,
      this.essential,
      this.background,
      this.defined,
      this.central,
      this.centralTerms,
      this.windows,
      this.multiples,
      this.constraints,
      this.asserted,
      this.assertedFor,
    ];
    const lengths = lists.map((list) => list.length),
      { point, met } = this;
    return () => {
      this.point = point;
      this.met = met;
      for (const atom of this.atoms.slice(lengths[0])) this.indices.delete(atom);
      lists.forEach((list, index) => (list.length = lengths[index]));
    };
  }

  assume(condition: Condition, obligations: Obligation[], reasons: Reasons): void {
    if (condition === FALSE) return void this.constraints.push({ terms: [], constant: -1, equality: false, reasons });
    let rest = condition,
      open = false;
    for (const { test, positive } of impliedLiterals(condition)) {
      if (rest.test === test) rest = positive ? rest.high : rest.low;
      if (test.equality && !positive) open = true;
      else this.assumeTest(test, positive, reasons);
      if (obligations !== this.essential) continue;
      this.central.push(...test.term.atoms);
      this.centralTerms.push(test.term);
    }
    if (open || rest !== TRUE) obligations.push({ condition, reasons });
  }

  /** What is left of the obligation, given the outcomes of tests that are in the system. */
  residue({ condition, reasons }: Obligation): Obligation {
    const rest = { condition, reasons };
    for (const test of testsIn(condition)) {
      const at = Math.max(this.asserted.indexOf(keyOf(test)), this.asserted.indexOf(-keyOf(test)));
      if (at < 0) continue;
      rest.condition = given(rest.condition, holds(test, this.asserted[at] > 0));
      rest.reasons |= this.assertedFor[at];
    }
    return rest;
  }

  private assumeTest(test: Test, positive: boolean, reasons: Reasons): void {
    const key = positive ? keyOf(test) : -keyOf(test);
    if (this.asserted.includes(key)) return;
    this.asserted.push(key);
    this.assertedFor.push(reasons);
    this.terms.push(test.term);
    this.constrain(positive ? test.term : shift(scale(test.term, -1), -1), test.equality, reasons);
  }

  private constrain(term: Term, equality: boolean, reasons: Reasons, origin = reasons): void {
    const terms = term.atoms.map(
      (atom, position) => [this.register(atom, origin), term.coefficients[position]] as const,
    );
    this.constraints.push({ terms, constant: term.constant, equality, reasons });
  }

  private register(atom: Atom, origin: Reasons): number {
    let index = this.indices.get(atom);
    if (index !== undefined) return index;
    this.indices.set(atom, (index = this.atoms.push(atom) - 1));
    this.origins.push(origin);
    if (atom.min > -Infinity) this.bound(index, 1, atom.min);
    if (atom.max < Infinity) this.bound(index, -1, -atom.max);
    const self = ofAtom(atom);
    if (atom.kind === 'sum') {
      this.terms.push(atom.term);
      this.constrain(subtract(self, atom.term), true, 0n, origin);
    } else if (atom.kind === 'choice') {
      const side = extremeOf(atom);
      for (const arm of side === 0 ? [] : [atom.whenTrue, atom.whenFalse])
        this.constrain(scale(subtract(self, arm), side), false, 0n, origin);
    }
    if (atom.kind === 'quotient' || atom.kind === 'remainder')
      this.assume(not(isZero(atom.divisor)), this.background, origin);
    if (atom.fact !== undefined) this.assume(atom.fact(), this.background, origin);
    return index;
  }

  private bound(index: number, sign: number, least: number): void {
    if (least >= -LARGEST_BOUND)
      this.constraints.push({
        terms: [[index, sign]],
        constant: -Math.min(least, LARGEST_BOUND),
        equality: false,
        reasons: 0n,
      });
  }

  /** The constraints that are linked, by way of common variables, to one of the given ones. */
  private linkedTo(seeds: readonly Constraint[]): Constraint[] {
    const leaders = this.atoms.map((_, index) => index);
    const leaderOf = (start: number): number => {
      let index = start;
      while (leaders[index] !== index) index = leaders[index] = leaders[leaders[index]];
      return index;
    };
    for (const { terms } of this.constraints)
      for (let at = 1; at < terms.length; at++) leaders[leaderOf(terms[at][0])] = leaderOf(terms[0][0]);
    const partOf = ({ terms }: Constraint): number => (terms.length === 0 ? -1 : leaderOf(terms[0][0])),
      parts = new Set(seeds.map(partOf));
    return this.constraints.filter((constraint) => parts.has(partOf(constraint)));
  }

  /** Only the part of the system that the last point breaks is solved again. */
  sample(operations: number): Sampled {
    const point = this.atoms.map((_, index) => this.point[index] ?? 0),
      broken = this.constraints.slice(this.met).filter((constraint) => !isMetBy(constraint, point));
    const rows = broken.length === 0 ? [] : this.linkedTo(broken),
      meter = { cells: 0 },
      found = rows.length === 0 ? point : findPoint(point.length, rows, operations, meter);
    const products = this.atoms.reduce((count, { kind }) => count + Number(kind === 'product'), 0);
    const cost =
      1 + Math.floor(rows.length / ROWS_PER_UNIT + products / PRODUCTS_PER_UNIT + meter.cells / CELLS_PER_UNIT);
    if (found === 'too-hard') return { kind: found, cost };
    if ('conflict' in found)
      return { kind: 'empty', reasons: found.conflict.reduce((all, at) => all | rows[at].reasons, 0n), cost };
    for (const { terms } of rows) for (const term of terms) point[term[0]] = found[term[0]];
    this.point = point;
    this.met = this.constraints.length;
    return { kind: 'point', point, cost };
  }
}
