// Reads the subscripts of a variable-length array back from clang's address arithmetic.
import type { Value } from '../../../ir/syntax.js';
import type { Term } from '../../../terms/term.js';
import type { Frame } from '../../frame.js';
import type { ElementPointer, RunTimeShape } from '../../language.js';
import { binaryOf, definitionOf, elementFrom } from '../../subscripts.js';

/** Clang finds a row of a variable-length array by `index * length`, where the length is one that it made. */
export function rowOf(frame: Frame, operation: ElementPointer): { index: Value; length: Value } | undefined {
  const row = operation.indices.length === 1 ? binaryOf(frame, operation.indices[0], 'mul') : undefined;
  if (row?.noSignedWrap !== true || row.right.kind !== 'local') return undefined;
  const length = definitionOf(frame, row.right),
    variable = frame.prepared.valueOf.get(row.right.index);
  const declared =
    (variable?.artificial === true && variable.name.includes('vla')) ||
    (length?.op === 'cast' && length.operator === 'zext') ||
    (length?.op === 'binary' && length.noUnsignedWrap);
  return declared ? { index: row.left, length: row.right } : undefined;
}

export function variableLengthShape(
  frame: Frame,
  operation: ElementPointer,
  termOf: (value: Value) => Term,
): RunTimeShape | undefined {
  const [first] = operation.indices,
    rows: { index: Value; stride: Value }[] = [];
  let { pointer } = operation;
  for (
    let outer = definitionOf(frame, pointer);
    outer?.op === 'getelementptr' && outer.source === operation.source;
    outer = definitionOf(frame, pointer)
  ) {
    const row = rowOf(frame, outer);
    if (row === undefined) break;
    rows.push({ index: row.index, stride: row.length });
    pointer = outer.pointer;
  }
  if (rows.length === 0) return undefined;
  const parts = [{ index: first, stride: undefined }, ...rows];
  return {
    bounds: [{ value: termOf(first), limit: termOf(rows[0].stride) }],
    element: () =>
      rowOf(frame, operation) === undefined ? elementFrom(frame, operation, pointer, parts, termOf) : undefined,
  };
}
