// What a virtual call or a `std::function` member may run, where its object comes from outside the program.
import type { DebugType } from '../../../ir/debug-info.js';
import type { Value } from '../../../ir/syntax.js';
import type { Term } from '../../../terms/term.js';
import type { Frame } from '../../frame.js';
import type { CallPoint } from '../../hooks.js';
import type { InSight } from '../../language.js';
import type { Machine } from '../../machine.js';
import { POINTER_SIZE } from '../../place.js';
import { definitionOf } from '../../subscripts.js';
import { termOf } from '../../values.js';

/** With typed pointers, a cast stands between most instructions. */
function uncast(frame: Frame, value: Value): Value {
  const cast = definitionOf(frame, value);
  return cast?.op === 'cast' && cast.operator === 'bitcast' ? uncast(frame, cast.value) : value;
}

function memberAt(type: DebugType | undefined, offset: number): DebugType | undefined {
  if (type?.kind === 'array')
    return type.element?.size ? memberAt(type.element, offset % type.element.size) : undefined;
  if (type?.kind !== 'record') return offset === 0 ? type : undefined;
  const member = type.members.findLast(
    (one) => one.offset <= offset && offset < one.offset + (one.size || (one.type?.size ?? 0)),
  );
  return member && memberAt(member.type, offset - member.offset);
}

/** The type of what the pointer leads to, as the source declares it. */
function pointeeOf(frame: Frame, given: Value): DebugType | undefined {
  const value = uncast(frame, given);
  if (value.kind === 'global') {
    const symbol = value.module.symbols.get(value.name);
    return symbol?.kind === 'variable' ? symbol.variable?.type : undefined;
  }
  if (value.kind !== 'local') return undefined;
  const { valueOf, addressOf } = frame.prepared,
    definition = definitionOf(frame, value),
    declared = valueOf.get(value.index)?.type;
  if (addressOf.has(value.index)) return addressOf.get(value.index)?.type;
  if (definition?.op === 'getelementptr') {
    const { source, pointer, indices } = definition,
      field = indices.at(1);
    const offset = source.kind === 'struct' && field?.kind === 'int' ? source.offsets[Number(field.value)] : 0;
    return field === undefined ? pointeeOf(frame, pointer) : memberAt(pointeeOf(frame, pointer), offset);
  }
  const own = declared ?? (definition?.op === 'load' ? memberAt(pointeeOf(frame, definition.pointer), 0) : undefined);
  return own?.kind === 'pointer' ? own.target : own?.kind === 'record' ? own : undefined;
}

/** The class that a tag such as `p1 _ZTSN3geo5ShapeE` names last. */
export function classInTag(tag: string | undefined): string | undefined {
  let rest = /^p1 _ZTSN?(.*)$/.exec(tag ?? '')?.[1] ?? '',
    name: string | undefined;
  for (let digits = /^\d+/.exec(rest); digits; digits = /^\d+/.exec(rest)) {
    name = rest.slice(digits[0].length, digits[0].length + Number(digits[0]));
    rest = rest.slice(digits[0].length + name.length);
  }
  return name;
}

function virtualCall(
  machine: Machine,
  { frame, instruction }: CallPoint,
  classes: ReadonlyMap<Term, string>,
): InSight | undefined {
  const target = definitionOf(frame, uncast(frame, instruction.callee));
  if (target?.op !== 'load') return undefined;
  const entry = definitionOf(frame, target.pointer),
    [slot] = entry?.op === 'getelementptr' ? entry.indices : [],
    table = entry?.op === 'getelementptr' ? definitionOf(frame, entry.pointer) : entry;
  if (table?.op !== 'load' || (slot !== undefined && slot.kind !== 'int')) return undefined;
  const object = termOf(machine, frame, table.pointer);
  if (!instruction.args.slice(0, 2).some((argument) => termOf(machine, frame, argument) === object)) return undefined;
  const declared = pointeeOf(frame, table.pointer),
    name = declared?.kind === 'record' ? /^\w+/.exec(declared.name)?.[0] : classes.get(object);
  if (name === undefined) return undefined;
  const callees = machine.environment.pointerFacts().overriders(name, POINTER_SIZE * Number(slot?.value ?? 0));
  return {
    callees: callees.filter(({ parameters }) => parameters.length === instruction.args.length),
    fact: { kind: 'classes-in-sight', of: name },
  };
}

/** A `std::function` that a caller passes is the caller's own. One that is a member is mostly set by its class. */
function memberCall(machine: Machine, { frame }: CallPoint): InSight | undefined {
  const [, signature] = /^_ZNKSt8functionI(F\w+E)EclE/.exec(frame.source.name) ?? [],
    { caller } = frame;
  if (signature === undefined || caller?.instruction.op !== 'call') return undefined;
  const members = caller.instruction.args.slice(0, 2).filter((argument) => {
    const address = definitionOf(caller.frame, argument);
    return (
      address?.op === 'getelementptr' &&
      address.source.kind === 'struct' &&
      termOf(machine, caller.frame, argument) ===
        frame.values[
          frame.source.parameters.findIndex((_, index) => frame.prepared.valueOf.get(index)?.name === 'this')
        ]
    );
  });
  if (members.length === 0) return undefined;
  const of = machine.hooks.nameOf(caller, members[0])() ?? 'std::function';
  return { callees: machine.environment.pointerFacts().invokers(signature), fact: { kind: 'callables-in-sight', of } };
}

/** `classes` has the classes of the pointers whose loads have named them. */
export function methodsInSight(
  machine: Machine,
  at: CallPoint,
  classes: ReadonlyMap<Term, string>,
): InSight | undefined {
  return virtualCall(machine, at, classes) ?? memberCall(machine, at);
}
