// Turns the values of one function into pointer expressions. A value is only looked at when something asks for it, so
// arithmetic and the loads that feed it, which are most of a numerical program, leave no trace. Equal ones are shared.
import type { PreparedFunction } from '../cfg/prepared.js';
import { operandsOf } from '../ir/operands.js';
import type { Call, Instruction, Operation, Value } from '../ir/syntax.js';
import { forEachAddress, isLiteral } from './constants.js';
import { type Expression, NONE, type Operand, type Part } from './constraints.js';
import { carriers, isUntyped, originsOf } from './integers.js';
import { isAdjustment, sentinelSize } from './members.js';
import { add, anywhere, displacementOf, exactly, gcd, keyOf, type Offsets, partOf, slotsOf } from './offsets.js';

export class Expressions {
  readonly list: Expression[] = [];
  private readonly shared = new Map<string | number, Operand>();
  /** By local and slot. */
  private readonly locals = new Map<number, Operand>();
  /** The operands of a phi are looked at later, because it can depend on itself. */
  private readonly openPhis: { parts: Operand[]; values: Value[]; slot: number }[] = [];

  /** `callIndex` is `undefined` for a call that is left out. */
  constructor(
    private readonly prepared: PreparedFunction,
    private readonly callIndex: (call: Call) => number | undefined,
  ) {}

  of(value: Value | undefined, slot = 0): Operand {
    switch (value?.kind) {
      case 'local':
        return this.ofLocal(value.index, slot);
      case 'global':
        if (isLiteral(value.module.symbols.get(value.name))) return this.share('literal', { op: 'literal' });
        return this.share(`@${value.name}`, { op: 'symbol', name: value.name });
      case 'expression':
        return this.evaluate(value.operation, slot);
      case 'aggregate': {
        const found: Operand[] = [];
        forEachAddress(value, exactly(0), (address, { start, stride }) => {
          if (start === slot || stride > 0) found.push(this.of(address));
        });
        return this.union(found);
      }
      default:
        return NONE;
    }
  }

  partsOf(value: Value): Part[] {
    const parts: Part[] = [];
    for (const slot of slotsOf(value.type)) {
      const operand = this.of(value, slot);
      if (operand !== NONE) parts.push({ slot, value: operand });
    }
    return parts;
  }

  ofLocal(local: number, slot = 0): Operand {
    const key = local + slot * this.prepared.localCount;
    let operand = this.locals.get(key);
    if (operand === undefined) this.locals.set(key, (operand = this.define(local, slot)));
    return operand;
  }

  shift(base: Operand, by: Offsets, step = 0): Operand {
    if (base === NONE || (by.start === 0 && by.stride === 0)) return base;
    const inner = this.list[base];
    if (inner.op === 'literal') return base;
    if (inner.op === 'bounded') return this.shift(inner.base, by, step);
    if (inner.op === 'shift') return this.shift(inner.base, add(inner.by, by), gcd(inner.step, step));
    return this.share(`${base}+${keyOf(by)},${step}`, { op: 'shift', base, by, step });
  }

  union(operands: Operand[]): Operand {
    const parts = distinct(operands);
    return parts.length < 2 ? (parts[0] ?? NONE) : this.share(parts.join('|'), { op: 'union', parts });
  }

  /** Whether it is an address in the function's own frame. */
  isInFrame(pointer: Value): boolean {
    let definition = pointer.kind === 'local' ? this.prepared.definitions[pointer.index] : undefined;
    while (definition?.op === 'getelementptr' && definition.pointer.kind === 'local') {
      definition = this.prepared.definitions[definition.pointer.index];
    }
    return definition?.op === 'alloca';
  }

  /** Must be called before `list` is used. */
  closePhis(): void {
    for (let phi = this.openPhis.pop(); phi; phi = this.openPhis.pop()) {
      const { parts, values, slot } = phi;
      for (const part of distinct(values.map((value) => this.of(value, slot)))) parts.push(part);
    }
  }

  private define(local: number, slot: number): Operand {
    const definition = this.prepared.definitions[local];
    if (!definition) return this.append({ op: 'parameter', index: local, slot });
    if (definition.op === 'alloca') return this.append({ op: 'stack' });
    if (definition.op === 'phi') return this.phi(definition, slot);
    if (definition.op !== 'call') return this.evaluate(definition, slot);
    const call = this.callIndex(definition);
    return call === undefined ? NONE : this.append({ op: 'result', call, slot });
  }

  private phi({ incoming, type, result }: Instruction & { op: 'phi' }, slot: number): Operand {
    if (type.kind === 'int') {
      const { converted, untypedLoad, elsewhere } = originsOf({ kind: 'local', index: result, type }, this.prepared);
      if (!converted && !untypedLoad && !elsewhere) return NONE;
    }
    const parts: Operand[] = [];
    this.openPhis.push({ parts, values: incoming.map(({ value }) => value), slot });
    return this.append({ op: 'union', parts });
  }

  private evaluate(operation: Operation, slot: number): Operand {
    const { prepared } = this;
    switch (operation.op) {
      case 'getelementptr': {
        if (isAdjustment(operation, prepared)) return this.append({ op: 'adjusted', base: this.of(operation.pointer) });
        const { by, step } = displacementOf(operation);
        const base = this.shift(
          this.of(operation.pointer, operation.pointer.type.kind === 'vector' ? slot : 0),
          by,
          step,
        );
        const size = sentinelSize(operation);
        return size === undefined ? base : this.share(`${base}<${size}`, { op: 'bounded', base, size });
      }
      case 'load':
      case 'atomicrmw':
      case 'cmpxchg': {
        const loaded = this.load(this.shift(this.of(operation.pointer), exactly(slot)));
        return operation.type.kind === 'int' && !isUntyped(operation) ? this.withPool(loaded) : loaded;
      }
      case 'cast': {
        const direct = this.of(carriers(operation, prepared)[0], slot);
        if (operation.operator !== 'inttoptr') return direct;
        const { untypedLoad, elsewhere } = originsOf(operation.value, prepared);
        return untypedLoad || elsewhere ? this.withPool(direct) : direct;
      }
      case 'binary':
      case 'select':
      case 'freeze': {
        const any = this.union(carriers(operation, prepared).map((value) => this.of(value, slot)));
        return operation.op === 'binary' ? this.shift(any, anywhere) : any;
      }
      case 'extractvalue':
        return this.of(operation.aggregate, slot + partOf(operation.aggregate.type, operation.indices).offset);
      case 'insertvalue': {
        const { offset, type } = partOf(operation.type, operation.indices);
        if (slot < offset || slot >= offset + type.size) return this.of(operation.aggregate, slot);
        return slotsOf(type).length > 0 ? this.of(operation.value, slot - offset) : NONE;
      }
      case 'extractelement':
      case 'insertelement':
      case 'shufflevector':
        return this.union(operandsOf(operation).flatMap((whole) => this.partsOf(whole).map(({ value }) => value)));
      case 'unsupported':
        if (operation.name !== 'va_arg') return this.append({ op: 'outside' });
        return this.load(this.load(this.of(operation.operands[0])));
      case 'landingpad':
        return this.share('thrown', { op: 'outside' });
      default:
        return NONE;
    }
  }

  private load(from: Operand): Operand {
    return from === NONE ? NONE : this.share(from, { op: 'load', from });
  }

  private withPool(operand: Operand): Operand {
    return this.union([operand, this.share('pool', { op: 'pool' })]);
  }

  private share(key: string | number, expression: Expression): Operand {
    let operand = this.shared.get(key);
    if (operand === undefined) this.shared.set(key, (operand = this.append(expression)));
    return operand;
  }

  private append(expression: Expression): Operand {
    return this.list.push(expression) - 1;
  }
}

function distinct(operands: Operand[]): Operand[] {
  return [...new Set(operands)].filter((operand) => operand !== NONE);
}
