// Symbolic integers and addresses: linear sums over atoms. Equal terms are the same object.
//
// The only true variables are the *instance variables*: loop counters and thread numbers. Whatever else is not known
// is an uninterpreted function of the instance variables that it may depend on. So "the same in all threads" means
// "does not mention the thread number", and a second instance of a term is made by renaming those variables.
import { HashTable, mix } from './hash-table.js';
import type { Atom, Role, Shape, Term, UninterpretedFunction } from './types.js';

export type { Atom, Role, Term, UninterpretedFunction, Variable } from './types.js';

let nextId = 1;
const atoms = new HashTable<Atom>();
const terms = new HashTable<Term>();

export function freshId(): number {
  return nextId++;
}

export function makeUninterpreted(
  role: Role,
  traits: Partial<Omit<UninterpretedFunction, 'id' | 'role'>> = {},
): UninterpretedFunction {
  const { pointer = false, min = -Infinity, max = Infinity, bit = 0, entries, operands, name } = traits;
  return { id: freshId(), role, pointer, min, max, bit, entries, operands, name };
}

type Making = Shape & Pick<Atom, 'varies' | 'opaque' | 'min' | 'max' | 'pointer'>;

type FieldsOf<Kind> = Kind extends Shape ? keyof Kind : never;

export function findAtom(hash: number, matches: (atom: Atom) => boolean): Atom | undefined {
  for (let atom = atoms.first(hash); atom !== undefined; atom = atom.next)
    if (atom.hash === hash && matches(atom)) return atom;
  return undefined;
}

/** Every atom has the fields of all kinds, since code that meets objects of one layout runs much faster. */
export function addAtom(hash: number, made: Making): Atom {
  const { kind, family, args, factors, term, dividend, divisor, floor, condition, whenTrue, whenFalse } =
    made as Partial<Record<FieldsOf<Shape>, unknown>>;
  const { varies, opaque, min, max, pointer } = made;
  const atom = {
    id: freshId(),
    hash,
    next: undefined,
    varies,
    opaque,
    min,
    max,
    pointer,
    fact: undefined,
    alone: undefined,
    kind,
    family,
    args,
    factors,
    term,
    dividend,
    divisor,
    floor,
    condition,
    whenTrue,
    whenFalse,
  };
  return atoms.add(atom as unknown as Atom);
}

export function sameItems<Item>(left: readonly Item[], right: readonly Item[]): boolean {
  if (left.length !== right.length) return false;
  for (let index = 0; index < left.length; index++) if (left[index] !== right[index]) return false;
  return true;
}

/** The first `length` of `parts` must be in order of id, with no zero coefficient. */
export function makeTerm(
  constant: number,
  parts: readonly Atom[],
  coefficients: readonly number[],
  length = parts.length,
): Term {
  constant += 0;
  let hash = mix(length, constant);
  for (let index = 0; index < length; index++) hash = mix(mix(hash, parts[index].id), coefficients[index]);
  for (let known = terms.first(hash); known !== undefined; known = known.next) {
    if (known.hash !== hash || !Object.is(known.constant, constant) || known.atoms.length !== length) continue;
    let same = 0;
    while (
      same < length &&
      known.atoms[same] === parts[same] &&
      Object.is(known.coefficients[same], coefficients[same])
    )
      same++;
    if (same === length) return known;
  }
  let varies = 0,
    opaque = false,
    min = constant,
    max = constant,
    pointers = 0;
  let base: Atom | undefined;
  for (let index = 0; index < length; index++) {
    const atom = parts[index],
      coefficient = coefficients[index];
    varies |= atom.varies;
    opaque ||= atom.opaque;
    min += coefficient * (coefficient > 0 ? atom.min : atom.max);
    max += coefficient * (coefficient > 0 ? atom.max : atom.min);
    if (atom.pointer) {
      pointers++;
      base = pointers === 1 && coefficient === 1 ? atom : undefined;
    }
  }
  return terms.add({
    id: freshId(),
    hash,
    next: undefined,
    varies,
    opaque,
    min,
    max,
    constant,
    atoms: parts === summed ? parts.slice(0, length) : parts,
    coefficients: parts === summed ? coefficients.slice(0, length) : coefficients,
    base,
    offset: undefined,
  });
}

/** Where `add` works out a sum, which mostly exists already. */
const summed: Atom[] = [],
  summedCoefficients: number[] = [];
const NOTHING: readonly never[] = [],
  JUST_ONE: readonly number[] = [1];

export function constant(value: number): Term {
  return makeTerm(value, NOTHING, NOTHING);
}

export const ZERO = constant(0);
export const ONE = constant(1);

export function ofAtom(atom: Atom): Term {
  return (atom.alone ??= makeTerm(0, [atom], JUST_ONE));
}

export function variable(family: UninterpretedFunction, args: readonly Term[] = NOTHING): Term {
  if (family.entries !== undefined && isConstant(args[0]) && args[0].constant in family.entries) {
    return constant(family.entries[args[0].constant]);
  }
  let hash = mix(0, family.id),
    varies = family.bit,
    opaque = family.role === 'unknown' || family.role === 'load';
  for (const argument of args) {
    hash = mix(hash, argument.id);
    varies |= argument.varies;
    opaque ||= argument.opaque;
  }
  const { pointer, min, max } = family;
  return ofAtom(
    findAtom(hash, (atom) => atom.kind === 'variable' && atom.family === family && sameItems(atom.args, args)) ??
      addAtom(hash, { kind: 'variable', family, args, pointer, min, max, varies, opaque }),
  );
}

/** The value of memory that nothing has written. */
export const UNDEFINED = variable(makeUninterpreted('unknown'));

/** Lets go of all terms made so far. They must not be mixed with later ones. */
export function forgetTerms(): void {
  atoms.clear();
  terms.clear();
  summed.length = 0;
  for (const term of [ZERO, ONE, UNDEFINED]) terms.add(term);
}

export function isConstant(term: Term): boolean {
  return term.atoms.length === 0;
}

/** The atom that the term consists of, if it is just that. */
export function soleAtom(term: Term): Atom | undefined {
  return term.constant === 0 && term.atoms.length === 1 && term.coefficients[0] === 1 ? term.atoms[0] : undefined;
}

export function coefficientOf(term: Term, atom: Atom): number {
  const index = term.atoms.indexOf(atom);
  return index < 0 ? 0 : term.coefficients[index];
}

/** `left + factor * right` */
export function add(left: Term, right: Term, factor = 1): Term {
  if (right === ZERO || factor === 0) return left;
  if (left === right && factor === -1) return ZERO;
  if (isConstant(right)) return shift(left, factor * right.constant);
  if (factor === 1 && isConstant(left)) return shift(right, left.constant);
  let l = 0,
    r = 0,
    length = 0;
  while (l < left.atoms.length || r < right.atoms.length) {
    const order = l === left.atoms.length ? 1 : r === right.atoms.length ? -1 : left.atoms[l].id - right.atoms[r].id;
    const atom = order <= 0 ? left.atoms[l] : right.atoms[r];
    const coefficient = (order <= 0 ? left.coefficients[l++] : 0) + (order >= 0 ? factor * right.coefficients[r++] : 0);
    if (coefficient !== 0) {
      summed[length] = atom;
      summedCoefficients[length++] = coefficient;
    }
  }
  return makeTerm(left.constant + factor * right.constant, summed, summedCoefficients, length);
}

export function subtract(left: Term, right: Term): Term {
  return add(left, right, -1);
}

export function shift(term: Term, amount: number): Term {
  return amount === 0 ? term : makeTerm(term.constant + amount, term.atoms, term.coefficients);
}

export function scale(term: Term, factor: number): Term {
  return factor === 1 ? term : add(ZERO, term, factor);
}

/** The parts that `keep` accepts, without the constant. */
export function partsWhere(term: Term, keep: (atom: Atom, coefficient: number) => boolean): Term {
  const atoms: Atom[] = [],
    coefficients: number[] = [];
  term.atoms.forEach((atom, index) => {
    if (!keep(atom, term.coefficients[index])) return;
    atoms.push(atom);
    coefficients.push(term.coefficients[index]);
  });
  return atoms.length === 0 ? ZERO : makeTerm(0, atoms, coefficients);
}

/** Divides every coefficient and the constant, which must all be multiples of `divisor`. */
export function divideExactly(term: Term, divisor: number): Term {
  return makeTerm(
    term.constant / divisor,
    term.atoms,
    term.coefficients.map((coefficient) => coefficient / divisor),
  );
}

export function gcd(left: number, right: number): number {
  while (right !== 0) {
    const rest = left % right;
    left = right;
    right = rest;
  }
  return Math.abs(left);
}

/** The greatest common divisor of the coefficients; 0 for a constant. */
export function strideOf(term: Term): number {
  return term.coefficients.reduce(gcd, 0);
}

/** Whether all its numbers are small enough for exact arithmetic in doubles. */
export function isTame(term: Term): boolean {
  const limit = 2 ** 48;
  return Math.abs(term.constant) <= limit && term.coefficients.every((coefficient) => Math.abs(coefficient) <= limit);
}
