// The paths that are waiting at the start of a block.
import type { Condition } from '../terms/condition.js';
import type { Frame, Symbolic } from './frame.js';
import type { Machine } from './machine.js';
import type { Memory } from './memory.js';
import { chooseSymbolic } from './values.js';

export interface Edge {
  guard: Condition;
  memory: Memory;
  /** What the phis of the block take; for a return, the result. */
  values: Symbolic[];
}

/** By block. */
export type Edges = Map<number, Edge[]>;
export const RETURN = -1;

export function addEdge(edges: Edges, target: number, edge: Edge): void {
  if (edges.get(target)?.push(edge) === undefined) edges.set(target, [edge]);
}

/** Goes on from all the edges at once, at a place that `owner` names, and returns the values that they bring. */
export function joinEdges(machine: Machine, edges: readonly Edge[], frame: Frame, owner: object): Symbolic[] {
  const conditions = machine.join(edges, frame, owner);
  if (edges.length <= 1) return edges[0]?.values ?? [];
  return edges[0].values.map((_, position) =>
    edges
      .map((edge) => edge.values[position])
      .reduceRight((rest, value, index) => chooseSymbolic(conditions[index], value, rest)),
  );
}

export function takeEdges(edges: Edges, target: number): Edge[] {
  const waiting = edges.get(target) ?? [];
  edges.delete(target);
  return waiting;
}
