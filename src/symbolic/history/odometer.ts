// Indices that are stepped like the digits of an odometer are the digits of one counter:
//
//   x = first % nx;  y = first / nx;
//   for (cell = first; cell < last; cell++) {
//     ...                                       here x is cell % nx, and y is cell / nx
//     if (++x == nx) { x = 0; y++; }
//   }
import { divide, multiply, remainder } from '../../terms/arithmetic.js';
import { atMost, equal, less, termGiven } from '../../terms/compare.js';
import { FALSE, TRUE, all, and, implies, not, testsIn, without, type Condition } from '../../terms/condition.js';
import { ZERO, add, coefficientOf, shift, soleAtom, subtract, type Term } from '../../terms/term.js';

/** A carried value with no closed form. It is `initial` plus the unknown `probe`. */
export interface Running {
  probe: Term;
  value: Term;
  initial: Term;
  next: Term;
  step: Term;
}

/** What some iterations do, with the number of earlier ones that did it, which is right if `premise` holds. */
interface Tick {
  when: Condition;
  count: Term;
  premise: Condition;
}

/** A value that rises by 1 with each tick, until it `wraps` from the top of its range to `lowest`. */
function digitOf(
  { probe, value, next }: Running,
  { when }: Tick,
  bit: number,
): { wraps: Condition; lowest: Term; length: Term } | undefined {
  if (when !== TRUE && termGiven(next, not(when)) !== value) return undefined;
  const moved = termGiven(next, when),
    tests = moved.atoms.flatMap((atom) => (atom.kind === 'choice' ? [...testsIn(atom.condition)] : []));
  for (const { term } of tests) {
    const sign = coefficientOf(term, probe.atoms[0]),
      root = add(value, term, -sign);
    if (Math.abs(sign) !== 1 || root.varies >= bit) continue;
    for (const top of [root, shift(root, 1)]) {
      for (const wraps of [equal(value, top), atMost(top, value)]) {
        const lowest = termGiven(moved, wraps);
        if (lowest.varies < bit && termGiven(moved, not(wraps)) === shift(value, 1))
          return { wraps, lowest, length: shift(subtract(top, lowest), 1) };
      }
    }
  }
  return undefined;
}

/** The sum of what each kind of tick adds to the value, if that is always the same. */
function countedBy({ value, initial, next }: Running, ticks: readonly Tick[], bit: number): Term | undefined {
  let total = initial,
    lower = ZERO;
  for (const [index, { when, count }] of ticks.entries()) {
    const step = termGiven(subtract(next, value), without(when, ticks.at(index + 1)?.when ?? FALSE));
    if (step.varies >= bit) return undefined;
    total = add(total, multiply(count, subtract(step, lower)));
    lower = step;
  }
  return total;
}

export function odometerClauses(running: readonly Running[], counter: Term): Map<Running, Condition[]> {
  const bit = counter.varies,
    clauses = new Map<Running, Condition[]>(),
    ticks: Tick[] = [{ when: TRUE, count: counter, premise: TRUE }];
  for (const tick of ticks) {
    for (const one of running) {
      const digit = clauses.has(one) ? undefined : digitOf(one, tick, bit);
      if (digit === undefined || digit.length.max < 1) continue;
      const { wraps, lowest, length } = digit,
        position = subtract(one.initial, lowest),
        cut = soleAtom(position);
      const isCut = cut?.kind === 'remainder' && cut.divisor === length,
        [first, floor] = isCut ? [cut.dividend, cut.floor] : [position, true],
        now = add(first, tick.count);
      const premise = all([tick.premise, less(ZERO, length), atMost(ZERO, first), isCut ? TRUE : less(first, length)]),
        count = subtract(divide(now, length, floor), isCut ? divide(first, length, floor) : ZERO);
      clauses.set(one, [implies(premise, equal(one.value, add(lowest, remainder(now, length, floor))))]);
      ticks.push({ when: and(tick.when, wraps), count, premise });
      break;
    }
  }
  const { premise } = ticks[ticks.length - 1];
  for (const one of ticks.length > 1 ? running : []) {
    const total = clauses.has(one) ? undefined : countedBy(one, ticks, bit);
    if (total !== undefined) clauses.set(one, [implies(premise, equal(one.value, total))]);
  }
  return clauses;
}
