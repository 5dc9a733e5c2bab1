// An algorithm of the library stays within the range that it is given, however little we can follow of its indices:
//
//   std::sort(v.begin() + 100 * c, v.begin() + 100 * c + 100);
import type { IrFunction } from '../../../ir/syntax.js';
import { rangeTakenBy } from '../../../library/algorithms.js';
import { multiply } from '../../../terms/arithmetic.js';
import type { Condition } from '../../../terms/condition.js';
import { UNDEFINED, subtract, type Atom, type Term } from '../../../terms/term.js';
import type { Symbolic } from '../../frame.js';
import { placeOf, type Place } from '../../place.js';
import { asTerm } from '../../values.js';

export interface Range extends Place {
  size: Term;
  /** When the algorithm is called. */
  guard: Condition;
  /** The algorithm's own indices vary with at least these bits. */
  inner: number;
}

export function rangeOf({ name }: IrFunction, args: Symbolic[], guard: Condition, depth: number): Range | undefined {
  const form = rangeTakenBy(name);
  if (form === undefined) return undefined;
  const [first, second, third] = [0, 1, 2].map((index) => asTerm(args.at(index)));
  const start = placeOf(first),
    last = form === 'two iterators' ? second : third;
  if (start === undefined || last === UNDEFINED) return undefined;
  if (form === 'count and size') return { ...start, size: multiply(second, third), guard, inner: 2 ** depth - 1 };
  return last.base === start.base ? { ...start, size: subtract(last, first), guard, inner: 2 ** depth } : undefined;
}

/** The user's own comparison gets elements of the range, but may also index the same array in any other way. */
export function isWithin(range: Range, { base, offset }: Place, byUser: boolean): boolean {
  if (base !== range.base || !byUser) return base === range.base;
  const own = subtract(offset, range.offset).atoms;
  const isGiven = (atom: Atom): boolean =>
    range.size.atoms.includes(atom) ||
    (atom.varies >= range.inner && !(atom.kind === 'variable' && atom.family.role === 'load'));
  return own.length > 0 && own.every(isGiven);
}
