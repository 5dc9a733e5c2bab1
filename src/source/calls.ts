// What the user would call a call that could not be followed, and what a config row for it would need to name.
import type { IrFunction } from '../ir/syntax.js';
import type { SourceCall, SourceFunction } from '../model/source.js';
import { isLibompName } from '../openmp/abi.js';
import type { Point } from '../symbolic/frame.js';
import type { Machine } from '../symbolic/machine.js';
import { functionOf, hostOf, isVirtualCall } from './code.js';
import { directivesIn } from './directives.js';
import { locationOf } from './lines.js';
import { Reader } from './reader.js';
import { qualifiedName } from './symbols.js';

function describeFunction({ name, subprogram, parameters }: IrFunction): SourceFunction {
  return {
    name: name.startsWith('_Z') ? qualifiedName(name) : (subprogram?.name ?? qualifiedName(name)),
    symbol: name,
    pointers: parameters.flatMap(({ type }, index) => (type.kind === 'pointer' ? index : [])),
  };
}

export function callAt(machine: Machine, { frame, instruction }: Point): SourceCall | undefined {
  if (instruction.op !== 'call') return undefined;
  const { prepared, source } = frame,
    callee = functionOf(machine.environment.program, prepared, instruction.callee),
    within = describeFunction(hostOf(frame).source);
  if (instruction.callee.kind === 'assembly') return { kind: 'assembly', within };
  if (callee === undefined) {
    const name = new Reader(machine, frame).calleeText(instruction);
    return { kind: isVirtualCall(prepared, instruction) ? 'virtual' : 'pointer', name, within };
  }
  // The user calls the runtime's routines by name, and its other functions stand for directives.
  const { file = '', line = 0 } = locationOf(source, instruction) ?? {},
    isReserved = isLibompName(callee.name) && callee.name.startsWith('__'),
    directive = isReserved ? directivesIn(source.module, file).findLast((one) => one.line <= line) : undefined;
  const kind = directive !== undefined ? 'directive' : callee.defined ? 'defined' : 'external',
    name = directive?.words.has('detach') ? 'detach' : directive?.name;
  return { kind, name, callee: describeFunction(callee), within };
}
