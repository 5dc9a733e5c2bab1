// Does a protocol of locks and flags keep them apart, as a hand-made barrier does? For a team of a few threads, all
// interleavings of those steps alone are searched. Two accesses are concurrent only if some state has both ahead.
//
//   thread 0:  unset(a); set(b); unset(c); set(a); ...        thread 1:  set(a); unset(b); set(c); unset(a); ...
//
// Flags count only if they are plain variables under a lock. Those are sequentially consistent,
// which atomics that release and acquire are not.
import { addressOf, containersOf, isAccess, stepsIn, type Bases } from '../model/model.js';
import type { Access, AcquireRelease, Step, Team } from '../model/steps.js';
import { equal } from '../terms/compare.js';
import { FALSE, TRUE, and, any, without } from '../terms/condition.js';
import { substitute } from '../terms/substitute.js';
import { constant, isConstant, type Term } from '../terms/term.js';
import { heldLike, holdingAt, isLock, type Held } from './locksets.js';
import { isFixed, type Refutation } from './pair.js';
import { remembered } from './remembered.js';
import { ThreadAutomaton, type State } from './thread-automaton.js';
import { waitsIn } from './waits.js';
import { mayWrite } from './writers.js';

const MOST_THREADS = 4;
/** In places of one thread and states of the team. */
const BUDGET = 40_000;

class GivenUp extends Error {}

/** The states of the threads, the locks that are held, and the flags whose values are known. */
interface World {
  states: readonly State[];
  held: readonly Term[];
  flags: ReadonlyMap<Term, number>;
}

function isLockStep(step: Step): step is AcquireRelease {
  return 'what' in step && (step.what === 'critical' || isLock(step.what));
}

/** Whether one lock is held at every access to the variable. */
function isGuardedFlag(read: Access, steps: readonly Step[]): boolean {
  const uses = steps.filter((step) => isAccess(step) && addressOf(step) === addressOf(read));
  const guards = (lock: Held): boolean =>
    uses.every((use) => without(use.guard, heldLike(holdingAt(use), lock)) === FALSE);
  return isFixed(addressOf(read)) && holdingAt(read).held.some(guards);
}

function isBeyondSearch(step: Step): boolean {
  if (isLockStep(step))
    return step.what === 'nest-lock' || (step.kind === 'enter' && (step.mode ?? 'plain') !== 'plain');
  return ['task', 'team', 'recursion', 'unknown'].includes(step.kind);
}

class Search {
  /** For each two thread numbers, the states in which they can be at once. */
  readonly meetings = new Map<string, Map<State, Set<State>>>();
  readonly protocol = new Set<Step>();
  private readonly flags: Access[];
  private work = 0;

  constructor(
    private readonly team: Team,
    private readonly bases: Bases,
  ) {
    const steps = [...stepsIn(team)];
    if (steps.some(isBeyondSearch)) throw new GivenUp();
    this.flags = waitsIn(team).flatMap(({ read }) => (isGuardedFlag(read, steps) ? read : []));
    const isOnFlag = (step: Step): boolean =>
      isAccess(step) &&
      this.flags.some((flag) => (step.writes ? mayWrite(bases, step, flag) : addressOf(step) === addressOf(flag)));
    for (const step of steps.filter((one) => one.kind === 'barrier' || isLockStep(one) || isOnFlag(one))) {
      const around = containersOf(step).slice(containersOf(team).length + 1) as Step[];
      // The runtime's loops do not say which of their turns a thread takes.
      const isDealt = around.some((loop) => loop.kind === 'loop' && (loop.dispatches || loop.worksharing));
      if (isDealt || (isAccess(step) && step.atomic !== undefined)) throw new GivenUp();
      for (const one of [step, ...around]) this.protocol.add(one);
    }
  }

  private readonly charge = (): void => {
    if (++this.work > BUDGET) throw new GivenUp();
  };

  private initialFlags(): World['flags'] {
    const initial = this.flags.map((flag) => [addressOf(flag), flag.initialValue()] as const);
    return new Map(
      initial.flatMap(([address, value]) => (value && isConstant(value) ? [[address, value.constant]] : [])),
    );
  }

  private afterWrite(flags: World['flags'], write: Access): World['flags'] {
    const after = new Map(flags),
      { value, size } = write;
    for (const flag of this.flags.filter((one) => mayWrite(this.bases, write, one))) {
      const isExact = addressOf(write) === addressOf(flag) && size === flag.size && value && isConstant(value);
      if (isExact) after.set(addressOf(flag), value.constant);
      else after.delete(addressOf(flag));
    }
    return after;
  }

  private *movesOf(world: World, thread: number): Generator<World> {
    const { states, held, flags } = world;
    for (const { step, next } of states[thread].moves) {
      if (step === undefined || step.kind === 'barrier') continue;
      if (isAccess(step)) {
        const isWhole = this.flags.some((flag) => addressOf(flag) === addressOf(step) && flag.size === step.size),
          moved = states.with(thread, next(isWhole ? flags.get(addressOf(step)) : undefined));
        yield { states: moved, held, flags: step.writes ? this.afterWrite(flags, step) : flags };
      } else if (isLockStep(step)) {
        const lock = substitute(step.address, this.team.thread, constant(thread));
        if (!isFixed(lock)) throw new GivenUp();
        if (step.kind === 'enter' && held.includes(lock)) continue;
        const now = step.kind === 'enter' ? [...held, lock] : held.filter((one) => one !== lock);
        yield { states: states.with(thread, next()), held: now, flags };
      }
    }
  }

  /** The runtime pairs up any barriers, that at the end of the region included. */
  private pastBarrier(world: World): World[] {
    const ways = world.states.map(({ moves }) =>
      moves.filter(({ step }) => step === undefined || step.kind === 'barrier'),
    );
    return ways
      .reduce<State[][]>((all, moves) => all.flatMap((states) => moves.map((move) => [...states, move.next()])), [[]])
      .map((states) => ({ ...world, states }));
  }

  run(automata: readonly ThreadAutomaton[]): void {
    const worlds = new Map<string, World>();
    const visit = (world: World): void => {
      const flags = [...world.flags].map(([address, value]) => `${address.id}=${value}`),
        key = [world.states.map(({ id }) => id), world.held.map(({ id }) => id).sort(), flags.sort()].join(';');
      if (!worlds.has(key)) worlds.set(key, world);
    };
    // A lock that is held from before the region allows fewer runs than one that is free.
    visit({ states: automata.map((one) => one.start()), held: [], flags: this.initialFlags() });
    for (const world of worlds.values()) {
      this.charge();
      for (const [thread, state] of world.states.entries()) {
        for (const next of this.movesOf(world, thread)) visit(next);
        for (const [other, theirs] of world.states.entries()) {
          if (other === thread) continue;
          const met = remembered(this.meetings, `${thread},${other}`, () => new Map<State, Set<State>>());
          remembered(met, state, () => new Set<State>()).add(theirs);
        }
      }
      this.pastBarrier(world).forEach(visit);
    }
  }

  /** The runtime may give fewer threads than were asked for. */
  runAll(most: number): this {
    const automata = Array.from(
      { length: most },
      (_, thread) => new ThreadAutomaton(this.team, thread, this.protocol, this.charge),
    );
    for (let size = 2; size <= most; size++) this.run(automata.slice(0, size));
    return this;
  }
}

/** Locks that are taken and released in pairs order nothing. Only a wait or a kept lock is worth a search. */
function hasProtocol(team: Team): boolean {
  const keepsLock = (step: Step): boolean =>
    step.kind === 'barrier' && holdingAt(step).held.some(({ what }) => isLock(what));
  return waitsIn(team).length > 0 || [...stepsIn(team)].some(keepsLock);
}

const searches = new WeakMap<Team, Search | 'none'>();

function searchOf(team: Team, bases: Bases): Search | 'none' {
  const most = team.most?.max ?? Infinity;
  if (most > MOST_THREADS || team.construct !== 'parallel') return 'none';
  return remembered(searches, team, () => {
    // The threads of a team around this one would take part too.
    if (containersOf(team).some(({ kind }) => kind === 'team' || kind === 'task') || !hasProtocol(team)) return 'none';
    try {
      return new Search(team, bases).runAll(most);
    } catch (error) {
      if (error instanceof GivenUp) return 'none';
      throw error;
    }
  });
}

export const smallTeamProtocol: Refutation = ({ parallelism, first, second, views: [, other] }, { bases }) => {
  const search = parallelism.kind === 'threads' ? searchOf(parallelism.container, bases) : 'none';
  if (search === 'none' || parallelism.kind !== 'threads' || search.protocol.has(first) || search.protocol.has(second))
    return { requires: TRUE };
  const { thread } = parallelism.container;
  const meeting = [...search.meetings].filter(([, met]) =>
    [...met].some(([ours, all]) => ours.accesses.has(first) && [...all].some(({ accesses }) => accesses.has(second))),
  );
  return {
    requires: any(
      meeting.map(([numbers]) => {
        const [one, two] = numbers.split(',').map((number) => constant(Number(number)));
        return and(equal(thread, one), equal(other.term(thread), two));
      }),
    ),
  };
};
