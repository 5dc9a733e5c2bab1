// What a call to a type-bound procedure may run: the procedures in its slot of the declared type and its extensions.
import type { Instruction, Value } from '../../../ir/syntax.js';
import type { Frame } from '../../frame.js';
import type { CallPoint } from '../../hooks.js';
import type { InSight } from '../../language.js';
import type { Machine } from '../../machine.js';
import { definitionOf } from '../../subscripts.js';
import { termOf } from '../../values.js';
import { declarationOf } from './declarations.js';
import { isDescriptor } from './layout.js';
import { typeTablesOf } from './type-tables.js';

/** The instructions that a value is loaded through, last first. A temporary stands for what was copied to it. */
function* chainTo(frame: Frame, value: Value): Generator<Instruction> {
  for (let step = definitionOf(frame, value); step !== undefined;) {
    yield step;
    const slot = step,
      next: Value | undefined = step.op === 'cast' ? step.value : 'pointer' in step ? step.pointer : undefined;
    const source = slot.op === 'alloca' ? copiedTo(frame, slot.result) : next;
    step = source && definitionOf(frame, source);
  }
}

function copiedTo({ prepared }: Frame, slot: number): Value | undefined {
  const isSlot = (value: Value | undefined): boolean => value?.kind === 'local' && value.index === slot;
  const sources = prepared.blocks.flatMap(({ instructions }) =>
    instructions.flatMap((one) =>
      one.op === 'store' && isSlot(one.pointer)
        ? [one.value]
        : one.op === 'call' && isSlot(one.args[0])
          ? one.args.slice(1, 2)
          : [],
    ),
  );
  return sources.length === 1 ? sources[0] : undefined;
}

export function bindingsInSight(machine: Machine, { frame, instruction }: CallPoint): InSight | undefined {
  const addresses = [...chainTo(frame, instruction.callee)].filter((step) => step.op === 'getelementptr'),
    isOf =
      (name: string) =>
      ({ source }: (typeof addresses)[number]): boolean =>
        source.kind === 'struct' && source.name?.endsWith(name) === true;
  const [slot] =
      addresses.filter(isOf('type_infoTbinding')).findLast(({ indices }) => indices.length === 1)?.indices ?? [],
    object = addresses
      .slice(addresses.findIndex(isOf('type_infoTderivedtype')))
      .find(({ source }) => isDescriptor(source));
  if (
    object === undefined ||
    !addresses.some(isOf('type_infoTderivedtype')) ||
    (slot !== undefined && slot.kind !== 'int')
  )
    return undefined;
  const type = declarationOf(machine, termOf(machine, frame, object.pointer))?.type;
  if (type === undefined || type === 'intrinsic') return undefined;
  const procedures = typeTablesOf(machine.environment.program)
    .family(type)
    .flatMap(({ procedures }) => procedures.at(Number(slot?.value ?? 0)) ?? []);
  // A deferred binding names its interface, which has no body.
  return {
    callees: [...new Set(procedures)].filter(({ defined }) => defined),
    fact: { kind: 'classes-in-sight', of: type.name },
  };
}
