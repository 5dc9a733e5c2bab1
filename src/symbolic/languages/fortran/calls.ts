// The calls into flang's runtime. Their rows in the library table speak of descriptors, and some calls can be given a
// more exact meaning than their rows have.
import type { LibraryEffect, Span } from '../../../library/effect.js';
import { remainder } from '../../../terms/arithmetic.js';
import { ZERO, constant, variable, type Term } from '../../../terms/term.js';
import { copy, observe, peek, poke, touchElement } from '../../accesses.js';
import type { Symbolic } from '../../frame.js';
import type { CallPoint } from '../../hooks.js';
import { LibraryCall } from '../../library-calls.js';
import type { Machine } from '../../machine.js';
import { dataOf, noteAllocation } from './allocatables.js';
import { declarationOf, declare } from './declarations.js';
import { applyToComponents, assignScalar, sharePointers } from './derived-types.js';
import { descriptorCalls, mayBeAllocatable } from './descriptors.js';
import { anyElement, type FortranCall } from './elements.js';
import { clock, endStatement, namelist, randomNumber } from './input-output.js';
import { descriptorSize, rankOf } from './layout.js';
import { copyIn, descriptorAt, isContiguous, pushDescriptor, pushValue, startConstructor } from './temporaries.js';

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

const modulo: FortranCall = (_machine, _at, [left, right]) =>
  right.min > 0 ? remainder(left, right, true) : undefined;

let calls: Map<string, FortranCall> | undefined;

function exactCall(name: string): FortranCall | undefined {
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
      ...Object.fromEntries([1, 2, 4, 8, 16].map((kind) => [`ModuloInteger${kind}`, modulo])),
      SystemClockCount: clock,
      ioEndIoStatement: endStatement,
      ioInputNamelist: namelist(true),
      ioOutputNamelist: namelist(false),
    }).map(([short, call]) => [`_FortranA${short}`, call]),
  );
  return calls.get(name);
}

/** A row's handles are descriptors. */
class RuntimeLibraryCall extends LibraryCall {
  /** The addresses of the data that it has read. */
  private readonly sources: Term[] = [];

  protected override touchData({ arg }: Span, writes: boolean): void {
    const { machine, at } = this,
      descriptor = this.argument(arg),
      element = anyElement(machine, at, descriptor, `element ${arg}`),
      data = element?.address ?? dataOf(machine, at, descriptor);
    if (!writes) this.sources.push(data);
    this.touch(descriptor, constant(descriptorSize(0)), false, arg);
    if (element === undefined) this.touch(data, this.someLength(`data ${arg}`), writes, arg, false);
    else touchElement(machine, at, element, writes, arg);
  }

  protected override renewedBytes(descriptor: Term): Term | undefined {
    const keepsData = this.name.startsWith('_FortranAAssign') && !mayBeAllocatable(this.machine, descriptor);
    return keepsData ? undefined : this.someLength('handle');
  }

  protected override noteDataCopied(to: Term, from: Term): void {
    if (to.base !== undefined) sharePointers(this.machine, this.at, peek(this.machine, to, 8, true), from);
  }

  /** The result of `maxval(a(:, me))` differs between threads as the place of its data does. */
  protected override resultFromData(): Term | undefined {
    const { frame, instruction } = this.at,
      { type } = instruction;
    if (this.sources.length === 0 || (type.kind !== 'float' && type.kind !== 'int')) return undefined;
    const latest = frame.note(instruction, 'sources', (): { terms: Term[] } => ({ terms: [] }));
    latest.terms = this.sources;
    const range = type.kind === 'int' && type.bits === 1 ? { min: 0, max: 1 } : {};
    const family = frame.family(instruction, 'reduced', 'unknown', { ...range, operands: () => latest.terms });
    return variable(family, this.machine.instance);
  }
}

/** For a function of the runtime that has a row. */
export function callRuntime(
  machine: Machine,
  at: CallPoint,
  name: string,
  effect: LibraryEffect,
  args: Term[],
): Symbolic | undefined {
  if (descriptorCalls.get(name)?.(machine, at, args) === true) return ZERO;
  if (name.startsWith('_FortranAAllocatableAllocate')) noteAllocation(machine, args[0]);
  if (effect.components !== undefined)
    applyToComponents(machine, at, args, effect.components, !name.endsWith('Polymorphic'));
  return exactCall(name)?.(machine, at, args) ?? new RuntimeLibraryCall(machine, at, args, name).apply(effect);
}
