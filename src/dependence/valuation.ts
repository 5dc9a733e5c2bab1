// The values that a sample point gives to terms, including those that the system has not met.
import { TRUE, type Condition, type Test } from '../terms/condition.js';
import type { Atom, Term, UninterpretedFunction, Variable } from '../terms/term.js';

export class Valuation {
  private readonly values = new Map<Atom, number>();
  /** The variables that the point gives values to. */
  private byFamily: Map<UninterpretedFunction, Variable[]> | undefined;
  private readonly comparing = new Set<Variable>();

  constructor(
    private readonly atoms: readonly Atom[],
    point: readonly number[],
  ) {
    for (let index = 0; index < atoms.length; index++) this.values.set(atoms[index], point[index]);
  }

  term({ atoms, coefficients, constant }: Term): number {
    let sum = constant;
    for (let index = 0; index < atoms.length; index++) sum += coefficients[index] * this.atom(atoms[index]);
    return sum;
  }

  atom(atom: Atom): number {
    const known = this.values.get(atom);
    if (known !== undefined) return known;
    // Finding its meaning may have given it a value already, which others have been worked out from.
    const meaning = this.meaning(atom),
      value = this.values.get(atom) ?? meaning;
    this.values.set(atom, value);
    return value;
  }

  test({ term, equality }: Test): boolean {
    return equality ? this.term(term) === 0 : this.term(term) >= 0;
  }

  condition(condition: Condition): boolean {
    let rest = condition;
    while (rest.test !== undefined) rest = this.test(rest.test) ? rest.high : rest.low;
    return rest === TRUE;
  }

  sameArguments(left: Variable, right: Variable): boolean {
    return (
      left.args.length === right.args.length &&
      left.args.every((argument, index) => this.term(argument) === this.term(right.args[index]))
    );
  }

  private relativesOf({ family }: Variable): Variable[] {
    if (this.byFamily === undefined) {
      this.byFamily = new Map();
      for (const atom of this.atoms) {
        if (atom.kind === 'variable' && this.byFamily.get(atom.family)?.push(atom) === undefined)
          this.byFamily.set(atom.family, [atom]);
      }
    }
    return this.byFamily.get(family) ?? [];
  }

  /** The argument of `next(next(i))` asks for the value of `next(i)`, which must not ask about the former again. */
  private isTwin(other: Variable, atom: Variable): boolean {
    if (this.comparing.has(other)) return false;
    this.comparing.add(other);
    const same = this.sameArguments(other, atom);
    this.comparing.delete(other);
    return same;
  }

  /** What the atom's value ought to be, given the values of its parts. */
  meaning(atom: Atom): number {
    switch (atom.kind) {
      case 'sum':
        return this.term(atom.term);
      case 'product':
        return atom.factors.reduce((product, factor) => product * this.atom(factor), 1);
      case 'choice':
        return this.term(this.condition(atom.condition) ? atom.whenTrue : atom.whenFalse);
      case 'variable': {
        const entry = atom.family.entries?.[this.term(atom.args[0])];
        const twin = this.relativesOf(atom).find((other) => this.isTwin(other, atom));
        return entry ?? (twin === undefined ? Math.min(Math.max(0, atom.min), atom.max) : this.atom(twin));
      }
      default: {
        const dividend = this.term(atom.dividend),
          divisor = this.term(atom.divisor);
        const quotient = (atom.floor ? Math.floor : Math.trunc)(dividend / divisor);
        return divisor === 0 ? NaN : atom.kind === 'quotient' ? quotient : dividend - quotient * divisor;
      }
    }
  }
}
