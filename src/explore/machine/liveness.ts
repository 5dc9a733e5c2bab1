// Which values a function still needs at each point. A paused function saves only those, so two states that differ
// in dead values are equal.
import type { PreparedBlock, PreparedFunction } from '../../cfg/prepared.js';
import { operandsOf } from '../../ir/operands.js';
import type { Instruction, Value } from '../../ir/syntax.js';

const WITHOUT_EFFECT = new Set<Instruction['op']>([
  'getelementptr',
  'binary',
  'fneg',
  'freeze',
  'cast',
  'icmp',
  'fcmp',
  'select',
  'phi',
  'extractvalue',
  'insertvalue',
  'extractelement',
  'insertelement',
  'shufflevector',
]);

const localsIn = (values: Value[]): number[] => values.flatMap((value) => (value.kind === 'local' ? value.index : []));

export class Liveness {
  private readonly owner: PreparedFunction;
  /** By local: whether anything with an effect depends on it. */
  private readonly used: Uint8Array;
  private readonly definedIn: Int32Array;
  /** By block; without the block's own phis. */
  private readonly liveIn: Set<number>[];
  private readonly liveOut: Set<number>[];

  /** `watched` gives, by block, further locals that are read at its start. */
  constructor(owner: PreparedFunction, watched: Map<number, number[]>) {
    this.owner = owner;
    this.used = new Uint8Array(owner.localCount);
    this.definedIn = new Int32Array(owner.localCount).fill(-1);
    this.liveIn = owner.blocks.map(() => new Set());
    this.liveOut = owner.blocks.map(() => new Set());
    this.markUsed();
    for (const block of owner.blocks) {
      for (const local of watched.get(block.index) ?? []) this.use(local, block);
      for (const instruction of block.instructions) {
        if (this.isNeeded(instruction)) for (const local of localsIn(operandsOf(instruction))) this.use(local, block);
      }
      for (const { value, block: from } of block.phis.flatMap((phi) => (this.isNeeded(phi) ? phi.incoming : []))) {
        if (value.kind !== 'local') continue;
        this.liveOut[from].add(value.index);
        this.use(value.index, owner.blocks[from]);
      }
    }
  }

  isUsed(local: number): boolean {
    return this.used[local] === 1;
  }

  isNeeded(instruction: Instruction): boolean {
    return !WITHOUT_EFFECT.has(instruction.op) || this.isUsed(instruction.result);
  }

  /** After the phis. */
  atStart(block: PreparedBlock): number[] {
    return [...this.liveIn[block.index], ...block.phis.map(({ result }) => result).filter((phi) => this.isUsed(phi))];
  }

  /** For each instruction that `wanted` accepts, what is live across it. */
  across(block: PreparedBlock, wanted: (instruction: Instruction) => boolean): Map<Instruction, number[]> {
    const result = new Map<Instruction, number[]>();
    const live = new Set(this.liveOut[block.index]);
    for (const instruction of block.instructions.toReversed()) {
      if (!this.isNeeded(instruction)) continue;
      live.delete(instruction.result);
      if (wanted(instruction)) result.set(instruction, [...live]);
      for (const local of localsIn(operandsOf(instruction))) live.add(local);
    }
    return result;
  }

  private markUsed(): void {
    const pending: Instruction[] = [];
    for (const { index, phis, instructions } of this.owner.blocks) {
      for (const instruction of [...phis, ...instructions]) {
        if (instruction.result >= 0) this.definedIn[instruction.result] = index;
        if (!WITHOUT_EFFECT.has(instruction.op)) pending.push(instruction);
      }
    }
    for (let next = pending.pop(); next; next = pending.pop()) {
      for (const local of localsIn(operandsOf(next))) {
        const definition = this.owner.definitions[local];
        if (definition && !this.used[local]) pending.push(definition);
        this.used[local] = 1;
      }
    }
  }

  private use(local: number, user: PreparedBlock): void {
    const pending = [user];
    for (let block = pending.pop(); block; block = pending.pop()) {
      if (this.definedIn[local] === block.index || this.liveIn[block.index].has(local)) continue;
      this.liveIn[block.index].add(local);
      for (const predecessor of block.predecessors) {
        this.liveOut[predecessor].add(local);
        pending.push(this.owner.blocks[predecessor]);
      }
    }
  }
}
