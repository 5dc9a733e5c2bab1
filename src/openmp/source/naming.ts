// Which variable a clause must name to act on an access. A clause replaces the name in the construct's own text:
//
//   #pragma omp parallel private(t)     t = 1 and f(&t) use the copy; *p and a callee's use of a global do not
import type { Frame } from '../../flow/symbolic/frame.js';
import type { Machine } from '../../flow/symbolic/machine.js';
import type { DebugType, DebugVariable } from '../../ir/debug-info.js';
import { operandsOf } from '../../ir/operands.js';
import type { IrGlobal, Operation, Value } from '../../ir/syntax.js';
import type { Directed, SourceVariable } from '../../model/source.js';
import type { Access } from '../../model/steps.js';
import { isOutlined } from '../call-graph.js';
import { hostOf, isUsers, leadsInto, operationOf, pointOf, rootOf } from './code.js';

const LONGEST_TRACE = 64;

function describe({ name, file, line }: DebugVariable, type: DebugType | undefined, isStatic: boolean): SourceVariable {
  let element = type;
  while (element?.kind === 'array') element = element.element;
  const scalar = element?.kind === 'scalar' ? element.name : undefined;
  return {
    name,
    file,
    line,
    shape: type?.kind === 'array' ? 'array' : type?.kind === 'record' ? 'record' : 'scalar',
    holds: scalar === undefined ? undefined : /^(_?bool|logical)/i.test(scalar) ? 'truth' : 'number',
    size: type?.size || undefined,
    isStatic,
  };
}

/** A common block holds several variables, and its debug info names only one. */
export function describeGlobal({ variable, type }: IrGlobal): SourceVariable | undefined {
  const fills = isUsers(variable) && (variable.type?.size || type.size) === type.size;
  return fills ? describe(variable, variable.type, true) : undefined;
}

/** Clang's tasks, and older flang's regions, load the address from a record of captures and give it no name. */
function isCapture(frame: Frame, load: Extract<Operation, { op: 'load' }>): boolean {
  const { prepared } = frame,
    root = rootOf(prepared, load.pointer);
  if (!isOutlined(frame.source) || root.kind !== 'local') return false;
  if (isUsers(prepared.addressOf.get(root.index)) || isUsers(prepared.valueOf.get(root.index))) return false;
  const from = operationOf(prepared, root);
  return (
    from === undefined || (from.op === 'load' && operationOf(prepared, rootOf(prepared, from.pointer)) === undefined)
  );
}

export function namedIn(machine: Machine, construct: Directed, access: Access): SourceVariable | undefined {
  const host = hostOf(pointOf(construct).frame),
    base = machine.bases.of(access.base),
    start = pointOf(access);
  const original = base.kind === 'stack' && base.made && hostOf(base.made.frame) === host ? base.variable : undefined;
  let { frame } = start;
  const pointerIn = (operands: Value[]): Value | undefined =>
    operands.find((operand) => leadsInto(machine, frame, operand, access.base));
  let value = pointerIn(operandsOf(start.instruction));
  for (let count = 0; value !== undefined && count < LONGEST_TRACE; count++) {
    const inText = hostOf(frame) === host,
      operation = operationOf(frame.prepared, value);
    if (value.kind === 'global')
      return inText && base.symbol?.kind === 'variable' ? describeGlobal(base.symbol) : undefined;
    if (inText && value.kind === 'local') {
      const stored = frame.prepared.addressOf.get(value.index),
        held = frame.prepared.valueOf.get(value.index);
      const referent = held?.type?.kind === 'pointer' && held.type.reference ? held.type.target : undefined;
      // A reference that the construct binds itself stands for whatever it is bound to.
      const named = isUsers(stored) ? stored : isUsers(held) && referent && !operation ? held : undefined;
      if (named !== undefined) {
        const type = original?.name === named.name ? original.type : named === stored ? named.type : referent;
        return describe(named, type, base.kind === 'global' && base.variable?.name === named.name);
      }
    }
    if (operation?.op === 'load')
      return inText && isUsers(original) && isCapture(frame, operation)
        ? describe(original, original.type, false)
        : undefined;
    if (operation !== undefined) {
      value = pointerIn(operandsOf(operation));
    } else {
      const call = frame.caller;
      if (inText || value.kind !== 'local' || call?.instruction.op !== 'call') return undefined;
      frame = call.frame;
      value = pointerIn(call.instruction.args.slice(value.index, value.index + 1));
    }
  }
  return undefined;
}
