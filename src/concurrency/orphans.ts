// Do the threads pass different memory? A worksharing loop that no region reaches is checked as if a team called its
// function with the same arguments. The real callers may give each thread a sum or a scratch array of its own:
//
//   void add(int n, double *part) {
//   #pragma omp for
//     for (int i = 0; i < n; i++) *part += x[i];
import { accessPath } from '../facts/path.js';
import { FALSE, TRUE } from '../terms/condition.js';
import type { Refutation } from './pair.js';
import { scheduledAmong } from './same-thread.js';

export const ownArguments: Refutation = ({ parallelism: { container }, first, second }) => {
  const write = first.writes ? first : second;
  if (container.kind !== 'team' || !container.isImagined) return { requires: TRUE };
  const isOutsideLoops = [first, second].every((access) => scheduledAmong(container, access) === undefined);
  // The rest of the function may be written for one thread, as it is where the directive has lost its `parallel`.
  if (write.base.family.role === 'block')
    return { requires: TRUE, doubt: isOutsideLoops ? { kind: 'no-team' } : undefined };
  // What it does to its arguments is a matter for the region that calls it, not for the loop.
  if (isOutsideLoops) return { requires: FALSE };
  const counter = scheduledAmong(container, write)?.loop.counter.varies ?? 0;
  // What the iterations divide among them is meant to be shared.
  const isDivided = ((write.offset.varies | write.base.varies) & counter) !== 0;
  return {
    requires: TRUE,
    doubt: isDivided ? undefined : { kind: 'own-argument', of: accessPath(write.spelling().label().name) },
  };
};
