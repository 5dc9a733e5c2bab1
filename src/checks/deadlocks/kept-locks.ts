// A lock that is still held at a barrier, or at the end of the region, of a task or of an iteration, while another
// waits for it. A lock that no other asks for may be held for as long as its thread likes.
import { asHeld, conflict, holdingAt, holdingAtEnd, unmatched, type Held } from '../../concurrency/locksets.js';
import { containersBelow } from '../../concurrency/pair.js';
import { staticPhases } from '../../concurrency/static-phases.js';
import { nodeOf, taskGraphOf } from '../../concurrency/task-graph.js';
import { ranAfter, ranBefore, type Separates } from '../../concurrency/task-joins.js';
import { compareSteps, isInside, stepWithin } from '../../model/model.js';
import type { Barrier, AcquireRelease, Loop, Step, Task, Team } from '../../model/steps.js';
import { differ, equal, less } from '../../terms/compare.js';
import { FALSE, TRUE, all, and, not, without, type Condition } from '../../terms/condition.js';
import { variablesOf } from '../../terms/substitute.js';
import { shift } from '../../terms/term.js';
import type { Waypoint } from './branches.js';
import { unfollowedOrder, unseenRelease } from './doubts.js';
import { concurrent, instanceOf, sameLock, type Instance } from './instances.js';
import { takerOf, type Locks } from './locks.js';
import type { Deadlock, Scope } from './scope.js';
import { barrierName, lockName, lockVariable } from './wording.js';

/** A place where a lock is held for longer than others can wait. */
interface Keeping {
  entry: Held;
  when: Condition;
  barrier?: Barrier;
  /** "the end of the region" */
  until: string;
  /** An instance of the request, and when it comes too late; nothing if it never does. */
  waiter(request: AcquireRelease): [Instance<AcquireRelease>, Condition] | undefined;
}

const isBarrier: Separates = (step) => step.kind === 'barrier';

function describe(scope: Scope, keeping: Keeping, request: AcquireRelease, witness: string, doubt?: string): Deadlock {
  const { entry, when, barrier, until } = keeping,
    { survival, branches } = scope;
  const taker = takerOf(entry, when),
    name = lockName(taker),
    anchor = barrier ?? taker;
  const reach = survival.reach(anchor, when),
    asks = survival.reach(request);
  const takes = entry.enters
    .filter((enter) => enter === taker || without(when, enter.guard) === FALSE)
    .map((enter): Waypoint => [enter, `takes ${name}`]);
  const waits: Waypoint[] = barrier ? [[barrier, `waits at ${barrierName(barrier)} with ${name} held`]] : [];
  const path = branches.path(reach, barrier ? [...takes, ...waits] : [[taker, `takes ${name}`]]);
  return {
    rule: barrier ? 'barrier-deadlock' : 'lock-deadlock',
    variable: lockVariable(taker),
    summary: `${name} is still held at ${until}`,
    places: [
      ...waits.map(([step, note]): Waypoint => [step, `a thread ${note}`]),
      [taker, request === taker ? 'it is taken here, where another waits for it' : 'it is taken here'],
      ...(request === taker ? [] : [[request, 'another waits for it here'] as const]),
    ],
    doubt:
      unseenRelease(scope, entry, when, barrier) ??
      (request === taker ? undefined : unfollowedOrder(scope, taker)) ??
      scope.doubt(reach, anchor) ??
      scope.doubt(asks, request) ??
      doubt,
    witness,
    likelihood: branches.probability(reach, anchor),
    paths: [path, branches.path(asks, [[request, `waits for ${name}`]])],
    help: `release ${name} on every path before ${until}`,
  };
}

function findWaiter(scope: Scope, locks: Locks, keeping: Keeping): Deadlock | undefined {
  const { entry, when, barrier } = keeping,
    { region, bases } = scope;
  if (when === FALSE || locks.isHandedOver(entry, barrier, when)) return undefined;
  for (const request of locks.requests) {
    const [waiter, late] = (conflict(entry, asHeld(request)) && keeping.waiter(request)) || [];
    if (waiter === undefined || late === undefined) continue;
    const same = sameLock(bases, entry.address, waiter.view.term(request.address));
    if (same === FALSE || late === FALSE) continue;
    const holder = scope.existence(barrier ?? takerOf(entry, when));
    const answer = scope.ask([when, same, late], [...holder, ...scope.existence(request, waiter.view)]);
    if (answer.kind !== 'witness') continue;
    const [size, own, other] = [region.size, region.thread, waiter.view.term(region.thread)].map((term) =>
      answer.values.term(term),
    );
    const witness =
      own === other
        ? `it is never released, and line ${request.site.position().line} asks for it`
        : `with ${size} threads, thread ${own} keeps it while thread ${other} waits for it`;
    return describe(scope, keeping, request, witness, same.opaque ? 'no other asks for the same lock' : answer.doubt);
  }
  return undefined;
}

/** A request of another thread that comes before the barrier, or the end of the team, with no other barrier between. */
function beforeBarrier(
  team: Team,
  barrier: Barrier | undefined,
  request: AcquireRelease,
): ReturnType<Keeping['waiter']> {
  const graph = taskGraphOf(team),
    node = nodeOf(graph, request);
  const ends = [...((node && staticPhases(graph).ends.get(node)) ?? [])];
  if (!ends.some((end) => (end.kind === 'barrier' ? end.barrier === barrier : barrier === undefined))) return undefined;
  const waiter = instanceOf(team, request),
    { view } = waiter,
    apart = differ(team.thread, view.term(team.thread));
  if (barrier === undefined) return [waiter, and(apart, not(view.condition(ranAfter(request, team, isBarrier))))];
  const common = containersBelow(team, barrier).filter((container) => isInside(request, container)),
    inner = common.at(-1) ?? team;
  // A request that stands after the barrier is one of the iteration before.
  const wraps = compareSteps(request, barrier) > 0,
    [from, to] = wraps ? [-1, Infinity] : [request, barrier].map((step) => stepWithin(inner, step).index);
  const aligned = common.map((loop) =>
    loop.kind === 'loop' ? equal(loop.counter, shift(view.term(loop.counter), wraps && loop === inner ? 1 : 0)) : TRUE,
  );
  const between = [view.condition(ranAfter(request, inner, isBarrier, to)), ranBefore(barrier, inner, isBarrier, from)];
  return [waiter, all([apart, ...aligned, ...between.map(not)])];
}

function keptInTeam(scope: Scope, locks: Locks, team: Team, barrier: Barrier | undefined): Keeping[] {
  return locks
    .heldIn(barrier ? holdingAt(barrier) : holdingAtEnd(team), barrier)
    .filter(({ what }) => what !== 'critical')
    .map((entry) => ({
      entry,
      barrier,
      when: all([entry.counts[0], barrier?.guard ?? TRUE, scope.survival.within(barrier?.parent ?? team)]),
      until: barrier ? 'a barrier' : 'the end of the region',
      waiter: (request) => beforeBarrier(team, barrier, request),
    }));
}

function takenAndKept(locks: Locks, container: Loop | Task): Held[] {
  return locks
    .heldIn(holdingAtEnd(container))
    .filter(({ what, enters }) => what !== 'critical' && enters.every((enter) => isInside(enter, container)));
}

function keptByIteration(scope: Scope, locks: Locks, loop: Loop): Keeping[] {
  const dealt = loop.worksharing !== undefined,
    releases = locks.releases.filter((release) => isInside(release, loop));
  // A release that matches nothing in its own iteration may be that of an earlier one's lock.
  const isFinal = ({ what, address, enters }: Held): boolean =>
    (dealt || what === 'lock' || enters[0].mode === 'plain') &&
    releases.every((release) => release.what !== what || unmatched(release) === FALSE) &&
    (!address.opaque || address.varies < loop.counter.varies || releases.some((one) => one.address === address));
  const remembers = ({ guard }: Step): boolean =>
    variablesOf(guard).some((atom) => loop.carried.some(({ unknown }) => unknown.atoms[0] === atom));
  return takenAndKept(locks, loop)
    .filter(isFinal)
    .map((entry) => ({
      entry,
      when: all([entry.counts[0], loop.continues, scope.survival.within(loop)]),
      until: loop.worksharing?.construct === 'sections' ? 'the end of a section' : 'the end of an iteration',
      waiter: (request): ReturnType<Keeping['waiter']> => {
        if (!isInside(request, loop) || remembers(request)) return undefined;
        const waiter = instanceOf(loop, request);
        return [waiter, (dealt ? differ : less)(loop.counter, waiter.view.term(loop.counter))];
      },
    }));
}

function keptByTask(scope: Scope, locks: Locks, task: Task): Keeping[] {
  return takenAndKept(locks, task).map((entry) => ({
    entry,
    when: and(entry.counts[0], task.finishes),
    until: 'the end of a task',
    waiter: (request): ReturnType<Keeping['waiter']> => {
      const holder = instanceOf(scope.region, entry.enters[0]),
        waiter = instanceOf(scope.region, request);
      const itself = holder.variables.map((term) => equal(term, holder.view.term(term)));
      return [waiter, all([concurrent(scope, holder, waiter), ...itself])];
    },
  }));
}

/** `barriers` are those that all threads can get to. Each taking of a lock is reported once. */
export function keptLocks(scope: Scope, locks: Locks, barriers: readonly Barrier[]): Deadlock[] {
  const { region, steps } = scope,
    reported = new Set<AcquireRelease>();
  const ends = region.kind === 'team' && region.construct === 'parallel' ? [...barriers, undefined] : [];
  const keepings = [
    ...ends.flatMap((barrier) => keptInTeam(scope, locks, region as Team, barrier)),
    ...steps.flatMap((step) =>
      step.kind === 'loop'
        ? keptByIteration(scope, locks, step)
        : step.kind === 'task'
          ? keptByTask(scope, locks, step)
          : [],
    ),
  ];
  return keepings.flatMap((keeping) => {
    const taker = takerOf(keeping.entry, keeping.when),
      deadlock = reported.has(taker) ? undefined : findWaiter(scope, locks, keeping);
    if (deadlock !== undefined) reported.add(taker);
    return deadlock ?? [];
  });
}
