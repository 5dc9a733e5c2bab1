// Are they ordered by their iterations? `ordered` blocks run in the order of the loop, and in a doacross loop an
// iteration waits for those that its `sink`s name, and so for all that those waited for.
import { compareSteps, isInside, stepsIn } from '../model/model.js';
import type { Access, Doacross, Loop, Step, Team } from '../model/steps.js';
import { divide, multiply } from '../terms/arithmetic.js';
import { atMost, differ, equal, less } from '../terms/compare.js';
import { FALSE, TRUE, all, and, any, given, not, or, without, type Condition } from '../terms/condition.js';
import type { Substitution } from '../terms/substitute.js';
import { ZERO, add, constant, isConstant, scale, subtract, type Term } from '../terms/term.js';
import { containersBelow, type Constraint, type Pair, type Refutation } from './pair.js';
import { isRoundRobin, scheduledAmong, turnsAround } from './same-thread.js';

const MOST_SINKS = 6;

function subsets<Item>(items: readonly Item[], size: number): Item[][] {
  return size === 0
    ? [[]]
    : items.flatMap((item, index) => subsets(items.slice(index + 1), size - 1).map((rest) => [item, ...rest]));
}

/** The determinant of the rows, the one at `replaced` being the symbolic `row`. */
function determinant(rows: number[][], replaced = -1, row: Term[] = []): Term {
  if (replaced > 0) return scale(determinant(rows.with(replaced, rows[0]), 0, row), -1);
  return rows.length === 0
    ? constant(1)
    : rows[0].reduce((sum, entry, column) => {
        const minor =
          determinant(rows.slice(1).map((rest) => rest.toSpliced(column, 1))).constant * (column % 2 === 0 ? 1 : -1);
        return add(sum, replaced === 0 ? row[column] : constant(entry), minor);
      }, ZERO);
}

/**
 * A `sink` that names no iteration is ignored, so a chain of steps must stay within the loops. It does along a loop in
 * which all steps go one way. If they go both ways in one loop, they can be put in such an order as long as that has
 * room for the longest step up and the longest down.
 */
function staysInside(steps: number[][], extents: readonly Term[]): Condition {
  const spans = extents.flatMap((extent, index) => {
    const [up, down] = [1, -1].map((sign) => Math.max(...steps.map((step) => sign * step[index])));
    return up > 0 && down > 0 ? atMost(constant(up + down), extent) : [];
  });
  return spans.length > 1 ? FALSE : all(spans);
}

/**
 * When the distance is a sum of the steps, by Cramer's rule on each independent choice of them. `allows` says when a
 * choice will do.
 */
function isSumOf(distance: Term[], steps: number[][], allows: (chosen: number[][]) => Condition): Condition {
  const units = distance.map((_, row) => distance.map((__, column) => Number(row === column)));
  return any(
    subsets([...steps, ...units], distance.length).map((basis) => {
      const volume = determinant(basis).constant;
      return volume === 0
        ? FALSE
        : all([
            allows(basis.filter((vector) => !units.includes(vector))),
            ...basis.map((vector, index) => {
              const scaled = scale(determinant(basis, index, distance), Math.sign(volume)),
                size = Math.abs(volume);
              if (units.includes(vector)) return equal(scaled, ZERO);
              return and(atMost(ZERO, scaled), equal(scale(divide(scaled, constant(size), true), size), scaled));
            }),
          ]);
    }),
  );
}

/** Whether the step runs in every iteration that the access runs in. */
function accompanies(step: Step, access: Access): boolean {
  return isInside(access, step.parent) && without(access.guard, step.guard) === FALSE;
}

function doacrossOrders(
  loop: Loop,
  before: Access,
  after: Access,
  beforeView: Substitution,
  afterView: Substitution,
  allows = staysInside,
): Condition {
  const steps = [...stepsIn(loop)].filter((step): step is Doacross => step.kind === 'sink' || step.kind === 'source');
  const source = steps.find(
    (step) => step.kind === 'source' && accompanies(step, before) && compareSteps(before, step) < 0,
  );
  if (source === undefined || !isInside(after, source.parent)) return FALSE;
  const sinks = steps.filter(
    (step) => step.kind === 'sink' && accompanies(step, after) && compareSteps(step, after) < 0,
  );
  // An iteration passes on only what it has waited for before its own `source`.
  const passesOn = (sink: Doacross): boolean =>
    compareSteps(sink, source) < 0 && without(source.guard, sink.guard) === FALSE;
  const distances = sinks.map((sink) => source.iteration.map((own, index) => subtract(own, sink.iteration[index])));
  const fixed = distances
    .filter((distance, which) => distance.every(isConstant) && passesOn(sinks[which]))
    .map((distance) => distance.map((term) => term.constant));
  const distance = source.iteration.map((own) => subtract(afterView.term(own), beforeView.term(own)));
  // Where only the outer loops are dealt out, one thread runs the innermost in order.
  const inOrder =
    source.parent !== loop && fixed.length > 0
      ? [distance.map((_, index) => Number(index === distance.length - 1))]
      : [];
  const direct = distances.map((one) => all(one.map((term, index) => equal(distance[index], afterView.term(term)))));
  if (fixed.length === 0) return any(direct);
  const chained = isSumOf(distance, [...fixed.slice(0, MOST_SINKS), ...inOrder], (chosen) =>
    allows(chosen, source.extents),
  );
  return or(any(direct), chained);
}

/** What comes before the end of one iteration's block is over before a later iteration's block starts. */
function blockOrders(
  loop: Loop,
  before: Access,
  after: Access,
  beforeView: Substitution,
  afterView: Substitution,
): Condition {
  const passes = (access: Access, kind: 'enter' | 'leave', side: number): Condition =>
    given(
      any(
        [...stepsIn(loop)]
          .filter(
            (step) =>
              step.kind === kind &&
              step.what === 'ordered' &&
              isInside(access, step.parent) &&
              side * compareSteps(step, access) > 0,
          )
          .map((step) => step.guard),
      ),
      access.guard,
    );
  return all([
    beforeView.condition(passes(before, 'leave', 1)),
    afterView.condition(passes(after, 'enter', -1)),
    less(beforeView.term(loop.counter), afterView.term(loop.counter)),
  ]);
}

function isDeferredIn(container: Loop | Team, access: Access): boolean {
  return containersBelow(container, access).some((task) => task.kind === 'task' && task.deferred !== FALSE);
}

/** What a thread does before a static loop is over before the blocks that follow that of its first iteration. */
function precedesTurn(
  team: Team,
  before: Access,
  after: Access,
  beforeView: Substitution,
  afterView: Substitution,
): Condition {
  const scheduled = scheduledAmong(team, after);
  if (scheduled === undefined || scheduled.worksharing.schedule !== 'static') return FALSE;
  const { loop, worksharing } = scheduled,
    block = loop.body.find((step) => step.kind === 'enter' && step.what === 'ordered');
  const isPlain =
    block !== undefined &&
    without(loop.continues, block.guard) === FALSE &&
    compareSteps(block, after) < 0 &&
    compareSteps(before, loop) < 0 &&
    [before, after].every((access) => !isDeferredIn(team, access));
  if (!isPlain) return FALSE;
  // Without a chunk size the first iteration is thread 0's, in all runtimes though not by the standard.
  if (!isRoundRobin(worksharing)) return without(before.guard, equal(team.thread, ZERO)) === FALSE ? TRUE : FALSE;
  if (turnsAround(team, loop).length > 0) return FALSE;
  const own = add(worksharing.first, multiply(team.thread, worksharing.chunk ?? ZERO));
  return less(beforeView.term(own), afterView.term(loop.counter));
}

const hasOrder = new WeakMap<Loop, boolean>();

function withinLoop({ parallelism, first, second, views: [own, other] }: Pair): Constraint {
  const loop =
    parallelism.kind === 'lanes'
      ? parallelism.container
      : parallelism.kind === 'threads'
        ? scheduledAmong(parallelism.container, first)?.loop
        : undefined;
  if (
    loop === undefined ||
    !isInside(second, loop) ||
    (parallelism.kind === 'threads' && loop.worksharing?.among !== parallelism.container)
  )
    return { requires: TRUE };
  if (!hasOrder.has(loop))
    hasOrder.set(
      loop,
      [...stepsIn(loop)].some((step) => step.kind === 'source' || (step.kind === 'enter' && step.what === 'ordered')),
    );
  const deferred = [first, second].some((access) => isDeferredIn(loop, access));
  if (hasOrder.get(loop) !== true || deferred) return { requires: TRUE };
  const ordered = any(
    [blockOrders, doacrossOrders].flatMap((orders) => [
      orders(loop, first, second, own, other),
      orders(loop, second, first, other, own),
    ]),
  );
  const turns =
    parallelism.kind === 'lanes'
      ? []
      : containersBelow(parallelism.container, loop).filter((outer) => outer.kind === 'loop' && !outer.dispatches);
  const again = any(
    turns.map((outer) => (outer.kind === 'loop' ? differ(outer.counter, other.term(outer.counter)) : FALSE)),
  );
  const requires = or(again, not(ordered));
  if (!hasIntricateSinks(loop)) return { requires };
  const hoped = or(
    doacrossOrders(loop, first, second, own, other, () => TRUE),
    doacrossOrders(loop, second, first, other, own, () => TRUE),
  );
  return { requires, doubt: hoped === FALSE ? undefined : { kind: 'sinks-exist' } };
}

/** Whether a chain of them may go both ways in more than one loop, for which there is no rule here. */
function hasIntricateSinks(loop: Loop): boolean {
  const steps = [...stepsIn(loop)].filter((step): step is Doacross => step.kind === 'sink' || step.kind === 'source'),
    source = steps.find(({ kind }) => kind === 'source');
  const goesBack = (own: Term, index: number): boolean =>
    steps.some(({ iteration }) => subtract(own, iteration[index]).min < 0);
  return source !== undefined && source.iteration.filter(goesBack).length > 1;
}

export const orderedIterations: Refutation = (pair) => {
  const {
      parallelism,
      first,
      second,
      views: [own, other],
    } = pair,
    inside = withinLoop(pair);
  if (parallelism.kind !== 'threads') return inside;
  const team = parallelism.container,
    precedes = or(precedesTurn(team, first, second, own, other), precedesTurn(team, second, first, other, own));
  if (precedes === TRUE) return { ...inside, doubt: { kind: 'blocks-in-order' } };
  return precedes === FALSE ? inside : { ...inside, requires: without(inside.requires, precedes) };
};
