// The set of addresses that a value may hold. A set is only built when something asks for it, so the arithmetic
// that leads to arrays of numbers, which is most of a numerical program, costs nothing.
import { operandsOf } from '../ir/operands.js';
import type { Call, Instruction, Operation, Program, Value } from '../ir/syntax.js';
import { type Address, Exposure, type Pointers } from './blocks.js';
import { forEachAddress } from './constants.js';
import { Globals } from './globals.js';
import type { Graph } from './graph.js';
import type { Instance } from './instances.js';
import { carriers, isUntyped, originsOf } from './integers.js';
import type { Memory } from './memory.js';
import { anywhere, displacementOf, exactly, partOf, slotsOf } from './offsets.js';

export class Values {
  readonly globals: Globals;
  /** The pointers that have been turned into integers and let go of. */
  readonly integers: Pointers;
  private readonly stackBlocks = new Map<Instruction, Pointers>();
  private bindingsPooled = false;

  constructor(
    private readonly program: Program,
    private readonly graph: Graph<Address>,
    private readonly memory: Memory,
    private readonly defineResult: (instance: Instance, call: Call, slot: number, node: Pointers) => void,
  ) {
    this.globals = new Globals(memory, (cell, constant) => graph.flow(this.of(undefined, constant), cell));
    this.integers = graph.node();
  }

  /** `slot` is a byte offset into an aggregate. Constants need no instance. */
  of(instance: Instance | undefined, value: Value | undefined, slot = 0): Pointers {
    switch (value?.kind) {
      case 'local':
        return instance ? this.ofLocal(instance, value.index, slot) : this.memory.nothing;
      case 'global':
        return this.globals.addressOf(this.program.resolve(value.module, value.name));
      case 'expression':
        return this.evaluate(undefined, value.operation, slot);
      case 'aggregate': {
        const found: Value[] = [];
        forEachAddress(value, exactly(0), (address, { start, stride }) => {
          if (start === slot || stride > 0) found.push(address);
        });
        return this.union(undefined, found, 0);
      }
      default:
        return this.memory.nothing;
    }
  }

  ofLocal(instance: Instance, local: number, slot = 0): Pointers {
    const { prepared } = instance.summary;
    const key = local + slot * prepared.localCount;
    let node = instance.values.get(key);
    if (node) return node;
    const definition = prepared.definitions[local];
    if (!definition) node = this.parameter(instance, local, slot);
    else if (definition.op === 'alloca') node = this.stackBlock(instance, definition);
    else if (definition.op === 'call') {
      const result = (node = this.graph.node());
      this.graph.later(() => this.defineResult(instance, definition, slot, result));
    } else node = this.evaluate(instance, definition, slot);
    instance.values.set(key, node);
    return node;
  }

  returnedBy(instance: Instance, slot: number, to: Pointers): void {
    for (const value of instance.summary.returned) this.graph.flow(this.of(instance, value, slot), to);
  }

  private parameter(instance: Instance, index: number, slot: number): Pointers {
    if (instance.origin) return instance.origin.args.at(index, slot);
    const node = this.graph.node();
    const callers = instance.callers.slice();
    instance.parameters.push({ index, slot, node });
    this.graph.later(() => callers.forEach((args) => this.graph.flow(args.at(index, slot), node)));
    return node;
  }

  /** An inert function's instances come and go with the questions asked, so they share their stack blocks. */
  private stackBlock(instance: Instance, alloca: Instruction): Pointers {
    if (!instance.summary.inert) return this.memory.pointerTo(instance.allocate(alloca));
    let pointers = this.stackBlocks.get(alloca);
    if (!pointers) this.stackBlocks.set(alloca, (pointers = this.memory.pointerTo(instance.allocate(alloca))));
    return pointers;
  }

  private evaluate(instance: Instance | undefined, operation: Operation, slot: number): Pointers {
    const { memory } = this;
    const prepared = instance?.summary.prepared;
    switch (operation.op) {
      case 'getelementptr': {
        const { by, step } = displacementOf(operation);
        const base = this.of(instance, operation.pointer, operation.pointer.type.kind === 'vector' ? slot : 0);
        return memory.shift(base, by, step > 0 && instance !== undefined);
      }
      case 'load':
      case 'atomicrmw':
      case 'cmpxchg': {
        const loaded = memory.load(memory.shift(this.of(instance, operation.pointer), exactly(slot)));
        return operation.type.kind === 'int' && !isUntyped(operation) ? this.merge([loaded, this.integers]) : loaded;
      }
      case 'cast': {
        const [carrier] = carriers(operation, prepared);
        const direct = this.of(instance, carrier, slot);
        if (operation.operator !== 'inttoptr') return direct;
        const { untypedLoad, elsewhere } = originsOf(operation.value, prepared);
        if (instance?.source.module.language === 'fortran') this.poolBindings();
        return untypedLoad || elsewhere ? this.merge([direct, this.integers]) : direct;
      }
      case 'binary':
        return memory.shift(this.union(instance, carriers(operation, prepared), slot), anywhere);
      case 'phi':
      case 'select':
      case 'freeze':
        return this.union(instance, carriers(operation, prepared), slot);
      case 'extractvalue':
        return this.of(
          instance,
          operation.aggregate,
          slot + partOf(operation.aggregate.type, operation.indices).offset,
        );
      case 'insertvalue': {
        const { offset, type } = partOf(operation.type, operation.indices);
        if (slot < offset || slot >= offset + type.size) return this.of(instance, operation.aggregate, slot);
        return slotsOf(type).length > 0 ? this.of(instance, operation.value, slot - offset) : memory.nothing;
      }
      case 'extractelement':
      case 'insertelement':
      case 'shufflevector':
        return this.merge(
          operandsOf(operation).flatMap((part) => slotsOf(part.type).map((lane) => this.of(instance, part, lane))),
        );
      case 'unsupported':
        if (operation.name !== 'va_arg') return memory.outside(Exposure.Unknown);
        return memory.load(memory.load(this.of(instance, operation.operands[0])));
      case 'landingpad':
        return memory.outside(Exposure.Unknown);
      default:
        return memory.nothing;
    }
  }

  /** The operands are looked at later, because a phi can depend on itself. */
  private union(instance: Instance | undefined, values: Value[], slot: number): Pointers {
    const sources = values.filter(({ kind }) => kind !== 'int' && kind !== 'zero' && kind !== 'undefined');
    if (sources.length === 0) return this.memory.nothing;
    const node = this.graph.node();
    this.graph.later(() => sources.forEach((value) => this.graph.flow(this.of(instance, value, slot), node)));
    return node;
  }

  merge(sources: Pointers[]): Pointers {
    if (sources.length === 1) return sources[0];
    const node = this.graph.node();
    for (const source of sources) this.graph.flow(source, node);
    return node;
  }

  /**
   * Flang finds a type-bound procedure as an integer, through a pointer that its runtime copies from descriptor to
   * descriptor out of sight. So such a call may reach any procedure whose address is in a table as an integer.
   */
  private poolBindings(): void {
    if (this.bindingsPooled) return;
    this.bindingsPooled = true;
    for (const module of this.program.modules.filter(({ language }) => language === 'fortran')) {
      for (const symbol of module.symbols.values()) {
        if (symbol.kind !== 'variable' || !symbol.defined) continue;
        forEachAddress(symbol.initializer, exactly(0), (address) => {
          if (address.type.kind === 'int') this.graph.flow(this.of(undefined, address), this.integers);
        });
      }
    }
  }
}
