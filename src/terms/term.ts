// Symbolic integers and addresses: linear sums over atoms. Equal terms are the same object.
//
// The only true variables are the *instance variables*: loop counters and thread numbers. Whatever else is not known
// is an uninterpreted function of the instance variables that it may depend on. So "the same in all threads" means
// "does not mention the thread number", and a second instance of a term is made by renaming those variables.
import type { Condition } from './condition.js';

/**
 * `instance`: a loop counter or thread number.   `block`: the address of a variable or an allocation.
 * `input`: can really take any value in range.    `schedule`: chosen by the OpenMP runtime.
 * `table`: an entry of a constant array.          `unknown`, `load`: fixed by the program in a way we did not follow.
 */
export type Role = 'instance' | 'block' | 'input' | 'schedule' | 'table' | 'unknown' | 'load';

/** An uninterpreted function. The last argument of a `load` is the address; that of a `table` is the index. */
export interface Family {
  readonly id: number;
  readonly role: Role;
  readonly pointer: boolean;
  readonly min: number;
  readonly max: number;
  /** For an instance variable, the one bit that stands for its depth in the nest of loops and teams. */
  readonly bit: number;
  readonly entries: readonly number[] | undefined;
  /** For an `unknown` that is the result of an instruction: what that was given. */
  readonly operands: (() => readonly Term[]) | undefined;
  /** What the source calls it, or the array that it is loaded from. */
  name: (() => string | undefined) | undefined;
}

interface Traits {
  readonly id: number;
  /** The bits of the instance variables that it mentions. */
  readonly varies: number;
  /** Whether it mentions an `unknown` or a `load`. */
  readonly opaque: boolean;
  readonly min: number;
  readonly max: number;
}

export type Shape =
  | { kind: 'variable'; family: Family; args: readonly Term[] }
  | { kind: 'product'; factors: readonly Atom[] }
  /** A sum kept whole so that it can be one factor of a product, like the row length in `i * (n + 2)`. */
  | { kind: 'sum'; term: Term }
  | { kind: 'quotient' | 'remainder'; dividend: Term; divisor: Term; floor: boolean }
  | { kind: 'choice'; condition: Condition; whenTrue: Term; whenFalse: Term };

export type Atom = Traits &
  Shape & {
    readonly pointer: boolean;
    /** Something that holds wherever the atom has a value. */
    fact: (() => Condition) | undefined;
    /** The term that is just this atom. */
    alone: Term | undefined;
  };
export type Variable = Extract<Atom, { kind: 'variable' }>;

export interface Term extends Traits {
  readonly constant: number;
  /** In order of id. */
  readonly atoms: readonly Atom[];
  readonly coefficients: readonly number[];
  /** For an address, the one pointer that the rest is an offset from. */
  readonly base: Atom | undefined;
  /** That rest, once it has been asked for. */
  offset: Term | undefined;
}

let nextId = 1;
const atoms = new Map<string, Atom>();
const terms = new Map<string | number, Term>();

export function freshId(): number {
  return nextId++;
}

export function makeFamily(role: Role, traits: Partial<Omit<Family, 'id' | 'role'>> = {}): Family {
  const { pointer = false, min = -Infinity, max = Infinity, bit = 0, entries, operands, name } = traits;
  return { id: freshId(), role, pointer, min, max, bit, entries, operands, name };
}

export function internAtom(key: string, make: () => Shape & Omit<Traits, 'id'> & { pointer: boolean }): Atom {
  let atom = atoms.get(key);
  if (atom === undefined) {
    atom = Object.assign(make(), { id: freshId(), fact: undefined, alone: undefined });
    atoms.set(key, atom);
  }
  return atom;
}

/** `parts` must be in order of id, with no zero coefficient. */
export function makeTerm(constant: number, parts: readonly Atom[], coefficients: readonly number[]): Term {
  constant += 0;
  let key: string | number = constant;
  for (let index = 0; index < parts.length; index++) key = `${key},${coefficients[index]}*${parts[index].id}`;
  const known = terms.get(key);
  if (known !== undefined) return known;
  let varies = 0,
    opaque = false,
    min = constant,
    max = constant,
    pointers = 0;
  let base: Atom | undefined;
  for (let index = 0; index < parts.length; index++) {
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
  const term = {
    id: freshId(),
    varies,
    opaque,
    min,
    max,
    constant,
    atoms: parts,
    coefficients,
    base,
    offset: undefined,
  };
  terms.set(key, term);
  return term;
}

export function constant(value: number): Term {
  return terms.get(value) ?? makeTerm(value, [], []);
}

export const ZERO = constant(0);
export const ONE = constant(1);

export function ofAtom(atom: Atom): Term {
  return (atom.alone ??= makeTerm(0, [atom], [1]));
}

export function variable(family: Family, args: readonly Term[] = []): Term {
  if (family.entries !== undefined && isConstant(args[0]) && args[0].constant in family.entries) {
    return constant(family.entries[args[0].constant]);
  }
  let key = `v${family.id}`;
  for (const argument of args) key += `,${argument.id}`;
  return ofAtom(
    internAtom(key, () => ({
      kind: 'variable',
      family,
      args,
      pointer: family.pointer,
      min: family.min,
      max: family.max,
      varies: args.reduce((bits, argument) => bits | argument.varies, family.bit),
      opaque: family.role === 'unknown' || family.role === 'load' || args.some((argument) => argument.opaque),
    })),
  );
}

/** The value of memory that nothing has written. */
export const UNDEFINED = variable(makeFamily('unknown'));

/** Lets go of all terms made so far. They must not be mixed with later ones. */
export function forgetTerms(): void {
  atoms.clear();
  terms.clear();
  terms.set(0, ZERO).set(1, ONE).set(`0,1*${UNDEFINED.atoms[0].id}`, UNDEFINED);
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
  const parts: Atom[] = [],
    coefficients: number[] = [];
  let l = 0,
    r = 0;
  while (l < left.atoms.length || r < right.atoms.length) {
    const order = l === left.atoms.length ? 1 : r === right.atoms.length ? -1 : left.atoms[l].id - right.atoms[r].id;
    const atom = order <= 0 ? left.atoms[l] : right.atoms[r];
    const coefficient = (order <= 0 ? left.coefficients[l++] : 0) + (order >= 0 ? factor * right.coefficients[r++] : 0);
    if (coefficient !== 0) {
      parts.push(atom);
      coefficients.push(coefficient);
    }
  }
  return makeTerm(left.constant + factor * right.constant, parts, coefficients);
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
  const kept = term.atoms.flatMap((atom, index) => (keep(atom, term.coefficients[index]) ? [index] : []));
  return makeTerm(
    0,
    kept.map((index) => term.atoms[index]),
    kept.map((index) => term.coefficients[index]),
  );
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
  while (right !== 0) [left, right] = [right, left % right];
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
