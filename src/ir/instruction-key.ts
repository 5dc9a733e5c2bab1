// Names an instruction in a way that outlasts a thread and the cache.
import type { Instruction, IrFunction } from './syntax.js';

export function instructionKey({ name, module }: IrFunction, { op, result, debug }: Instruction): string {
  const { line = 0, column = 0 } = module.location(debug) ?? {};
  return `${name} ${line}:${column} ${op} ${result}`;
}
