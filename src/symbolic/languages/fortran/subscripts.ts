// Reads the subscripts of an array element back from flang's address arithmetic.
import type { Value } from '../../../ir/syntax.js';
import { ZERO, add, type Term } from '../../../terms/term.js';
import type { Frame } from '../../frame.js';
import type { Subscripted } from '../../hooks.js';
import type { ElementPointer, RunTimeShape } from '../../language.js';
import { binaryOf, definitionOf, elementFrom } from '../../subscripts.js';

export interface Dimension {
  /** The subscript as the source has it, unless it was a constant and is folded into `fromZero`. */
  index: Value | undefined;
  /** Its contribution to the offset, and the distance between neighbours. */
  scaled: Value;
  fromZero: Value;
  stride: Value;
}

function dimensionOf(frame: Frame, scaled: Value): Dimension | undefined {
  const product = binaryOf(frame, scaled, 'mul'),
    stepped = product && binaryOf(frame, product.left, 'mul');
  // The address of a section's first element has no steps in it.
  const index = product && binaryOf(frame, stepped?.left ?? product.left, 'sub')?.left;
  if (product === undefined || (index === undefined && product.left.kind !== 'int')) return undefined;
  return { index, scaled, fromZero: product.left, stride: product.right };
}

/** The first dimensions taken as one. */
function merged(offset: Value): Dimension {
  return { index: undefined, scaled: offset, fromZero: offset, stride: { kind: 'int', type: offset.type, value: 1n } };
}

/**
 * Flang writes the offset of `u(i, j)` as a sum with one `(index - lower) * step * stride` for each dimension. Constant
 * subscripts at the start leave one number. A later one with a constant stride merges with those before it.
 */
export function fortranDimensions(frame: Frame, offset: Value): Dimension[] {
  const dimensions: Dimension[] = [];
  let rest = offset;
  for (let sum = binaryOf(frame, rest, 'add'); sum !== undefined; sum = binaryOf(frame, rest, 'add')) {
    if (sum.left.kind === 'int') return dimensions.length === 0 ? [] : [merged(rest), ...dimensions];
    const dimension = dimensionOf(frame, sum.left);
    if (dimension === undefined) return [];
    dimensions.unshift(dimension);
    rest = sum.right;
  }
  if (rest.kind !== 'int' || dimensions.length === 0) return [];
  const [{ stride }] = dimensions,
    isFirst = stride.kind === 'int' ? stride.value === 1n : isStrideValue(frame, stride);
  if (isFirst && rest.value === 0n) return dimensions;
  return [merged(rest), ...dimensions];
}

function isStrideValue(frame: Frame, value: Value): boolean {
  const load = definitionOf(frame, value);
  return load?.op === 'load' && isStride(frame, load.pointer);
}

/** Whether the operand is the address of a dimension's stride in a Fortran descriptor. */
export function isStride(frame: Frame, pointer: Value): boolean {
  const field = definitionOf(frame, pointer);
  if (field?.op !== 'getelementptr' || field.indices.length !== 4) return false;
  const [, dimensions, , member] = field.indices;
  return dimensions.kind === 'int' && dimensions.value === 7n && member.kind === 'int' && member.value === 2n;
}

export function fortranShape(
  frame: Frame,
  operation: ElementPointer,
  termOf: (value: Value) => Term,
): RunTimeShape | undefined {
  const dimensions = fortranDimensions(frame, operation.indices[0]);
  if (dimensions.length === 0) return undefined;
  // Whatever the strides in a descriptor are, two elements with different subscripts are apart.
  let inner = ZERO;
  const bounds = dimensions.flatMap(({ scaled, stride }, dimension): Subscripted['bounds'] => {
    const limit = termOf(stride),
      value = inner;
    inner = add(inner, termOf(scaled));
    if (operation.source.size > 1) return dimension === 0 ? [] : [{ value, limit }];
    return [{ value, limit, bytes: true }];
  });
  const parts = dimensions.map(({ fromZero, stride }) => ({ index: fromZero, stride }));
  return { bounds, element: () => elementFrom(frame, operation, operation.pointer, parts, termOf) };
}
