// Memory as the history of what was written to it. Nothing is worked out until a load asks (see `lookup.ts`).
import type { Condition } from '../terms/condition.js';
import type { Substitution } from '../terms/substitute.js';
import type { Term } from '../terms/term.js';
import type { Base } from './bases.js';
import type { Frame } from './frame.js';
import type { Place } from './place.js';
import type { Footprint, WriteSet } from './writes.js';

/** Names the contents of memory that we lost track of at some point, in the instance given by `args`. */
export interface Version {
  frame: Frame;
  owner: object;
  args: readonly Term[];
}

export interface Read extends Place {
  size: number;
  address: Term;
  footprint: Footprint;
  isPointer: boolean;
}

export type Content =
  | { kind: 'store'; value: Term }
  | { kind: 'fill'; byte: Term }
  | { kind: 'copy'; from: Term; source: Memory }
  | { kind: 'unknown' };

export interface Written {
  kind: 'write';
  place: Place;
  size: Term;
  footprint: Footprint;
  version: Version;
  content: Content;
}

/** The state at the top of a loop, in any iteration. */
export interface LoopHead {
  counter: Term;
  version: Version;
  /** A guess while the loop is being evaluated, and the truth afterwards. */
  writes: WriteSet;
  /** The reads that were answered from before the loop because of that guess. */
  assumed: Footprint[];
  /** Gives the value of a cell that each iteration hands to the next. Absent once the loop is done. */
  carry: ((read: Read, initial: Term) => Term) | undefined;
}

export interface LoopExit {
  head: Memory;
  writes: WriteSet;
  /** The state at the way out and at the back edge, both in terms of the counter. */
  inside: Memory;
  latch: Memory | undefined;
  counter: Term;
  /** The number of whole iterations, if the loop is plain enough to say what it leaves in an array. */
  iterations: Term | undefined;
  atExit: Substitution;
}

export type Change =
  | { kind: 'entry' }
  | Written
  | { kind: 'havoc'; writes: WriteSet; version: Version }
  /** The last case holds when no other does. */
  | { kind: 'merge'; cases: [Condition, Memory][]; writes: WriteSet }
  | { kind: 'head'; loop: LoopHead }
  | { kind: 'exit'; loop: LoopExit };

export interface Memory {
  change: Change;
  /** The state before the change: for a merge, before the branches parted; for an exit, before the loop. */
  parent: Memory | undefined;
  height: number;
  /** The length of the journal of writes when this state was made. */
  time: number;
  /** If the change is a write to a known block, that block: most loads can pass it at a glance. */
  block: Base | undefined;
  answers: Map<number, Term> | undefined;
}

export function after(parent: Memory | undefined, change: Change, time: number): Memory {
  const block = change.kind === 'write' && change.footprint.base.kind !== 'pointer' ? change.footprint.base : undefined;
  return { change, parent, block, height: (parent?.height ?? 0) + 1, time, answers: undefined };
}

export function commonAncestor(left: Memory, right: Memory): Memory {
  while (left !== right) {
    if (left.height >= right.height) left = left.parent ?? right;
    else right = right.parent ?? left;
  }
  return left;
}
