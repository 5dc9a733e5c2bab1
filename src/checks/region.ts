// Everything that is checked in one instance of a construct, and its verdict.
import type { Effort } from '../dependence/solver.js';
import { withoutRepeats, type Assumption, type DataFact } from '../facts/fact.js';
import { containersOf, stepsIn, type Bases } from '../model/model.js';
import type { AnalysisOptions } from '../model/options.js';
import type { Finding, RegionResult } from '../model/results.js';
import type { UnmodelledEffect, Step } from '../model/steps.js';
import { inTask, type Region } from './candidates.js';
import { findDeadlocks } from './deadlocks/index.js';
import { explain } from './explanation/explain.js';
import { graphOf } from './graph/picture.js';
import { EXPLORE, inUsersTerms, located, obstacleOf } from './obstacle.js';
import { Account } from './races/account.js';
import { findRaces } from './races/search.js';
import { describeRace } from './races/witness.js';
import { usageOf } from './usage.js';

export interface Checked extends Pick<
  RegionResult,
  'verdict' | 'reason' | 'help' | 'limit' | 'unresolved' | 'graph' | 'usage' | 'explanation' | 'vouched'
> {
  assumptions: Assumption[];
  findings: Finding[];
  /** Kept apart from the races, since they have no part in the verdict. */
  deadlocks?: Finding[];
}

export type CheckOptions = Pick<AnalysisOptions, 'engine' | 'rules' | 'graphs' | 'usage' | 'explain'> & {
  asserted: readonly DataFact[];
  sampleBudget: number;
};

const MOST_NAMED = 3;

function matters(effect: UnmodelledEffect, region: Region, bases: Bases): boolean {
  if (effect.handed === undefined) return true;
  if (region.kind !== 'loop' && inTask(region, effect)) return true;
  const own = region.kind === 'team' ? region.thread : region.kind === 'loop' ? region.counter : undefined;
  return (
    own === undefined ||
    effect.handed.some(
      (base) =>
        !bases.isDeeplyPrivate(base, own) && !(region.kind === 'loop' && region.simd?.isLanePrivate(base) === true),
    )
  );
}

/** Barriers in a recursive function would need phases that count activations. */
function unphasedBarrier(steps: Step[], region: Region): string | undefined {
  const barrier = steps.find(
    (step) =>
      step.kind === 'barrier' &&
      containersOf(step)
        .slice(containersOf(step).indexOf(region))
        .findLast(({ kind }) => kind === 'recursion' || kind === 'team')?.kind === 'recursion',
  );
  return barrier && located('a recursive function holds a barrier', barrier);
}

function budgetSpentOn(objects: readonly string[]): string {
  const more = objects.length > MOST_NAMED ? ` and ${objects.length - MOST_NAMED} more` : '',
    named = objects.slice(0, MOST_NAMED).map((name) => `'${name}'`);
  return `it has too many pairs of accesses to ${named.join(', ')}${more} for the budget`;
}

function constructName(region: Region, steps: Step[]): string {
  if (region.kind !== 'team') return region.kind === 'loop' ? 'simd' : 'task';
  const { line } = region.site.position();
  const combined = steps.find(
    (step) => step.kind === 'enter' && step.worksharing !== undefined && step.site.position().line === line,
  );
  const fortran = /\.f\w*$/i.test(region.site.position().file),
    worksharing = combined?.kind === 'enter' ? combined.worksharing?.construct : undefined;
  const outer = region.construct === 'teams' ? 'teams' : 'parallel';
  return worksharing === undefined ? outer : `${outer} ${fortran && worksharing === 'for' ? 'do' : worksharing}`;
}

export function checkRegion(
  region: Region,
  place: Omit<Finding['region'], 'construct'>,
  bases: Bases,
  options: CheckOptions,
  total: Effort,
  statistics: { 'deadlocks ms': number },
): Checked {
  const { engine, rules, asserted } = options,
    steps = [...stepsIn(region)];
  // With an effort of its own, the check remembers nothing from that of another region.
  const effort: Effort = { queries: 0, samples: 0 };
  const effect = steps.filter((step) => step.kind === 'unknown').find((step) => matters(step, region, bases)),
    unphased = unphasedBarrier(steps, region),
    obstacle = effect && obstacleOf(effect, region.kind === 'root' ? undefined : region, bases),
    account = options.explain ? new Account() : undefined;
  const search =
    unphased === undefined
      ? findRaces(
          region,
          bases,
          { engine, asserted, sampleBudget: options.sampleBudget, orderRaces: rules.includes('order-race'), account },
          effort,
        )
      : undefined;
  const named = { ...place, construct: constructName(region, steps) },
    start = region.kind === 'root' ? undefined : region.site;
  const races = search?.races ?? [],
    dataRaces = races.filter(({ rule }) => rule === 'data-race');
  const unmodelled = obstacle?.reason ?? unphased ?? search?.undecidable,
    objects = search?.unfinished ?? [];
  const spent = objects.length === 0 ? undefined : budgetSpentOn(objects),
    reason = unmodelled !== undefined && spent !== undefined ? `${unmodelled}, and ${spent}` : (unmodelled ?? spent);
  const verdict = dataRaces.some(({ certainty }) => certainty === 'definite')
    ? 'race'
    : dataRaces.length > 0
      ? 'possible-race'
      : reason === undefined
        ? 'race-free'
        : 'unknown';
  const skipped = steps.filter((step) => step.kind === 'assumption'),
    assumed = skipped.map((step) => ({ fact: inUsersTerms(step, bases), asserted: false }));
  const racing = dataRaces.flatMap(({ certainty, write }) => (certainty === 'definite' ? write : []));
  const began = performance.now(),
    deadlocks = findDeadlocks(region, steps, racing, named, bases, rules, effort);
  total.queries += effort.queries;
  total.samples += effort.samples;
  statistics['deadlocks ms'] += performance.now() - began;
  return {
    verdict,
    deadlocks,
    reason,
    help: obstacle?.help ?? (search?.undecidable === undefined ? reason && EXPLORE : 'use the default engine'),
    unresolved: skipped.flatMap(({ fact }) => (fact.kind === 'harmless-call' ? fact.callee : [])),
    limit: unmodelled === undefined && spent !== undefined ? 'pairs' : effect?.limit,
    assumptions: verdict === 'unknown' ? [] : withoutRepeats([...assumed, ...(search?.assumptions ?? [])]),
    vouched: search?.vouched,
    findings: races.map((race) => describeRace(race, named, start, bases)).filter(({ rule }) => rules.includes(rule)),
    explanation: account && search && explain(region, account, search, bases),
    usage: options.usage ? usageOf(region, bases) : undefined,
    graph: options.graphs ? graphOf(region, named.construct, races, bases) : undefined,
  };
}
