// The linear part of a problem, as isl sees it: every atom is a variable, whatever it stands for. What the atoms mean
// is added bit by bit, when a sample point contradicts it (see `solver.ts`).
import type { Choice } from '../terms/compare.js';
import { FALSE, TRUE, impliedLiterals, type Condition, type Test } from '../terms/condition.js';
import { ofAtom, scale, shift, subtract, type Atom, type Term, type Variable } from '../terms/term.js';
import { findPoint, type LinearConstraint, type Sample } from './isl.js';

const LARGEST_BOUND = 2 ** 47;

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

export class System {
  readonly atoms: Atom[] = [];
  /** The terms of the constraints. */
  readonly terms: Term[] = [];
  /** What must hold but is no conjunction of inequalities. The essential ones are branched on first. */
  readonly essential: Condition[] = [];
  readonly background: Condition[] = [];
  /** The atoms whose definitions are in the system. */
  readonly defined: Atom[] = [];
  /** The atoms that essential conditions mention. */
  readonly central: Atom[] = [];
  /** The parts of constant tables that their indices have been narrowed to, the narrowest last. */
  readonly windows: { atom: Variable; from: number; to: number }[] = [];
  /** The factors and multipliers that lemmas about products have been made for. */
  readonly multiples: string[] = [];
  private readonly indices = new Map<Atom, number>();
  private readonly constraints: LinearConstraint[] = [];
  private readonly asserted: number[] = [];

  indexOf(atom: Atom): number | undefined {
    return this.indices.get(atom);
  }

  /** Returns the function that takes back all that is added from now on. */
  mark(): () => void {
    const lists = [
      this.atoms,
      this.terms,
      this.essential,
      this.background,
      this.defined,
      this.central,
      this.windows,
      this.multiples,
      this.constraints,
      this.asserted,
    ];
    const lengths = lists.map((list) => list.length);
    return () => {
      for (const atom of this.atoms.slice(lengths[0])) this.indices.delete(atom);
      lists.forEach((list, index) => (list.length = lengths[index]));
    };
  }

  assume(condition: Condition, obligations: Condition[]): void {
    if (condition === FALSE) return void this.constraints.push({ terms: [], constant: -1, equality: false });
    let rest = condition,
      open = false;
    for (const { test, positive } of impliedLiterals(condition)) {
      if (rest.test === test) rest = positive ? rest.high : rest.low;
      if (test.equality && !positive) open = true;
      else this.assumeTest(test, positive);
      if (obligations === this.essential) this.central.push(...test.term.atoms);
    }
    if (open || rest !== TRUE) obligations.push(condition);
  }

  private assumeTest(test: Test, positive: boolean): void {
    const key = positive ? test.id : -test.id;
    if (this.asserted.includes(key)) return;
    this.asserted.push(key);
    this.terms.push(test.term);
    this.constrain(positive ? test.term : shift(scale(test.term, -1), -1), test.equality);
  }

  private constrain(term: Term, equality: boolean): void {
    const terms = term.atoms.map((atom, position) => [this.register(atom), term.coefficients[position]] as const);
    this.constraints.push({ terms, constant: term.constant, equality });
  }

  private register(atom: Atom): number {
    let index = this.indices.get(atom);
    if (index !== undefined) return index;
    this.indices.set(atom, (index = this.atoms.push(atom) - 1));
    if (atom.min > -Infinity) this.bound(index, 1, atom.min);
    if (atom.max < Infinity) this.bound(index, -1, -atom.max);
    const self = ofAtom(atom);
    if (atom.kind === 'sum') {
      this.terms.push(atom.term);
      this.constrain(subtract(self, atom.term), true);
    } else if (atom.kind === 'choice') {
      const side = extremeOf(atom);
      for (const arm of side === 0 ? [] : [atom.whenTrue, atom.whenFalse])
        this.constrain(scale(subtract(self, arm), side), false);
    }
    if (atom.fact !== undefined) this.assume(atom.fact(), this.background);
    return index;
  }

  private bound(index: number, sign: number, least: number): void {
    if (least >= -LARGEST_BOUND)
      this.constraints.push({ terms: [[index, sign]], constant: -Math.min(least, LARGEST_BOUND), equality: false });
  }

  sample(operations: number): Sample {
    return findPoint(this.atoms.length, this.constraints, operations);
  }
}
