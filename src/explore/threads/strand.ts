// A strand is what runs in sequence: a thread of a team, or a task. Fields that are not read-only change through
// the trail.
import { Hash } from '../machine/hash.js';
import type { Frame } from '../machine/machine.js';
import type { Datum } from '../machine/values.js';

/** A sequence of strands whose times are counted on; see `clock.ts`. */
export interface Chain {
  readonly id: number;
  /** The newest strand on it. */
  last: Strand;
  /** The time of that strand's last choice. */
  segmentStart: number;
  joined: { chain: Chain; time: number } | undefined;
}

/** For each chain, the latest time that is known. Never changed once made. */
export type Clock = ReadonlyMap<Chain, number>;

export const NO_CLOCK: Clock = new Map();

export interface Wait {
  place: number;
  /** Completes "thread 1 ...". */
  note: string;
  /** What a deadlock here is blamed on. */
  cause?: 'lock' | 'barrier';
  ready(): boolean;
  /** Gives the result of the call that waited. */
  finish(): Datum | void;
  /** Set for an operation whose order among the threads matters. The search decides when it happens. */
  choice?: Choice;
}

export interface Choice {
  /** The lock or atomic variable; `NO_OBJECT` if the strand only lets others run. */
  object: number;
  /** Two operations that only read give the same in either order. */
  reads: boolean;
  operands: Datum[];
}

export const NO_OBJECT = 0;

/** Work that another thread could have been given, cut into pieces by an index: a loop, sections, a `single`. */
export interface Worksharing {
  /** Pieces with equal keys and indices always go to the same thread. */
  readonly key: string;
  describe(index: number): string;
}

/** What a thread was doing. */
export interface Activity {
  thread: Strand;
  worksharing: Worksharing | undefined;
  index: number;
  /** How many barriers it had passed. */
  barriers: number;
}

export abstract class Strand {
  /** The same in every run, and never 0. */
  readonly id: number;
  /** What the thread that started this strand, or the task's first ancestor that is a thread, was doing then. */
  readonly enclosing: Activity | undefined;
  chain: Chain;
  time = 1;
  clock: Clock = NO_CLOCK;
  /** What a fence has released, and what relaxed reads have seen that a fence would acquire. */
  fenceReleased: Clock = NO_CLOCK;
  fencePending: Clock = NO_CLOCK;
  stack: Frame | undefined;
  stackTop = 0;
  wait: Wait | undefined = undefined;
  held: readonly number[] = [];
  worksharing: Worksharing | undefined = undefined;
  index = 0;
  barriers = 0;
  /** Its last atomic read that was a choice. */
  lastRead: { pointer: number; value: number } | undefined = undefined;
  /** A hash of the accesses since its last choice. */
  footprint = 0;
  /** When it last ran after a choice. Only used to be fair, so it is not restored. */
  turn = 0;
  /** The thread that runs it, once the program has depended on that. Strands of one thread never overlap. */
  seat: object | undefined = undefined;

  abstract readonly isTask: boolean;
  /** Whether other strands can exist beside it. */
  abstract readonly concurrent: boolean;
  /** Whether its accesses are checked and its choices explored. */
  abstract readonly tracked: boolean;
  abstract readonly pool: number;

  constructor(id: number, enclosing: Activity | undefined, stack: Frame | undefined) {
    this.id = id || 1;
    this.enclosing = enclosing;
    this.stack = stack;
    this.chain = { id: this.id, last: this, segmentStart: 0, joined: undefined };
  }

  /** "thread 1" */
  abstract name(): string;
  /** Adds the state that the runtime keeps for it. */
  abstract addTo(hash: Hash): void;
  /** Its stack is empty. It ends, unless this gives it another. */
  abstract finished(): Frame | undefined;
}

export function childId(parent: Strand, number: number): number {
  return new Hash().word(parent.id).word(number).high;
}
