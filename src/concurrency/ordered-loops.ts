// Are they ordered by their iterations? `ordered` blocks run in the order of the loop, and in a doacross loop an
// iteration waits for those that its `sink`s name, and so for all that those waited for.
import { compareSteps, isInside, stepsIn } from '../model/model.js';
import type { Access, Doacross, Loop, Step } from '../model/steps.js';
import { divide } from '../terms/arithmetic.js';
import { atMost, differ, equal, less } from '../terms/compare.js';
import { FALSE, TRUE, all, and, any, given, not, or, without, type Condition } from '../terms/condition.js';
import type { Substitution } from '../terms/substitute.js';
import { ZERO, add, constant, isConstant, scale, subtract, type Term } from '../terms/term.js';
import { containersBelow, type Refutation } from './pair.js';
import { scheduledAmong } from './same-thread.js';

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

/** When the distance is a sum of the steps, by Cramer's rule on each independent choice of them. */
function isSumOf(distance: Term[], steps: number[][]): Condition {
  const units = distance.map((_, row) => distance.map((__, column) => Number(row === column)));
  return any(
    subsets([...steps, ...units], distance.length).map((basis) => {
      const volume = determinant(basis).constant;
      return volume === 0
        ? FALSE
        : all(
            basis.map((vector, index) => {
              const scaled = scale(determinant(basis, index, distance), Math.sign(volume)),
                size = Math.abs(volume);
              if (units.includes(vector)) return equal(scaled, ZERO);
              return and(atMost(ZERO, scaled), equal(scale(divide(scaled, constant(size), true), size), scaled));
            }),
          );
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
): Condition {
  const steps = [...stepsIn(loop)].filter((step): step is Doacross => step.kind === 'sink' || step.kind === 'source');
  const source = steps.find(
    (step) => step.kind === 'source' && accompanies(step, before) && compareSteps(before, step) < 0,
  );
  if (source === undefined || !isInside(after, source.parent)) return FALSE;
  const sinks = steps.filter(
    (step) =>
      step.kind === 'sink' &&
      accompanies(step, after) &&
      compareSteps(step, after) < 0 &&
      compareSteps(step, source) < 0 &&
      without(source.guard, step.guard) === FALSE,
  );
  const distances = sinks.map((sink) => source.iteration.map((own, index) => subtract(own, sink.iteration[index])));
  const fixed = distances
    .filter((distance) => distance.every(isConstant))
    .map((distance) => distance.map((term) => term.constant));
  const distance = source.iteration.map((own) => subtract(afterView.term(own), beforeView.term(own)));
  // Where only the outer loops are dealt out, one thread runs the innermost in order.
  const inOrder =
    source.parent !== loop && fixed.length > 0
      ? [distance.map((_, index) => Number(index === distance.length - 1))]
      : [];
  const direct = distances.map((one) => all(one.map((term, index) => equal(distance[index], afterView.term(term)))));
  return or(any(direct), fixed.length === 0 ? FALSE : isSumOf(distance, [...fixed.slice(0, MOST_SINKS), ...inOrder]));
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

const hasOrder = new WeakMap<Loop, boolean>();

export const orderedIterations: Refutation = ({ parallelism, first, second, views: [own, other] }) => {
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
  const deferred = [first, second].some((access) =>
    containersBelow(loop, access).some((task) => task.kind === 'task' && task.deferred !== FALSE),
  );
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
  return { requires: or(again, not(ordered)) };
};
