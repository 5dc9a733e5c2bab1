// The elements of the array that a descriptor describes.
import { multiply } from '../../../terms/arithmetic.js';
import { less } from '../../../terms/compare.js';
import { FALSE, TRUE, and } from '../../../terms/condition.js';
import { ZERO, add, type Term } from '../../../terms/term.js';
import type { AnyElement } from '../../accesses.js';
import type { CallPoint } from '../../hooks.js';
import type { Machine } from '../../machine.js';
import { dataOf } from './allocatables.js';
import { declarationOf } from './declarations.js';
import { ELEMENT_SIZE, EXTENT, STRIDE, fieldAt, rankOf, shapeOf } from './layout.js';
import { sectionShape } from './section-bounds.js';

export function anyElement(machine: Machine, at: CallPoint, descriptor: Term, key: string): AnyElement | undefined {
  const rank = rankOf(machine, descriptor) ?? declarationOf(machine, descriptor)?.rank;
  if (rank === undefined) return undefined;
  const extents = shapeOf(machine, descriptor, rank, EXTENT);
  const data = dataOf(machine, at, descriptor),
    steps = shapeOf(machine, descriptor, rank, STRIDE).map((stride, dimension): [Term, Term] => [
      machine.fresh(at, `${key}[${dimension}]`, 'input', undefined, 0),
      stride,
    ]);
  const address = steps.reduce((sum, [index, stride]) => add(sum, multiply(index, stride)), data),
    when = steps.reduce(
      (all, [index], dimension) => and(all, less(index, extents[dimension])),
      data === ZERO ? FALSE : TRUE,
    );
  const shape = sectionShape(machine, at.frame, descriptor, data, steps);
  if (shape !== undefined)
    machine.subscripted.set(address, {
      element: shape.element(),
      bounds: shape.bounds,
      extent: undefined,
      room: undefined,
    });
  return { address, size: fieldAt(machine, descriptor, ELEMENT_SIZE, 8), when };
}

/** A call into the runtime. Returns the result, or nothing if the row has to do. */
export type FortranCall = (machine: Machine, at: CallPoint, args: Term[]) => Term | undefined;
