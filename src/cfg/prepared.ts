// A function made ready for analysis: local variables in SSA form, blocks in order, loops found.
import type { DebugVariable, LoopHints } from '../ir/debug-info.js';
import type { Instruction, IrFunction } from '../ir/syntax.js';

export interface PreparedBlock {
  /** The same as in the function's body. */
  index: number;
  phis: Extract<Instruction, { op: 'phi' }>[];
  /** Without the phis; the last one is the terminator. */
  instructions: Instruction[];
  predecessors: number[];
  successors: number[];
  /** The immediate dominator, or -1. */
  dominator: number;
  /** The innermost loop that holds it. */
  loop: NaturalLoop | undefined;
}

/** Blocks and whole inner loops, each after all that can reach it without a back edge. */
export type Sequence = (PreparedBlock | NaturalLoop)[];

export interface NaturalLoop {
  header: PreparedBlock;
  parent: NaturalLoop | undefined;
  /** Starts with the header. */
  sequence: Sequence;
  /** Every block in it, those of inner loops too. */
  blocks: ReadonlySet<number>;
  /** Locals defined in it and used outside it. */
  liveOut: number[];
  hints: LoopHints | undefined;
}

export interface PreparedFunction {
  source: IrFunction;
  /** By index; blocks that the entry cannot reach are in no sequence and are nobody's predecessor. */
  blocks: PreparedBlock[];
  sequence: Sequence;
  localCount: number;
  /** By local: the instruction that defines it. */
  definitions: (Instruction | undefined)[];
  /** By local: the source variable whose address it is. */
  addressOf: Map<number, DebugVariable>;
  /** By local: the first source variable that it was assigned to, or whose phi it is. */
  valueOf: Map<number, DebugVariable>;
  /** A cycle has two entries, so the sequences do not describe the control flow. */
  irreducible: boolean;
}
