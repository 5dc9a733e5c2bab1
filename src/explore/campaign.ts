// Decides which searches to make: one for each team size, and one more wherever two pieces of work that met in a
// thread have to be tried on different threads.
import { IrError } from '../ir/error.js';
import { Stop } from './machine/stop.js';
import { separate, type Change, type Plan } from './openmp/placement.js';
import type { OpenMpStrand } from './openmp/state.js';
import type { Session } from './session.js';
import { pairOf, type RaceListener } from './threads/detector.js';

interface Attempt extends Plan {
  moves: Map<string, number>;
  /** Code that relies on even blocks may go wrong, so only the suspicions that it is for are believed. */
  uneven: boolean;
  /** How often it may go back before others get their turn. */
  backtracks: number;
}

/** Every attempt gets a short search before any gets a long one, which might use up the budget. */
const FIRST_BACKTRACKS = 100;
const MOST_ATTEMPTS = 40;

export class Campaign {
  private readonly session: Session;
  private readonly raced: () => void;
  private readonly short: Attempt[] = [];
  private readonly long: Attempt[] = [];
  private readonly sizes = new Set<number>();
  private readonly suspicions = new Set<number>();
  private attempts = 0;

  constructor(session: Session, raced: () => void) {
    this.session = session;
    this.raced = raced;
  }

  /** What it finds, and why it may not have finished, is left in the session. Throws only `IrError`. */
  run(threads: number): void {
    const { session } = this;
    try {
      this.trySize(threads);
      for (let attempt; (attempt = this.short.shift() ?? this.long.shift());) {
        // A team beyond the bound is only tried for a race that is suspected. Its other troubles are not asked for.
        const { doubt } = session;
        const isBeyond = attempt.threads > threads;
        session.reportsFaults = !attempt.uneven && !isBeyond;
        const finished = session.search(attempt, this.listenerFor(attempt), attempt.backtracks);
        if (isBeyond) session.doubt = doubt;
        else if (!finished) this.long.push({ ...attempt, backtracks: Infinity });
        // Smaller teams have far fewer states.
        this.long.sort((left, right) => left.threads - right.threads);
        // A team of one has no races.
        if (session.usedPlannedSize && attempt.threads > 2 && !isBeyond) this.trySize(attempt.threads - 1);
      }
    } catch (error) {
      if (error instanceof IrError) throw error;
      const message = error instanceof Error ? error.message : String(error);
      session.noteStop(error instanceof Stop ? error : new Stop('unsupported', `of an internal error: ${message}`));
    }
  }

  private trySize(threads: number): void {
    if (this.sizes.has(threads)) return;
    this.sizes.add(threads);
    this.short.push({ threads, moves: new Map(), uneven: false, backtracks: FIRST_BACKTRACKS });
  }

  private listenerFor(attempt: Attempt): RaceListener {
    const derived: Attempt[] = [];
    return {
      race: (race) => {
        if (attempt.uneven && !this.suspicions.has(pairOf(race.earlier.place, race.later.place))) return;
        this.session.findings.race(race);
        this.raced();
      },
      suspect: (earlier, later, places) => {
        if (this.suspicions.has(places) || attempt.uneven) return true;
        const change = separate(earlier, later, (later.thread as OpenMpStrand).number);
        if (!change) return false;
        this.suspicions.add(places);
        this.plan(change, attempt, derived);
        return true;
      },
    };
  }

  /** Moves in different constructs share one attempt. */
  private plan(change: Change, from: Attempt, derived: Attempt[]): void {
    if ('threads' in change) return this.trySize(change.threads);
    const { move, index, uneven = false } = change;
    let attempt = derived.find((other) => other.uneven === uneven && (other.moves.get(move) ?? index) === index);
    if (!attempt) {
      if (++this.attempts > MOST_ATTEMPTS) {
        this.session.doubt ??= 'there are too many ways to share out the iterations';
        return;
      }
      attempt = { threads: from.threads, moves: new Map(from.moves), uneven, backtracks: FIRST_BACKTRACKS };
      derived.push(attempt);
      this.short.push(attempt);
    }
    attempt.moves.set(move, index);
  }
}
