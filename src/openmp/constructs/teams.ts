// `parallel` and `teams`: the body is evaluated once, for a thread whose number is a variable.
import type { IrFunction } from '../../ir/syntax.js';
import type { Limit } from '../../model/results.js';
import type { Team } from '../../model/steps.js';
import { isMadeFor, type Base } from '../../symbolic/bases.js';
import { OverBudget } from '../../symbolic/budget.js';
import { calleesOf } from '../../symbolic/callees.js';
import { follow } from '../../symbolic/calls.js';
import type { Point } from '../../symbolic/frame.js';
import type { CallPoint } from '../../symbolic/hooks.js';
import { Unsupported } from '../../symbolic/machine.js';
import type { TeamWrites } from '../../symbolic/memory.js';
import { EVERYTHING, GuessedWrites, WriteSet } from '../../symbolic/writes.js';
import { atMost, choose, isTrue, maximum } from '../../terms/compare.js';
import { ConditionTooLarge, FALSE, TRUE, without } from '../../terms/condition.js';
import { ONE, ZERO, type Term } from '../../terms/term.js';
import { charge } from '../../terms/work.js';
import type { Builder, Handler, Handlers, TeamRun } from '../builder.js';
import { RegionEffort } from '../effort.js';
import { giveTeamsTheirCopies } from '../quirks/flang-teams.js';
import { enterTeamEnvironment, limitsAround, mostMembers } from './control-variables.js';

/** After this many passes, other threads are taken to write all that a pointer can reach. */
const MOST_CAREFUL_PASSES = 4;
const MOST_PASSES = 12;

export function functionAt({ machine }: Builder, at: Point, pointer: Term): IrFunction {
  const callees = calleesOf(machine, at, pointer),
    callee = callees.length === 1 ? callees[0][1] : undefined;
  if (callee?.defined !== true) throw new Unsupported('the body of a construct is not in the program');
  return callee;
}

/** The writes that threads other than the writer can see. */
function visibleWrites({ machine }: Builder, writes: WriteSet, thread: Term): WriteSet {
  const isShared = (base: Base): boolean => !isMadeFor(base, thread);
  const bases = [...machine.bases.all()];
  charge(bases.length);
  const reachable = new Set(bases.filter((base) => base.exposed || (isShared(base) && base.holds.size > 0)));
  for (const base of reachable)
    if (base.kind !== 'pointer' || base.exposed) base.holds.forEach((held) => reachable.add(held));
  return writes.filter(({ base }) => isShared(base) || reachable.has(base));
}

/** Whether a lock may hand it to another thread. A thread's variable whose address is kept nowhere stays its own. */
function mayBePublished(base: Base, { thread }: Team): boolean {
  return base.kind !== 'stack' || base.stored || base.exposed || !isMadeFor(base, thread);
}

/** The guesses of a team and of those in it stand for writes that the set has already, unlike outer ones. */
function asSeenFrom(outer: TeamRun, writes: WriteSet): WriteSet {
  const guesses: GuessedWrites[] = [];
  for (let run: TeamRun | undefined = outer; run !== undefined; run = run.outer)
    guesses.push(run.shared, run.sharedUnderLocks);
  return writes.withOnlyGuesses(guesses);
}

/** An outlined function, or what evaluates the function of an orphaned loop. */
type Body = IrFunction | (() => void);

function runBody(builder: Builder, at: CallPoint, team: Team, body: Body, args: Term[]): void {
  const { machine } = builder,
    outer = builder.state.run;
  const { shared, sharedUnderLocks } = at.frame.note(at.instruction, 'team', () => ({
    shared: new GuessedWrites(),
    sharedUnderLocks: new GuessedWrites(),
  }));
  builder.set({
    container: team,
    thread: team.thread,
    final: FALSE,
    pending: undefined,
    requested: undefined,
    direct: undefined,
  });
  machine.goTo(TRUE);
  const start = machine.snapshot();
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const run: TeamRun = {
      team,
      outer,
      entry: machine.memory,
      shared,
      sharedUnderLocks,
      lockedWrites: [],
      shares: { chunks: [], chosen: [] },
    };
    shared.open();
    sharedUnderLocks.open();
    builder.set({ run });
    enterTeamEnvironment(builder, at, team);
    const ids = [0, 1].map((index) => machine.allocate(at, 'stack', `thread id ${index}`));
    const isRefutedBy = (writes: WriteSet): boolean => {
      const visible = asSeenFrom(outer, writes).filter(({ base }) => !isMadeFor(base, team.thread));
      return [shared, sharedUnderLocks].some((guess) => guess.isRefutedBy(machine.bases, visible));
    };
    const speculative = { isRefutedBy, unsettled: false };
    if (shared.isEmpty && team.construct !== 'serial') machine.speculate(speculative);
    if (typeof body === 'function') body();
    else follow(machine, at, body, [...ids, ...args]);
    team.finishes = machine.guard;
    if (team.construct === 'serial') return;
    const writes = asSeenFrom(outer, machine.writesSince(start.time)),
      visible = visibleWrites(
        builder,
        pass < MOST_CAREFUL_PASSES ? writes : writes.union(new WriteSet([EVERYTHING])),
        team.thread,
      ),
      underLocks = visible.union(new WriteSet(run.lockedWrites).filter(({ base }) => mayBePublished(base, team)));
    const isRefuted =
      shared.isRefutedBy(machine.bases, visible) || sharedUnderLocks.isRefutedBy(machine.bases, underLocks);
    shared.close(visible);
    sharedUnderLocks.close(underLocks);
    if (!isRefuted && !speculative.unsettled) return;
    machine.rollBack(start);
  }
  throw new Unsupported('the set of shared writes does not settle');
}

/** Throws any error but those that end an evaluation by design. */
export function causeOf(error: unknown): { reason: string; limit?: Limit } {
  if (error instanceof OverBudget)
    return { reason: 'it is too large to follow within the budget of steps', limit: 'steps' };
  if (error instanceof ConditionTooLarge)
    return { reason: 'its branch conditions are too many to follow', limit: 'steps' };
  if (error instanceof Unsupported) return { reason: error.message };
  if (error instanceof RangeError && error.message.includes('call stack'))
    return { reason: 'its calls or branches are nested too deeply', limit: 'stack' };
  throw error;
}

function runTeam(
  builder: Builder,
  at: CallPoint,
  mark: object,
  construct: Team['construct'],
  body: Body,
  args: Term[],
  limit?: Term,
): void {
  const { machine, state } = builder,
    start = machine.snapshot();
  const size = construct === 'serial' ? ONE : machine.fresh(at, 'team size', 'input', undefined, 1);
  const most = limit ?? mostMembers(builder, construct);
  // The runtime may give fewer threads than were asked for, but never more.
  if (size !== ONE) size.atoms[0].fact = most && ((): typeof TRUE => atMost(size, maximum(most, ONE)));
  const counter = machine.open(at.frame, at.instruction, true);
  const team: Team = builder.add(builder.site(at), {
    kind: 'team',
    construct,
    thread: construct === 'serial' ? ZERO : counter,
    isImagined: typeof body === 'function',
    size,
    most,
    limits: limitsAround(builder),
    heldBefore: state.heldOutside.filter(
      ({ parent, guard }) => parent === state.container && without(start.guard, guard) === FALSE,
    ),
    finishes: TRUE,
    body: [],
  });
  const starts = !state.observing && builder.wanted.has(mark);
  if (builder.wanted.has(mark)) builder.reached(mark, team);
  builder.set({
    observing: state.observing || starts,
    distribute: builder.pending?.worksharing.construct === 'distribute' ? builder.pending.worksharing : undefined,
  });
  if (starts)
    builder.set({ effort: at.frame.note(at.instruction, 'effort', () => new RegionEffort(machine, at.frame)) });
  machine.enterScope({ handlers: 0 });
  const entered = machine.snapshot();
  const evaluate = (): void => {
    machine.rollBack(entered);
    team.body.length = 0;
    runBody(builder, at, team, body, args);
  };
  let written: TeamWrites | undefined;
  try {
    if (starts) builder.state.effort?.run(evaluate);
    else evaluate();
    if (team.finishes !== FALSE) written = builder.writesOf(builder.state.run);
  } catch (error) {
    if (!starts || machine.budget.isSpent) throw error;
    builder.set({ container: team });
    team.body.length = 0;
    builder.add(team.site, { kind: 'unknown', ...causeOf(error), handed: undefined }, TRUE);
    machine.noteWrite(EVERYTHING);
    for (const argument of args) machine.escape(argument);
  }
  if (construct === 'teams') giveTeamsTheirCopies(builder, at, team);
  const threadLimit = construct === 'teams' ? undefined : state.threadLimit;
  const heldOutside = state.heldOutside.filter(({ what }) => what === 'critical');
  builder.state = { ...state, requested: undefined, direct: undefined, threadLimit, heldOutside };
  machine.resume(
    start,
    at,
    asSeenFrom(state.run, machine.writesSince(start.time)).filter(
      ({ base }) => !isMadeFor(base, counter) || base.stored,
    ),
    written,
  );
}

/** `at` starts the orphaned loop. */
export function runAsTeam(builder: Builder, at: CallPoint, run: () => void): void {
  runTeam(builder, at, at.instruction, 'parallel', run, []);
}

function fork(construct: Team['construct']): Handler<'fork' | 'forkTeams'> {
  return (builder, at, { body, rest }) =>
    runTeam(builder, at, at.instruction, construct, functionAt(builder, at, body), rest);
}

function request(builder: Builder, size: Term): void {
  builder.set({ requested: size === ZERO ? undefined : size });
}

export const teamHandlers: Handlers = {
  globalThread: () => ZERO,
  fork: fork('parallel'),
  forkTeams: fork('teams'),
  forkIf: (builder, at, { body, condition, rest }) => {
    const most = mostMembers(builder, 'parallel') ?? ONE;
    runTeam(
      builder,
      at,
      at.instruction,
      'parallel',
      functionAt(builder, at, body),
      rest,
      choose(isTrue(condition), most, ONE),
    );
  },
  beginSerial: (builder, { instruction }) =>
    builder.set({ direct: (at, body, args) => runTeam(builder, at, instruction, 'serial', body, args.slice(2)) }),
  endSerial: () => {},
  requestThreads: (builder, _, { threads }) => request(builder, threads),
  requestTeams: (builder, _, { teams, threads }) => {
    request(builder, teams);
    builder.set({ threadLimit: threads === ZERO ? undefined : threads });
  },
  limitThreads: (builder, _, { threads }) => builder.set({ threadLimit: threads }),
};
