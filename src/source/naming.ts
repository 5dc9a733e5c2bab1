// Which variable a clause must name to act on an access. A clause replaces the name in the construct's own text:
//
//   #pragma omp parallel private(t)     t = 1 and f(&t) use the copy; *p and a callee's use of a global do not
import { isOutlined } from '../cfg/call-graph.js';
import { calleeName } from '../cfg/callee.js';
import type { DebugType, DebugVariable } from '../ir/debug-info.js';
import { operandsOf } from '../ir/operands.js';
import type { IrGlobal, Operation, Value } from '../ir/syntax.js';
import type { Directed, SourceVariable } from '../model/source.js';
import type { Access } from '../model/steps.js';
import type { Frame } from '../symbolic/frame.js';
import type { Machine } from '../symbolic/machine.js';
import { hostOf, indexOf, isUsers, leadsInto, operationOf, rootOf } from './code.js';
import { pointOf } from './sites.js';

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
    holds:
      scalar === undefined
        ? undefined
        : /^(_?bool|logical)/i.test(scalar)
          ? 'truth'
          : /unsigned/i.test(scalar)
            ? 'unsigned'
            : 'number',
    size: type?.size || undefined,
    isStatic,
  };
}

/** The scopes around a C++ variable, from a symbol like `_ZN4grid5countE`. Absent for one in a template. */
function qualifierOf(symbol: string): string | undefined {
  if (!symbol.startsWith('_ZN')) return '';
  const names: string[] = [];
  let rest = symbol.slice('_ZN'.length);
  for (let head = /^L?(\d+)/.exec(rest); head !== null; head = /^L?(\d+)/.exec(rest)) {
    const end = head[0].length + Number(head[1]);
    names.push(rest.slice(head[0].length, end));
    rest = rest.slice(end);
  }
  const scopes = names.slice(0, -1).filter((name) => !name.startsWith('_GLOBAL__N'));
  return rest === 'E' ? scopes.map((name) => `${name}::`).join('') : undefined;
}

/** A common block holds several variables, and its debug info names only one. */
export function describeGlobal({ name, variable, type }: IrGlobal): SourceVariable | undefined {
  const qualifier = qualifierOf(name),
    fills = isUsers(variable) && (variable.type?.size || type.size) === type.size;
  return fills && qualifier !== undefined
    ? { ...describe(variable, variable.type, true), name: qualifier + variable.name }
    : undefined;
}

/** The address of the data that flang puts into a descriptor of its own, for a call or a whole-array operation. */
function dataBehind(start: Frame, descriptor: Value, depth = 4): [Frame, Value] | undefined {
  const { prepared, source, caller } = start,
    slot = rootOf(prepared, descriptor);
  if (source.module.language !== 'fortran' || slot.kind !== 'local' || depth === 0) return undefined;
  if (slot.index < source.parameters.length) {
    const argument =
      caller?.instruction.op === 'call' && !isOutlined(source) ? caller.instruction.args[slot.index] : undefined;
    return caller && argument && dataBehind(caller.frame, argument, depth);
  }
  if (operationOf(prepared, slot)?.op !== 'alloca' || isUsers(prepared.addressOf.get(slot.index))) return undefined;
  const isSlot = (value: Value): boolean => value.kind === 'local' && value.index === slot.index;
  for (const user of indexOf(prepared).users.get(slot.index) ?? []) {
    if (user.op === 'call' && calleeName(user.callee)?.startsWith('llvm.memcpy') === true && isSlot(user.args[0]))
      return dataBehind(start, user.args[1], depth - 1);
    let part = user.op === 'store' && isSlot(user.pointer) ? operationOf(prepared, user.value) : undefined;
    for (; part?.op === 'insertvalue'; part = operationOf(prepared, part.aggregate))
      if (part.indices[0] === 0) return [start, part.value];
  }
  return undefined;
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
  const behind = (descriptors: Value[]): Value | undefined => {
    const found = descriptors
      .map((descriptor) => dataBehind(frame, descriptor))
      .find((data) => data !== undefined && leadsInto(machine, ...data, access.base));
    frame = found?.[0] ?? frame;
    return found?.[1];
  };
  let value = pointerIn(operandsOf(start.instruction)) ?? behind(operandsOf(start.instruction));
  for (let count = 0; value !== undefined && count < LONGEST_TRACE; count++) {
    const inText = hostOf(frame) === host,
      operation = operationOf(frame.prepared, value);
    // Clang holds a class's static members to be shared, whatever a clause says.
    if (value.kind === 'global')
      return inText && base.symbol?.kind === 'variable' && base.variable?.isMember !== true
        ? describeGlobal(base.symbol)
        : undefined;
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
    if (operation?.op === 'load') {
      if (inText && isUsers(original) && isCapture(frame, operation)) return describe(original, original.type, false);
      value = behind([operation.pointer]);
    } else if (operation !== undefined) {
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
