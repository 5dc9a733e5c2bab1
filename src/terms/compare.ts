// Comparisons of terms, and the choice between two terms.
import {
  FALSE,
  TRUE,
  all,
  and,
  given,
  isZero,
  nonNegative,
  not,
  select,
  type Condition,
  type Test,
} from './condition.js';
import { mix } from './hash-table.js';
import {
  ONE,
  UNDEFINED,
  ZERO,
  add,
  addAtom,
  coefficientOf,
  findAtom,
  isConstant,
  ofAtom,
  partsWhere,
  shift,
  soleAtom,
  subtract,
  sumOf,
  type Atom,
  type Term,
  type Variable,
} from './term.js';

export type Choice = Extract<Atom, { kind: 'choice' }>;

/** The term with one arm in the place of a choice. */
export function withArm(term: Term, choice: Choice, taken: boolean): Term {
  const coefficient = coefficientOf(term, choice);
  return add(add(term, ofAtom(choice), -coefficient), taken ? choice.whenTrue : choice.whenFalse, coefficient);
}

/** Whether the term is a few constants under conditions, like a flag. */
export function isEnumerable(term: Term, depth = 6): boolean {
  if (isConstant(term)) return true;
  const [atom] = term.atoms;
  return (
    depth > 0 &&
    term.atoms.length === 1 &&
    atom.kind === 'choice' &&
    isEnumerable(atom.whenTrue, depth - 1) &&
    isEnumerable(atom.whenFalse, depth - 1)
  );
}

/** A flag that is tested gives back the condition under which it was set. */
function throughChoices(term: Term, test: (term: Term) => Condition): Condition {
  const [atom] = term.atoms;
  if (term.atoms.length !== 1 || atom.kind !== 'choice' || !isEnumerable(term)) return test(term);
  const [whenTrue, whenFalse] = [true, false].map((taken) => throughChoices(withArm(term, atom, taken), test));
  return select(atom.condition, whenTrue, whenFalse);
}

export function atMost(left: Term, right: Term): Condition {
  return throughChoices(subtract(right, left), nonNegative);
}

export function less(left: Term, right: Term): Condition {
  return atMost(shift(left, 1), right);
}

export function equal(left: Term, right: Term): Condition {
  return left === right ? TRUE : throughChoices(subtract(left, right), isZero);
}

/** When two instances of a variable are the same. Addresses are numbers to `equal`, which lets two blocks have one. */
export function sameArguments(left: Variable, right: Variable): Condition {
  return all(
    left.args.map((argument, index) => {
      const other = right.args[index] ?? argument,
        [one, two] = [argument.base, other.base];
      if (one?.kind !== 'variable' || two?.kind !== 'variable' || one === two) return equal(argument, other);
      if (one.family !== two.family) return FALSE;
      return and(sameArguments(one, two), equal(subtract(argument, ofAtom(one)), subtract(other, ofAtom(two))));
    }),
  );
}

export function differ(left: Term, right: Term): Condition {
  return not(equal(left, right));
}

export function isTrue(term: Term): Condition {
  return differ(term, ZERO);
}

export function flag(condition: Condition): Term {
  return choose(condition, ONE, ZERO);
}

/** What the condition's top test says about the range of a term, if it compares that very term with a number. */
function narrowed(term: Term, condition: Condition, taken: boolean): [number, number] {
  const { test } = condition;
  if (test === undefined || test.equality || condition.high.test !== undefined || condition.low.test !== undefined) {
    return [term.min, term.max];
  }
  const holds = (condition.high === TRUE) === taken;
  if (!term.atoms.some((atom) => test.term.atoms.includes(atom))) return [term.min, term.max];
  const above = subtract(term, test.term),
    below = add(term, test.term);
  const min = holds ? above.min : below.min + 1,
    max = holds ? below.max : above.max - 1;
  return [Math.max(term.min, min), Math.min(term.max, max)];
}

export function choose(condition: Condition, whenTrue: Term, whenFalse: Term): Term {
  if (condition === TRUE || whenTrue === whenFalse) return whenTrue;
  if (condition === FALSE || whenTrue === UNDEFINED) return whenFalse;
  if (whenFalse === UNDEFINED) return whenTrue;
  const common = partsWhere(whenTrue, (atom, coefficient) => coefficientOf(whenFalse, atom) === coefficient);
  if (common !== ZERO) return add(common, choose(condition, subtract(whenTrue, common), subtract(whenFalse, common)));
  const inner = soleAtom(whenTrue),
    outer = soleAtom(whenFalse);
  if (inner?.kind === 'choice' && inner.condition === condition) return choose(condition, inner.whenTrue, whenFalse);
  if (outer?.kind === 'choice' && outer.condition === condition) return choose(condition, whenTrue, outer.whenFalse);
  const hash = mix(mix(mix(4, condition.id), whenTrue.id), whenFalse.id);
  const known = findAtom(
    hash,
    (atom) =>
      atom.kind === 'choice' &&
      atom.condition === condition &&
      atom.whenTrue === whenTrue &&
      atom.whenFalse === whenFalse,
  );
  if (known !== undefined) return ofAtom(known);
  const first = narrowed(whenTrue, condition, true),
    second = narrowed(whenFalse, condition, false);
  return ofAtom(
    addAtom(hash, {
      kind: 'choice',
      condition,
      whenTrue,
      whenFalse,
      pointer: whenTrue.base !== undefined || whenFalse.base !== undefined,
      varies: condition.varies | whenTrue.varies | whenFalse.varies,
      opaque: condition.opaque || whenTrue.opaque || whenFalse.opaque,
      weight: 1 + Math.max(condition.termWeight, whenTrue.weight + whenFalse.weight),
      min: Math.min(first[0], second[0]),
      max: Math.max(first[1], second[1]),
    }),
  );
}

/** A simpler term that agrees with `term` wherever `known` holds. */
export function termGiven(term: Term, known: Condition): Term {
  if (term.weight === 0) return term;
  const parts = term.atoms.map((atom) =>
    atom.kind === 'choice'
      ? choose(given(atom.condition, known), termGiven(atom.whenTrue, known), termGiven(atom.whenFalse, known))
      : ofAtom(atom),
  );
  return sumOf(term.constant, parts, term.coefficients);
}

export function maximum(left: Term, right: Term): Term {
  return choose(atMost(left, right), right, left);
}

function sameAtoms(left: Term, right: Term): boolean {
  return (
    left.atoms.length === right.atoms.length &&
    left.atoms.every(
      (atom, index) => atom === right.atoms[index] && left.coefficients[index] === right.coefficients[index],
    )
  );
}

/** The outcome of `test` if the guard's last few tests settle it: `n >= 1` settles `n >= 0`. */
function settled(test: Test, guard: Condition): boolean | undefined {
  let rest = guard;
  for (let steps = 0; steps < 40 && rest.test !== undefined && (rest.high === FALSE || rest.low === FALSE); steps++) {
    const known = rest.test,
      positive = rest.low === FALSE;
    rest = positive ? rest.high : rest.low;
    if (known.term === test.term && known.equality === test.equality) return positive;
    if (!sameAtoms(known.term, test.term)) continue;
    const gap = test.term.constant - known.term.constant;
    if (known.equality) {
      if (positive) return test.equality ? gap === 0 : gap >= 0;
    } else if (positive ? gap > 0 : gap <= 0) {
      return positive && !test.equality;
    }
  }
  return undefined;
}

/** Simplifies a branch condition by what is known on the way to it. */
export function decide(condition: Condition, guard: Condition): Condition {
  const { test, high, low } = condition;
  if (test === undefined) return condition;
  if (high.test !== undefined || low.test !== undefined) return given(condition, guard);
  const outcome = settled(test, guard);
  return outcome === undefined ? condition : outcome ? high : low;
}
