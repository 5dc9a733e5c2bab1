// Connects calls to the instances of their callees, finding those behind pointers as their addresses arrive.
import type { IrFunction } from '../ir/syntax.js';
import { appended, Block, Exposure, forEachLeaf, Group, Node, type Pointers } from './blocks.js';
import type { Callee, Callees } from './callees.js';
import type { Code } from './code.js';
import { methodCall, type MethodCall } from './constraints.js';
import { Dispatch } from './dispatch.js';
import {
  type Arguments,
  CallState,
  Clone,
  type Instance,
  isInside,
  Reached,
  SharedInstance,
  VARARGS,
} from './instances.js';
import { applyEffect, type CallSite, runtimeCall } from './library-calls.js';
import type { Limits } from './limits.js';
import type { Linker } from './link.js';
import { anywhere, pointerSize, strided } from './offsets.js';
import type { ValueContext, Values } from './values.js';

/** What this needs of the solver. */
interface CallContext extends ValueContext {
  readonly callees: Callees;
  readonly linker: Linker;
  readonly limits: Limits;
  readonly values: Values;
  exposeGlobals(): void;
}

/** The pointers in a `va_list`, on x86-64 and AArch64. */
const vaListPointers = strided(0, pointerSize, 2 * pointerSize);

/** One call in one instance, other than a call by name to a function with a body. */
interface OpenCall {
  caller: Instance;
  index: number;
  state: CallState;
}

export class Calls {
  readonly reached = new Map<IrFunction, Reached>();
  instanceCount = 0;
  private readonly dispatches = new Map<Group, Map<string, Dispatch>>();

  constructor(private readonly solver: CallContext) {}

  /** Makes all the instances of a function, and connects all their callers. They are there once the graph is solved. */
  want(code: Code): void {
    const pending = [this.reach(code)];
    for (const reached of pending) {
      if (reached.wanted) continue;
      reached.wanted = true;
      if (!reached.code.cloned) this.sharedInstance(reached.code);
      for (const { caller, call } of reached.callers) {
        this.wantCall(caller, call);
        if (caller.code.cloned) pending.push(caller);
      }
    }
  }

  sharedInstance(code: Code): SharedInstance {
    const reached = this.reach(code);
    return (reached.shared ??= this.start(new SharedInstance(code), reached));
  }

  addCaller(instance: SharedInstance, args: Arguments): void {
    const { memory, values } = this.solver;
    instance.callers.push(args);
    for (const { index, slot, node } of instance.parameters.slice()) {
      memory.flow(values.passed(instance, args, index, slot), node);
    }
  }

  connect(caller: Instance, index: number): Instance | CallState {
    const known = caller.calls[index];
    if (known) return known;
    const { values, limits } = this.solver;
    const target = caller.code.targets[index];
    if (!target) {
      const state = (caller.calls[index] = new CallState());
      this.call({ caller, index, state }, caller.code.callees[index]);
      return state;
    }
    const args = values.argumentsOf(caller, index);
    if (target.cloned) {
      const allowance = caller instanceof Clone ? caller.allowance : { left: limits.heaviestClone };
      const clone = new Clone(target, caller, args, allowance, caller.allocatedBy(index));
      return (caller.calls[index] = this.start(clone, this.reach(target)));
    }
    const shared = (caller.calls[index] = this.sharedInstance(target));
    this.solver.graph.later(() => this.addCaller(shared, args));
    return shared;
  }

  resultOf(caller: Instance, index: number, slot: number): Pointers {
    if (caller.code.targets[index]?.constraints.returned.length === 0) return null;
    const called = this.connect(caller, index);
    if (!(called instanceof CallState)) return this.solver.values.returnedBy(called, slot);
    return called.results[caller.code.constraints.calls[index].resultSlots.indexOf(slot)] ?? null;
  }

  /** Notes all that the function calls by name, and starts those shared functions that can change memory. */
  private reach(code: Code): Reached {
    const known = this.reached.get(code.source);
    if (known) return known;
    const first = new Reached(code);
    this.reached.set(code.source, first);
    const pending = [first];
    for (const caller of pending) {
      caller.code.targets.forEach((target, call) => {
        if (!target) return;
        let callee = this.reached.get(target.source);
        if (!callee) {
          this.reached.set(target.source, (callee = new Reached(target)));
          pending.push(callee);
          if (!target.cloned && target.stores) this.solver.graph.later(() => this.sharedInstance(target));
        }
        callee.callers.push({ caller, call });
        if (!callee.wanted) return;
        this.wantCall(caller, call);
        if (caller.code.cloned) this.solver.graph.later(() => this.want(caller.code));
      });
    }
    return first;
  }

  private wantCall(caller: Reached, call: number): void {
    const instances = caller.instances.slice();
    caller.wantedCalls.push(call);
    this.solver.graph.later(() => {
      for (const instance of instances) this.connect(instance, call);
      if (!caller.code.cloned) this.sharedInstance(caller.code);
    });
  }

  private start<Started extends Instance>(instance: Started, { instances, wantedCalls }: Reached): Started {
    const { solver } = this;
    instances.push(instance);
    this.instanceCount++;
    solver.run(instance, instance.code.steps);
    if (wantedCalls.length > 0) solver.graph.later(() => wantedCalls.forEach((call) => this.connect(instance, call)));
    return instance;
  }

  private call(open: OpenCall, callee: Callee): void {
    const { solver } = this;
    const { memory, values } = solver;
    const { caller, index } = open;
    const call = caller.code.constraints.calls[index];
    switch (callee.kind) {
      case 'defined': {
        const called = this.callFound(open, callee.target, values.argumentsOf(caller, index));
        return call.resultSlots.forEach((slot, at) => this.addResult(open, at, values.returnedBy(called, slot)));
      }
      case 'library':
        return applyEffect(this.siteOf(open), callee.name, callee.effect);
      case 'runtime':
        return callee.flow.describe?.(runtimeCall(this.siteOf(open)));
      case 'startsVarargs': {
        const varargs = new Block('program').at(anywhere);
        memory.store(varargs, values.parameter(caller, VARARGS, 0));
        return memory.store(memory.shift(values.argumentsOf(caller, index).at(0, 0), vaListPointers), varargs);
      }
      case 'indirect':
        return this.callThroughPointer(open);
      case 'unknown':
        solver.exposeGlobals();
        return this.callOutside(open, Exposure.Unknown);
      case 'assembly':
        return this.callOutside(open, Exposure.Unknown);
      case 'callback':
        return this.callOutside(open, Exposure.Callers);
    }
  }

  /** A callee that was found while solving is not in its caller's weight, so its clones come out of an allowance. */
  private callFound({ caller, state }: OpenCall, target: IrFunction, args: Arguments): Instance {
    const { linker, limits } = this.solver;
    const code = linker.of(target);
    const allowance = caller instanceof Clone ? caller.allowance : (state.allowance ??= { left: limits.heaviestClone });
    let called: Instance;
    if (code.cloned && code.weight <= allowance.left && !isInside(caller, code)) {
      allowance.left -= code.weight;
      called = this.start(new Clone(code, caller, args, allowance), this.reach(code));
    } else {
      const shared = (called = this.sharedInstance(code));
      this.addCaller(shared, args);
    }
    state.instances = appended(state.instances, called);
    return called;
  }

  private callOutside(open: OpenCall, exposure: Exposure): void {
    const { caller, index } = open;
    const { memory, values } = this.solver;
    const { args, resultSlots } = caller.code.constraints.calls[index];
    for (const { kind, parts } of args) {
      if (kind !== 'integer') for (const { value } of parts) memory.outside.expose(values.of(caller, value), exposure);
    }
    resultSlots.forEach((_, at) => this.addResult(open, at, memory.outside.block(exposure)));
  }

  /** The result of a call through a pointer grows with its callees. Any other is known as soon as it is connected. */
  private addResult({ caller, index, state: { results } }: OpenCall, at: number, value: Pointers): void {
    const known = results[at];
    const { memory } = this.solver;
    if (caller.code.callees[index].kind === 'indirect' && known instanceof Node) memory.flow(value, known);
    else results[at] = known ? memory.union([known, value]) : value;
  }

  private callThroughPointer(open: OpenCall): void {
    const { values } = this.solver;
    const { caller, index, state } = open;
    const call = caller.code.constraints.calls[index];
    const visit = (found: Callee): void => {
      if (found.kind !== 'defined') state.others = appended(state.others, found);
      this.call(open, found);
    };
    state.results = call.resultSlots.map(() => new Node());
    const groups = new Set<Group>();
    const visitGroup = (group: Group): void => {
      if (groups.has(group)) return;
      groups.add(group);
      const args = values.argumentsOf(caller, index);
      const dispatch = this.dispatchTo(group, args);
      state.grouped = appended(state.grouped, dispatch.instances);
      dispatch.addCaller(args, visit);
      call.resultSlots.forEach((slot, at) => this.addResult(open, at, dispatch.result(slot)));
    };
    const method = methodCall(caller.code.constraints, call);
    if (method !== undefined) this.callMethod(open, method, visit, visitGroup);
    else this.forEachCallee(values.of(caller, call.callee), call.args.length, visit, visitGroup);
  }

  /** A method gets only the objects whose own table names it. Otherwise each class would read the fields of all. */
  private callMethod(
    open: OpenCall,
    { receiver, slot, hasTable }: MethodCall,
    visitBodiless: (callee: Callee) => void,
    visitGroup: (group: Group) => void,
  ): void {
    const { memory, values } = this.solver;
    const { caller, index } = open;
    const call = caller.code.constraints.calls[index];
    const given = values.argumentsOf(caller, index);
    const receivers = new Map<IrFunction | string, Node>();
    const connect = (callee: Callee, objects: Node): void => {
      if (callee.kind !== 'defined') return visitBodiless(callee);
      const called = this.callFound(open, callee.target, {
        count: given.count,
        at: (argument, part) => (argument === receiver ? objects : given.at(argument, part)),
        isByValue: (argument) => given.isByValue?.(argument) ?? false,
      });
      call.resultSlots.forEach((part, at) => this.addResult(open, at, values.returnedBy(called, part)));
    };
    memory.watch(given.at(receiver, 0), (object) =>
      this.forEachCallee(
        memory.load(memory.shift(hasTable ? memory.load(object) : object, slot)),
        call.args.length,
        (callee) => {
          const key = callee.kind === 'defined' ? callee.target : callee.kind === 'library' ? callee.name : callee.kind;
          let objects = receivers.get(key);
          if (objects === undefined) {
            receivers.set(key, (objects = new Node()));
            connect(callee, objects);
          }
          memory.flow(object, objects);
        },
        visitGroup,
      ),
    );
  }

  private dispatchTo(group: Group, args: Arguments): Dispatch {
    const { memory, values, linker } = this.solver;
    const shape = Array.from({ length: args.count }, (_, index) => Number(args.isByValue?.(index))).join('');
    const known = this.dispatches.get(group) ?? new Map<string, Dispatch>();
    const existing = known.get(shape);
    if (existing) return existing;
    const dispatch = new Dispatch(memory, values, args);
    this.dispatches.set(group, known.set(shape, dispatch));
    const add = (callee: Callee): void => {
      if (callee.kind !== 'defined') return dispatch.addBodiless(callee);
      const instance = this.sharedInstance(linker.of(callee.target));
      this.addCaller(instance, dispatch);
      dispatch.addInstance(instance);
    };
    this.forEachFunction(group, args.count, add);
    return dispatch;
  }

  private forEachFunction(block: Block, argumentCount: number, visit: (callee: Callee) => void): void {
    const { graph, symbols, callees } = this.solver;
    const visitLeaf = ({ details }: Block): void => {
      const target = details?.function;
      if (!target || symbols.signatureOf(target).parameterCount > argumentCount) return;
      graph.later(() => visit(callees.ofFunction(target)));
    };
    forEachLeaf(block, visitLeaf, true);
  }

  /** Without `visitGroup`, the functions in a group are visited one by one. */
  private forEachCallee(
    pointers: Pointers,
    argumentCount: number,
    visit: (callee: Callee) => void,
    visitGroup?: (group: Group) => void,
  ): void {
    let outside = Exposure.None;
    this.solver.memory.watch(pointers, ({ block }) => {
      if (block.kind === 'function') {
        return visitGroup && block instanceof Group
          ? visitGroup(block)
          : this.forEachFunction(block, argumentCount, visit);
      }
      if (!block.isForeign || block.exposure <= outside) return;
      outside = block.exposure;
      visit(outside === Exposure.Unknown ? { kind: 'unknown', system: false } : { kind: 'callback' });
    });
  }

  private siteOf(open: OpenCall): CallSite {
    const { memory, values, globals } = this.solver;
    const { caller, index, state } = open;
    const call = caller.code.constraints.calls[index];
    const args = values.argumentsOf(caller, index);
    return {
      call,
      memory,
      globals,
      argument: (at) => args.at(at, 0),
      allocate: () => {
        const start = caller.allocatedBy(index) ?? new Block('program', caller.code).start;
        state.blocks = appended(state.blocks, start);
        return start;
      },
      invoke: (target, passed) =>
        this.forEachCallee(target, Infinity, (callee) => {
          if (callee.kind === 'defined') {
            return void this.callFound(open, callee.target, { count: passed.length, at: (at) => passed[at] ?? null });
          }
          if (callee.kind !== 'unknown' && callee.kind !== 'callback') return;
          state.others = appended(state.others, callee);
          for (const value of passed) memory.outside.expose(value ?? null, Exposure.Unknown);
        }),
      returns: (value) => call.resultSlots.length > 0 && this.addResult(open, 0, value),
    };
  }
}
