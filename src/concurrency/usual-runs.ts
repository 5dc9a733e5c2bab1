// Do they meet only in a run that OpenMP allows and that may never happen, or through a value that is not known? This
// refutes nothing, and makes the race a possible one.
import type { OrderFact } from '../facts/fact.js';
import { divide } from '../terms/arithmetic.js';
import { atMost, differ, equal } from '../terms/compare.js';
import { FALSE, TRUE, all, and, select, type Condition } from '../terms/condition.js';
import { variablesIn, variablesOf } from '../terms/substitute.js';
import { isConstant, shift, subtract, type Term } from '../terms/term.js';
import { containersBelow, type Pair, type Refutation } from './pair.js';
import { dealtInTurn, isWithin, namesThreads, scheduledAmong } from './same-thread.js';

/** What holds of the two instances if the fact does. */
type Usual = (pair: Pair) => [OrderFact, Condition] | undefined;

function mentions({ first, second }: Pair, value: Term): boolean {
  const wanted = variablesIn([value]);
  return [first, second].some(({ offset, guard }) =>
    [...variablesIn([offset]), ...variablesOf(guard)].some((atom) => wanted.includes(atom)),
  );
}

/** A loop that steps by `omp_get_max_threads()` inside its region counts on the number that started the team. */
const oneThreadLimit: Usual = (pair) => {
  const { kind, container: team } = pair.parallelism;
  if (kind !== 'threads' || !mentions(pair, team.limits.inside)) return undefined;
  const apart = differ(team.thread, pair.views[1].term(team.thread));
  return [{ kind: 'one-thread-limit' }, and(apart, equal(team.limits.inside, team.limits.outside))];
};

/** With `schedule(static, 1) num_threads(4)`, iterations 0 and 4 share a thread unless the team is smaller. */
const fullTeam: Usual = (pair) => {
  const { kind, container } = pair.parallelism;
  if (kind !== 'threads' || container.most === undefined) return undefined;
  if (!isConstant(container.most) && !mentions(pair, container.most)) return undefined;
  const dealt = dealtInTurn(pair, container, container.most);
  if (dealt === TRUE) return undefined;
  const apart = differ(container.thread, pair.views[1].term(container.thread));
  return [{ kind: 'full-team' }, all([dealt, apart, equal(container.size, container.most)])];
};

/** OpenMP does not say which thread gets which block of a `static` loop, but all runtimes deal them out in order. */
const blocksInOrder: Usual = ({ parallelism: { kind, container: team }, first, second, views }) => {
  if (kind !== 'threads') return undefined;
  const sides = [first, second].map((access) => scheduledAmong(team, access));
  if (sides[0]?.loop === sides[1]?.loop || ![first, second].some((access) => namesThreads(team, access)))
    return undefined;
  const dealt = sides.map((side, index) => {
    const { construct, schedule, chunk, outer } = side?.worksharing ?? {};
    if (side === undefined || construct === 'sections' || schedule !== 'static' || chunk || outer) return TRUE;
    const number = subtract(side.loop.counter, side.worksharing.first),
      count = shift(subtract(side.worksharing.last, side.worksharing.first), 1);
    const leavesEnough = atMost(subtract(team.size, team.thread), subtract(count, number));
    return views[index].condition(
      and(atMost(team.thread, number), select(atMost(count, team.size), equal(team.thread, number), leavesEnough)),
    );
  });
  if (dealt.every((one) => one === TRUE)) return undefined;
  return [{ kind: 'blocks-in-order' }, all([...dealt, differ(team.thread, views[1].term(team.thread))])];
};

/** Without `strict`, a task may get up to twice the grain size. */
const wholeGrains: Usual = ({ parallelism, first, second, views: [, other] }) => {
  if (parallelism.kind !== 'tasks' || !parallelism.across) return undefined;
  const [left, right] = [first, second].map((access) => scheduledAmong(parallelism.container, access));
  const size = left?.worksharing.leastChunk;
  if (left === undefined || size === undefined || left.loop !== right?.loop) return undefined;
  const grain = divide(subtract(left.loop.counter, left.worksharing.first), size, true);
  return [{ kind: 'whole-grains' }, differ(grain, other.term(grain))];
};

/** In `b[i] = b[i - m]`, the clause is the programmer's promise about `m`. */
const shortSafelen: Usual = ({ parallelism: { kind, container }, first, second, views: [, other] }) => {
  if (kind !== 'lanes' || container.simd === undefined) return undefined;
  const { counter, simd } = container,
    least = simd.leastSafelen,
    distance = subtract(first.offset, second.offset);
  const isPromised = !isConstant(distance) && distance.varies < counter.varies;
  if (isPromised && (least ?? simd.safelen) < Infinity) return [{ kind: 'short-safelen' }, FALSE];
  if (least === undefined) return undefined;
  return [
    { kind: 'short-safelen' },
    all([isWithin(least, counter, other.term(counter)), differ(counter, other.term(counter))]),
  ];
};

const includedTask: Usual = ({ parallelism, first }) =>
  parallelism.kind === 'tasks' &&
  containersBelow(parallelism.container, first).some((task) => task.kind === 'task' && task.mayBeIncluded === true)
    ? [{ kind: 'included-task' }, FALSE]
    : undefined;

export const usualRuns: Refutation = (pair, context, overlap) => {
  const { first, second, views } = pair;
  for (const usual of [oneThreadLimit, fullTeam, blocksInOrder, wholeGrains, shortSafelen, includedTask]) {
    const [doubt, condition] = usual(pair) ?? [];
    if (condition === undefined) continue;
    const existing = [...context.existence(first, views[0]), ...context.existence(second, views[1])];
    if (condition === FALSE || context.refute([condition, overlap, ...existing])) return { requires: TRUE, doubt };
  }
  return { requires: TRUE };
};
