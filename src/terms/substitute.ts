// Replaces variables in terms and conditions, and lists the variables that they mention.
import { divide, multiply, remainder } from './arithmetic.js';
import { atMost, choose, equal } from './compare.js';
import { restated, select, testsIn, type Condition, type Test } from './condition.js';
import {
  ONE,
  UNDEFINED,
  ZERO,
  ofAtom,
  soleAtom,
  sumOf,
  variable,
  type Atom,
  type Term,
  type Variable,
} from './term.js';
import { charge } from './work.js';

export class Substitution {
  private readonly terms = new Map<Term | Atom, Term>();
  private readonly conditions = new Map<Condition | Test, Condition>();
  /** Each replaced atom varies with one of these, so what does not is left alone unseen. */
  private readonly bits: number = 0;

  constructor(replacements: Iterable<readonly [Term, Term]>) {
    for (const [from, to] of replacements) {
      this.terms.set(from.atoms[0], to);
      this.bits |= from.varies;
    }
  }

  term(term: Term): Term {
    if ((term.varies & this.bits) === 0) return term;
    let result = this.terms.get(term);
    if (result === undefined) {
      const parts = term.atoms.map((atom) => this.atom(atom));
      result = sumOf(term.constant, parts, term.coefficients);
      this.terms.set(term, result);
    }
    return result;
  }

  condition(condition: Condition): Condition {
    const { test } = condition;
    if (test === undefined || (condition.varies & this.bits) === 0) return condition;
    let result = this.conditions.get(condition);
    if (result === undefined) {
      const low = this.condition(condition.low),
        high = this.condition(condition.high);
      result = select(this.test(test), high, low);
      this.conditions.set(condition, result);
    }
    return result;
  }

  private test(test: Test): Condition {
    let result = this.conditions.get(test);
    if (result === undefined) {
      const term = this.term(test.term),
        plain = test.equality ? equal(term, ZERO) : atMost(ZERO, term);
      this.conditions.set(test, (result = test.isRestated ? restated(plain) : plain));
    }
    return result;
  }

  atom(atom: Atom): Term {
    if ((atom.varies & this.bits) === 0) return ofAtom(atom);
    let result = this.terms.get(atom);
    if (result === undefined) this.terms.set(atom, (result = this.rebuild(atom)));
    return result;
  }

  /** The other instance of a pointer. */
  base(pointer: Variable): Variable {
    const { base } = this.atom(pointer);
    return base?.kind === 'variable' ? base : pointer;
  }

  private rebuild(atom: Atom): Term {
    charge(4);
    switch (atom.kind) {
      case 'variable': {
        const result = variable(
          atom.family,
          atom.args.map((argument) => this.term(argument)),
        );
        const { fact } = atom,
          made = soleAtom(result);
        if (fact !== undefined && made !== undefined && made !== atom)
          made.fact = (): Condition => this.condition(fact());
        return result;
      }
      case 'product':
        return atom.factors.reduce((product, factor) => multiply(product, this.factor(factor)), ONE);
      case 'sum':
        return this.factor(atom);
      case 'choice':
        return choose(this.condition(atom.condition), this.term(atom.whenTrue), this.term(atom.whenFalse));
      case 'quotient':
      case 'remainder': {
        const divisor = this.term(atom.divisor);
        if (divisor === ZERO) return UNDEFINED;
        return (atom.kind === 'quotient' ? divide : remainder)(this.term(atom.dividend), divisor, atom.floor);
      }
    }
  }

  private factor(atom: Atom): Term {
    return atom.kind === 'sum' && (atom.varies & this.bits) !== 0 ? this.term(atom.term) : this.atom(atom);
  }
}

export function substitute(term: Term, from: Term, to: Term): Term {
  return new Substitution([[from, to]]).term(term);
}

/** The variables in the terms, not counting those that only appear as arguments of others. */
export function variablesIn(terms: Iterable<Term>): Variable[] {
  const seen = new Set<Atom>(),
    visit = (term: Term): void => term.atoms.forEach((atom) => seen.add(atom));
  let conditions: Set<Condition> | undefined;
  for (const term of terms) visit(term);
  const found: Variable[] = [];
  for (const atom of seen) {
    charge(2);
    switch (atom.kind) {
      case 'variable':
        found.push(atom);
        break;
      case 'product':
        atom.factors.forEach((factor) => seen.add(factor));
        break;
      case 'sum':
        visit(atom.term);
        break;
      case 'choice':
        visit(atom.whenTrue);
        visit(atom.whenFalse);
        if ((conditions ??= new Set()).has(atom.condition)) break;
        conditions.add(atom.condition);
        for (const test of testsIn(atom.condition)) visit(test.term);
        break;
      default:
        visit(atom.dividend);
        visit(atom.divisor);
    }
  }
  return found;
}

/** Those too. */
export function variablesWithin(terms: Iterable<Term>): Variable[] {
  const found = new Set(variablesIn(terms));
  for (const atom of found) for (const inner of variablesIn(atom.args)) found.add(inner);
  return [...found];
}

/** All parts of the terms, at any depth. Those of choices only count `withChoices`. */
export function atomsWithin(terms: readonly Term[], withChoices: boolean): Set<Atom> {
  const found = new Set(terms.flatMap(({ atoms }) => atoms));
  const partsOf = (atom: Atom): readonly Term[] => {
    if (atom.kind === 'choice') return withChoices ? [atom.whenTrue, atom.whenFalse, ...termsIn(atom.condition)] : [];
    if (atom.kind === 'product') return atom.factors.map(ofAtom);
    return atom.kind === 'variable' ? atom.args : atom.kind === 'sum' ? [atom.term] : [atom.dividend, atom.divisor];
  };
  for (const atom of found) for (const part of partsOf(atom)) for (const inner of part.atoms) found.add(inner);
  return found;
}

/** Whether terms mention a variable that `picks` takes. It only looks at what varies with `bit` or further in. */
export class Mentions {
  private readonly known = new Map<Atom | Condition, boolean>();

  constructor(
    private readonly bit: number,
    private readonly picks: (variable: Variable, mentions: Mentions) => boolean,
  ) {}

  in(term: Term): boolean {
    return term.varies >= this.bit && term.atoms.some((atom) => this.inPart(atom));
  }

  private inPart(part: Atom | Condition): boolean {
    if (part.varies < this.bit) return false;
    let found = this.known.get(part);
    if (found === undefined) this.known.set(part, (found = this.search(part)));
    return found;
  }

  private search(part: Atom | Condition): boolean {
    charge(3);
    if (!('kind' in part))
      return part.test !== undefined && (this.in(part.test.term) || this.inPart(part.high) || this.inPart(part.low));
    switch (part.kind) {
      case 'variable':
        return this.picks(part, this);
      case 'product':
        return part.factors.some((factor) => this.inPart(factor));
      case 'sum':
        return this.in(part.term);
      case 'choice':
        return this.inPart(part.condition) || this.in(part.whenTrue) || this.in(part.whenFalse);
      default:
        return this.in(part.dividend) || this.in(part.divisor);
    }
  }
}

export function termsIn(condition: Condition): Term[] {
  return [...testsIn(condition)].map((test) => test.term);
}

export function variablesOf(condition: Condition): Variable[] {
  return (condition.variables ??= variablesIn(termsIn(condition)));
}
