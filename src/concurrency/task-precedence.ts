// What surely ends before what starts among the steps of one container, by `depend`, `taskwait` and `taskgroup`. It is
// a graph with a few edges for each step, since dependences are indexed by their address:
//
//   #pragma omp task depend(out: x)      each task's end leads to a node that gathers all `out`s on `x` so far,
//   #pragma omp task depend(in: x)       and that node leads to the start of each later task that names `x`
//
// Only addresses that are the same term count here. task-dependences.ts has the conditions under which others match.
import { stepWithin } from '../model/model.js';
import type { Container, Dependence, Step } from '../model/steps.js';
import { FALSE, TRUE, and, without, type Condition } from '../terms/condition.js';
import type { Term } from '../terms/term.js';
import { escapeOf } from './task-joins.js';

/** An order holds by way of a task or a wait only where that is met, which `guard` says. */
export interface Edge {
  from: number;
  guard: Condition;
}

/** The nodes of one step. Its creator has `passed` it, its tasks are `done`, and so are all their descendants. */
type Events = Record<'starts' | 'passed' | 'done' | 'drained', number>;

/** For each type of dependence, the node that follows all the tasks so far that have it on one address. */
type Gathered = Partial<Record<Dependence['type'], number>>;

export class Precedence {
  /** The edges into each node, which all come from lower ones. */
  readonly edges: Edge[][] = [[]];
  /** For each step of the body, in the earlier iteration and in the later. They are the same unless `across`. */
  private readonly earlier: Events[];
  private readonly later: Events[];
  private readonly byAddress = new Map<Term | undefined, Gathered>();
  /** The creator's latest node, and the nodes that follow all its children and all those with dependences. */
  private creator = 0;
  private children = 0;
  private dependents = 0;

  /** With `across`, the container is a loop, and the graph is that of an iteration followed by any later one. */
  constructor(
    private readonly container: Container,
    across: boolean,
  ) {
    const loop = across && container.kind === 'loop' ? container : undefined;
    // An iteration that has a successor took the back edge. The guards of the later one say nothing about it.
    this.earlier = this.addBody((guard) =>
      loop === undefined ? guard : without(loop.continues, guard) === FALSE ? TRUE : FALSE,
    );
    for (const address of loop === undefined ? [] : this.byAddress.keys())
      if (address !== undefined && address.varies >= (loop?.counter.varies ?? 0)) this.byAddress.delete(address);
    this.later = loop === undefined ? this.earlier : this.addBody((guard) => guard);
  }

  private node(sources: readonly (number | undefined)[], guard = TRUE, guarded: readonly number[] = []): number {
    const sure = sources.flatMap((from) => (from === undefined ? [] : [{ from, guard: TRUE }]));
    return this.edges.push([...sure, ...guarded.map((from) => ({ from, guard }))]) - 1;
  }

  /** The nodes that a task or a wait with these dependences comes after. No address means all memory. */
  private awaited(dependences: readonly Dependence[]): number[] {
    return dependences.flatMap(({ type, address }) => {
      if (address === undefined) return type === 'out' ? [this.dependents] : [];
      const own = Object.entries(this.byAddress.get(address) ?? {}).filter(
        ([other]) => other !== type || type === 'out',
      );
      return [...own.map(([, node]) => node), this.byAddress.get(undefined)?.out ?? 0];
    });
  }

  private addBody(whenMet: (guard: Condition) => Condition): Events[] {
    const groups: number[][] = [];
    return this.container.body.map((step) => {
      const guard = whenMet(step.guard);
      if (step.kind === 'taskwait') {
        const awaited = step.dependences === undefined ? [this.children] : this.awaited(step.dependences);
        this.creator = this.node([this.creator], guard, awaited);
      } else if (step.kind === 'enter' && step.what === 'taskgroup') {
        groups.push([]);
      } else if (step.kind === 'leave' && step.what === 'taskgroup') {
        this.creator = this.node([this.creator], guard, groups.pop());
      }
      const events = 'body' in step ? this.addContainer(step, guard) : this.addLeaf();
      if (events.drained !== events.passed) groups.at(-1)?.push(events.drained);
      return events;
    });
  }

  private addLeaf(): Events {
    const starts = this.creator,
      passed = (this.creator = this.node([starts]));
    return { starts, passed, done: passed, drained: passed };
  }

  private addContainer(step: Step, guard: Condition): Events {
    const dependences = step.kind === 'task' ? step.dependences : [];
    const starts = this.node([this.creator, ...this.awaited(dependences)]),
      done = this.node([], guard, [starts]),
      drained = this.node([done]);
    const passed = (this.creator = this.node([
      this.creator,
      step.kind === 'task' && step.deferred === FALSE ? done : 0,
    ]));
    this.children = this.node([this.children, done]);
    if (dependences.length > 0) this.dependents = this.node([this.dependents, done]);
    for (const { type, address } of dependences) {
      const gathered = this.byAddress.get(address) ?? {};
      this.byAddress.set(address, { ...gathered, [type]: this.node([gathered[type], done]) });
    }
    return { starts, passed, done, drained };
  }

  /** The node by which every instance of the step, which may lie deep in the container, is over. */
  endOf(step: Step): number {
    const events = this.earlier[stepWithin(this.container, step).index],
      escape = escapeOf(step, this.container);
    if (escape === undefined) return events.passed;
    return without(step.guard, escape.bound) === FALSE && escape.holder.kind === 'task' ? events.done : events.drained;
  }

  startOf(step: Step): number {
    return this.later[stepWithin(this.container, step).index].starts;
  }

  /** Searches back from the second, breadth first, since the way from one task to a dependent one is mostly short. */
  orders(first: Step, second: Step): boolean {
    const guardOf = (step: Step): Condition => stepWithin(this.container, step).guard;
    const known = this.earlier === this.later ? and(guardOf(first), guardOf(second)) : guardOf(second);
    const end = this.endOf(first),
      reached = new Set([this.startOf(second)]);
    for (const node of reached) {
      if (reached.has(end)) return true;
      for (const { from, guard } of this.edges[node])
        if (from >= end && without(known, guard) === FALSE) reached.add(from);
    }
    return false;
  }
}

const known = [new WeakMap<Container, Precedence>(), new WeakMap<Container, Precedence>()];

export function precedenceIn(container: Container, across: boolean): Precedence {
  let precedence = known[Number(across)].get(container);
  if (precedence === undefined) known[Number(across)].set(container, (precedence = new Precedence(container, across)));
  return precedence;
}
