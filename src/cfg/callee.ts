// The function that a call names.
import type { Value } from '../ir/syntax.js';

/** Older compilers cast a function to the type that the call gives it. */
export function calleeName(callee: Value): string | undefined {
  if (callee.kind === 'expression' && callee.operation.op === 'cast') return calleeName(callee.operation.value);
  return callee.kind === 'global' ? callee.name : undefined;
}
