// The internal control variables, and the routines that ask about the teams around a thread. Each implicit or explicit
// task has its own copy of the variables, which is kept in memory so that it follows the program's control flow.
import type { Team } from '../../model/steps.js';
import { copy, peek, poke } from '../../symbolic/accesses.js';
import type { Point } from '../../symbolic/frame.js';
import { atMost, choose, equal, flag, less } from '../../terms/compare.js';
import { FALSE, TRUE, and, or, type Condition } from '../../terms/condition.js';
import { ONE, ZERO, add, constant, shift, variable, type Role, type Term } from '../../terms/term.js';
import type { RuntimeOperation } from '../abi.js';
import type { Builder, Handlers, State, TeamRun } from '../builder.js';

const VARIABLES = ['nthreads', 'max-active-levels', 'nteams', 'teams-thread-limit', 'schedule', 'chunk'] as const;
const SETTERS: RuntimeOperation[] = [
  'setMaxThreads',
  'setMaxActiveLevels',
  'setNested',
  'setMaxTeams',
  'setTeamsThreadLimit',
  'setSchedule',
];
const CELL = 4;

type ControlVariable = (typeof VARIABLES)[number];

function cellOf({ state }: Builder, name: ControlVariable): Term {
  return shift(state.controls, CELL * VARIABLES.indexOf(name));
}

function get(builder: Builder, name: ControlVariable): Term {
  return peek(builder.machine, cellOf(builder, name), CELL);
}

function set(builder: Builder, at: Point, name: ControlVariable, value: Term): void {
  poke(builder.machine, at, cellOf(builder, name), CELL, value);
}

function named({ machine }: Builder, name: string, role: Role, min: number): Term {
  return variable(machine.family(`control ${name}`, role, { min }));
}

/** The value that the environment or the callers have given it. */
function initial(builder: Builder, name: ControlVariable): Term {
  return named(builder, name, 'input', 1);
}

/** A Fortran program that declares a routine itself passes an address. */
function argument({ machine }: Builder, value: Term): Term {
  return value.base === undefined ? value : peek(machine, value, CELL);
}

export function initialiseControls(builder: Builder, at: Point): void {
  for (const name of VARIABLES) set(builder, at, name, initial(builder, name));
  // A call that is not followed may set them.
  if (setsControls(builder)) builder.machine.escape(builder.state.controls);
}

function copyControls(builder: Builder, at: Point): void {
  const { machine } = builder,
    controls = machine.allocate(at, 'stack', 'control variables');
  copy(machine, at, controls, builder.state.controls, constant(CELL * VARIABLES.length));
  builder.set({ controls });
  if (!builder.state.observing) machine.escape(controls);
}

/** What a task sets does not reach the task that made it. */
export function enterDataEnvironment(builder: Builder, at: Point): void {
  if (setsControls(builder)) copyControls(builder, at);
}

/**
 * A `target` region starts with a thread of its own and its device's values, and what it sets stays there. Returns the
 * state to go back to.
 */
export function enterDevice(builder: Builder, at: Point): Partial<State> {
  const { controls, host, run } = builder.state;
  builder.set({ host: run });
  if (!setsControls(builder)) return { host };
  copyControls(builder, at);
  for (const name of VARIABLES) set(builder, at, name, initial(builder, name));
  return { controls, host };
}

function setsControls(builder: Builder): boolean {
  return builder.mayCall(...SETTERS);
}

/** The `parallel` regions around the current point, outermost first, as far as they are in sight. */
function levelsOf({ state }: Builder): TeamRun['team'][] {
  const teams: TeamRun['team'][] = [];
  for (let run: TeamRun | undefined = state.run; run !== undefined; run = run.outer)
    if (run.team.kind === 'root' ? run.team.size !== ONE : run.team.construct !== 'teams') teams.unshift(run.team);
  return teams;
}

/**
 * `OMP_NUM_THREADS` is a list with one number for each level, and `omp_set_num_threads` sets only the first. So inside
 * a region the number is another, until the task sets it.
 */
function maxThreads(builder: Builder): Term {
  const level = levelInSight(builder);
  return level === 0 || setsControls(builder) ? get(builder, 'nthreads') : listed(builder, level);
}

function levelInSight(builder: Builder): number {
  return levelsOf(builder).filter(({ kind }) => kind === 'team').length;
}

function listed(builder: Builder, level: number): Term {
  return named(builder, `nthreads ${level}`, 'unknown', 1);
}

/** For the team that is about to start. */
export function limitsAround(builder: Builder): Team['limits'] {
  return { outside: maxThreads(builder), inside: listed(builder, levelInSight(builder) + 1) };
}

/** For the implicit tasks of the team that has just been entered. */
export function enterTeamEnvironment(builder: Builder, at: Point, { construct, limits }: Team): void {
  if (!setsControls(builder)) return;
  copyControls(builder, at);
  if (construct !== 'teams') set(builder, at, 'nthreads', limits.inside);
}

/** Whether the program has used up the active levels that it allows itself. */
function isNestingSpent(builder: Builder, isRequested: boolean): Condition {
  const allowed = setsControls(builder) ? get(builder, 'max-active-levels') : undefined;
  if (allowed === undefined || allowed === initial(builder, 'max-active-levels')) return FALSE;
  // A team counts as active if it asks for several threads. An environment that gives it one is taken to give no more
  // to the teams inside it.
  const isActive = (team: TeamRun['team']): Condition => {
    if (team.kind === 'root' || team.most === undefined) return less(ONE, team.size);
    return !isRequested && team.most === initial(builder, 'nthreads') ? TRUE : less(ONE, team.most);
  };
  return atMost(
    allowed,
    levelsOf(builder).reduce((sum, team) => add(sum, flag(isActive(team))), ZERO),
  );
}

/** The environment's limit is left out unless the program asks for it, since any team may be small anyway. */
function threadLimitOf(builder: Builder): Term | undefined {
  const isSet = builder.mayCall('setTeamsThreadLimit') && innermost(builder, 'teams') !== undefined;
  if (builder.state.threadLimit !== undefined || isSet)
    return builder.state.threadLimit ?? get(builder, 'teams-thread-limit');
  return builder.mayCall('threadLimit') ? named(builder, 'thread-limit', 'input', 1) : undefined;
}

/** What `schedule(runtime)` stands for. */
export function runSchedule(builder: Builder): Record<'kind' | 'chunk', Term> {
  return { kind: get(builder, 'schedule'), chunk: get(builder, 'chunk') };
}

/** The number of threads or teams that the next region asks for, if anything limits it. */
export function mostMembers(builder: Builder, construct: Team['construct']): Term | undefined {
  const { requested } = builder.state,
    threadLimit = threadLimitOf(builder);
  if (construct === 'serial') return ONE;
  if (construct === 'teams') return requested ?? (builder.mayCall('setMaxTeams') ? get(builder, 'nteams') : undefined);
  const asked = requested ?? maxThreads(builder),
    limited = threadLimit === undefined ? asked : choose(atMost(asked, threadLimit), asked, threadLimit);
  return choose(isNestingSpent(builder, requested !== undefined), ONE, limited);
}

/** The regions around the function where evaluation started, or those of them that are active. */
function levelsOutOfSight(builder: Builder, which: 'all' | 'active'): Term {
  if (builder.machine.environment.fromStart) return ZERO;
  const active = named(builder, 'active levels', 'unknown', 0);
  return which === 'active' ? active : add(active, named(builder, 'inactive levels', 'unknown', 0));
}

function activeLevel(builder: Builder): Term {
  const outside = levelsOutOfSight(builder, 'active');
  return levelsOf(builder).reduce((sum, { size }) => add(sum, flag(less(ONE, size))), outside);
}

/** Level 0 is the initial thread's, and for a level that does not exist the answer is -1. */
function atLevel(builder: Builder, at: Point, level: Term, initially: Term, own: Term[]): Term {
  const outside = levelsOutOfSight(builder, 'all'),
    hidden =
      outside === ZERO ? initially : builder.machine.fresh(at, 'ancestor', 'unknown', level.varies, initially.min);
  const outer = choose(
    equal(level, ZERO),
    initially,
    choose(and(less(ZERO, level), atMost(level, outside)), hidden, constant(-1)),
  );
  return own.reduce((rest, value, index) => choose(equal(level, shift(outside, index + 1)), value, rest), outer);
}

function innermost(builder: Builder, construct: 'teams' | 'parallel'): TeamRun['team'] | undefined {
  for (let run: TeamRun | undefined = builder.state.run; run !== undefined; run = run.outer) {
    if (run === builder.state.host) break;
    const isLeague = run.team.kind === 'team' && run.team.construct === 'teams';
    if (isLeague || construct === 'parallel') return isLeague === (construct === 'teams') ? run.team : undefined;
  }
  return undefined;
}

export const controlHandlers: Handlers = {
  setMaxThreads: (builder, at, { threads }) => set(builder, at, 'nthreads', argument(builder, threads)),
  maxThreads,
  setMaxTeams: (builder, at, { teams }) => set(builder, at, 'nteams', argument(builder, teams)),
  maxTeams: (builder) => get(builder, 'nteams'),
  setMaxActiveLevels: (builder, at, { levels }) => set(builder, at, 'max-active-levels', argument(builder, levels)),
  maxActiveLevels: (builder) => get(builder, 'max-active-levels'),
  setNested: (builder, at, { enabled }) => {
    const isOff = equal(argument(builder, enabled), ZERO);
    set(builder, at, 'max-active-levels', choose(isOff, ONE, initial(builder, 'max-active-levels')));
  },
  nested: (builder) => flag(less(ONE, get(builder, 'max-active-levels'))),
  threadLimit: threadLimitOf,
  setTeamsThreadLimit: (builder, at, { threads }) => set(builder, at, 'teams-thread-limit', argument(builder, threads)),
  setSchedule: (builder, at, { kind, chunk }) => {
    set(builder, at, 'schedule', argument(builder, kind));
    set(builder, at, 'chunk', argument(builder, chunk));
  },
  threadNumber: (builder) => (innermost(builder, 'parallel') === undefined ? ZERO : builder.state.thread),
  teamSize: (builder) => innermost(builder, 'parallel')?.size ?? ONE,
  teamNumber: (builder) => innermost(builder, 'teams')?.thread ?? ZERO,
  leagueSize: (builder) => innermost(builder, 'teams')?.size ?? ONE,
  level: (builder) => shift(levelsOutOfSight(builder, 'all'), levelsOf(builder).length),
  activeLevel,
  inParallel: (builder) => {
    const outside = less(ZERO, levelsOutOfSight(builder, 'active'));
    return flag(levelsOf(builder).reduce((active, { size }) => or(active, less(ONE, size)), outside));
  },
  ancestorTeamSize: (builder, at, { level }) =>
    atLevel(
      builder,
      at,
      argument(builder, level),
      ONE,
      levelsOf(builder).map(({ size }) => size),
    ),
  ancestorThreadNumber: (builder, at, { level }) => {
    const threads = levelsOf(builder).map((team) =>
      team === builder.state.run.team ? builder.state.thread : team.thread,
    );
    return atLevel(builder, at, argument(builder, level), ZERO, threads);
  },
};
