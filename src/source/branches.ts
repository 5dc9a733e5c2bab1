// What a branch of the source is like, for the paths and likelihoods of findings. Nothing is worked out until asked.
import type { PreparedBlock, PreparedFunction } from '../cfg/prepared.js';
import type { Instruction, Value } from '../ir/syntax.js';
import type { Branch, BranchKind, Site } from '../model/steps.js';
import { isDirectiveCall } from '../openmp/abi.js';
import type { Point } from '../symbolic/frame.js';
import type { Machine } from '../symbolic/machine.js';
import { definitionOf } from '../symbolic/subscripts.js';
import type { Condition } from '../terms/condition.js';
import { Reader } from './reader.js';
import { PointSite, userPoint } from './sites.js';

function integerOf(value: Value): number | undefined {
  return value.kind === 'zero' ? 0 : value.kind === 'int' ? Number(value.value) : undefined;
}

function comparisonKind({ frame }: Point, comparison: Instruction | undefined): [BranchKind, boolean] {
  if (comparison?.op === 'fcmp' && /^[ou](eq|ne)$/.test(comparison.predicate))
    return ['equal-reals', comparison.predicate.endsWith('eq')];
  if (comparison?.op !== 'icmp') return ['other', true];
  const { predicate, left, right } = comparison,
    source = definitionOf(frame, left);
  if (isDirectiveCall(source)) return ['runtime', true];
  if (left.type.kind === 'pointer' && (predicate === 'eq' || predicate === 'ne'))
    return ['equal-pointers', predicate === 'eq'];
  const holds = ['x sge 0', 'x sgt -1', '0 sle x', '-1 slt x'],
    fails = ['x slt 0', 'x sle -1', '0 sgt x', '-1 sge x'];
  const form = `${integerOf(left) ?? 'x'} ${predicate} ${integerOf(right) ?? 'x'}`;
  return holds.includes(form) || fails.includes(form) ? ['non-negative', holds.includes(form)] : ['other', true];
}

/** Whether nothing in the block's loop branches before it. Flang tests in a block after the header. */
function isAtTop({ blocks }: PreparedFunction, start: PreparedBlock): boolean {
  let block = start;
  while (block !== start.loop?.header && block.predecessors.length === 1) {
    block = blocks[block.predecessors[0]];
    if (block.successors.length > 1) return false;
  }
  return block === start.loop?.header;
}

export class PointBranch implements Branch {
  readonly order: number;

  constructor(
    private readonly machine: Machine,
    private readonly at: Point,
    readonly guard: Condition,
    readonly condition: Condition,
    private readonly target: number,
    readonly previous: Branch | undefined,
  ) {
    this.order = (previous?.order ?? 0) + 1;
  }

  get site(): Site {
    return new PointSite(this.at, this.machine.environment.isUserCode);
  }

  get ways(): number {
    const { instruction } = this.at;
    if (instruction.op !== 'switch') return 2;
    return instruction.cases.length + 1 - instruction.cases.findIndex(({ target }) => target === this.target);
  }

  kind(): [BranchKind, boolean] {
    const { frame, instruction } = this.at;
    if (instruction.op !== 'branch') return ['other', true];
    const compared = comparisonKind(this.at, definitionOf(frame, instruction.condition));
    const block = frame.prepared.blocks.find(({ instructions }) => instructions.at(-1) === instruction);
    if (compared[0] === 'runtime' || block?.loop === undefined || !isAtTop(frame.prepared, block)) return compared;
    const stays = block.loop.blocks.has(instruction.whenTrue);
    return stays === block.loop.blocks.has(instruction.whenFalse) ? compared : ['loop', stays];
  }

  text(outcome: boolean): string | undefined {
    const { machine, at } = this;
    if (at.instruction.op !== 'branch' || userPoint(at, machine.environment.isUserCode) !== at) return undefined;
    return new Reader(machine, at.frame).test(at.instruction.condition, outcome);
  }

  lineAfter(outcome: boolean): number | undefined {
    const { frame, instruction } = this.at;
    if (userPoint(this.at, this.machine.environment.isUserCode) !== this.at) return undefined;
    const target = outcome ? this.target : instruction.op === 'branch' ? instruction.whenFalse : undefined;
    for (const next of target === undefined ? [] : frame.prepared.blocks[target].instructions) {
      const line = frame.source.module.location(next.debug)?.line;
      if (line) return line;
    }
    return undefined;
  }
}
