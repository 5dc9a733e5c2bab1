// Which thread gets which piece of shared work, and how to get two pieces onto different threads.
import type { Activity, Worksharing } from '../threads/strand.js';

/** What is fixed for one search, beside the program's input. */
export interface Plan {
  threads: number;
  /** By the key of a piece: the index from which on the work goes to the next thread. */
  moves: ReadonlyMap<string, number>;
}

export const teamsFor = (threads: number): number => Math.max(2, threads - 1);

/**
 * `blocks`: one run of iterations for each thread, as without a schedule. Loops over the same range have one key, so
 * they are cut alike. `chunks`: `schedule(static, n)`, which leaves no freedom but the size of the team.
 * `rounds`: any thread may take any chunk, as in dynamic schedules and `single`.
 */
export class Piece implements Worksharing {
  readonly kind: 'blocks' | 'chunks' | 'rounds';
  readonly noun: 'iteration' | 'section' | 'single';
  readonly key: string;
  /** The number of the first iteration, how many there are, and how many make a chunk. */
  readonly first: number;
  readonly count: number;
  readonly chunk: number;
  /** Whether the work is divided among teams and not threads. */
  readonly distributed: boolean;

  constructor(piece: Omit<Piece, 'describe' | 'blockOf' | 'ownerAmong'>) {
    this.kind = piece.kind;
    this.noun = piece.noun;
    this.key = piece.key;
    this.first = piece.first;
    this.count = piece.count;
    this.chunk = piece.chunk;
    this.distributed = piece.distributed;
  }

  describe(index: number): string {
    if (this.noun === 'single') return "'single'";
    const number = this.first + index * this.chunk;
    if (this.noun === 'section') return `section ${number + 1}`;
    return this.chunk > 1 ? `the chunk from iteration ${number}` : `iteration ${number}`;
  }

  /** The indices from the first to before the second. Without a cut, the blocks are those of LLVM's runtime. */
  blockOf(thread: number, size: number, cut: number | undefined): [number, number] {
    // Sections start at the far end, so that the first is not on the thread that also runs `master`.
    const rank = this.noun === 'section' ? size - 1 - thread : thread;
    if (cut === undefined || size === 1) return evenBlock(0, this.count, rank, size);
    return rank === 0 ? [0, cut] : evenBlock(cut, this.count, rank - 1, size - 1);
  }

  ownerAmong(size: number, index: number): number {
    if (this.kind !== 'blocks') return index % size;
    let thread = 0;
    for (; thread < size - 1; thread++) {
      const [from, to] = this.blockOf(thread, size, undefined);
      if (from <= index && index < to) break;
    }
    return thread;
  }
}

export function evenBlock(from: number, to: number, rank: number, size: number): [number, number] {
  const small = Math.floor((to - from) / size);
  const extra = (to - from) % size;
  const start = from + rank * small + Math.min(rank, extra);
  return [start, start + small + Number(rank < extra)];
}

const LARGEST_TEAM_TRIED = 64;

/** `uneven`: the move makes blocks of very different lengths, as no real runtime would. */
export type Change = { move: string; index: number; uneven?: boolean } | { threads: number };

/** How to separate two things that one thread did. Nothing if no team or schedule that the program allows does so. */
export function separate(earlier: Activity, later: Activity, thread: number): Change | undefined {
  const [first, second] = [earlier.worksharing, later.worksharing] as (Piece | undefined)[];
  if (first && second && first.key === second.key && first.kind !== 'chunks') {
    const uneven = first.kind === 'blocks' && first.noun === 'iteration';
    const index = Math.max(earlier.index, later.index);
    return earlier.index === later.index ? undefined : { move: first.key, index, uneven };
  }
  if (second?.kind === 'rounds' || second?.noun === 'section') return { move: second.key, index: later.index };
  if (first?.kind === 'rounds' || first?.noun === 'section') return { move: first.key, index: earlier.index };
  // Code outside the loop may have been written to match its even blocks, so these stay even and the team changes.
  for (let size = Math.max(2, thread + 1); size <= LARGEST_TEAM_TRIED; size++) {
    const owners = [first?.ownerAmong(size, earlier.index), second?.ownerAmong(size, later.index)];
    if ((owners[0] ?? thread) !== (owners[1] ?? thread))
      return { threads: size + Number((first ?? second)?.distributed) };
  }
  return undefined;
}
