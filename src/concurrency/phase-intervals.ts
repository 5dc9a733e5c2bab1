// LLOV's phase interval analysis: how many barriers a thread has passed at each node, counted from 1 at the entry.
import { isConstant } from '../terms/term.js';
import type { Node, TaskGraph } from './task-graph.js';

export type Interval = readonly [number, number];

function join(left: Interval | undefined, right: Interval): Interval {
  return left === undefined ? right : [Math.min(left[0], right[0]), Math.max(left[1], right[1])];
}

/** Spreads intervals over the nodes from `from` up to `to`. Returns what comes back to the first by its back edges. */
function spread(graph: TaskGraph, from: number, to: number, intervals: Map<Node, Interval>): Interval | undefined {
  let returning: Interval | undefined;
  for (const node of graph.nodes.slice(from, to)) {
    let interval = intervals.get(node);
    if (interval === undefined) continue;
    if (node.kind === 'loop' && node.index !== from) {
      // A known trip count bounds the growth; otherwise the interval is widened to infinity.
      const [, growth] = spread(graph, node.index, node.end, new Map([[node, [0, 0]]])) ?? [0, 0];
      const { repeats } = node.loop;
      intervals.set(
        node,
        (interval = [
          interval[0],
          interval[1] + (growth && growth * (isConstant(repeats) ? repeats.constant : Infinity)),
        ]),
      );
    }
    const out: Interval = node.kind === 'barrier' ? [interval[0] + 1, interval[1] + 1] : interval;
    for (const { to: next, repeats } of node.successors) {
      if (repeats !== true) intervals.set(next, join(intervals.get(next), out));
      else if (next.index === from) returning = join(returning, out);
    }
  }
  return returning;
}

const known = new WeakMap<TaskGraph, Map<Node, Interval>>();

export function phaseIntervals(graph: TaskGraph): Map<Node, Interval> {
  let intervals = known.get(graph);
  if (intervals === undefined) {
    known.set(graph, (intervals = new Map([[graph.nodes[0], [1, 1]]])));
    spread(graph, 0, graph.nodes.length, intervals);
  }
  return intervals;
}
