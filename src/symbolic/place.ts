// Addresses as a base and an offset, and whether two byte ranges can meet.
import { withArm } from '../terms/compare.js';
import { FALSE, TRUE, and, without, type Condition } from '../terms/condition.js';
import { ZERO, add, ofAtom, subtract, type Term, type Variable } from '../terms/term.js';
import { charge } from '../terms/work.js';

export const POINTER_SIZE = 8;

export interface Place {
  base: Variable;
  offset: Term;
}

export function placeOf(address: Term): Place | undefined {
  const { base } = address;
  return base?.kind === 'variable' ? { base, offset: (address.offset ??= subtract(address, ofAtom(base))) } : undefined;
}

export function addressOf({ base, offset }: Place): Term {
  return add(ofAtom(base), offset);
}

/** Whether it lies in a variable or an allocation that was seen being made. */
export function isBlock({ base }: Term): boolean {
  return base?.kind === 'variable' && base.family.role === 'block';
}

/** One address for each pointer that a chosen address may start from. With `used`, none for `null + offset`. */
export function alternativesOf(address: Term, when: Condition = TRUE, used = false): [Condition, Term][] {
  const { base } = address;
  charge(4);
  if (when === FALSE) return [];
  if (base?.kind !== 'choice') return [[when, address]];
  const arm = (taken: boolean, condition: Condition): [Condition, Term][] =>
    used && (taken ? base.whenTrue : base.whenFalse) === ZERO
      ? []
      : alternativesOf(withArm(address, base, taken), condition, used);
  return [...arm(true, and(when, base.condition)), ...arm(false, without(when, base.condition))];
}

/** The pointers that a value may start from. Unlike `alternativesOf`, linear in the number of choices. */
export function basesOf(address: Term): Variable[] {
  if (address.base?.kind !== 'choice') return address.base?.kind === 'variable' ? [address.base] : [];
  const seen = new Set<Term['base']>([address.base]);
  const bases: Variable[] = [];
  for (const base of seen) {
    charge(2);
    if (base?.kind === 'variable') bases.push(base);
    else if (base?.kind === 'choice') seen.add(base.whenTrue.base).add(base.whenFalse.base);
  }
  return bases;
}

/** Whether `constant + n * stride` can be from `low` to `high`. */
export function reaches(constant: number, stride: number, low: number, high: number): boolean {
  if (low > high) return false;
  if (stride === 0) return low <= constant && constant <= high;
  return !Number.isFinite(low) || low + ((((constant - low) % stride) + stride) % stride) <= high;
}
