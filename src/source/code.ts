// Small questions about the code behind a step of the model.
import { isOutlined } from '../cfg/call-graph.js';
import type { NaturalLoop, PreparedBlock, PreparedFunction } from '../cfg/prepared.js';
import type { DebugVariable } from '../ir/debug-info.js';
import { operandsOf } from '../ir/operands.js';
import type { Call, Instruction, IrFunction, Operation, Program, Value } from '../ir/syntax.js';
import type { Step } from '../model/steps.js';
import type { Frame } from '../symbolic/frame.js';
import type { Machine } from '../symbolic/machine.js';
import { basesOf } from '../symbolic/place.js';
import { termOf } from '../symbolic/values.js';
import type { Variable } from '../terms/term.js';

/** Absent for the loop over the chunks of a `taskloop`, which the runtime runs. */
export function naturalLoopOf({ site: { instruction } }: Step): NaturalLoop | undefined {
  return 'header' in instruction ? (instruction as NaturalLoop) : undefined;
}

/** The frame of the source's function that an outlined one was cut from. */
export function hostOf(start: Frame): Frame {
  let frame = start;
  while (isOutlined(frame.source) && frame.caller !== undefined) frame = frame.caller.frame;
  return frame;
}

export function isUsers(variable: DebugVariable | undefined): variable is DebugVariable {
  return variable !== undefined && variable.name !== '' && !/^(\.|__)/.test(variable.name);
}

export function operationOf({ definitions }: PreparedFunction, value: Value): Operation | undefined {
  return value.kind === 'expression' ? value.operation : value.kind === 'local' ? definitions[value.index] : undefined;
}

/** A pointer without the offsets and casts that were applied to it. */
export function rootOf(prepared: PreparedFunction, value: Value): Value {
  const operation = operationOf(prepared, value);
  if (operation?.op === 'getelementptr') return rootOf(prepared, operation.pointer);
  return operation?.op === 'cast' && operation.operator === 'bitcast' ? rootOf(prepared, operation.value) : value;
}

/** Whether the callee is loaded from a table that the call's own object points to. */
export function isVirtualCall(
  prepared: PreparedFunction,
  { callee, args }: Extract<Operation, { op: 'call' }>,
): boolean {
  const sourceOf = (value: Value | undefined): Value | undefined => {
    const load = value && operationOf(prepared, rootOf(prepared, value));
    return load?.op === 'load' ? load.pointer : undefined;
  };
  const object = sourceOf(sourceOf(callee)),
    localOf = (value: Value): number | undefined => {
      const root = rootOf(prepared, value);
      return root.kind === 'local' ? root.index : undefined;
    };
  const isPlain = object !== undefined && operationOf(prepared, object)?.op !== 'getelementptr';
  return (
    isPlain &&
    prepared.source.module.language === 'c++' &&
    args.slice(0, 2).some((argument) => localOf(argument) === localOf(object))
  );
}

export function leadsInto(machine: Machine, frame: Frame, value: Value, { family }: Variable): boolean {
  if (value.type.kind !== 'pointer' || (value.kind === 'local' && frame.values[value.index] === undefined))
    return false;
  return basesOf(termOf(machine, frame, value)).some((base) => base.family === family);
}

export function functionOf(program: Program, prepared: PreparedFunction, value: Value): IrFunction | undefined {
  const root = rootOf(prepared, value),
    symbol = root.kind === 'global' ? program.resolve(root.module, root.name) : undefined;
  return symbol?.kind === 'function' ? symbol : undefined;
}

/** The body of the construct that the call starts. */
export function outlinedBy(program: Program, prepared: PreparedFunction, call: Call): IrFunction | undefined {
  return [call.callee, ...call.args]
    .map((value) => functionOf(program, prepared, value))
    .find((body) => body?.defined === true && isOutlined(body));
}

export function codeOf({ phis, instructions }: PreparedBlock): Instruction[] {
  return [...phis, ...instructions];
}

interface Index {
  users: Map<number, Instruction[]>;
  blockOf: Map<Operation, PreparedBlock>;
}

const indices = new WeakMap<PreparedFunction, Index>();

export function indexOf(prepared: PreparedFunction): Index {
  let index = indices.get(prepared);
  if (index !== undefined) return index;
  indices.set(prepared, (index = { users: new Map(), blockOf: new Map() }));
  for (const block of prepared.blocks) {
    for (const instruction of codeOf(block)) {
      index.blockOf.set(instruction, block);
      for (const operand of operandsOf(instruction)) {
        if (operand.kind === 'local' && index.users.get(operand.index)?.push(instruction) === undefined)
          index.users.set(operand.index, [instruction]);
      }
    }
  }
  return index;
}
