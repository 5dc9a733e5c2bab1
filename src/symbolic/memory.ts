// Memory as the history of what was written to it. Nothing is worked out until a load asks (see `lookup.ts`).
import type { Condition } from '../terms/condition.js';
import type { Substitution } from '../terms/substitute.js';
import type { Term } from '../terms/term.js';
import { charge } from '../terms/work.js';
import type { Base } from './bases.js';
import type { Frame } from './frame.js';
import type { Place } from './place.js';
import { WriteSet, type Footprint, type GuessedWrites, type Write } from './writes.js';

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
  /** The elements that the range had in `source`, in another order. */
  | { kind: 'permuted'; source: Memory; elementSize: number }
  | { kind: 'unknown'; adds?: Term };

export interface Written {
  kind: 'write';
  place: Place;
  size: Term;
  footprint: Footprint;
  version: Version;
  content: Content;
  guard: Condition;
}

/** The iterations of a loop, once it has been evaluated. */
export interface Turns {
  counter: Term;
  /** The counter in the first iteration, and in the one that leaves the loop. */
  start: Term;
  end: Term;
  /** Whether `end` is a formula, so that nothing leaves the loop early. */
  isSolved: boolean;
  /** When the loop is entered, and when an iteration is followed by another. */
  guard: Condition;
  continues: Condition;
  /** The state at the back edge. */
  latch: Memory | undefined;
}

/** All threads of a team have got from `entry` to `end`, which are the states that any one of them has seen. */
export interface TeamWrites {
  thread: Term;
  size: Term;
  /** When the team is made. */
  guard: Condition;
  entry: Memory;
  end: Memory;
  /** What stands for the writes of its other threads. */
  guesses: GuessedWrites[];
  /** The runtime's answers to whether there is another chunk of a loop for the thread. */
  chunks: Term[];
  /** The threads that run its `single` constructs. */
  chosen: Term[];
}

/** The state at the top of a loop, in any iteration. */
export interface LoopHead {
  counter: Term;
  version: Version;
  /** Those that an iteration leaves to the next. */
  writes: GuessedWrites;
  turns: Turns | undefined;
  /** Gives the value of a cell that each iteration hands to the next, if it is worth a guess. Absent after the loop. */
  carry: ((read: Read, initial: () => Term) => Term | undefined) | undefined;
}

export interface LoopExit {
  head: Memory;
  /** Those of whole iterations, and those on the way out. */
  writes: WriteSet;
  /** The state at the way out and at the back edge, both in terms of the counter. */
  inside: Memory;
  latch: Memory | undefined;
  counter: Term;
  /** The number of whole iterations, if the loop is plain enough to say what it leaves in an array. */
  iterations: Term | undefined;
  atExit: Substitution;
  turns: Turns;
}

export type Change =
  | { kind: 'entry' }
  | Written
  /** It is `foreign` if code outside the program did it. */
  | { kind: 'havoc'; writes: WriteSet; version: Version; foreign: boolean; team: TeamWrites | undefined }
  /** The last case holds when no other does. */
  | { kind: 'merge'; cases: [Condition, Memory][]; writes: WriteSet; version: Version }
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
  charge(Math.abs(left.height - right.height) >> 2);
  while (left !== right) {
    if (left.height >= right.height) left = left.parent ?? right;
    else right = right.parent ?? left;
  }
  return left;
}

/** The writes on the ways from `start` to `end`. Paths that lead elsewhere, as to an `exit`, add none. */
export function writesBetween(start: Memory, end: Memory): WriteSet {
  const writes: Write[] = [],
    ends = new Set([end]),
    passed = new Set([start]);
  for (const last of ends) {
    for (let memory: Memory | undefined = last; memory !== undefined && !passed.has(memory); memory = memory.parent) {
      const { change } = memory;
      passed.add(memory);
      charge(2);
      if (change.kind === 'write') writes.push(change.footprint);
      else if (change.kind === 'merge') for (const [, state] of change.cases) ends.add(state);
      else if (change.kind === 'havoc' || change.kind === 'exit')
        for (const write of (change.kind === 'exit' ? change.loop : change).writes.writes) writes.push(write);
    }
  }
  return new WriteSet(writes);
}
