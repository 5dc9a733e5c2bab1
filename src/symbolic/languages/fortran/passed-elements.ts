// A procedure that is given an element or a contiguous section gets a bare address, and indexes on from there:
//
//   call shells(f(:, a))        call solve(rhs(1, i, j, k))
//
// It is taken to stay below the first subscript that differs between the threads, here `a` and `j`, unless it is seen
// to leave. That is the least assumption that keeps the threads apart, and is listed like any other on bounds.
import { multiply } from '../../../terms/arithmetic.js';
import {
  ZERO,
  add,
  constant,
  divideExactly,
  gcd,
  isConstant,
  strideOf,
  subtract,
  type Term,
} from '../../../terms/term.js';
import { Frame } from '../../frame.js';
import type { Element, ObservedAccess, Subscripted } from '../../hooks.js';
import type { Machine } from '../../machine.js';
import { stateOf } from './state.js';

export function notePassed(machine: Machine, frame: Frame, address: Term): void {
  const declared = stateOf(machine).elements.get(address),
    known = machine.subscripted.get(address);
  if (declared === undefined || declared.frame !== frame || (address.varies & machine.threadBits) === 0) return;
  const { bounds = [], element, extent, room } = known ?? {};
  const passed = { address, size: declared.size, bounds: declared.shape.bounds, element: declared.shape.element() };
  // A dummy that is passed on stays a part of its caller's array.
  machine.subscripted.set(address, { bounds, element, extent, room, passed: known?.passed ?? passed });
}

/** The dimensions below the first that differs between the threads are taken as one. */
function elementAt({ threadBits }: Machine, first: Element, distance: Term, size: number): Element | undefined {
  const { dimensions } = first,
    kept = dimensions.findIndex(({ index }) => (index.varies & threadBits) !== 0),
    stride = constant(size);
  if (kept <= 0 || first.within !== 0 || dimensions[0].stride !== stride) return undefined;
  const place = dimensions
      .slice(0, kept)
      .reduce((sum, inner) => add(sum, multiply(inner.index, inner.stride)), distance),
    merged = { index: divideExactly(place, size), stride, extent: divideExactly(dimensions[kept].stride, size) };
  return { ...first, dimensions: [merged, ...dimensions.slice(kept)] };
}

/** Gives an access of the callee's the subscripts that it has in the caller's array. */
export function withCallersShape(
  machine: Machine,
  address: Term,
  access: ObservedAccess,
): Pick<Subscripted, 'bounds' | 'element'> | undefined {
  const passed = machine.subscripted.get(address)?.passed;
  if (passed === undefined || !isConstant(access.size) || access.size.constant > passed.size) return undefined;
  const { size, element } = passed,
    distance = subtract(address, passed.address);
  if (gcd(strideOf(distance), distance.constant) % size !== 0) return undefined;
  const outer = passed.bounds.findLastIndex(({ value }) => (value.varies & machine.threadBits) === 0),
    bounds = (outer < 0 ? [] : passed.bounds.slice(outer)).map(({ value, limit }) => ({
      value: add(value, divideExactly(distance, size)),
      limit,
    }));
  return {
    bounds: [...access.bounds, ...bounds],
    element: element && (distance === ZERO ? element : elementAt(machine, element, distance, size)),
  };
}
