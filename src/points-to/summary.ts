// What each function does that can change where pointers lead, and so whether it is worth a copy per call.
import { prepare } from '../cfg/prepare.js';
import type { PreparedBlock, PreparedFunction } from '../cfg/prepared.js';
import type { Call, Instruction, IrFunction, Value } from '../ir/syntax.js';
import type { LibraryEffect } from '../library/effect.js';
import { handlesOnlyText } from '../library/table.js';
import type { Writer } from './blocks.js';
import type { Callee, Callees } from './callees.js';
import { definitionOf, isUntyped, originsOf } from './integers.js';
import { constantOf, holdsPointer, pointerSize, slotsOf } from './offsets.js';

export type Step =
  /** `writers` is by slot, and shared by all instances. */
  | { kind: 'store'; instruction: Instruction; pointer: Value; value: Value; writers: Writer[] }
  | { kind: 'call'; call: Call; callee: Callee }
  /** A pointer leaves as an integer. */
  | { kind: 'pool'; value: Value }
  /** A hand-written `memcpy`, which moves pointers a byte at a time. */
  | { kind: 'bytes'; to: Value; from: Value };

export interface Summary {
  prepared: PreparedFunction;
  steps: Step[];
  returned: Value[];
  /** It neither stores pointers nor allocates, so a call to it only matters if its result does. */
  inert: boolean;
  /** It takes and returns no pointer, so all calls to it are alike. */
  closed: boolean;
  /** Whether each call gets its own copy of the function's sets and blocks. */
  cloned: boolean;
  /** The steps in one such copy, with those of the copies it makes. */
  weight: number;
}

export class Summaries {
  private readonly known = new Map<IrFunction, Summary>();
  private readonly open = new Set<Summary>();

  constructor(
    private readonly callees: Callees,
    private readonly heaviestClone: number,
  ) {}

  of(source: IrFunction): Summary {
    const known = this.known.get(source);
    if (known) {
      // One function that is not cloned breaks each cycle of calls.
      if (this.open.has(known)) known.cloned = known.inert = false;
      return known;
    }
    const prepared = prepare(source);
    const { parameters, result, variadic } = source;
    const closed = !variadic && !holdsPointer(result) && !parameters.some(({ type }) => holdsPointer(type));
    const summary: Summary = { prepared, steps: [], returned: [], inert: true, closed, cloned: !closed, weight: 1 };
    this.known.set(source, summary);
    this.open.add(summary);
    for (const block of prepared.blocks) {
      block.instructions.forEach((_, position) => this.visit(block, position, summary));
    }
    this.open.delete(summary);
    if (summary.weight > this.heaviestClone) summary.cloned = false;
    return summary;
  }

  private visit(block: PreparedBlock, position: number, summary: Summary): void {
    const { prepared } = summary;
    const instruction = block.instructions[position];
    if (instruction.op === 'store' || instruction.op === 'atomicrmw' || instruction.op === 'cmpxchg') {
      const step = storeStep(instruction, block, prepared);
      if (step) addStep(summary, step);
    } else if (instruction.op === 'ret' && instruction.value) {
      summary.returned.push(instruction.value);
      poolIfConverted(instruction.value, summary);
    } else if (instruction.op === 'call') {
      const callee = this.callees.ofCall(instruction);
      if (callee.kind !== 'library') for (const argument of instruction.args) poolIfConverted(argument, summary);
      if (callee.kind === 'defined') return this.visitDefinedCall(instruction, callee, summary);
      if (!changesPointers(instruction, callee) || handlesOnlyText(prepared.source.name)) return;
      const store = storeThroughTemporary(block.instructions[position - 1], instruction, callee, prepared);
      addStep(summary, store ?? { kind: 'call', call: instruction, callee });
      for (const argument of instruction.args) {
        const callback = callee.kind === 'runtime' ? this.callees.namedFunction(argument) : undefined;
        if (callback?.defined) summary.weight += cloneWeight(this.of(callback));
      }
    }
  }

  private visitDefinedCall(call: Call, callee: Callee & { kind: 'defined' }, summary: Summary): void {
    const called = this.of(callee.target);
    summary.steps.push({ kind: 'call', call, callee });
    summary.weight += cloneWeight(called);
    if (!called.inert && !called.closed) summary.inert = false;
  }
}

function cloneWeight({ cloned, inert, weight }: Summary): number {
  return cloned && !inert ? weight : 1;
}

function addStep(summary: Summary, step: Step): void {
  summary.steps.push(step);
  summary.weight++;
  summary.inert = false;
}

function poolIfConverted(value: Value, summary: Summary): void {
  if (value.type.kind !== 'int' || value.type.bits !== 64) return;
  if (originsOf(value, summary.prepared).converted) addStep(summary, { kind: 'pool', value });
}

function storeStep(
  instruction: Instruction & { pointer: Value; value: Value },
  block: PreparedBlock,
  prepared: PreparedFunction,
): Step | undefined {
  const { pointer, value } = instruction;
  if (value.kind === 'zero' || value.kind === 'int' || value.kind === 'undefined') return undefined;
  if (value.type.kind !== 'int') {
    return slotsOf(value.type).length > 0 ? { kind: 'store', instruction, pointer, value, writers: [] } : undefined;
  }
  if (value.type.bits === 8 && block.loop) {
    const source = definitionOf(value, prepared);
    const copies = source?.op === 'load' && isUntyped(source) && !isField(pointer, prepared);
    return copies ? { kind: 'bytes', to: pointer, from: source.pointer } : undefined;
  }
  if (value.type.bits < 64) return undefined;
  const { converted, untypedLoad, elsewhere } = originsOf(value, prepared);
  if (!isUntyped(instruction)) return converted || untypedLoad ? { kind: 'pool', value } : undefined;
  return converted || untypedLoad || elsewhere
    ? { kind: 'store', instruction, pointer, value, writers: [] }
    : undefined;
}

/** Flang sets a descriptor by storing it to a temporary and copying that, which would hide where its data came from. */
function storeThroughTemporary(
  previous: Instruction | undefined,
  call: Call,
  callee: Callee,
  prepared: PreparedFunction,
): Step | undefined {
  const copies = callee.kind === 'library' ? callee.effect.copies : undefined;
  if (!copies || call.result >= 0 || previous?.op !== 'store' || previous.value.type.kind !== 'struct')
    return undefined;
  const temporary = definitionOf(previous.pointer, prepared);
  if (temporary?.op !== 'alloca' || temporary !== definitionOf(call.args[copies.from], prepared)) return undefined;
  if (copiedBytes(call, copies) !== previous.value.type.size) return undefined;
  return { kind: 'store', instruction: previous, pointer: call.args[copies.to], value: previous.value, writers: [] };
}

function isField(pointer: Value, prepared: PreparedFunction): boolean {
  const address = definitionOf(pointer, prepared);
  return address?.op === 'getelementptr' && address.indices.length > 1;
}

/** For a callee without a body. If not, all that the call does is to give a result. */
export function changesPointers(call: Call, callee: Callee): boolean {
  if (callee.kind === 'runtime') return callee.flow.describe !== undefined;
  if (callee.kind === 'assembly') return [call, ...call.args].some(({ type }) => type.kind === 'pointer');
  if (callee.kind !== 'library') return true;
  const { effect } = callee;
  if (effect.copies) return copiedBytes(call, effect.copies) >= pointerSize;
  const { allocates, stores, calls, renews, moves, links, retains } = effect;
  return [allocates, stores, calls, renews, moves, links, retains].some((part) => part !== undefined);
}

export function copiedBytes({ args }: Call, { size }: NonNullable<LibraryEffect['copies']>): number {
  if (typeof size === 'number') return size;
  const bytes = size.args.reduce((product, arg) => product * (constantOf(args[arg]) ?? Infinity), size.times ?? 1);
  return bytes >= 0 ? bytes : Infinity;
}
