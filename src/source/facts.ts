// Answers the model's questions about the source from the code that was evaluated.
import type { CallGraph } from '../cfg/call-graph.js';
import { calleeName } from '../cfg/callee.js';
import { instructionKey } from '../ir/instruction-key.js';
import type { SourceFacts } from '../model/source.js';
import type { Access, Loop, Step } from '../model/steps.js';
import { isDirectiveCall } from '../openmp/abi.js';
import type { Frame } from '../symbolic/frame.js';
import type { Machine } from '../symbolic/machine.js';
import { variablesIn } from '../terms/substitute.js';
import { ZERO, ofAtom, type Term } from '../terms/term.js';
import { callAt } from './calls.js';
import { hostOf, isUsers, naturalLoopOf, operationOf, outlinedBy, rootOf } from './code.js';
import { copiesIn } from './copies.js';
import { copyOutOf } from './copy-out.js';
import { endsProgram } from './endings.js';
import { isCallersScalar } from './holders.js';
import { isReadAfter } from './liveness.js';
import { describeGlobal, namedIn } from './naming.js';
import { Reader } from './reader.js';
import { pointOf, userPoint } from './sites.js';
import { updateOf } from './updates.js';

function onlyStartsRegions({ environment: { program } }: Machine, loop: Loop): boolean {
  const { prepared } = pointOf(loop).frame,
    natural = naturalLoopOf(loop),
    indices = loop.indices().map(({ name }) => name);
  const code = [...(natural?.blocks ?? [])].flatMap((index) => prepared.blocks[index].instructions);
  return (
    natural !== undefined &&
    code.every((instruction) => {
      if (instruction.op === 'call') {
        const name = calleeName(instruction.callee) ?? '';
        return (
          outlinedBy(program, prepared, instruction) !== undefined ||
          isDirectiveCall(instruction) ||
          name.startsWith('llvm.lifetime')
        );
      }
      if (instruction.op !== 'load' && instruction.op !== 'store')
        return !('pointer' in instruction && 'ordering' in instruction);
      const root = rootOf(prepared, instruction.pointer),
        variable = root.kind === 'local' ? prepared.addressOf.get(root.index) : undefined;
      const isSlot = operationOf(prepared, root)?.op === 'alloca';
      if (instruction.op === 'store') return isSlot && (!isUsers(variable) || indices.includes(variable.name));
      return root === instruction.pointer || (isSlot && !isUsers(variable));
    })
  );
}

function isPackedBit(access: Access): boolean {
  for (let frame: Frame | undefined = pointOf(access).frame; frame !== undefined; frame = frame.caller?.frame)
    if (/^_ZNK?St(14_Bit_reference|3__115__bit_reference|6bitset)/.test(frame.source.name)) return true;
  return false;
}

function ownerOf(name: string, step: Step): string | undefined {
  for (let frame: Frame | undefined = pointOf(step).frame; frame !== undefined; frame = frame.caller?.frame) {
    const { addressOf, valueOf } = frame.prepared,
      { source } = hostOf(frame);
    if ([...addressOf.values(), ...valueOf.values()].some((variable) => variable.name === name))
      return `${source.subprogram?.file} ${source.subprogram?.name ?? source.name}`;
  }
  return undefined;
}

function holderOf({ environment }: Machine, value: Term, step: Step): string | undefined {
  let name: string | undefined;
  for (let frame: Frame | undefined = pointOf(step).frame; frame !== undefined; frame = frame.caller?.frame) {
    const { prepared, values, source } = frame;
    if (environment.isUserCode(source.subprogram?.file ?? ''))
      name = [...prepared.valueOf].find(([local, held]) => values[local] === value && isUsers(held))?.[1].name ?? name;
    if (source === environment.host && name !== undefined) break;
  }
  return name;
}

export function sourceFacts(machine: Machine, graph: CallGraph): SourceFacts {
  const { program } = machine.environment;
  return {
    namedIn: (construct, access) => namedIn(machine, construct, access),
    staticOf: (access) => {
      const { symbol } = machine.bases.of(access.base),
        variable = symbol?.kind === 'variable' ? describeGlobal(symbol) : undefined;
      // Clang names a function's static `f.x` in C and `_ZZ...` in C++; flang puts `F` and the procedure before `E`.
      return variable && { ...variable, local: /^(\w+\.\w|_ZZ|_Q(M[^A-Z]+)?F[^A-Z]+E)/.test(symbol?.name ?? '') };
    },
    isReadAfter: (construct, access) => isReadAfter(machine, graph, construct, access),
    slotName: (base) => {
      const { kind, variable } = machine.bases.of(base);
      return kind !== 'stack' ? undefined : isUsers(variable) ? variable.name : '';
    },
    elementsOf: (access) => {
      const { frame, instruction } = pointOf(access),
        own = variablesIn([access.offset]).filter(
          ({ family }) => family.role === 'input' && frame.isMadeFor(instruction, family),
        );
      return {
        indices: own.map(ofAtom),
        every: instruction.op === 'call' && calleeName(instruction.callee) === '_FortranAAssign',
      };
    },
    updateOf: (write) => updateOf(program, write),
    onlyStartsRegions: (loop) => onlyStartsRegions(machine, loop),
    isPackedBit,
    statefulCalleeOf: (access) => {
      const { frame, instruction } = pointOf(access),
        name = instruction.op === 'call' ? calleeName(instruction.callee) : undefined;
      const callee = name === undefined ? undefined : program.resolve(frame.source.module, name);
      const state = callee?.kind === 'function' ? machine.environment.effectOf(callee)?.state?.name : undefined;
      return state === access.spelling().name ? name : undefined;
    },
    isUsersCode: (step) => userPoint(pointOf(step), machine.environment.isUserCode) === pointOf(step),
    instructionOf: (step) => instructionKey(pointOf(step).frame.source, pointOf(step).instruction),
    areInOneFunction: (first, second) => hostOf(pointOf(first).frame) === hostOf(pointOf(second).frame),
    isCallersScalar: (access) => {
      const base = machine.bases.of(access.base),
        isHanded = base.parameter !== undefined && base.cell === undefined && access.offset === ZERO;
      return isHanded ? access.spelling().subscripts.length === 0 : isCallersScalar(machine, base);
    },
    callAt: (step) => callAt(machine, pointOf(step)),
    ownerOf,
    holderOf: (value, step) => holderOf(machine, value, step),
    calleeOf: (step) => {
      const { frame, instruction } = userPoint(pointOf(step), machine.environment.isUserCode);
      return instruction.op === 'call' ? new Reader(machine, frame).calleeText(instruction) : undefined;
    },
    endsProgram: (access) => endsProgram(machine, pointOf(access)),
    copyOutOf,
    copiesIn,
  };
}
