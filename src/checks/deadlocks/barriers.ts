// The barriers and worksharing constructs of one team: each must be met by all of its threads, or by none.
import type { Barrier, AcquireRelease, Step, Team } from '../../model/steps.js';
import { differ, less } from '../../terms/compare.js';
import { any, type Condition } from '../../terms/condition.js';
import { variablesIn } from '../../terms/substitute.js';
import { subtract, type Term } from '../../terms/term.js';
import type { Waypoint } from './branches.js';
import { enclosed, enclosureOf } from './enclosed.js';
import { isVague, namesIn, type Deadlock, type Scope } from './scope.js';
import { findUnevenness } from './uneven.js';
import type { Uniformity } from './uniformity.js';
import { barrierName, constructName } from './wording.js';

const MOST_PLACES = 6;

/** Also returns the barriers that take part in a finding. */
export function checkBarriers(scope: Scope<Team>, uniformity: Uniformity): [Deadlock[], Set<Step>] {
  const found: Deadlock[] = [],
    free = new Map<Step, Condition>();
  for (const barrier of scope.barriers) {
    const enclosure = enclosureOf(scope.region, barrier),
      deadlock = enclosure && enclosed(scope, barrier, enclosure);
    if (deadlock !== undefined) found.push(deadlock);
    else free.set(barrier, barrier.guard);
  }
  const faulty = new Set<Step>(scope.barriers.filter((barrier) => !free.has(barrier)));
  for (const barrier of scope.barriers) if (enclosureOf(scope.region, barrier) !== undefined) free.delete(barrier);
  const uneven = findUnevenness(scope, uniformity, free, 'barrier');
  if (uneven === undefined) return [found, faulty];
  const { steps, ...details } = uneven;
  found.push({
    ...details,
    rule: 'barrier-deadlock',
    variable: 'barrier',
    summary: 'threads meet different numbers of barriers',
    places: steps.slice(0, MOST_PLACES).map((step) => [step, `some threads wait at ${barrierName(step as Barrier)}`]),
    help: 'let every thread of the team meet the barrier, and make only the work around it depend on the thread',
  });
  return [found, new Set([...faulty, ...steps])];
}

/** The number of iterations, and the value of the loop's variable in each. */
function boundsOf(scope: Scope, { worksharing }: AcquireRelease): Term[] {
  if (worksharing?.construct !== 'for') return [];
  const loop = scope.loops.get(worksharing);
  const index = loop?.indices().at(0)?.value;
  // What follows from the start of the thread's own chunk is no index of the loop.
  const isIndex = index !== undefined && !variablesIn([index]).some((atom) => atom === worksharing.start.atoms[0]);
  return [subtract(worksharing.last, worksharing.first), ...(isIndex ? [index] : [])];
}

function differentBounds(scope: Scope<Team>, uniformity: Uniformity, start: AcquireRelease): Deadlock | undefined {
  const { thread, size } = scope.region,
    { other } = uniformity;
  const bounds = boundsOf(scope, start).filter((term) => uniformity.varies(term));
  if (bounds.length === 0) return undefined;
  const answer = scope.ask(
    [any(bounds.map((term) => differ(term, other.term(term)))), less(thread, other.term(thread))],
    [...scope.existence(start), ...scope.existence(start, other)],
  );
  if (answer.kind !== 'witness') return undefined;
  const name = constructName(start),
    reach = scope.survival.reach(start),
    [threads, first, second] = [size, thread, other.term(thread)].map((term) => answer.values.term(term));
  const gaps = bounds.map((term) => subtract(term, other.term(term)));
  const agree = `all threads have the same values of ${namesIn(gaps) ?? 'the bounds'}`;
  return {
    rule: 'worksharing-mismatch',
    variable: name,
    summary: `threads give this '${name}' different bounds`,
    places: [[start, 'the bounds of this loop depend on the thread']],
    doubt: gaps.every(isVague) ? agree : (scope.doubt(reach, start) ?? answer.doubt),
    witness: `with ${threads} threads, threads ${first} and ${second} have different bounds`,
    likelihood: scope.branches.probability(reach, start),
    paths: [scope.branches.path(reach, [[start, `starts this '${name}'`]])],
    help: `give all threads the whole range, or drop the '${name}' if each is to run a range of its own`,
  };
}

/** A construct whose own barrier is in `reported` needs no second finding. */
export function checkConstructs(scope: Scope<Team>, uniformity: Uniformity, reported: ReadonlySet<Step>): Deadlock[] {
  const found: Deadlock[] = [],
    bySource = new Map<object, Map<Step, Condition>>();
  const isReported = ({ parent, index }: AcquireRelease): boolean => {
    let at = reported.size === 0 ? Infinity : index;
    while (at < parent.body.length && parent.body[at].kind !== 'barrier') at++;
    const next = parent.body.at(at);
    return next?.kind === 'barrier' && next.implicit && reported.has(next);
  };
  for (const start of scope.constructs.filter((construct) => !isReported(construct))) {
    // With `nowait`, the threads can pass through a `critical` one after the other.
    const enclosure = enclosureOf(scope.region, start),
      alone = enclosure !== undefined && !(enclosure.start.kind === 'enter' && enclosure.start.what === 'critical');
    const deadlock = alone ? enclosed(scope, start, enclosure) : differentBounds(scope, uniformity, start);
    if (deadlock !== undefined) found.push(deadlock);
    if (deadlock !== undefined || alone) continue;
    const { instruction } = start.site;
    bySource.set(instruction, (bySource.get(instruction) ?? new Map()).set(start, start.arrives));
  }
  const skipped = [...bySource.values()].flatMap(
    (events) => findUnevenness(scope, uniformity, events, 'construct') ?? [],
  );
  if (skipped.length === 0) return found;
  // Once the threads are out of step, the runtime pairs up the wrong constructs: that is one fault.
  const { steps, ...details } = skipped.find(({ doubt }) => doubt === undefined) ?? skipped[0];
  const starts = [...new Set([steps[0], ...skipped.map((one) => one.steps[0])])] as AcquireRelease[];
  found.push({
    ...details,
    rule: 'worksharing-mismatch',
    variable: constructName(starts[0]),
    summary: 'threads meet different worksharing constructs',
    places: starts
      .slice(0, MOST_PLACES)
      .map((start): Waypoint => [start, `only some threads meet this '${constructName(start)}'`]),
    help: 'let all threads of the team meet the same worksharing constructs in the same order',
  });
  return found;
}
