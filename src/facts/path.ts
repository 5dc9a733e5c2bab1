// Access paths: a variable and the members that lead from it to some memory, such as `mesh->cells.index`.

export interface AccessPath {
  /** As the source spells it. */
  readonly text: string;
  /** The variable, then each member. `.`, `->` and `%` all select one. */
  readonly steps: readonly string[];
}

export function accessPath(text: string): AccessPath {
  return { text, steps: text.split(/->|[.%]/) };
}

/**
 * Whether the operand of an assertion names the path. An operand may leave out the start of a path, so `index` names
 * the member `index` of every object, and `p->index` only that of `p`. Fortran's names come in lower case, and match an
 * operand in any case.
 */
export function names(operand: AccessPath, { text, steps }: AccessPath): boolean {
  const tail = steps.slice(-operand.steps.length);
  return (
    tail.length === operand.steps.length &&
    tail.every((step, index) => step.toLowerCase() === operand.steps[index].toLowerCase()) &&
    (tail.at(-1) === operand.steps.at(-1) || text === text.toLowerCase())
  );
}
