// LLOV's phase interval analysis: how many barriers a thread has passed at each node, counted from 1 at the entry.
import type { Loop } from '../model/steps.js';
import { FALSE, without } from '../terms/condition.js';
import { isConstant } from '../terms/term.js';
import type { Node, TaskGraph } from './task-graph.js';

export type Interval = readonly [number, number];

function join(left: Interval | undefined, right: Interval): Interval {
  return left === undefined ? right : [Math.min(left[0], right[0]), Math.max(left[1], right[1])];
}

/** Whether only iterations that go on to another get to the node. */
function precedesRepeat(node: Node, loop: Loop): boolean {
  const step = node.kind === 'barrier' ? node.barrier : node.kind === 'code' ? node.steps[0] : undefined;
  return step !== undefined && node.loops.includes(loop) && without(step.guard, loop.continues) === FALSE;
}

/** Spreads intervals over the nodes from `from` up to `to`. Returns what comes back to the first by its back edges. */
function spread(graph: TaskGraph, from: number, to: number, intervals: Map<Node, Interval>): Interval | undefined {
  let returning: Interval | undefined;
  /** The barriers in one iteration, for the loops with a known trip count. */
  const growths = new Map<Loop, Interval>();
  for (const node of graph.nodes.slice(from, to)) {
    let interval = intervals.get(node);
    if (interval === undefined) continue;
    if (node.kind === 'loop' && node.index !== from) {
      // A known trip count bounds the growth; otherwise the interval is widened to infinity.
      const growth = spread(graph, node.index, node.end, new Map([[node, [0, 0]]])) ?? [0, 0];
      const turns = isConstant(node.loop.repeats) ? node.loop.repeats.constant : Infinity;
      if (turns > 0 && turns < Infinity && growth[1] < Infinity) growths.set(node.loop, growth);
      intervals.set(node, (interval = [interval[0], interval[1] + (growth[1] && turns && growth[1] * turns)]));
    }
    const passed = node.kind === 'barrier' ? 1 : 0;
    for (const { to: next, repeats } of node.successors) {
      let [least, most] = [interval[0] + passed, interval[1] + passed];
      for (const loop of node.loops)
        if (!next.loops.includes(loop)) least += (growths.get(loop)?.[0] ?? 0) * loop.repeats.constant;
      if (node.kind === 'loop' && precedesRepeat(next, node.loop)) most -= growths.get(node.loop)?.[1] ?? 0;
      if (repeats !== true) intervals.set(next, join(intervals.get(next), [least, most]));
      else if (next.index === from) returning = join(returning, [least, most]);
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
