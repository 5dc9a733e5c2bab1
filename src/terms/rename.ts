// Puts other terms in the place of all variables, also those that are the same in all instances, which `Substitution`
// passes by unseen.
import { divide, multiply, remainder } from './arithmetic.js';
import { atMost, choose, equal } from './compare.js';
import { select, type Condition } from './condition.js';
import { ONE, UNDEFINED, ZERO, sumOf, type Atom, type Term, type Variable } from './term.js';

export class Renaming {
  private readonly atoms = new Map<Atom, Term>();
  private readonly conditions = new Map<Condition, Condition>();

  /** `replace` is given the variable's arguments as they are renamed. */
  constructor(private readonly replace: (atom: Variable, args: Term[]) => Term) {}

  term({ constant, atoms, coefficients }: Term): Term {
    return sumOf(
      constant,
      atoms.map((atom) => this.atom(atom)),
      coefficients,
    );
  }

  condition(condition: Condition): Condition {
    const { test, high, low } = condition;
    if (test === undefined) return condition;
    let renamed = this.conditions.get(condition);
    if (renamed === undefined) {
      const [whenFalse, whenTrue] = [low, high].map((arm) => this.condition(arm)),
        term = this.term(test.term);
      this.conditions.set(
        condition,
        (renamed = select(test.equality ? equal(term, ZERO) : atMost(ZERO, term), whenTrue, whenFalse)),
      );
    }
    return renamed;
  }

  private atom(atom: Atom): Term {
    let renamed = this.atoms.get(atom);
    if (renamed === undefined) this.atoms.set(atom, (renamed = this.rebuild(atom)));
    return renamed;
  }

  private rebuild(atom: Atom): Term {
    switch (atom.kind) {
      case 'variable':
        return this.replace(
          atom,
          atom.args.map((argument) => this.term(argument)),
        );
      case 'product':
        return atom.factors.reduce((product, factor) => multiply(product, this.atom(factor)), ONE);
      case 'sum':
        return this.term(atom.term);
      case 'choice':
        return choose(this.condition(atom.condition), this.term(atom.whenTrue), this.term(atom.whenFalse));
      default: {
        const divisor = this.term(atom.divisor);
        return divisor === ZERO
          ? UNDEFINED
          : (atom.kind === 'quotient' ? divide : remainder)(this.term(atom.dividend), divisor, atom.floor);
      }
    }
  }
}
