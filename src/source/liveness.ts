// May the value that a construct leaves in a variable be read? Follows the control flow from the construct's end,
// into later constructs and out through the functions that it was outlined into. In doubt the answer is yes.
import { isOutlined, type CallGraph } from '../cfg/call-graph.js';
import { calleeName } from '../cfg/callee.js';
import { prepare } from '../cfg/prepare.js';
import type { NaturalLoop, PreparedBlock, PreparedFunction } from '../cfg/prepared.js';
import { operandsOf } from '../ir/operands.js';
import type { Call, Instruction, IrFunction, IrSymbol, Value } from '../ir/syntax.js';
import type { Directed } from '../model/source.js';
import type { Access } from '../model/steps.js';
import { isFork, isRuntimeName } from '../openmp/abi.js';
import type { Frame } from '../symbolic/frame.js';
import type { Machine } from '../symbolic/machine.js';
import {
  codeOf,
  functionOf,
  hostOf,
  indexOf,
  leadsInto,
  naturalLoopOf,
  operationOf,
  outlinedBy,
  rootOf,
} from './code.js';
import { pointOf } from './sites.js';

type Store = Extract<Instruction, { op: 'store' }>;
type Effect = 'reads' | 'ends' | 'nothing';

/** A function, and which of its values are the variable's address. */
interface View {
  prepared: PreparedFunction;
  isAddress(root: Value): boolean;
}

const DEEPEST = 12;

class Scanner {
  private depth = 0;

  /** `own` is the construct's call or loop, which does not read what it left behind when it runs again. */
  constructor(
    private readonly machine: Machine,
    private readonly own: object,
    private readonly symbol: IrSymbol | undefined,
    private readonly size: number,
  ) {}

  private points({ prepared, isAddress }: View, value: Value): boolean {
    const root = rootOf(prepared, value);
    return root.kind === 'global'
      ? this.machine.environment.program.resolve(root.module, root.name) === this.symbol
      : isAddress(root);
  }

  private bodyOf({ prepared }: View, instruction: Instruction): IrFunction | undefined {
    return instruction.op === 'call' ? outlinedBy(this.machine.environment.program, prepared, instruction) : undefined;
  }

  /** For a store into the compiler's record of captures: the call that starts the construct. */
  private capturer(view: View, store: Store): Call | undefined {
    const { prepared } = view,
      record = operationOf(prepared, rootOf(prepared, store.pointer));
    if (record?.op !== 'alloca' || record.allocated.kind !== 'struct') return undefined;
    if (!/^(%?"?struct\.anon|$)/.test(record.allocated.name ?? '')) return undefined;
    const code = indexOf(prepared).blockOf.get(store)?.instructions ?? [];
    return code.slice(code.indexOf(store)).find((later): later is Call => this.bodyOf(view, later) !== undefined);
  }

  readsOnEntry(body: IrFunction, isAddress: View['isAddress']): boolean {
    if (this.depth >= DEEPEST) return true;
    const prepared = prepare(body);
    this.depth++;
    const outcome = this.scan({ prepared, isAddress }, codeOf(prepared.blocks[0]), prepared.blocks[0].successors);
    this.depth--;
    return outcome === 'reads';
  }

  /** Flang hands a region one record, and the body loads the address from the same field. */
  private readsCapture(view: View, store: Store): boolean {
    const call = this.capturer(view, store),
      body = call && this.bodyOf(view, call);
    if (call === this.own) return false;
    if (call === undefined || body === undefined || !isFork(call)) return true;
    const fieldOf = (prepared: PreparedFunction, pointer: Value): bigint => {
      const operation = operationOf(prepared, pointer),
        last = operation?.op === 'getelementptr' ? operation.indices.at(-1) : undefined;
      return last?.kind === 'int' ? last.value : 0n;
    };
    const inner = prepare(body);
    return this.readsOnEntry(body, (root) => {
      const load = operationOf(inner, root),
        record = load?.op === 'load' ? rootOf(inner, load.pointer) : undefined;
      return (
        load?.op === 'load' &&
        record?.kind === 'local' &&
        record.index === body.parameters.length - 1 &&
        fieldOf(inner, load.pointer) === fieldOf(view.prepared, store.pointer)
      );
    });
  }

  private effectOfCall(view: View, call: Call): Effect {
    const { environment } = this.machine,
      name = calleeName(call.callee) ?? '';
    const passed = call.args.flatMap((argument, index) => (this.points(view, argument) ? [index] : []));
    if (name.startsWith('llvm.lifetime')) return passed.length > 0 ? 'ends' : 'nothing';
    if (/^llvm\.mem(set|cpy|move)/.test(name)) return passed.includes(1) ? 'reads' : 'nothing';
    const body = this.bodyOf(view, call);
    if (body !== undefined) {
      // A fork has three arguments of its own where the body has two.
      const shift = isFork(call) ? 1 : 0;
      const isAddress = (root: Value): boolean => root.kind === 'local' && passed.includes(root.index + shift);
      return (passed.length > 0 || this.symbol !== undefined) && this.readsOnEntry(body, isAddress)
        ? 'reads'
        : 'nothing';
    }
    if (passed.length > 0) return 'reads';
    if (this.symbol === undefined || this.symbol.linkage === 'internal') return 'nothing';
    // Code that is out of sight can name a global too.
    const callee = functionOf(environment.program, view.prepared, call.callee);
    const isHarmless = callee !== undefined && (isRuntimeName(name) || environment.effectOf(callee) !== undefined);
    return isHarmless || name.startsWith('llvm.') ? 'nothing' : 'reads';
  }

  private effectOf(view: View, instruction: Instruction): Effect {
    if (instruction === this.own) return 'ends';
    switch (instruction.op) {
      case 'getelementptr':
        return 'nothing';
      case 'call':
        return this.effectOfCall(view, instruction);
      case 'store':
        if (this.points(view, instruction.value)) return this.readsCapture(view, instruction) ? 'reads' : 'nothing';
        return this.points(view, instruction.pointer) && instruction.value.type.size >= this.size ? 'ends' : 'nothing';
      default:
        if (instruction.op === 'cast' && instruction.operator === 'bitcast') return 'nothing';
        return operandsOf(instruction).some((operand) => this.points(view, operand)) ? 'reads' : 'nothing';
    }
  }

  /** Goes through `first`, then on from the blocks `next`. `nothing` means that the value may outlive the function. */
  scan(view: View, first: Instruction[], next: number[]): Effect {
    const reached = new Set<PreparedBlock>(),
      { blocks } = view.prepared;
    let outcome: Effect = 'ends';
    const reads = (code: Instruction[], successors: number[]): boolean => {
      for (const instruction of code) {
        const effect = this.effectOf(view, instruction);
        if (effect !== 'nothing') return effect === 'reads';
        if (instruction.op === 'ret') outcome = 'nothing';
      }
      for (const index of successors) if (blocks[index].loop !== this.own) reached.add(blocks[index]);
      return false;
    };
    if (reads(first, next)) return 'reads';
    for (const block of reached) if (reads(codeOf(block), block.successors)) return 'reads';
    return outcome;
  }

  /** Whether the address may be kept somewhere, to be read through later. Fortran's rules forbid that to callees. */
  escapes(view: View): boolean {
    const { prepared } = view,
      { environment } = this.machine;
    return prepared.blocks.flatMap(codeOf).some((instruction) => {
      if (instruction.op === 'store')
        return this.points(view, instruction.value) && this.capturer(view, instruction) === undefined;
      if (instruction.op !== 'call' || prepared.source.module.language === 'fortran') return false;
      if (!instruction.args.some((argument) => this.points(view, argument))) return false;
      const callee = functionOf(environment.program, prepared, instruction.callee),
        effect = callee && environment.effectOf(callee);
      if (this.bodyOf(view, instruction) !== undefined || callee?.name.startsWith('llvm.') === true) return false;
      return effect === undefined || effect.retains !== undefined;
    });
  }
}

function exitsOf({ blocks }: PreparedFunction, loop: NaturalLoop): number[] {
  return [...loop.blocks].flatMap((index) => blocks[index].successors).filter((index) => !loop.blocks.has(index));
}

export function isReadAfter(machine: Machine, graph: CallGraph, construct: Directed, access: Access): boolean {
  const { kind, symbol, made, variable } = machine.bases.of(access.base),
    start = pointOf(construct),
    host = hostOf(start.frame),
    loop = construct.kind === 'loop' ? naturalLoopOf(construct) : undefined;
  const isElsewhere = symbol !== undefined && graph.usersOf(symbol).some((user) => graph.hostOf(user) !== host.source);
  if (kind === 'global' ? isElsewhere : kind !== 'stack' || !made || hostOf(made.frame) !== host) return true;
  const scanner = new Scanner(machine, loop ?? start.instruction, symbol, variable?.type?.size || Infinity);
  const viewOf = (frame: Frame): View => ({
    prepared: frame.prepared,
    isAddress: (root) => leadsInto(machine, frame, root, access.base),
  });
  if (scanner.escapes(viewOf(made?.frame ?? host))) return true;
  for (let point: typeof start | undefined = start; point !== undefined; point = point.frame.caller) {
    const { frame, instruction } = point,
      block = indexOf(frame.prepared).blockOf.get(instruction);
    if (block === undefined) return true;
    const outcome =
      point === start && loop !== undefined
        ? scanner.scan(viewOf(frame), [], exitsOf(frame.prepared, loop))
        : scanner.scan(
            viewOf(frame),
            block.instructions.slice(block.instructions.indexOf(instruction) + 1),
            block.successors,
          );
    if (outcome === 'reads') return true;
    if (frame === made?.frame) return false;
    if (!isOutlined(frame.source)) break;
  }
  if (host.source === machine.environment.program.main || host.source.name === '_QQmain') return false;
  return symbol?.linkage !== 'internal' || scanner.readsOnEntry(host.source, () => false);
}
