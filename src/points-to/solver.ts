// Builds the inclusions of all reachable code: inclusion-based (Andersen), by byte offset, with small functions cloned
// for each call. It ignores the order of statements, so what another thread may store is covered like any other store.
import type { IrFunction } from '../ir/syntax.js';
import { Exposure, type Pointers, type Stored } from './blocks.js';
import type { Callees } from './callees.js';
import { Calls } from './calls.js';
import type { Step, Writer } from './code.js';
import { Globals } from './globals.js';
import type { Graph } from './graph.js';
import type { Instance, SharedInstance } from './instances.js';
import type { Limits } from './limits.js';
import type { Linker } from './link.js';
import { Memory } from './memory.js';
import type { Symbols } from './symbols.js';
import { Values } from './values.js';

export class Solver {
  readonly graph: Graph;
  readonly memory: Memory;
  readonly globals: Globals;
  readonly values: Values = new Values(this);
  readonly calls: Calls = new Calls(this);
  /** The functions that code without a body has been handed, and may call at any time. */
  readonly handedOut = new Set<SharedInstance>();
  private globalsExposed = false;

  constructor(
    readonly symbols: Symbols,
    readonly callees: Callees,
    readonly linker: Linker,
    readonly limits: Limits,
  ) {
    this.memory = new Memory(limits, (callee, exposure) => this.graph.later(() => this.enter(callee, exposure, true)));
    this.graph = this.memory.graph;
    this.globals = new Globals(symbols, this.memory);
    // Flang finds a type-bound procedure as an integer, through a pointer that its runtime copies from descriptor to
    // descriptor out of sight. So such a call may reach any procedure whose address is in a table as an integer.
    for (const bound of symbols.bindings()) this.graph.add(this.values.integers, this.globals.addressOf(bound));
  }

  /** Calls a function from outside the program. */
  enter(target: IrFunction, exposure: Exposure, resultIsUsed: boolean): void {
    if (this.callees.ofFunction(target).kind !== 'defined') return;
    const { outside } = this.memory;
    const code = this.linker.of(target);
    const instance = this.calls.sharedInstance(code);
    const passed = new Map<string, Pointers>();
    const at = (index: number, slot: number): Pointers => {
      const pointers = passed.get(`${index} ${slot}`) ?? outside.block(exposure);
      passed.set(`${index} ${slot}`, pointers);
      return pointers;
    };
    this.calls.addCaller(instance, { count: code.signature.parameterCount + 1, at });
    if (exposure === Exposure.Unknown) this.handedOut.add(instance);
    if (!resultIsUsed) return;
    for (const { slot } of code.constraints.returned) outside.expose(this.values.returnedBy(instance, slot), exposure);
  }

  /** Code that is not in the program can name its external variables. */
  exposeGlobals(internalToo = false): void {
    if (this.globalsExposed) return;
    this.globalsExposed = true;
    for (const symbol of this.symbols.all()) {
      const { kind, linkage, name } = symbol;
      if (kind !== 'variable' || (linkage === 'internal' && !internalToo) || name.startsWith('llvm.')) continue;
      const address = this.globals.addressOf(symbol);
      if (address.block.kind !== 'constant') this.memory.outside.expose(address, Exposure.Callers);
    }
  }

  run(instance: Instance, steps: readonly Step[] | undefined): void {
    if (!steps?.length) return;
    this.graph.steps += steps.length;
    this.graph.later(() => steps.forEach((step) => this.runStep(instance, step)));
  }

  private runStep(instance: Instance, step: Step): void {
    const { memory, values } = this;
    switch (step.kind) {
      case 'call':
        return void this.calls.connect(instance, step.call);
      case 'pool':
        return memory.flow(values.of(instance, step.value), values.integers);
      case 'bytes':
        return memory.copy(values.of(instance, step.to), () => values.of(instance, step.from), 1);
      case 'store':
        return memory.storeLazily(values.of(instance, step.to), new StoredValue(values, instance, step));
    }
  }
}

class StoredValue implements Stored {
  constructor(
    private readonly values: Values,
    private readonly instance: Instance,
    private readonly step: Step & { kind: 'store' },
  ) {}

  get writer(): Writer {
    return this.step.writer;
  }

  value(): Pointers {
    return this.values.of(this.instance, this.step.value);
  }
}
