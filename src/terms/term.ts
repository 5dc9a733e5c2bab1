// Symbolic integers and addresses: linear sums over atoms. Equal terms are the same object.
//
// The only true variables are the *instance variables*: loop counters and thread numbers. Whatever else is not known
// is an uninterpreted function of the instance variables that it may depend on. So "the same in all threads" means
// "does not mention the thread number", and a second instance of a term is made by renaming those variables.
import { HashTable, mix } from './hash-table.js';
import type { Atom, Role, Shape, Term, UninterpretedFunction } from './types.js';
import { UNITS_TO_MAKE, charge } from './work.js';

export type { Atom, Role, Term, UninterpretedFunction, Variable } from './types.js';

/** Keeps weights small integers. */
const HEAVIEST_TERM = 2 ** 24;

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
  const {
    pointer = false,
    min = -Infinity,
    max = Infinity,
    bit = 0,
    entries,
    operands,
    isCoarsened = false,
    isRead = false,
    isLost = false,
    unsafeCallee,
    isLiteral = false,
    presumed,
    name,
  } = traits;
  return {
    id: freshId(),
    role,
    pointer,
    min,
    max,
    bit,
    entries,
    operands,
    isCoarsened,
    isRead,
    isLost,
    unsafeCallee,
    isLiteral,
    presumed,
    history: undefined,
    name,
  };
}

type Making = Shape & Pick<Atom, 'varies' | 'opaque' | 'min' | 'max' | 'pointer' | 'weight'>;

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
  charge(UNITS_TO_MAKE);
  const atom = {
    id: freshId(),
    hash,
    next: undefined,
    varies,
    opaque,
    min,
    max,
    weight: Math.min(made.weight, HEAVIEST_TERM),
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
  charge(1 + (length >> 1));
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
  charge(UNITS_TO_MAKE);
  let varies = 0,
    opaque = false,
    min = constant,
    max = constant,
    weight = 0,
    pointers = 0;
  let base: Atom | undefined;
  for (let index = 0; index < length; index++) {
    const atom = parts[index],
      coefficient = coefficients[index];
    varies |= atom.varies;
    opaque ||= atom.opaque;
    weight += atom.weight;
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
    weight: Math.min(weight, HEAVIEST_TERM),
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

/** The constants from 0 up, which are most of those that are asked for. */
const smallConstants = new Array<Term | undefined>(256).fill(undefined);

export function constant(value: number): Term {
  if ((value & 255) !== value) return makeTerm(value, NOTHING, NOTHING);
  return (smallConstants[value & 255] ??= makeTerm(value, NOTHING, NOTHING));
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
  let hash = mix(0, family.id);
  for (let index = 0; index < args.length; index++) hash = mix(hash, args[index].id);
  for (let known = atoms.first(hash); known !== undefined; known = known.next) {
    if (known.hash === hash && known.kind === 'variable' && known.family === family && sameItems(known.args, args))
      return ofAtom(known);
  }
  let varies = family.bit,
    opaque = family.role === 'unknown' || family.role === 'load';
  for (let index = 0; index < args.length; index++) {
    varies |= args[index].varies;
    opaque ||= args[index].opaque;
  }
  const { pointer, min, max } = family;
  return ofAtom(addAtom(hash, { kind: 'variable', family, args, pointer, min, max, varies, opaque, weight: 0 }));
}

/** The value of memory that nothing has written. */
export const UNDEFINED = variable(makeUninterpreted('unknown'));

/** Above the ids of the terms and conditions that modules make when they are loaded. */
const FIRST_ID = 1024;

/**
 * Lets go of all terms made so far, which must not be mixed with later ones. Ids start again, so that hashes, and with
 * them the work that caches save, do not depend on what came before.
 */
export function forgetTerms(): void {
  atoms.clear();
  terms.clear();
  nextId = FIRST_ID;
  summed.length = 0;
  smallConstants.fill(undefined, 2);
  for (const term of [ZERO, ONE, UNDEFINED]) terms.add(term);
  for (const cache of caches) cache.clear();
}

const caches: PairCache[] = [];

/** Recent results of an operation on two terms. A new one takes the place of an old one. */
export class PairCache {
  private static readonly SLOTS = 2048;
  private readonly entries = new Array<Term | undefined>(3 * PairCache.SLOTS).fill(undefined);

  constructor(private readonly operation: (left: Term, right: Term) => Term) {
    caches.push(this);
  }

  of(left: Term, right: Term): Term {
    const { entries } = this,
      slot = 3 * (mix(mix(0, left.id), right.id) & (PairCache.SLOTS - 1)),
      known = entries[slot + 2];
    if (known !== undefined && entries[slot] === left && entries[slot + 1] === right) return known;
    const result = this.operation(left, right);
    entries[slot] = left;
    entries[slot + 1] = right;
    return (entries[slot + 2] = result);
  }

  clear(): void {
    this.entries.fill(undefined);
  }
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

/** `constant` plus each term times its factor, without making the sums on the way. */
export function sumOf(constant: number, summands: readonly Term[], factors: readonly number[]): Term {
  let length = 0;
  for (let index = 0; index < summands.length; index++) {
    const summand = summands[index],
      factor = factors[index];
    constant += factor * summand.constant;
    for (let part = 0; part < summand.atoms.length; part++) {
      const atom = summand.atoms[part];
      let position = length;
      while (position > 0 && summed[position - 1].id > atom.id) position--;
      charge(1 + ((length - position) >> 2));
      if (position > 0 && summed[position - 1] === atom) {
        summedCoefficients[position - 1] += factor * summand.coefficients[part];
        continue;
      }
      for (let moved = length++; moved > position; moved--) {
        summed[moved] = summed[moved - 1];
        summedCoefficients[moved] = summedCoefficients[moved - 1];
      }
      summed[position] = atom;
      summedCoefficients[position] = factor * summand.coefficients[part];
    }
  }
  let kept = 0;
  for (let index = 0; index < length; index++) {
    if (summedCoefficients[index] === 0) continue;
    summed[kept] = summed[index];
    summedCoefficients[kept++] = summedCoefficients[index];
  }
  return makeTerm(constant, summed, summedCoefficients, kept);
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
  const { coefficients } = term;
  let stride = 0;
  for (let index = 0; index < coefficients.length && stride !== 1; index++) stride = gcd(coefficients[index], stride);
  return stride;
}

/** Whether all its numbers are small enough for exact arithmetic in doubles. */
export function isTame(term: Term): boolean {
  const limit = 2 ** 48;
  for (let index = 0; index < term.coefficients.length; index++)
    if (!(Math.abs(term.coefficients[index]) <= limit)) return false;
  return Math.abs(term.constant) <= limit;
}
