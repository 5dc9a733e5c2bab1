// Barriers under a test of a variable that has a data race. The model gives all threads one value for it, but one
// thread may read it before the write and another after.
//
//   while (!done) { if (me == 0) done = poll();   #pragma omp barrier   }
import { containersBelow, viewsOf } from '../../concurrency/pair.js';
import { inSamePhase } from '../../concurrency/phases.js';
import { pinsOf } from '../../concurrency/same-thread.js';
import { addressOf, isAccess, stepsIn } from '../../model/model.js';
import type { Access, Barrier, Loop, Team } from '../../model/steps.js';
import { FALSE, type Condition } from '../../terms/condition.js';
import { variablesIn, variablesOf } from '../../terms/substitute.js';
import type { Variable } from '../../terms/term.js';
import type { Waypoint } from './branches.js';
import type { Deadlock, Scope } from './scope.js';
import { barrierName } from './wording.js';

const MOST_SOURCES = 64;

/** The unknown values that the condition tests, and those that they were computed from. */
function sourcesOf(condition: Condition): Set<Variable> {
  const sources = new Set(variablesOf(condition).filter(({ opaque }) => opaque));
  for (const { family } of sources)
    if (sources.size < MOST_SOURCES) variablesIn(family.operands?.() ?? []).forEach((atom) => sources.add(atom));
  return sources;
}

function describe(scope: Scope<Team>, barrier: Barrier, read: Access, write: Access, isSure: boolean): Deadlock {
  const { name } = read.spelling(),
    reach = scope.survival.reach(barrier);
  const waits: Waypoint = [barrier, `some threads wait at ${barrierName(barrier)}`],
    reads: Waypoint = [read, `whether a thread gets there depends on this read of '${name}'`];
  return {
    rule: 'barrier-deadlock',
    variable: 'barrier',
    summary: `threads may see different values of '${name}', and meet different numbers of barriers`,
    places: [waits, reads, [write, 'which races with this write']],
    doubt: isSure ? undefined : `the write never changes the outcome of the test of '${name}'`,
    witness: `one thread reads '${name}' before the write and goes on, and another reads it after the write and leaves`,
    likelihood: scope.branches.probability(reach, barrier),
    paths: [scope.branches.path(reach, [reads, waits])],
    help: `put a barrier between the test of '${name}' and the write`,
  };
}

/** `racing` are the writes that have a definite data race. */
export function racyTests(scope: Scope<Team>, barriers: readonly Barrier[], racing: readonly Access[]): Deadlock[] {
  const { region, survival } = scope;
  if (barriers.length === 0 || racing.length === 0) return [];
  const accesses = [...stepsIn(region)].filter(isAccess),
    [, other] = viewsOf({ kind: 'threads', container: region });
  for (const write of racing.filter((one) => addressOf(one).varies === 0)) {
    const same = accesses.filter((access) => addressOf(access) === addressOf(write));
    const reads = same.filter(
      (read) => !read.writes && pinsOf(read).length === 0 && inSamePhase(region, read, write, other) !== FALSE,
    );
    // A value that was stored on some paths also names the tests that chose those.
    const isContent = ({ opaque, family, args }: Variable): boolean =>
      opaque && (family.role !== 'load' || args.at(-1) === addressOf(write));
    const deciding = (condition: Condition): Access | undefined => {
      const sources = sourcesOf(condition);
      return reads.find(
        ({ value }) => value && variablesIn([value]).some((atom) => isContent(atom) && sources.has(atom)),
      );
    };
    // If nothing else can end the loop, this write does.
    const endsBy = (loop: Loop): boolean =>
      variablesOf(survival.continuing(loop)).length === 1 && same.every((one) => !one.writes || one === write);
    for (const barrier of reads.length === 0 ? [] : barriers) {
      const read = deciding(survival.reach(barrier)),
        loops = containersBelow(region, barrier).filter((container) => container.kind === 'loop');
      const loop = loops.find((one) => deciding(survival.continuing(one))),
        test = loop === undefined ? read : deciding(survival.continuing(loop));
      if (test !== undefined) return [describe(scope, barrier, test, write, loop !== undefined && endsBy(loop))];
    }
  }
  return [];
}
