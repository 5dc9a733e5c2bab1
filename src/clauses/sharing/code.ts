// The code of one function of the source, with what the compiler has outlined from it, as the compiler wrote it. Here a
// private scalar still has an address, which it loses in SSA form.
import { isOutlined } from '../../cfg/call-graph.js';
import { calleeName } from '../../cfg/callee.js';
import { operandsOf } from '../../ir/operands.js';
import type { FunctionBody, Instruction, IrFunction, Operation, Value } from '../../ir/syntax.js';
import { callsRuntime, isTargetBody } from '../../openmp/abi.js';
import { resumed } from '../../openmp/quirks/untied.js';
import { locationOf } from '../../source/lines.js';
import { directiveAt, type Placed } from '../directives.js';

/** What an instruction does with a variable. One that `passes` its address on may read or write it. */
export interface Use {
  kind: 'reads' | 'writes' | 'passes';
  instruction: Instruction;
  block: number;
  /** Its number among all the instructions of the function. */
  order: number;
  line: number;
}

/** A local that holds an address, or the name of a global. */
export type Root = number | string;

function successorsOf(last: Instruction | undefined): number[] {
  switch (last?.op) {
    case 'jump':
      return [last.target];
    case 'branch':
      return [last.whenTrue, last.whenFalse];
    case 'switch':
      return [last.otherwise, ...last.cases.map(({ target }) => target)];
    case 'call':
      return last.targets ? [last.targets.normal] : [];
    case 'unsupported':
      return last.targets;
    default:
      return [];
  }
}

export class Piece {
  readonly body: FunctionBody;
  readonly definitions: (Instruction | undefined)[] = [];
  private readonly uses = new Map<Root, Use[]>();
  private readonly users = new Map<number, Instruction[]>();
  /** The instructions that name an outlined function. */
  readonly starts: { name: string; use: Use }[] = [];

  /** `start` is where its parent runs it, and `directive` what it was outlined for. */
  constructor(
    readonly source: IrFunction,
    readonly parent?: { piece: Piece; start: Use },
    readonly directive?: Placed,
  ) {
    this.body = resumed(source).body();
    for (const { instructions } of this.body.blocks)
      for (const instruction of instructions)
        if (instruction.result >= 0) this.definitions[instruction.result] = instruction;
    let order = 0;
    this.body.blocks.forEach(({ instructions }, block) => {
      for (const instruction of instructions) this.index(instruction, block, order++);
    });
  }

  private index(instruction: Instruction, block: number, order: number): void {
    const isMarker = instruction.op === 'call' && calleeName(instruction.callee)?.startsWith('llvm.lifetime') === true;
    if (isMarker) return;
    for (const operand of operandsOf(instruction)) {
      if (operand.kind === 'local' && this.users.get(operand.index)?.push(instruction) === undefined)
        this.users.set(operand.index, [instruction]);
      const root = operand.type.kind === 'pointer' && !this.isOffset(instruction) ? this.rootOf(operand) : undefined;
      if (root === undefined) continue;
      const isAccess = (instruction.op === 'load' || instruction.op === 'store') && instruction.pointer === operand,
        kind = !isAccess ? 'passes' : instruction.op === 'load' ? 'reads' : 'writes';
      const use: Use = { kind, instruction, block, order, line: this.lineOf(instruction) };
      if (this.uses.get(root)?.push(use) === undefined) this.uses.set(root, [use]);
      if (typeof root === 'string' && isOutlined({ name: root, linkage: 'internal' }))
        this.starts.push({ name: root, use });
    }
  }

  private isOffset(
    operation: Operation | undefined,
  ): operation is Extract<Operation, { op: 'getelementptr' | 'cast' }> {
    return operation?.op === 'getelementptr' || (operation?.op === 'cast' && operation.operator === 'bitcast');
  }

  definitionOf(value: Value): Operation | undefined {
    return value.kind === 'expression'
      ? value.operation
      : value.kind === 'local'
        ? this.definitions[value.index]
        : undefined;
  }

  rootOf(value: Value): Root | undefined {
    const operation = this.definitionOf(value);
    if (this.isOffset(operation)) return this.rootOf(operation.op === 'cast' ? operation.value : operation.pointer);
    // Flang joins the two ways to set up an allocatable's copy, which both give the same descriptor.
    const [only, ...others] = new Set(
      operation?.op === 'phi'
        ? operation.incoming.map(({ value: one }) => (one.kind === 'local' ? one.index : -1))
        : [],
    );
    if (others.length === 0 && this.definitions[only]?.op === 'alloca') return only;
    return value.kind === 'local' ? value.index : value.kind === 'global' ? value.name : undefined;
  }

  lineOf({ debug }: Instruction): number {
    return this.source.module.location(debug)?.line ?? 0;
  }

  usesOf(root: Root): readonly Use[] {
    return this.uses.get(root) ?? [];
  }

  usersOf({ result }: Instruction): readonly Instruction[] {
    return this.users.get(result) ?? [];
  }

  /** The uses that a path from `start` can come to without passing one that `ends` it. */
  reached(uses: readonly Use[], start: Pick<Use, 'block' | 'order'>, ends: (use: Use) => boolean): Use[] {
    const found: Use[] = [],
      blocks = new Set<number>();
    const scan = (block: number, after: number): void => {
      for (const use of uses) {
        if (use.block !== block || use.order <= after) continue;
        if (ends(use)) return;
        found.push(use);
      }
      for (const next of successorsOf(this.body.blocks[block].instructions.at(-1))) blocks.add(next);
    };
    scan(start.block, start.order);
    for (const block of blocks) scan(block, -1);
    return found;
  }
}

function directiveFor(parent: Piece, { instruction }: Use, name: string): Placed | undefined {
  const isCalled = instruction.op === 'call' && calleeName(instruction.callee) === name,
    isSerial = parent.body.blocks.some(
      (block) =>
        block.instructions.includes(instruction) && block.instructions.some((one) => callsRuntime(one, 'beginSerial')),
    );
  const isWrapped = isCalled && !isSerial && (!isTargetBody(name) || isTargetBody(parent.source.name));
  if (isWrapped && parent.directive !== undefined) return parent.directive;
  const location = locationOf(parent.source, instruction),
    line = isTargetBody(name) ? Number(/_l(\d+)(_debug__|_\d+)*$/.exec(name)?.[1]) : location?.line;
  const file = location?.file ?? parent.source.subprogram?.file;
  return file === undefined || line === undefined ? undefined : directiveAt(parent.source, { file, line });
}

/** The function first, and each outlined one after its parent. */
export function piecesOf(host: IrFunction): Piece[] {
  const pieces = new Map([[host.name, new Piece(host)]]);
  for (const piece of pieces.values()) {
    for (const { name, use } of piece.starts) {
      const symbol = host.module.symbols.get(name);
      if (symbol?.kind !== 'function' || !symbol.defined || pieces.has(name)) continue;
      pieces.set(name, new Piece(symbol, { piece, start: use }, directiveFor(piece, use, name)));
    }
  }
  return [...pieces.values()];
}
