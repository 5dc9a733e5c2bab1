// Which writes may change a flag or a lock word. An argument from such a variable has to know them all.
import type { Bases } from '../model/model.js';
import type { Access } from '../model/steps.js';
import { FALSE } from '../terms/condition.js';
import { gcd, strideOf } from '../terms/term.js';

/**
 * Whether any instance of the write may touch a byte of any instance of `cell`. An overlap that is assumed away does
 * not count, since the assumption is listed when the two accesses are compared.
 */
export function mayWrite(bases: Bases, write: Access, cell: Access): boolean {
  if (write.base.family !== cell.base.family) {
    const { identical } = bases.relate(write.base, cell.base),
      mayOverlap = bases.overlap(write.base, cell.base) === 'possible';
    return identical !== FALSE || (mayOverlap && bases.tagsMayAlias(write.aliasTag, cell.aliasTag));
  }
  const isOneObject = write.base === cell.base && cell.base.varies === 0;
  if (!isOneObject && !bases.isStart(cell.base) && !bases.tagsMayAlias(write.aliasTag, cell.aliasTag)) return false;
  if (!isOneObject && !bases.isStart(cell.base)) return true;
  if (write.offset.min >= cell.offset.max + cell.size.max || cell.offset.min >= write.offset.max + write.size.max)
    return false;
  // Two members of the structures in an array are apart, whatever the subscripts are.
  const stride = gcd(strideOf(write.offset), strideOf(cell.offset)),
    distance = (((write.offset.constant - cell.offset.constant) % stride) + stride) % stride;
  return stride === 0 || distance < cell.size.max || distance + write.size.max > stride;
}
