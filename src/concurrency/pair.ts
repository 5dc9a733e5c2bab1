// Two accesses that might run at once, and the form of an argument that they cannot.
import type { OrderFact } from '../facts/fact.js';
import { compareSteps, instanceVariable, isInside, stepsIn, type Bases } from '../model/model.js';
import type { Access, Container, Loop, Root, Step, Team } from '../model/steps.js';
import { equal } from '../terms/compare.js';
import { FALSE, and, without, type Condition } from '../terms/condition.js';
import { Substitution } from '../terms/substitute.js';
import { makeUninterpreted, ofAtom, subtract, variable, type Term } from '../terms/term.js';

/** What makes the two instances different. All instance variables outside it are the same in both. */
export type Parallelism =
  | { kind: 'threads'; container: Team }
  | { kind: 'lanes'; container: Loop }
  /** One thread made both, in this container: in two of its iterations if `across`. The first access comes first. */
  | { kind: 'tasks'; container: Container; across: boolean; team: Team | Root };

export interface Pair<Item extends Step = Access> {
  parallelism: Parallelism;
  first: Item;
  second: Item;
  /** Terms and conditions of the first access stand as they are; `views[1]` renames those of the second. */
  views: Views;
}

/** The first, the second and a third instance. */
export type Views = readonly [Substitution, Substitution, Substitution];

export interface Context {
  bases: Bases;
  /** Whether the conditions are proved not to hold together. */
  refute(conditions: Condition[]): boolean;
  /** What it takes for an instance of the step to exist. */
  existence(step: Step, view: Substitution): Condition[];
}

export interface Constraint {
  /** What the instances must satisfy to be concurrent. FALSE refutes the pair. */
  requires: Condition;
  /** Why they may not be concurrent even so. It is the condition under which the code is safe. */
  doubt?: OrderFact;
}

/** `overlap` holds when the two touch the same byte. */
export type Refutation = (pair: Pair, context: Context, overlap: Condition) => Constraint;

/** A refutation that only asks where the two stand, and so holds for any steps. */
export type Separation = (pair: Pair<Step>, context: Pick<Context, 'bases'>, overlap?: Condition) => Constraint;

/** The lowest bit of the instance variables that differ between the two instances. */
export function parallelismBit(parallelism: Parallelism): number {
  let scopes = 0;
  for (let container = parallelism.container; container.kind !== 'root'; container = container.parent)
    if (container.kind !== 'task') scopes++;
  return 2 ** (scopes - (parallelism.kind === 'tasks' && !parallelism.across ? 0 : 1));
}

const viewsByContainer = new WeakMap<Container, Map<number, Views>>();

export function viewsOf(parallelism: Parallelism): Views {
  const outer = parallelism.kind === 'tasks' ? parallelism.team : parallelism.container,
    bit = parallelismBit(parallelism);
  const known = viewsByContainer.get(outer) ?? new Map<number, Views>();
  viewsByContainer.set(outer, known);
  let views = known.get(bit);
  if (views === undefined) {
    const variables = [outer, ...stepsIn(outer)]
      .flatMap((step) => ('body' in step ? (instanceVariable(step) ?? []) : []))
      .filter((term) => term.varies >= bit);
    const renamed = (): Substitution =>
      new Substitution(
        [...new Set(variables)].map((term) => [
          term,
          variable(makeUninterpreted('instance', { bit: term.varies, min: 0 })),
        ]),
      );
    known.set(bit, (views = [new Substitution([]), renamed(), renamed()]));
  }
  return views;
}

/** When two addresses are known to be the same. */
export function sameAddress(bases: Bases, left: Term, right: Term): Condition {
  if (left.base?.kind !== 'variable' || right.base?.kind !== 'variable' || left.base === right.base)
    return equal(left, right);
  const { identical } = bases.relate(left.base, right.base);
  return identical === FALSE
    ? FALSE
    : and(identical, equal(subtract(left, ofAtom(left.base)), subtract(right, ofAtom(right.base))));
}

/** A constant place in a variable, like the lock of a `critical`. Two such are the same only if they are one term. */
export function isFixed({ atoms, base }: Term): boolean {
  return atoms.length === 1 && base?.kind === 'variable' && base.family.role === 'block' && base.args.length === 0;
}

/** The containers between `container` and a step, outermost first. */
export function containersBelow(container: Container, step: Step): Container[] {
  const below: Container[] = [];
  for (let outer: Container | undefined = step.parent; outer !== undefined && outer !== container; outer = outer.parent)
    below.push(outer);
  return below.reverse();
}

/** Whether the thread that runs `step` has just run `earlier`, in the same turn of the loops around both. */
export function comesAfter(step: Step, earlier: Step): boolean {
  return (
    compareSteps(earlier, step) < 0 && isInside(step, earlier.parent) && without(step.guard, earlier.guard) === FALSE
  );
}
