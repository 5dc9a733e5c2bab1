// The deadlocks of one region, after Wang and Huang's C-Checker. See docs/rules.md.
import type { Effort } from '../../dependence/solver.js';
import type { Bases } from '../../model/model.js';
import type { Finding, Rule } from '../../model/results.js';
import type { Access, Root, Step, Team } from '../../model/steps.js';
import type { Region } from '../candidates.js';
import { checkBarriers, checkConstructs } from './barriers.js';
import { keptLocks } from './kept-locks.js';
import { lockCycles } from './lock-order.js';
import { Locks } from './locks.js';
import { racyTests } from './racy-tests.js';
import { retakenLocks } from './retaken-locks.js';
import { Scope, type Deadlock } from './scope.js';
import { Uniformity } from './uniformity.js';

const RULES: readonly Rule[] = ['barrier-deadlock', 'lock-deadlock', 'worksharing-mismatch'];

function isParallel(scope: Scope): scope is Scope<Team> {
  return scope.region.kind === 'team' && scope.region.construct === 'parallel';
}

function search(scope: Scope, rules: readonly Rule[], racing: readonly Access[]): Deadlock[] {
  const found: Deadlock[] = [];
  let faulty = new Set<Step>();
  if (isParallel(scope)) {
    const uniformity = new Uniformity(scope.region, scope.survival);
    if (rules.includes('barrier-deadlock')) {
      const [deadlocks, barriers] = checkBarriers(scope, uniformity);
      found.push(...(deadlocks.length > 0 ? deadlocks : racyTests(scope, scope.barriers, racing)));
      faulty = barriers;
    }
    if (rules.includes('worksharing-mismatch')) found.push(...checkConstructs(scope, uniformity, faulty));
  }
  const locks = new Locks(scope);
  if (locks.requests.length === 0) return found;
  const sound = scope.barriers.filter((barrier) => !faulty.has(barrier));
  found.push(...keptLocks(scope, locks, sound), ...retakenLocks(scope, locks));
  // Each team of a league has locks and criticals of its own.
  if (isParallel(scope) || scope.region.kind === 'root') found.push(...lockCycles(scope, locks));
  return found.filter(({ rule }) => rules.includes(rule));
}

function describe(deadlock: Deadlock, region: Team | Root, named: Finding['region']): Finding {
  const { rule, variable, summary, places, doubt, witness, likelihood, paths, help } = deadlock,
    start = region.kind === 'root' ? undefined : region.site;
  const kind = rule === 'worksharing-mismatch' ? 'worksharing mismatch' : 'deadlock';
  return {
    rule,
    certainty: doubt === undefined ? 'definite' : 'possible',
    variable,
    message: `${doubt === undefined ? '' : 'possible '}${kind}: ${summary}`,
    locations: places.map(([{ site }, note]) => ({ ...site.position(), note, stack: site.stack(start) })),
    region: named,
    witness: doubt === undefined ? witness : undefined,
    condition: doubt,
    help,
    likelihood: Number(likelihood.toPrecision(10)),
    paths,
  };
}

/** `steps` are all that the region holds, and `racing` the writes among them that have a definite data race. */
export function findDeadlocks(
  region: Region,
  steps: readonly Step[],
  racing: readonly Access[],
  named: Finding['region'],
  bases: Bases,
  rules: readonly Rule[],
  effort: Effort,
): Finding[] {
  if (region.kind === 'loop' || !RULES.some((rule) => rules.includes(rule))) return [];
  const synchronisation = steps.filter(({ kind }) => kind !== 'access');
  return search(new Scope(region, synchronisation, bases, effort), rules, racing).map((deadlock) =>
    describe(deadlock, region, named),
  );
}
