// Are they in different phases? A barrier lies between any two phases of a team.
//
//   for (t...) { #pragma omp for  a[i] = ...;   #pragma omp for  ... = a[i + 1]; }
import type { Loop, Step, Team } from '../model/steps.js';
import { atMost, equal } from '../terms/compare.js';
import { FALSE, TRUE, all, and, any, type Condition } from '../terms/condition.js';
import { variablesOf, type Substitution } from '../terms/substitute.js';
import { ONE, ZERO, shift, type Term } from '../terms/term.js';
import type { Separation } from './pair.js';
import { phaseIntervals, type Interval } from './phase-intervals.js';
import { remembered } from './remembered.js';
import { staticPhases, type Start } from './static-phases.js';
import { Survival } from './survival.js';
import { nodeOf, taskGraphOf, type Node, type TaskGraph } from './task-graph.js';

const alignment = new WeakMap<TaskGraph, boolean>();

/**
 * OpenMP demands that all threads meet the same barriers, which static phases rest on. Where the thread number
 * itself picks between two barriers the runtime pairs them up all the same, and only counting barriers is right.
 */
function isAligned(graph: TaskGraph, team: Team): boolean {
  let aligned = alignment.get(graph);
  if (aligned === undefined) {
    const survival = new Survival(team),
      namesThread = (guard: Condition): boolean => variablesOf(guard).some((atom) => atom === team.thread.atoms[0]);
    aligned = !graph.nodes.some(
      (node) => node.kind === 'barrier' && namesThread(node.barrier.guard) && namesThread(survival.reach(node.barrier)),
    );
    alignment.set(graph, aligned);
  }
  return aligned;
}

function counterAt({ node }: Start, loop: Loop): Term {
  return node.loops.includes(loop) ? loop.counter : loop.repeats;
}

/** When both come after the same instance of their common barrier. */
function sameInstance(first: Start, second: Start, other: Substitution): Condition {
  const own = (start: Start): Condition =>
    all(
      [...start.lags].map(([loop, lag]) =>
        lag === 'first'
          ? equal(counterAt(start, loop), ZERO)
          : lag === 'next'
            ? atMost(ONE, counterAt(start, loop))
            : TRUE,
      ),
    );
  const shared = [...first.lags].map(([loop, lag]) => {
    const lags = [lag, second.lags.get(loop)].map((one) => (one === 'same' ? 0 : one === 'next' ? 1 : undefined));
    if (lags[0] === undefined || lags[1] === undefined) return TRUE;
    return equal(shift(counterAt(first, loop), -lags[0]), shift(other.term(counterAt(second, loop)), -lags[1]));
  });
  return all([own(first), other.condition(own(second)), ...shared]);
}

/** The loops in which both are in one turn, whichever barrier came last. It follows from `sameInstance`. */
function sameTurns(starts: readonly [Start, Start][], other: Substitution): Condition {
  const isInStep = (loop: Loop): boolean =>
    starts.every(
      ([one, match]) =>
        match.node.loops.includes(loop) && one.lags.get(loop) !== 'any' && one.lags.get(loop) === match.lags.get(loop),
    );
  const loops = starts.at(0)?.[0].node.loops.filter(isInStep) ?? [];
  return all(loops.map(({ counter }) => equal(counter, other.term(counter))));
}

function commonStarts(team: Team, graph: TaskGraph, left: Node, right: Node): [Start, Start][] | 'any' {
  const intervals = phaseIntervals(graph),
    first = intervals.get(left),
    second = intervals.get(right);
  if (first === undefined || second === undefined) return 'any';
  if (first[1] < second[0] || second[1] < first[0]) return [];
  if (!isAligned(graph, team)) return 'any';
  const { starts, ends } = staticPhases(graph);
  // Code that never comes to another barrier may run beside anything that starts with it.
  const [one, other] = [left, right].map((node) => ends.get(node) ?? new Set());
  if (one.size > 0 && other.size > 0 && ![...one].some((end) => other.has(end))) return [];
  return (starts.get(left) ?? []).flatMap((start) =>
    (starts.get(right) ?? [])
      .filter(({ barrier }) => barrier === start.barrier)
      .map((match): [Start, Start] => [start, match]),
  );
}

/** Two steps are never in one phase if their intervals are disjoint, or if both have `starts` and share none. */
export function phaseOf(team: Team, step: Step): { interval: Interval; starts: Node[] | undefined } {
  const graph = taskGraphOf(team),
    node = nodeOf(graph, step),
    interval = node && phaseIntervals(graph).get(node);
  if (node === undefined || interval === undefined) return { interval: [0, Infinity], starts: undefined };
  const starts = isAligned(graph, team) ? (staticPhases(graph).starts.get(node) ?? []) : undefined;
  return { interval, starts: starts?.map(({ barrier }) => barrier) };
}

const samePhases = new WeakMap<Substitution, Map<Node, Map<Node, Condition>>>();

/** When an instance of `first` and an instance of `second`, seen through `other`, are in one phase of the team. */
export function inSamePhase(team: Team, first: Step, second: Step, other: Substitution): Condition {
  const graph = taskGraphOf(team),
    left = nodeOf(graph, first),
    right = nodeOf(graph, second);
  if (left === undefined || right === undefined) return TRUE;
  const byFirst = remembered(samePhases, other, () => new Map<Node, Map<Node, Condition>>());
  return remembered(
    remembered(byFirst, left, () => new Map<Node, Condition>()),
    right,
    () => {
      const starts = commonStarts(team, graph, left, right);
      if (starts === 'any') return TRUE;
      return and(any(starts.map(([one, match]) => sameInstance(one, match, other))), sameTurns(starts, other));
    },
  );
}

export const differentPhases: Separation = ({ parallelism, first, second, views }) => {
  const team =
    parallelism.kind === 'threads'
      ? parallelism.container
      : parallelism.kind === 'tasks'
        ? parallelism.team
        : undefined;
  if (team?.kind !== 'team') return { requires: TRUE };
  const requires = inSamePhase(team, first, second, views[1]),
    graph = taskGraphOf(team);
  const isCounted = (step: Step): boolean => {
    const node = nodeOf(graph, step),
      interval = node && phaseIntervals(graph).get(node);
    return interval?.[0] === interval?.[1];
  };
  return requires === FALSE || isAligned(graph, team) || (isCounted(first) && isCounted(second))
    ? { requires }
    : { requires, doubt: { kind: 'paired-barriers' } };
};
