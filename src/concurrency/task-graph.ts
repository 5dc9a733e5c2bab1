// The task graph of a team (Bora et al., LLOV): its barriers, the loops around them, and the code in between.
import { stepsIn } from '../model/model.js';
import type { Barrier, Container, Loop, Step, Team } from '../model/steps.js';
import { FALSE, TRUE, and, or, without, type Condition } from '../terms/condition.js';
import { pinsOf } from './same-thread.js';

export interface Edge {
  to: Node;
  /** Set on an edge into a loop's head: whether it is the back edge. */
  repeats?: boolean;
}

export type Node = { index: number; successors: Edge[]; loops: Loop[] } & (
  | { kind: 'entry' | 'exit' }
  | { kind: 'barrier'; barrier: Barrier }
  /** `end` is the index after the last node of its body. */
  | { kind: 'loop'; loop: Loop; end: number }
  /** Steps with no barrier in them or between them, under one guard. */
  | { kind: 'code'; steps: Step[] }
);

export interface TaskGraph {
  /** In an order that all edges but back edges follow. */
  nodes: Node[];
  /** For the steps of the team and of the loops that hold barriers. */
  nodeOf: Map<Step, Node>;
}

/** For each node, when it is the last that a thread has passed. */
type Frontier = Map<Node, Condition>;
type Unlinked<Kind> = Kind extends Node ? Omit<Kind, 'index' | 'successors' | 'loops'> : never;

/** A barrier inside `single` is an error, and separates nothing. */
function separates(step: Step): step is Barrier {
  return (
    step.kind === 'barrier' &&
    !pinsOf(step).some(
      ({ equality, term }) =>
        equality && term.atoms.some((atom) => atom.kind === 'variable' && atom.family.role === 'schedule'),
    )
  );
}

/** So is one in a task or in one iteration of a worksharing loop. */
export function holdsBarrier(step: Step): step is Loop {
  return (
    step.kind === 'loop' &&
    step.worksharing === undefined &&
    step.body.some((inner) => separates(inner) || holdsBarrier(inner))
  );
}

class GraphBuilder implements TaskGraph {
  readonly nodes: Node[] = [];
  readonly nodeOf = new Map<Step, Node>();

  node(made: Unlinked<Node>, loops: Loop[]): Node {
    const node: Node = { ...made, index: this.nodes.length, successors: [], loops };
    this.nodes.push(node);
    return node;
  }

  link(frontier: Frontier, guard: Condition, to: Node, repeats?: boolean): void {
    for (const [from, when] of frontier) {
      if ((to.kind !== 'code' || from.kind !== 'code') && and(when, guard) !== FALSE)
        from.successors.push({ to, repeats });
    }
  }

  private pass(frontier: Frontier, guard: Condition): void {
    for (const [node, when] of frontier) {
      const rest = without(when, guard);
      if (rest === FALSE) frontier.delete(node);
      else frontier.set(node, rest);
    }
  }

  scan(container: Container, frontier: Frontier, loops: Loop[]): void {
    let run = new Map<Condition, Node>(),
      anchors = new Map(frontier);
    for (const step of container.body) {
      const { guard } = step;
      if (!separates(step) && !holdsBarrier(step)) {
        let code = run.get(guard);
        if (code === undefined) {
          run.set(guard, (code = this.node({ kind: 'code', steps: [] }, loops)));
          this.link(anchors, guard, code);
          frontier.set(code, guard);
        }
        if (code.kind === 'code') code.steps.push(step);
        this.nodeOf.set(step, code);
        continue;
      }
      if (step.kind === 'loop') {
        this.scanLoop(step, frontier, [...loops, step]);
      } else {
        const barrier = this.node({ kind: 'barrier', barrier: step }, loops);
        this.link(frontier, guard, barrier);
        this.pass(frontier, guard);
        frontier.set(barrier, guard);
      }
      run = new Map();
      anchors = new Map([...frontier].filter(([node]) => node.kind !== 'code'));
    }
  }

  private scanLoop(loop: Loop, frontier: Frontier, loops: Loop[]): void {
    const head = this.node({ kind: 'loop', loop, end: 0 }, loops),
      inner: Frontier = new Map([[head, loop.guard]]);
    this.link(frontier, loop.guard, head, false);
    this.pass(frontier, loop.guard);
    this.scan(loop, inner, loops);
    this.link(inner, loop.continues, head, true);
    if (head.kind === 'loop') head.end = this.nodes.length;
    for (const { inside, after } of loop.exits) {
      for (const [node, when] of inner)
        if (and(when, inside) !== FALSE) frontier.set(node, or(frontier.get(node) ?? FALSE, after));
    }
  }
}

const graphs = new WeakMap<Team, TaskGraph>();

export function taskGraphOf(team: Team): TaskGraph {
  let graph = graphs.get(team);
  if (graph === undefined) {
    const builder = new GraphBuilder(),
      frontier: Frontier = new Map([[builder.node({ kind: 'entry' }, []), TRUE]]);
    builder.scan(team, frontier, []);
    builder.link(frontier, TRUE, builder.node({ kind: 'exit' }, []));
    graphs.set(team, (graph = builder));
  }
  return graph;
}

export function nodeOf(graph: TaskGraph, step: Step): Node | undefined {
  let current: Step | Container = step;
  while (current.kind !== 'root' && !graph.nodeOf.has(current)) current = current.parent;
  return current.kind === 'root' ? undefined : graph.nodeOf.get(current);
}

/** The barriers that bind to the team. */
export function barriersOf(team: Team): Barrier[] {
  const inner = new Set<Step | Container>();
  return [...stepsIn(team)].filter((step): step is Barrier => {
    if (step.kind === 'team' || inner.has(step.parent)) inner.add(step);
    return step.kind === 'barrier' && !inner.has(step);
  });
}
