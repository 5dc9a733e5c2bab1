// The questions that the symbolic evaluator asks about memory it has not seen being set up. The answers hold at
// every point of every run of the program, and do not depend on what was asked before. A question names only symbols,
// numbers and the targets from earlier questions, so it can be stored and asked again.
import type { IrFunction, IrGlobal } from '../ir/syntax.js';

/** A set of abstract addresses. Only the `PointerFacts` that made it can look inside. */
export interface Targets {
  readonly id: number;
}

/** The byte offsets `constant + n * stride` for any whole `n`. A stride of 0 is one offset, 1 is every offset. */
export interface Displacement {
  constant: number;
  stride: number;
}

/** `assumed`: apart only if distinct pointers that come from outside the program do not overlap. */
export type Overlap = 'never' | 'assumed' | 'possible';

/** An instruction, by its position among those of the prepared function. `siteOf` gives it. */
export interface Site {
  owner: IrFunction;
  position: number;
}

export interface Writers {
  /** Those whose own stores or calls to libraries may do it. */
  functions: IrFunction[];
  /** Whether the bytes may have been allocated as zeros. */
  isZeroed: boolean;
}

export interface PointerFacts {
  /**
   * The facts to use for an evaluation that starts in `entry`. They differ if the program never calls it: these then
   * know nothing of it, and those treat it as part of a library. Targets from the two must not be mixed.
   */
  startingAt(entry: IrFunction): PointerFacts;
  /** A parameter or an instruction's result, numbered as in the prepared function. */
  ofLocal(owner: IrFunction, local: number): Targets;
  /**
   * A parameter in the one call to `entry` that an evaluation starts with. Sharper than `ofLocal`: two of these, and
   * what is loaded through them, are compared call by call, so `f(a, b); f(b, c)` does not make them overlap.
   */
  ofParameter(entry: IrFunction, index: number): Targets;
  ofGlobal(global: IrGlobal): Targets;
  /** The block made by an `alloca` or an allocating call, reached through `calls` (the outermost first). */
  ofAllocation(site: Site, calls: readonly Site[]): Targets;
  /** What a pointer loaded from `from + at` may point to. */
  load(from: Targets, at: Displacement): Targets;
  /** Whether the two may point into the same block, at any offsets. */
  overlap(left: Targets, right: Targets): Overlap;
  /**
   * Whether the program's own calls and stores lead the two into one block. An overlap that is `possible` without this
   * is so because of a function without a body, or because precision was given up.
   */
  isSeenToOverlap(left: Targets, right: Targets): boolean;
  /**
   * Whether each pointer stored at `from + at` is null or the start of a block that was allocated for that cell and is
   * stored in no other cell of this kind, so that two different cells never lead to one block.
   */
  ownsTargets(from: Targets, at: Displacement): Overlap;
  /** The functions it may point to, or `undefined` if some are not in the program. None if it is only ever null. */
  functions(targets: Targets): IrFunction[] | undefined;
  /** The methods in one slot, in bytes, of the tables of a class and of all that are derived from it in the program. */
  overriders(className: string, slot: number): IrFunction[];
  /** What the program's `std::function`s of one signature, as it is mangled, may call. */
  invokers(signature: string): IrFunction[];
  /** Whether it can only point at the first byte of a block of the program's own. */
  atStart(targets: Targets): boolean;
  /** Whether the global keeps its initial contents for ever. */
  neverWritten(global: IrGlobal): boolean;
  /** Whether a call to `callee`, with all that it calls, may change any of the `size` bytes at `targets + at`. */
  mayWrite(callee: IrFunction, targets: Targets, at: Displacement, size: number): Overlap;
  /** All code that may set the bytes at `targets + at`, or `undefined` if that is not known. */
  writersOf(targets: Targets, at: Displacement, size: number): Writers | undefined;
  /** Whether the two ranges of bytes may have one in common. */
  mayMeet(
    left: Targets,
    leftAt: Displacement,
    leftSize: number,
    right: Targets,
    rightAt: Displacement,
    rightSize: number,
  ): boolean;
  /** Whether precision was given up on the way to these targets, so that a `possible` may be the analysis's fault. */
  isCoarse(targets: Targets): boolean;
  /** The work done so far, for `--stats`. It is no question: it is empty until one has needed a solution. */
  statistics(): Record<string, number>;
}
