// Runs the blocks of a function in order, each once, with the paths that reach it joined.
import { markedAddress } from '../cfg/lifetime.js';
import type { PreparedBlock, Sequence } from '../cfg/prepared.js';
import { operandsOf } from '../ir/operands.js';
import type { Instruction } from '../ir/syntax.js';
import { equal, isTrue } from '../terms/compare.js';
import { FALSE, and, or, without, type Condition } from '../terms/condition.js';
import { charge } from '../terms/work.js';
import { exchange, forgetEverything, load, store } from './accesses.js';
import { call } from './calls.js';
import { integer } from './constants.js';
import { RETURN, addEdge, joinEdges, takeEdges, type Edges } from './edges.js';
import type { Frame, Point, Symbolic } from './frame.js';
import type { CallPoint } from './hooks.js';
import { endBlock } from './lifetimes.js';
import { runLoop } from './loops.js';
import type { Machine } from './machine.js';
import { evaluateOperation, simplified, termOf, valueOf } from './values.js';

/** The work of joining a block's edges and branching at its end. */
const BLOCK_UNITS = 16;

function execute(machine: Machine, at: Point): Symbolic | undefined {
  const { frame, instruction } = at;
  switch (instruction.op) {
    case 'alloca':
      return machine.allocate(at, 'stack', 'block', frame.prepared.addressOf.get(instruction.result));
    case 'load':
      return load(machine, at, instruction);
    case 'store':
      store(machine, at, instruction);
      return undefined;
    case 'atomicrmw':
    case 'cmpxchg':
      return exchange(machine, at, instruction);
    case 'fence':
      machine.hooks.fence(at);
      return undefined;
    case 'call':
      return call(machine, at as CallPoint);
    case 'landingpad':
      return machine.freshOfType(at, instruction.type);
    case 'unsupported':
      machine.hooks.unmodelled(at, `the instruction '${instruction.name}' is not modelled`);
      forgetEverything(
        machine,
        at,
        operandsOf(instruction).map((operand) => valueOf(machine, frame, operand)),
      );
      return machine.freshOfType(at, instruction.type);
    default:
      return evaluateOperation(machine, at);
  }
}

function step(machine: Machine, at: Point): void {
  machine.budget.step();
  const value = execute(machine, at),
    { result } = at.instruction;
  if (result >= 0) at.frame.values[result] = value && simplified(machine, at, value);
}

/** Runs all of a block but its terminator. */
function runStraight(machine: Machine, frame: Frame, instructions: readonly Instruction[]): void {
  for (let index = 0; index < instructions.length - 1 && machine.guard !== FALSE; index++) {
    const instruction = instructions[index];
    const at = { frame, instruction };
    endBlock(machine, at);
    if (markedAddress(instruction) === undefined) step(machine, at);
  }
}

class BlockRun {
  constructor(
    private readonly machine: Machine,
    private readonly frame: Frame,
    private readonly block: PreparedBlock,
    private readonly edges: Edges,
  ) {}

  private go(target: number, guard: Condition): void {
    if (guard === FALSE) return;
    const { machine, frame, block } = this;
    const values = frame.prepared.blocks[target].phis.map(({ incoming }) =>
      valueOf(machine, frame, (incoming.find((edge) => edge.block === block.index) ?? incoming[0]).value),
    );
    addEdge(this.edges, target, { guard, memory: machine.memory, values });
  }

  /** An exception can come at any moment of the call, so its handler sees any part of the call's writes. */
  private invoke(at: CallPoint, normal: number, unwind: number): void {
    const { machine, frame } = this,
      { guard, throwers, scope } = machine,
      opens = machine.languageOf(frame).catches?.(frame, unwind) === true,
      start = opens || scope.handlers > 0 ? machine.snapshot() : undefined;
    if (opens) machine.enterScope({ handlers: scope.handlers + 1 });
    step(machine, at);
    machine.leaveScopes(scope);
    if (start === undefined || machine.throwers === throwers) return this.go(normal, machine.guard);
    const failed = and(guard, isTrue(machine.fresh(at, 'throws', 'unknown', undefined, 0, 1)));
    const throws = or(failed, without(guard, machine.guard));
    this.go(normal, without(machine.guard, throws));
    machine.resume(start, at);
    this.go(unwind, throws);
  }

  private branch(at: Point): void {
    const { machine, frame } = this,
      { guard, memory } = machine,
      { instruction } = at;
    switch (instruction.op) {
      case 'jump':
        return this.go(instruction.target, guard);
      case 'branch': {
        const condition = machine.splitter(isTrue(termOf(machine, frame, instruction.condition)), guard);
        machine.hooks.branch(at, guard, condition, instruction.whenTrue);
        this.go(instruction.whenTrue, and(guard, condition));
        return this.go(instruction.whenFalse, without(guard, condition));
      }
      case 'switch': {
        const value = termOf(machine, frame, instruction.value);
        let rest = guard;
        for (const { value: label, target } of instruction.cases) {
          const condition = machine.splitter(equal(value, integer(machine, label)), rest);
          machine.hooks.branch(at, rest, condition, target);
          this.go(target, and(rest, condition));
          rest = without(rest, condition);
        }
        return this.go(instruction.otherwise, rest);
      }
      case 'ret':
        return addEdge(this.edges, RETURN, {
          guard,
          memory,
          values: instruction.value ? [valueOf(machine, frame, instruction.value)] : [],
        });
      case 'call':
        return (
          instruction.targets &&
          this.invoke({ frame, instruction }, instruction.targets.normal, instruction.targets.unwind)
        );
      case 'unsupported': {
        step(machine, at);
        const way = machine.fresh(at, 'way', 'unknown', undefined, 0, instruction.targets.length - 1);
        return instruction.targets.forEach((target, index) =>
          this.go(target, and(guard, equal(way, integer(machine, BigInt(index))))),
        );
      }
      case 'resume':
        machine.mayThrow();
    }
  }

  run(): void {
    const { machine, frame, block } = this;
    charge(BLOCK_UNITS + 8 * block.phis.length);
    const values = joinEdges(machine, takeEdges(this.edges, block.index), frame, block);
    block.phis.forEach(
      (phi, index) => (frame.values[phi.result] = simplified(machine, { frame, instruction: phi }, values[index])),
    );
    runStraight(machine, frame, block.instructions);
    if (machine.guard !== FALSE) this.branch({ frame, instruction: block.instructions[block.instructions.length - 1] });
  }
}

function runSequence(machine: Machine, frame: Frame, sequence: Sequence, edges: Edges): void {
  for (const item of sequence) {
    if (frame.wanted?.has(('header' in item ? item.header : item).index) === false) continue;
    if ('header' in item)
      runLoop(machine, frame, item, edges, (inner) => runSequence(machine, frame, item.sequence, inner));
    else if (edges.has(item.index)) new BlockRun(machine, frame, item, edges).run();
  }
}

/** Leaves the machine in the state in which the function returns; its guard is FALSE if it never does. */
export function runFunction(machine: Machine, frame: Frame, args: Symbolic[]): Symbolic | undefined {
  frame.source.parameters.forEach((_, index) => (frame.values[index] = args[index]));
  const { instructions } = frame.prepared.blocks[0],
    last = instructions[instructions.length - 1];
  // Most functions of a C++ library are one block, which needs none of the bookkeeping of edges.
  if (last.op === 'ret' && frame.wanted === undefined) {
    runStraight(machine, frame, instructions);
    return machine.guard === FALSE || last.value === undefined ? undefined : valueOf(machine, frame, last.value);
  }
  const edges: Edges = new Map([[0, [{ guard: machine.guard, memory: machine.memory, values: [] }]]]);
  runSequence(machine, frame, frame.prepared.sequence, edges);
  return joinEdges(machine, takeEdges(edges, RETURN), frame, frame.prepared)[0];
}

/** Runs one instruction as if nothing were known of what comes before it in its function. */
export function runAlone(machine: Machine, frame: Frame, instruction: Instruction): void {
  execute(machine, { frame, instruction });
}
