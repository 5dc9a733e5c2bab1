// Barriers keep two threads in one turn of a loop, where they have the same stride. The solver would have to find
// that out anew for each product and remainder of it, so the second instance is given the first one's counter.
//
//   for (s = 1; s < p; s *= 2) { barrier;  if (me % (2 * s) == 0) sum[me] += sum[me + s]; }
import { equal } from '../terms/compare.js';
import { FALSE, without, type Condition } from '../terms/condition.js';
import { Substitution } from '../terms/substitute.js';
import type { Term } from '../terms/term.js';
import { containersBelow, type Pair } from './pair.js';

/** `concurrent` are the conditions for the two to run at once. */
export function inSameTurn(
  { parallelism, first, second, views: [, other] }: Pair,
  concurrent: readonly Condition[],
): Substitution | undefined {
  if (parallelism.kind !== 'threads') return undefined;
  const hasStride = ({ varies: bit }: Term): boolean =>
    [first, second].some(({ offset }) => offset.atoms.some(({ opaque, varies }) => opaque && (varies & bit) !== 0));
  const counters = containersBelow(parallelism.container, first)
    .flatMap((loop) => (loop.kind === 'loop' && hasStride(loop.counter) ? loop.counter : []))
    .filter((counter) => concurrent.some((one) => without(one, equal(counter, other.term(counter))) === FALSE));
  return counters.length === 0 ? undefined : new Substitution(counters.map((own) => [other.term(own), own]));
}
