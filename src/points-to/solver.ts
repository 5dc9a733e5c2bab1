// Builds the inclusions of all reachable code, finding callees as their addresses arrive.
import type { Call, IrFunction, Program } from '../ir/syntax.js';
import { type Address, Block, Exposure, type Pointers } from './blocks.js';
import type { Callee, Callees } from './callees.js';
import type { RuntimeCall } from './extension.js';
import { Graph } from './graph.js';
import { type Arguments, Instance, type Origin } from './instances.js';
import { originsOf } from './integers.js';
import { applyEffect, type CallSite } from './library-calls.js';
import { Memory } from './memory.js';
import { anywhere, exactly, pointerSize, slotsOf, strided } from './offsets.js';
import type { Targets } from './pointer-facts.js';
import { changesPointers, type Step, Summaries, type Summary } from './summary.js';
import { Values } from './values.js';

export interface Limits {
  steps: number;
  /** See `Summary.weight`. */
  heaviestClone: number;
}

const deepestClone = 60;
const mostClones = 200_000;
/** The pointers in a `va_list`, on x86-64 and AArch64. */
const vaListPointers = strided(0, pointerSize, 2 * pointerSize);

export class Solver {
  readonly graph: Graph<Address>;
  readonly memory: Memory;
  readonly values: Values;
  /** Between them, a function's instances cover all its calls. */
  readonly instances = new Map<IrFunction, Instance[]>();
  private readonly summaries: Summaries;
  private readonly shared = new Map<Summary, Instance>();
  private clones = 0;
  private globalsExposed = false;

  constructor(
    private readonly program: Program,
    private readonly callees: Callees,
    limits: Limits,
  ) {
    this.graph = new Graph(limits.steps);
    this.summaries = new Summaries(callees, limits.heaviestClone);
    this.memory = new Memory(this.graph, (callee, exposure) => this.enter(callee, exposure, true));
    this.values = new Values(program, this.graph, this.memory, (...args) => this.defineResult(...args));
  }

  /** Calls a function from outside the program. */
  enter(target: IrFunction, exposure: Exposure, resultIsUsed: boolean): void {
    if (this.callees.ofFunction(target).kind !== 'defined') return;
    const { graph, memory, values } = this;
    const instance = this.sharedInstance(this.summaries.of(target));
    const passed = new Map<string, Pointers>();
    const at = (index: number, slot: number): Pointers => {
      const pointers = passed.get(`${index} ${slot}`) ?? memory.outside(exposure);
      passed.set(`${index} ${slot}`, pointers);
      return pointers;
    };
    this.addCaller(instance, { count: target.parameters.length + 1, at });
    if (!resultIsUsed) return;
    const result = graph.node();
    for (const slot of slotsOf(target.result)) values.returnedBy(instance, slot, result);
    memory.expose(result, exposure);
  }

  /** Code that is not in the program can name its external variables. */
  exposeGlobals(internalToo = false): void {
    if (this.globalsExposed) return;
    this.globalsExposed = true;
    for (const module of this.program.modules) {
      for (const [name, { kind, linkage }] of module.symbols) {
        if (kind !== 'variable' || (linkage === 'internal' && !internalToo) || name.startsWith('llvm.')) continue;
        const symbol = this.program.resolve(module, name);
        if (symbol.kind !== 'variable' || symbol.constant) continue;
        this.memory.expose(this.values.globals.addressOf(symbol), Exposure.Callers);
      }
    }
  }

  private sharedInstance(summary: Summary): Instance {
    let instance = this.shared.get(summary);
    if (!instance) this.shared.set(summary, (instance = this.start(new Instance(summary, undefined))));
    return instance;
  }

  private start(instance: Instance): Instance {
    if (!this.instances.get(instance.source)?.push(instance)) this.instances.set(instance.source, [instance]);
    this.graph.steps += instance.summary.steps.length;
    this.graph.later(() => instance.summary.steps.forEach((step) => this.run(instance, step)));
    return instance;
  }

  private addCaller(instance: Instance, args: Arguments): void {
    instance.callers.push(args);
    for (const { index, slot, node } of instance.parameters.slice()) this.graph.flow(args.at(index, slot), node);
    if (instance.source.variadic) this.passVarargs(instance, args);
  }

  private mayClone(summary: Summary, caller: Instance): boolean {
    return summary.cloned && caller.depth < deepestClone && this.clones < mostClones && !caller.isInside(summary);
  }

  private callDefined(target: IrFunction, origin: Origin): Instance {
    const summary = this.summaries.of(target);
    if (summary.inert || !this.mayClone(summary, origin.caller)) {
      const instance = this.sharedInstance(summary);
      this.addCaller(instance, origin.args);
      return instance;
    }
    this.clones++;
    const clone = this.start(new Instance(summary, origin));
    if (target.variadic) this.passVarargs(clone, origin.args);
    return clone;
  }

  private directCallee(caller: Instance, call: Call, target: IrFunction): Instance {
    let called = caller.callees?.get(call);
    if (called) return called;
    called = this.callDefined(target, this.originOf(caller, call));
    if (call.result >= 0) (caller.callees ??= new Map()).set(call, called);
    return called;
  }

  private passVarargs(instance: Instance, args: Arguments): void {
    for (let index = instance.source.parameters.length; index < args.count; index++) {
      const passed = args.at(index, 0);
      this.memory.store(this.varargsOf(instance), passed);
      if (args.isByValue?.(index)) this.memory.copy(this.varargsOf(instance), passed, Infinity);
    }
  }

  private varargsOf(instance: Instance): Pointers {
    return (instance.varargs ??= this.memory.pointerTo(new Block('program'), anywhere));
  }

  private run(instance: Instance, step: Step): void {
    const { memory, values } = this;
    if (step.kind === 'call') {
      this.call(instance, step.call, step.callee, false);
    } else if (step.kind === 'pool') {
      this.graph.flow(values.of(instance, step.value), values.integers);
    } else if (step.kind === 'bytes') {
      memory.copy(values.of(instance, step.to), values.of(instance, step.from), 1);
    } else {
      for (const slot of slotsOf(step.value.type)) {
        const value = values.of(instance, step.value, slot);
        if (value === memory.nothing) continue;
        const to = memory.shift(values.of(instance, step.pointer), exactly(slot));
        memory.store(
          to,
          value,
          (step.writers[slot] ??= { owner: instance.source, instruction: step.instruction, slot }),
        );
      }
    }
  }

  private call(caller: Instance, call: Call, callee: Callee, throughPointer: boolean): void {
    const { memory, values } = this;
    switch (callee.kind) {
      case 'defined': {
        if (!throughPointer) return void this.directCallee(caller, call, callee.target);
        const called = this.callDefined(callee.target, this.originOf(caller, call));
        for (const slot of call.result >= 0 ? slotsOf(call.type) : []) {
          values.returnedBy(called, slot, values.ofLocal(caller, call.result, slot));
        }
        return;
      }
      case 'library':
        return applyEffect(this.siteOf(caller, call), callee.name, callee.effect);
      case 'runtime':
        return callee.flow.describe?.(runtimeCall(this.siteOf(caller, call)));
      case 'startsVarargs':
        return memory.store(memory.shift(values.of(caller, call.args[0]), vaListPointers), this.varargsOf(caller));
      case 'indirect':
        return this.forEachCallee(values.of(caller, call.callee), call.args.length, (found) =>
          this.call(caller, call, found, true),
        );
      case 'unknown':
        this.exposeGlobals();
        return this.callOutside(caller, call, Exposure.Unknown);
      case 'assembly':
        return this.callOutside(caller, call, Exposure.Unknown);
      case 'callback':
        return this.callOutside(caller, call, Exposure.Callers);
    }
  }

  private callOutside(caller: Instance, call: Call, exposure: Exposure): void {
    const { graph, memory, values } = this;
    for (const argument of call.args) {
      if (argument.type.kind === 'int' && !originsOf(argument, caller.summary.prepared).converted) continue;
      for (const slot of slotsOf(argument.type)) memory.expose(values.of(caller, argument, slot), exposure);
    }
    for (const slot of call.result >= 0 ? slotsOf(call.type) : []) {
      graph.flow(memory.outside(exposure), values.ofLocal(caller, call.result, slot));
    }
  }

  private forEachCallee(pointers: Pointers, argumentCount: number, visit: (callee: Callee) => void): void {
    let outside = Exposure.None;
    this.graph.watch(pointers, ({ block }) => {
      if (block.function && block.function.parameters.length <= argumentCount) {
        visit(this.callees.ofFunction(block.function));
      } else if (block.isForeign && block.exposure > outside) {
        outside = block.exposure;
        visit({ kind: outside === Exposure.Unknown ? 'unknown' : 'callback' });
      }
    });
  }

  /** Steps fill in their own results. The others are only looked at here, once the result is wanted. */
  private defineResult(caller: Instance, call: Call, slot: number, result: Pointers): void {
    const callee = this.callees.ofCall(call);
    if (callee.kind !== 'defined') {
      if (!changesPointers(call, callee)) this.call(caller, call, callee, false);
      return;
    }
    const summary = this.summaries.of(callee.target);
    if (summary.inert && this.mayClone(summary, caller)) {
      this.clones++;
      this.values.returnedBy(new Instance(summary, this.originOf(caller, call)), slot, result);
    } else {
      const called = summary.inert || summary.closed ? this.sharedInstance(summary) : undefined;
      this.values.returnedBy(called ?? this.directCallee(caller, call, callee.target), slot, result);
    }
  }

  private originOf(caller: Instance, call: Call): Origin {
    const args: Arguments = {
      count: call.args.length,
      at: (index, slot) => this.values.of(caller, call.args[index], slot),
      isByValue: call.byValue && ((index) => call.byValue?.has(index) ?? false),
    };
    return { caller, call, direct: true, args };
  }

  private siteOf(caller: Instance, call: Call): CallSite {
    const { graph, memory, values } = this;
    const argument = (index: number): Pointers => values.of(caller, call.args[index]);
    const returns = (value: Pointers): void => {
      if (call.result >= 0) graph.flow(value, values.ofLocal(caller, call.result));
    };
    const invoke = (target: Pointers, passed: (Pointers | undefined)[]): void => {
      const args: Arguments = { count: passed.length, at: (index) => passed[index] ?? memory.nothing };
      this.forEachCallee(target, Infinity, (callee) => {
        if (callee.kind === 'defined') this.callDefined(callee.target, { caller, call, direct: false, args });
        if (callee.kind !== 'unknown' && callee.kind !== 'callback') return;
        for (const value of passed) if (value) memory.expose(value, Exposure.Unknown);
      });
    };
    return {
      call,
      graph,
      memory,
      globals: values.globals,
      argument,
      allocate: () => caller.allocate(call),
      invoke,
      returns,
    };
  }
}

function runtimeCall({ call, memory, argument, allocate, invoke, returns }: CallSite): RuntimeCall {
  const inside = (targets: Targets): Pointers => targets as Pointers;
  return {
    argumentCount: call.args.length,
    argument: (index) =>
      call.args[index] && slotsOf(call.args[index].type).length > 0 ? argument(index) : memory.nothing,
    allocate: () => memory.pointerTo(allocate()),
    shift: (pointer, offset, stride = 0) => memory.shift(inside(pointer), strided(offset, stride)),
    load: (from) => memory.load(inside(from)),
    store: (to, value) => memory.store(inside(to), inside(value)),
    copy: (to, from) => memory.copy(inside(to), inside(from), Infinity),
    invoke: (callee, args) => invoke(inside(callee), args as (Pointers | undefined)[]),
    returns: (value) => returns(inside(value)),
  };
}
