// A map copies a section only while no other map holds it, so no kernel can be using it then, and the runtime keeps two
// such copies apart. What is left for a copy to race with is the host's own code. `target update` and `always` copy at
// any time.
import type { Access } from '../model/steps.js';
import { FALSE, TRUE } from '../terms/condition.js';
import type { Refutation } from './pair.js';

function isKeptFrom(copy: Access, other: Access): boolean {
  if (copy.device === 'copy') return other.device !== undefined;
  return copy.device === 'update' && other.device === 'kernel' && !other.writes;
}

export const referenceCounts: Refutation = ({ first, second }) => ({
  requires: isKeptFrom(first, second) || isKeptFrom(second, first) ? FALSE : TRUE,
});
