// Barriers and worksharing constructs in a place that the threads of a team cannot all be in.
//
//   #pragma omp critical            #pragma omp for
//   { #pragma omp barrier }         for (...) { #pragma omp barrier }
import { holdingAt } from '../../concurrency/locksets.js';
import { containersBelow } from '../../concurrency/pair.js';
import { teamOf } from '../../model/model.js';
import type { Barrier, AcquireRelease, ExclusionKind, Worksharing, Step, Team } from '../../model/steps.js';
import { less } from '../../terms/compare.js';
import { FALSE, TRUE, and, type Condition } from '../../terms/condition.js';
import { ONE, isConstant, subtract } from '../../terms/term.js';
import type { Deadlock, Scope } from './scope.js';
import { barrierName, constructName, shareName } from './wording.js';

export interface Enclosure {
  start: Step;
  name: string;
  /** When the step is inside it. */
  when: Condition;
  worksharing?: Worksharing;
}

const EXCLUSIVE: readonly ExclusionKind[] = ['critical', 'master', 'single', 'ordered'];

/** The innermost construct around the step that one thread runs alone. */
export function enclosureOf(team: Team, step: Step): Enclosure | undefined {
  for (const { what, enters, counts } of holdingAt(step).held.toReversed()) {
    const start = enters.findLast(({ guard }) => and(guard, step.guard) !== FALSE);
    if (EXCLUSIVE.includes(what) && start && teamOf(start) === team && and(counts[0], step.guard) !== FALSE)
      return { start, name: what === 'master' ? "'master' or 'masked'" : `'${what}'`, when: counts[0] };
  }
  for (const start of containersBelow(team, step).reverse()) {
    if (start.kind === 'task') return { start, name: 'a task', when: TRUE };
    if (start.kind === 'loop' && start.worksharing?.among === team)
      return { start, name: `'${shareName(start.worksharing)}'`, when: TRUE, worksharing: start.worksharing };
  }
  return undefined;
}

/** Threads that are dealt equally many iterations may meet equally many barriers, though OpenMP forbids it. */
function dealing({ requested }: Scope, worksharing: Worksharing): Pick<Deadlock, 'witness'> & { doubt?: string } {
  const span = subtract(worksharing.last, worksharing.first),
    parts = worksharing.construct === 'sections' ? 'sections' : 'iterations';
  if (!isConstant(span)) return { witness: `threads that get different numbers of ${parts} wait for each other` };
  const count = span.constant + 1;
  let threads = requested ?? 2;
  while (requested === undefined && count > 0 && count % threads === 0) threads++;
  return {
    witness: `with ${threads} threads, the ${count} ${parts} cannot be dealt out evenly`,
    doubt: count % threads === 0 ? `each of the ${threads} threads gets here equally often` : undefined,
  };
}

export function enclosed(
  scope: Scope<Team>,
  step: Barrier | AcquireRelease,
  enclosure: Enclosure,
): Deadlock | undefined {
  const { region, survival, branches } = scope,
    { start, name, when, worksharing } = enclosure,
    inside = and(step.kind === 'barrier' ? step.guard : step.arrives, when);
  const answer = scope.ask([inside, less(ONE, region.size)], scope.existence(step));
  if (answer.kind !== 'witness') return undefined;
  const reach = survival.reach(step, inside),
    dealt = worksharing && dealing(scope, worksharing);
  const isBarrier = step.kind === 'barrier',
    what = isBarrier ? 'barrier' : `'${constructName(step)}'`,
    arrival = isBarrier ? `waits at ${barrierName(step)}` : `starts this ${what}`;
  const alone = `with ${answer.values.term(region.size)} threads, one gets here while the others cannot`;
  return {
    rule: isBarrier ? 'barrier-deadlock' : 'worksharing-mismatch',
    variable: isBarrier ? 'barrier' : constructName(step),
    summary: `${what} inside ${name}`,
    places: [
      [step, `a thread ${arrival}`],
      [start, `it is inside ${name} from here`],
    ],
    doubt: scope.doubt(reach, step) ?? dealt?.doubt ?? answer.doubt,
    witness: dealt?.witness ?? alone,
    likelihood: branches.probability(reach, step),
    paths: [
      branches.path(reach, [
        [start, `enters ${name}`],
        [step, arrival],
      ]),
    ],
    help: `move the ${what} out of ${name}, to where every thread of the team gets`,
  };
}
