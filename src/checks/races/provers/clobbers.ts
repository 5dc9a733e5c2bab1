// Whether a write may change a shared cell, which provers ask in order to know all the stores to it.
import { rangesMeet } from '../../../dependence/overlap.js';
import type { Bases } from '../../../model/model.js';
import type { Access } from '../../../model/steps.js';
import { FALSE } from '../../../terms/condition.js';

/**
 * `cell` is an access whose address is the same in all instances. An overlap that is assumed away does not count,
 * since the assumption is listed when the two accesses are compared.
 */
export function mayClobber(bases: Bases, write: Access, cell: Access): boolean {
  if (write.base === cell.base) return rangesMeet(write, cell) !== FALSE;
  const { identical, otherwise } = bases.relate(write.base, cell.base);
  return identical !== FALSE || (otherwise === 'possible' && bases.tagsMayAlias(write.aliasTag, cell.aliasTag));
}
