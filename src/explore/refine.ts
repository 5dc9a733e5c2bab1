// Lets exploration confirm or dismiss what the static check left open.
import type { Program } from '../ir/syntax.js';
import type { Finding, Position, RegionResult, Results } from '../model/results.js';
import { byCause, isReported, runExploration, type Exploration } from './exploration.js';
import { linesOf } from './findings.js';
import { REFINE_BUDGETS, type ExploreOptions } from './options.js';
import { lineKey } from './regions.js';

/** What the program means, as by the order of two updates or by a clause, is not something that the search looks at. */
const ABOUT_INTENT: readonly Finding['rule'][] = ['order-race', 'data-sharing', 'data-mapping'];
const isOpen = ({ certainty, rule }: Finding): boolean => certainty === 'possible' && !ABOUT_INTENT.includes(rule);

/** Gives `results` itself if nothing in them is `possible` or `unknown`, or rests on an assertion. */
export function refine(program: Program, results: Results, options: ExploreOptions): Results {
  const undecided = results.regions.filter(({ verdict }) => verdict === 'possible-race' || verdict === 'unknown');
  const vouched = results.regions.filter((region) => region.vouched !== undefined);
  const open = [...undecided, ...vouched, ...results.findings.filter(isOpen).map(({ region }) => region)];
  if (open.length === 0) return results;
  const targets = new Set(open.map(lineKey));
  const proved = new Set(results.regions.filter(({ verdict }) => verdict === 'race-free').map(lineKey));
  for (const region of results.regions) if (region.verdict !== 'race-free') proved.delete(lineKey(region));
  // A task with a verdict of its own can run inside any region.
  const tracksAll = results.regions.some((region) => region.kind === 'task' && targets.has(lineKey(region)));
  const exploration = runExploration(program, options, {
    budgets: REFINE_BUDGETS,
    watchedLines: results.findings.filter(isOpen).flatMap(({ locations }) => locations),
    claims: vouched.flatMap((region) => (region.vouched ?? []).map((claim) => ({ ...claim, region }))),
    tracks: (region) => tracksAll || targets.has(lineKey(region)) || !proved.has(lineKey(region)),
    isSettled: (regions) => open.every((region) => regions.find(region)?.racy),
  });
  const findings = reviseFindings(results.findings, exploration, options);
  const { doubt, settled, errors, statistics } = exploration;
  const stopped =
    doubt && !settled ? [`exploration stopped because ${doubt}; what it did not confirm is left as it was`] : [];
  return {
    findings,
    regions: results.regions.map((region) => reviseRegion(region, findings, exploration)),
    errors: [...results.errors, ...errors.filter(({ file }) => results.errors.every((known) => known.file !== file))],
    warnings: [...results.warnings, ...stopped],
    statistics: { ...results.statistics, ...statistics },
  };
}

function isCleared({ doubt, regions }: Exploration, position: Position): boolean {
  const region = regions.find(position);
  return doubt === undefined && region !== undefined && region.reached && !region.racy;
}

/** The static check merges the accesses of one cause, and may name other lines of it than a run meets first. */
function sameCause(left: Finding, right: Finding): boolean {
  if (left.rule !== right.rule) return false;
  if (linesOf(left) === linesOf(right)) return true;
  const shareLine = left.locations.some((one) => right.locations.some((other) => lineKey(one) === lineKey(other)));
  if (left.rule !== 'data-race') return shareLine;
  const sameWrite = lineKey(left.locations[0] ?? left.region) === lineKey(right.locations[0] ?? right.region);
  return lineKey(left.region) === lineKey(right.region) && (left.variable === right.variable || sameWrite);
}

function reviseFindings(known: Finding[], exploration: Exploration, options: ExploreOptions): Finding[] {
  const met = exploration.findings.filter((finding) => isReported(options, finding));
  const covered = exploration.coveredLines;
  const revised = known.flatMap((finding): Finding[] => {
    if (!isOpen(finding)) return [finding];
    const proof =
      met.find((other) => linesOf(other) === linesOf(finding)) ?? met.find((other) => sameCause(finding, other));
    if (proof) {
      const { condition: _condition, assertion: _assertion, help, ...rest } = finding;
      // Advice to vouch for the data would now be advice to hide a race.
      const advice = finding.condition === undefined && help !== undefined ? { help } : {};
      const { locations, witness, schedule } = proof;
      const message = finding.rule === 'data-race' ? `data race on '${finding.variable}'` : proof.message;
      return [{ ...rest, ...advice, certainty: 'definite', message, locations, witness, schedule }];
    }
    const ran = finding.locations.every((location) => covered.has(lineKey(location)));
    return ran && isCleared(exploration, finding.region) ? [] : [finding];
  });
  const explained = (finding: Finding): boolean => known.some((other) => sameCause(other, finding));
  return [...revised, ...byCause(met.filter((finding) => !explained(finding)))];
}

function reviseRegion(region: RegionResult, findings: Finding[], exploration: Exploration): RegionResult {
  const races = findings.filter(
    ({ rule, region: owner }) => rule === 'data-race' && lineKey(owner) === lineKey(region),
  );
  const { reason: _reason, ...rest } = region;
  if (races.some(({ certainty }) => certainty === 'definite'))
    return region.verdict === 'race' ? region : { ...rest, verdict: 'race' };
  const refuted = findings.find(
    (one) => one.rule === 'assertion' && one.variable !== '' && lineKey(one.region) === lineKey(region),
  );
  if (refuted !== undefined && region.verdict === 'race-free')
    return { ...rest, verdict: 'unknown', reason: refuted.message };
  const undecided = region.verdict === 'possible-race' || region.verdict === 'unknown';
  if (!undecided || races.length > 0 || !isCleared(exploration, region)) return region;
  return { ...rest, verdict: 'bounded', reason: exploration.bounds };
}
