// What is known of a block of the host's memory apart from its maps.
import { calleeName } from '../../cfg/callee.js';
import type { IrSymbol } from '../../ir/syntax.js';
import type { Access } from '../../model/steps.js';
import { isLibompName, isTargetBody } from '../../openmp/abi.js';
import { declaredTargetsIn } from '../../openmp/map-types.js';
import type { Directive } from '../../openmp/source-provider.js';
import { pointOf } from '../../source/sites.js';
import type { Base } from '../../symbolic/bases.js';
import type { Frame } from '../../symbolic/frame.js';
import type { Machine } from '../../symbolic/machine.js';
import { constant, type Term } from '../../terms/term.js';
import { directivesOf } from '../directives.js';

/** In bytes. */
export function sizeOf({ symbol, made, size }: Base): Term | undefined {
  if (symbol?.kind === 'variable') return symbol.defined ? constant(symbol.size) : undefined;
  if (made?.instruction.op !== 'alloca') return size?.varies === 0 ? size : undefined;
  const { count, allocated } = made.instruction;
  return count === undefined
    ? constant(allocated.size)
    : count.kind === 'int'
      ? constant(allocated.size * Number(count.value))
      : undefined;
}

/** Whether the host's own code has made it, so that no device can reach it without a map. */
export function isHostBlock({ kind, made }: Base): boolean {
  if (kind === 'global') return true;
  if ((kind !== 'stack' && kind !== 'heap') || made === undefined) return false;
  for (let frame: Frame | undefined = made.frame; frame !== undefined; frame = frame.caller?.frame)
    if (isTargetBody(frame.source.name)) return false;
  const allocator = made.instruction.op === 'call' ? (calleeName(made.instruction.callee) ?? '') : '';
  return !isLibompName(allocator) && !/^(cuda|hip|llvm_)/.test(allocator);
}

/** Whether it is a `declare target` variable, which is on the device from the start. Absent if that is not known. */
export function isDeclaredTarget(symbol: IrSymbol, user: Frame): boolean | undefined {
  if (symbol.kind !== 'variable' || !symbol.defined) return undefined;
  const { module, variable } = symbol;
  // A C++ object is constructed on the device too.
  if (declaredTargetsIn(module).has(symbol.name))
    return module.language === 'c++' && variable?.type?.kind === 'record' ? undefined : true;
  const mayName = ({ name, words }: Directive): boolean =>
    name.startsWith('declare') &&
    !words.has('link') &&
    [...words.values()].some((list) => list.split(',').includes(variable?.name ?? ''));
  return directivesOf(user.source, variable?.file ?? '').some(mayName) ? undefined : false;
}

export function isFreeing({ environment }: Machine, access: Access): boolean {
  const { frame, instruction } = pointOf(access),
    name = instruction.op === 'call' && access.writes ? calleeName(instruction.callee) : undefined,
    callee = name === undefined ? undefined : environment.program.resolve(frame.source.module, name);
  return callee?.kind === 'function' && environment.effectOf(callee)?.frees !== undefined;
}
