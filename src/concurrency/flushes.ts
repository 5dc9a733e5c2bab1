// Which flushes order an access with a flag. One with a list orders only the variables in it, so it must name both:
//
//   data = 1;   #pragma omp flush(data, flag)   then an atomic write of the flag
import type { Access, Flush } from '../model/steps.js';
import { FALSE, and } from '../terms/condition.js';

type Direction = 'acquire' | 'release';

function goes({ ordering }: Flush, direction: Direction): boolean {
  return ordering === direction || ordering === 'both';
}

export function fences(flush: Flush, direction: Direction, data: Access, flag: Access): boolean {
  return goes(flush, direction) && (flush.list === undefined || (flush.list.has(data) && flush.list.has(flag)));
}

/** Whether the access's thread may run such a flush. A list with another name than the flag's may mean the data. */
export function mayBeFenced(flushes: readonly Flush[], direction: Direction, data: Access, flag: Access): boolean {
  return flushes.some(
    (flush) =>
      goes(flush, direction) &&
      (flush.list === undefined || flush.list.length > 1 || !flush.list.has(flag)) &&
      and(flush.guard, data.guard) !== FALSE,
  );
}
