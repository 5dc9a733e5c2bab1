// Turns a function's body into constraints. It uses nothing from other units or from the user's config.
import { markedAddress } from '../cfg/lifetime.js';
import type { PreparedBlock, PreparedFunction } from '../cfg/prepared.js';
import { operandsOf } from '../ir/operands.js';
import type { Call, Instruction, Value } from '../ir/syntax.js';
import { effectOf } from '../library/table.js';
import { type Argument, type Constraints, NONE, type Operand, type Source } from './constraints.js';
import { Expressions } from './expressions.js';
import { definitionOf, isUntyped, originsOf } from './integers.js';
import { adjustsThis, arrayMemberSize, convertsMemberPointer } from './members.js';
import { constantOf, exactly, holdsPointer, largestOffset, slotsOf } from './offsets.js';
import { type SourceCall, Sources } from './sources.js';

export class Lowering {
  readonly constraints: Constraints;
  readonly expressions: Expressions;
  /** Each call's place in `constraints.calls`. */
  readonly callIndices = new Map<Instruction, number>();
  adjustsThis = false;
  private readonly sources: Sources;
  /** Calls that pass and return no address need only be listed once for each callee. */
  private readonly plainCalls = new Map<Operand, number>();
  private readonly listed = new Set<string>();
  private readonly returns: { value: Value; block: PreparedBlock }[] = [];

  constructor(private readonly prepared: PreparedFunction) {
    this.expressions = new Expressions(prepared, (call) => (isIrrelevant(call) ? undefined : this.indexOf(call)));
    this.sources = new Sources(prepared);
    this.constraints = {
      expressions: this.expressions.list,
      stores: [],
      byteCopies: [],
      pooled: [],
      calls: [],
      returned: [],
      returnedSources: undefined,
      writes: [],
    };
    for (const block of prepared.blocks) {
      this.adjustsThis ||= block.phis.some(({ incoming }) => incoming.some(({ value }) => adjustsThis(value)));
      for (let position = 0; position < block.instructions.length; position++) this.visit(block, position);
    }
    this.addReturns();
    this.expressions.closePhis();
  }

  private visit(block: PreparedBlock, position: number): void {
    const instruction = block.instructions[position];
    if (instruction.type.size === 16 || (instruction.op === 'store' && instruction.value.kind === 'aggregate')) {
      this.adjustsThis ||= convertsMemberPointer(instruction) || operandsOf(instruction).some(adjustsThis);
    }
    switch (instruction.op) {
      case 'store':
      case 'atomicrmw':
      case 'cmpxchg':
        this.addWrite(instruction.pointer, instruction.value.type.storeSize);
        return this.visitStore(instruction, block);
      case 'ret':
        if (instruction.value) this.returns.push({ value: instruction.value, block });
        return;
      case 'call': {
        if (isIrrelevant(instruction)) return;
        const previous = block.instructions[position - 1];
        if (!this.copiesTemporary(previous, instruction)) return this.addCall(instruction);
        this.addWrite(instruction.args[0], previous.value.type.size);
        return this.addStore(previous, instruction.args[0], previous.value, block);
      }
      case 'unsupported': {
        if (instruction.name === 'va_arg' || instruction.name === 'indirectbr') return;
        const args = instruction.operands.map((operand) => this.argument(operand, false));
        this.constraints.calls.push({ callee: NONE, args, resultSlots: [], returnsPointer: false });
      }
    }
  }

  private visitStore(instruction: Instruction & { pointer: Value; value: Value }, block: PreparedBlock): void {
    const { prepared, expressions } = this;
    const { pointer, value } = instruction;
    if (value.type.kind !== 'int') return this.addStore(instruction, pointer, value, block);
    if (value.type.bits === 8 && block.loop) {
      const source = definitionOf(value, prepared);
      const target = definitionOf(pointer, prepared);
      const isField = target?.op === 'getelementptr' && target.indices.length > 1;
      if (source?.op !== 'load' || !isUntyped(source) || isField) return;
      this.constraints.byteCopies.push({ to: expressions.of(pointer), from: expressions.of(source.pointer) });
    } else if (value.type.bits >= 64) {
      const { converted, untypedLoad, elsewhere } = originsOf(value, prepared);
      if (!isUntyped(instruction)) {
        if (converted || untypedLoad) this.addPooled(value);
      } else if (converted || untypedLoad || elsewhere) this.addStore(instruction, pointer, value, block);
    }
  }

  private addStore(instruction: Instruction, pointer: Value, stored: Value, block: PreparedBlock): void {
    if (slotsOf(stored.type).length === 0) return;
    const { expressions } = this;
    for (const { slot, value } of expressions.partsOf(stored)) {
      const to = expressions.shift(expressions.of(pointer), exactly(slot));
      const sources = this.numbered(this.sources.ofStore(instruction, slot, block));
      // That one block is stored twice matters to ownership.
      if (to !== NONE && (sources || this.isNew(`${to}=${value}`)))
        this.constraints.stores.push({ to, value, sources });
    }
  }

  private addWrite(pointer: Value, size: number): void {
    const to = this.expressions.isInFrame(pointer) ? NONE : this.expressions.of(pointer);
    if (to !== NONE && this.isNew(`${to},${size}`)) this.constraints.writes.push({ to, size });
  }

  private addPooled(value: Value): void {
    const operand = this.expressions.of(value);
    if (operand !== NONE && this.isNew(`${operand}`)) this.constraints.pooled.push(operand);
  }

  private addReturns(): void {
    const { expressions, constraints, returns } = this;
    const { result } = this.prepared.source;
    if (slotsOf(result).length === 0) return;
    for (const slot of slotsOf(result)) {
      const value = expressions.union(returns.map((exit) => expressions.of(exit.value, slot)));
      if (value !== NONE) constraints.returned.push({ slot, value });
    }
    for (const { value } of returns) if (this.isConverted(value)) this.addPooled(value);
    const stored = new Set(constraints.stores.flatMap(({ sources }) => sources?.map(({ call }) => call) ?? []));
    const sources = returns.map(({ value, block }) => this.numbered(this.sources.ofValue(value, block.loop)));
    if (sources.every((found) => found?.every(({ call }) => !stored.has(call)))) {
      constraints.returnedSources = sources.flatMap((found) => found ?? []);
    }
  }

  private addCall(call: Call): void {
    const callee = this.expressions.of(call.callee);
    const name = call.callee.kind === 'global' ? call.callee.name : '';
    const { sizes, spans } = sizeArguments(name);
    const args = call.args.map((value, index): Argument => {
      if (!sizes.includes(index)) return this.argument(value, call.byValue?.has(index) ?? false);
      const rooms = spans.map((arg) => (call.args[arg] && arrayMemberSize(call.args[arg], this.prepared)) ?? Infinity);
      const constant = constantOf(value) ?? Math.min(...rooms);
      return { kind: 'other', parts: [], constant: constant >= 0 && constant < largestOffset ? constant : undefined };
    });
    const resultSlots = slotsOf(call.type);
    const isPlain = name !== '' && resultSlots.length === 0 && args.every(({ parts }) => parts.length === 0);
    const earlier = isPlain && !this.callIndices.has(call) ? this.plainCalls.get(callee) : undefined;
    if (earlier !== undefined) return void this.callIndices.set(call, earlier);
    const index = this.indexOf(call);
    if (isPlain) this.plainCalls.set(callee, index);
    this.constraints.calls[index] = { callee, args, resultSlots, returnsPointer: call.type.kind === 'pointer' };
  }

  private argument(value: Value, byValue: boolean): Argument {
    const parts = this.expressions.partsOf(value);
    const { kind } = value.type;
    if (kind === 'pointer') return { kind: byValue ? 'byValue' : 'pointer', parts, constant: undefined };
    if (kind !== 'int' || parts.length === 0) return { kind: 'other', parts, constant: undefined };
    return { kind: this.isConverted(value) ? 'converted' : 'integer', parts, constant: undefined };
  }

  /** A result can be asked for before its call has been visited, so the place is reserved first. */
  private indexOf(call: Call): number {
    let index = this.callIndices.get(call);
    if (index === undefined) this.callIndices.set(call, (index = this.constraints.calls.length++));
    return index;
  }

  private numbered(sources: SourceCall[] | undefined): Source[] | undefined {
    // An intrinsic allocates nothing, and may not be listed among the calls.
    if (sources?.some(({ call }) => isIntrinsic(call))) return undefined;
    return sources?.map(({ call, into }) => ({ call: this.indexOf(call), into }));
  }

  private isConverted(value: Value): boolean {
    return value.type.kind === 'int' && value.type.bits === 64 && originsOf(value, this.prepared).converted;
  }

  private isNew(key: string): boolean {
    return this.listed.size < this.listed.add(key).size;
  }

  /** Flang stores a descriptor to a temporary and copies that, which would hide where its data came from. */
  private copiesTemporary(previous: Instruction | undefined, call: Call): previous is Instruction & { op: 'store' } {
    if (previous?.op !== 'store' || previous.value.type.kind !== 'struct' || call.callee.kind !== 'global')
      return false;
    if (!isIntrinsic(call) || !effectOf(call.callee.name)?.copies) return false;
    const temporary = definitionOf(previous.pointer, this.prepared);
    if (temporary?.op !== 'alloca' || temporary !== definitionOf(call.args[1], this.prepared)) return false;
    return constantOf(call.args[2]) === previous.value.type.size;
  }
}

function isIntrinsic({ callee }: Call): boolean {
  return callee.kind === 'global' && callee.name.startsWith('llvm.');
}

function isIrrelevant(call: Call): boolean {
  if (!isIntrinsic(call)) return false;
  return markedAddress(call) !== undefined || ![call, ...call.args].some(({ type }) => holdsPointer(type));
}

const unsized = { sizes: [], spans: [] };

/** The arguments that say how many bytes a library function moves or sets, and those that point to so many bytes. */
function sizeArguments(name: string): { sizes: number[]; spans: number[] } {
  // No function with a mangled name does so, and looking one up in the table is slow.
  const { permutes, copies, fills } = (name.startsWith('_Z') ? undefined : effectOf(name)) ?? {};
  if (permutes) return { sizes: [permutes.elementSize], spans: [] };
  const moved = copies ?? fills;
  if (typeof moved?.size !== 'object') return unsized;
  return { sizes: moved.size.args, spans: copies ? [copies.to, copies.from] : [moved.to] };
}
