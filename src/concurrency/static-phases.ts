// Lin's static phases: the barriers that can be the last before a node, and those that can be the next after it.
// For a barrier in a loop it is also kept how the loop's counter at the node relates to that at the barrier.
import type { Loop } from '../model/steps.js';
import type { Node, TaskGraph } from './task-graph.js';

/** The node is in the barrier's iteration, in the next, in the first of a loop entered since, or in any. */
export type Lag = 'same' | 'next' | 'first' | 'any';

export interface Start {
  barrier: Node;
  node: Node;
  lags: ReadonlyMap<Loop, Lag>;
}

export interface StaticPhases {
  starts: Map<Node, Start[]>;
  ends: Map<Node, Set<Node>>;
}

function isBoundary({ kind }: Node): boolean {
  return kind === 'barrier' || kind === 'entry' || kind === 'exit';
}

function markForward(barrier: Node, starts: Map<Node, Start[]>): void {
  const seen = new Set<string>();
  const pending: [Node, ReadonlyMap<Loop, Lag>][] = [[barrier, new Map(barrier.loops.map((loop) => [loop, 'same']))]];
  for (const [node, before] of pending) {
    for (const { to, repeats } of node.successors) {
      const lagOf = (loop: Loop): Lag => {
        const lag = before.get(loop) ?? 'any';
        return to.kind !== 'loop' || to.loop !== loop
          ? lag
          : repeats !== true
            ? 'first'
            : lag === 'same'
              ? 'next'
              : 'any';
      };
      // A loop that has been left keeps its lag, of its last iteration, until a loop around it goes on.
      const left = [...before].filter(([loop]) => !to.loops.includes(loop));
      if (left.some(([loop, lag]) => lag === 'first' && loop.repeats.min > 0)) continue;
      const lags = new Map([
        ...(repeats === true ? [] : left),
        ...to.loops.map((loop): [Loop, Lag] => [loop, lagOf(loop)]),
      ]);
      const key = [to.index, ...[...lags].map(([loop, lag]) => loop.counter.id + lag)].join();
      if (isBoundary(to) || seen.has(key)) continue;
      seen.add(key);
      if (starts.get(to)?.push({ barrier, node: to, lags }) === undefined)
        starts.set(to, [{ barrier, node: to, lags }]);
      pending.push([to, lags]);
    }
  }
}

function nextBarriers(start: Node): Set<Node> {
  const reached = new Set(start.successors.map(({ to }) => to));
  for (const node of reached) if (!isBoundary(node)) for (const { to } of node.successors) reached.add(to);
  return new Set([...reached].filter(isBoundary));
}

const known = new WeakMap<TaskGraph, StaticPhases>();

export function staticPhases(graph: TaskGraph): StaticPhases {
  let phases = known.get(graph);
  if (phases === undefined) {
    known.set(graph, (phases = { starts: new Map(), ends: new Map() }));
    for (const node of graph.nodes) {
      if (isBoundary(node)) markForward(node, phases.starts);
      else phases.ends.set(node, nextBarriers(node));
    }
  }
  return phases;
}
