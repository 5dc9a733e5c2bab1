// Tells a link to an object, like `nodes[i].parent`, from an entry in a table of pointers, like `rows[i]`.
import type { Variable } from './term.js';

const POINTER_SIZE = 8;

/** Whether the pointer was loaded from a field of a structure. */
export function isHeldInField({ args }: Variable): boolean {
  const cell = args.at(-1);
  return (
    cell !== undefined &&
    !cell.atoms.some(
      (atom, index) => atom.varies !== 0 && !atom.pointer && Math.abs(cell.coefficients[index]) === POINTER_SIZE,
    )
  );
}
