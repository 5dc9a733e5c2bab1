// The calls into flang's runtime that can be given a more exact meaning than their rows in the library table have.
import { ZERO, constant, type Term } from '../../../terms/term.js';
import { copy, observe, poke } from '../../accesses.js';
import type { CallPoint } from '../../hooks.js';
import type { Machine } from '../../machine.js';
import { declarationOf, declare } from './declarations.js';
import { assignScalar } from './derived-types.js';
import { mayBeAllocatable } from './descriptors.js';
import { anyElement, touchElement } from './elements.js';
import { clock, endStatement, namelist, randomNumber } from './input-output.js';
import { descriptorSize, rankOf } from './layout.js';
import { copyIn, descriptorAt, isContiguous, pushDescriptor, pushValue, startConstructor } from './temporaries.js';

/** Returns the result, or nothing if the row has to do. */
export type FortranCall = (machine: Machine, at: CallPoint, args: Term[]) => Term | undefined;

const assign: FortranCall = (machine, at, [to, from]) =>
  !mayBeAllocatable(machine, to) && assignScalar(machine, at, to, from) ? ZERO : undefined;

/** All threads share one descriptor for a Cray pointee, and flang sets it before each use. The source has no write. */
const usePointee: FortranCall = (machine, at, [descriptor, address]) => {
  poke(machine, at, descriptor, 8, address);
  return ZERO;
};

const moveAllocation: FortranCall = (machine, at, [to, from]) => {
  const declared = [to, from].map((descriptor) => declarationOf(machine, descriptor)),
    rank = rankOf(machine, to) ?? rankOf(machine, from) ?? declared[0]?.rank ?? declared[1]?.rank;
  for (const [arg, descriptor] of [to, from].entries())
    declare(machine, descriptor, { allocatable: true, rank, type: declared[arg]?.type });
  if (rank === undefined || declared.some((one) => one?.type !== 'intrinsic')) return undefined;
  const size = constant(descriptorSize(rank));
  for (const [arg, descriptor] of [to, from].entries())
    observe(machine, at, descriptor, size, true, { through: at.instruction.args[arg] });
  const old = anyElement(machine, at, to, 'freed');
  if (old !== undefined) touchElement(machine, at, old, true, 0);
  copy(machine, at, to, from, size);
  poke(machine, at, from, 8, ZERO);
  return ZERO;
};

let calls: Map<string, FortranCall> | undefined;

export function fortranCall(name: string): FortranCall | undefined {
  calls ??= new Map(
    Object.entries({
      Assign: assign,
      AssignTemporary: assign,
      MoveAlloc: moveAllocation,
      PointerAssociateScalar: usePointee,
      IsContiguous: isContiguous,
      CopyInAssign: copyIn,
      InitArrayConstructorVector: startConstructor,
      PushArrayConstructorValue: pushValue(true),
      PushArrayConstructorSimpleScalar: pushValue(false),
      PushDescriptor: pushDescriptor,
      DescriptorAt: descriptorAt,
      RandomNumber: randomNumber,
      CpuTime: clock,
      SystemClockCount: clock,
      ioEndIoStatement: endStatement,
      ioInputNamelist: namelist(true),
      ioOutputNamelist: namelist(false),
    }).map(([short, call]) => [`_FortranA${short}`, call]),
  );
  return calls.get(name);
}
