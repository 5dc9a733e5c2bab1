// The addresses that an expression may hold in one instance. Nothing is computed until it is asked for.
import { Block, Exposure, Node, type Details, type Pointers } from './blocks.js';
import type { Code, Step } from './code.js';
import { type Argument, NONE, type Operand, operandAt } from './constraints.js';
import type { Globals } from './globals.js';
import type { Graph } from './graph.js';
import { type Arguments, Clone, type Instance, SharedInstance, VARARGS } from './instances.js';
import type { Memory } from './memory.js';
import { anywhere } from './offsets.js';
import type { Symbols } from './symbols.js';

/** What this needs of the solver. */
export interface ValueContext {
  readonly symbols: Symbols;
  readonly graph: Graph;
  readonly memory: Memory;
  readonly globals: Globals;
  readonly calls: { want(code: Code): void; resultOf(caller: Instance, index: number, slot: number): Pointers };
  run(instance: Instance, steps: readonly Step[] | undefined): void;
}

const IN_FRAME: Details = { isInFrame: true };

export class Values {
  /** The pointers that have been turned into integers and let go of. */
  readonly integers = new Node();

  constructor(private readonly solver: ValueContext) {}

  of(instance: Instance, operand: Operand): Pointers {
    if (operand === NONE) return null;
    const known = instance.values[operand];
    return known === undefined ? (instance.values[operand] = this.evaluate(instance, operand)) : known;
  }

  argumentsOf(caller: Instance, call: number): Arguments {
    return new WrittenArguments(this, caller, caller.code.constraints.calls[call].args);
  }

  returnedBy(instance: Instance, slot: number): Pointers {
    const returned = operandAt(instance.code.constraints.returned, slot);
    if (returned !== NONE && instance.code.allocations) return instance.allocated;
    if (returned === NONE || !(instance instanceof SharedInstance)) return this.of(instance, returned);
    // A recursive function's result depends on itself.
    let node = instance.results.get(slot);
    if (!node) instance.results.set(slot, (node = this.union(instance, [returned])));
    return node;
  }

  parameter(instance: Instance, index: number, slot: number): Pointers {
    if (instance instanceof Clone) return this.passed(instance, instance.args, index, slot);
    const { memory, graph, calls } = this.solver;
    const shared = instance as SharedInstance;
    const node = new Node();
    const callers = shared.callers.slice();
    shared.parameters.push({ index, slot, node });
    graph.later(() => {
      for (const args of callers) memory.flow(this.passed(instance, args, index, slot), node);
      // A function that is cloned has this instance only for calls through pointers and from outside.
      if (!instance.code.cloned) calls.want(instance.code);
    });
    return node;
  }

  passed({ code }: Instance, args: Arguments, index: number, slot: number): Pointers {
    if (index !== VARARGS) return args.at(index, slot);
    const { memory } = this.solver;
    const all = new Node();
    for (let extra = code.signature.parameterCount; extra < args.count; extra++) {
      memory.flow(args.at(extra, 0), all);
      if (args.isByValue?.(extra)) memory.flow(memory.load(memory.shift(args.at(extra, 0), anywhere)), all);
    }
    return all;
  }

  private evaluate(instance: Instance, operand: Operand): Pointers {
    const { solver } = this;
    const { memory, globals } = solver;
    const { code } = instance;
    const expression = code.constraints.expressions[operand];
    switch (expression.op) {
      case 'parameter':
        return this.parameter(instance, expression.index, expression.slot);
      case 'result':
        return solver.calls.resultOf(instance, expression.call, expression.slot);
      case 'symbol':
        return globals.addressOf(solver.symbols.program.resolve(code.source.module, expression.name));
      case 'shift':
        return memory.shift(this.of(instance, expression.base), expression.by, expression.step);
      case 'adjusted': {
        const object = this.of(instance, expression.base);
        return solver.symbols.adjustsThis() ? memory.shift(object, anywhere) : object;
      }
      case 'bounded':
        return memory.bound(this.of(instance, expression.base), expression.size);
      case 'load':
        return memory.load(this.of(instance, expression.from));
      case 'union':
        return this.union(instance, expression.parts);
      case 'stack':
        solver.run(instance, code.deferred?.get(operand));
        return Object.assign(new Block('program', code), { details: IN_FRAME }).start;
      case 'literal':
        return globals.literal;
      case 'pool':
        return this.integers;
      case 'outside':
        return memory.outside.block(Exposure.Unknown);
    }
  }

  /** The parts are looked at later, because they can depend on the whole. */
  private union(instance: Instance, parts: Operand[]): Node {
    const { memory, graph } = this.solver;
    const node = new Node();
    graph.later(() => parts.forEach((part) => memory.flow(this.of(instance, part), node)));
    return node;
  }
}

class WrittenArguments implements Arguments {
  constructor(
    private readonly values: Values,
    private readonly caller: Instance,
    private readonly args: Argument[],
  ) {}

  get count(): number {
    return this.args.length;
  }

  at(index: number, slot: number): Pointers {
    return this.values.of(this.caller, operandAt(this.args[index]?.parts, slot));
  }

  isByValue(index: number): boolean {
    return this.args[index].kind === 'byValue';
  }

  passedOn(index: number, anyOffset: boolean): { caller: Instance; index: number } | undefined {
    const { caller } = this;
    const { expressions } = caller.code.constraints;
    const operand = operandAt(this.args[index]?.parts, 0);
    if (operand === NONE) return undefined;
    const whole = expressions[operand];
    const base = anyOffset && whole.op === 'shift' ? expressions[whole.base] : whole;
    return base.op === 'parameter' && base.slot === 0 ? { caller, index: base.index } : undefined;
  }
}
