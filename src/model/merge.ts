// Joins the results for several contexts, template instances or programs: one verdict per source location.
import { joinExplanations } from './explanation.js';
import type { Finding, Limit, Position, RegionKind, RegionResult, Results, Verdict } from './results.js';

const WORST_FIRST: readonly Verdict[] = ['race', 'possible-race', 'unknown', 'bounded', 'race-free'];

const OUTERMOST_FIRST: readonly RegionKind[] = ['task', 'teams', 'parallel', 'simd'];

const LIMIT_HELP: Partial<Record<Limit, string>> = {
  time: 'raise --time-limit, or run again: the regions that are done are cached',
  memory: 'give the workers more memory, with NODE_OPTIONS=--max-old-space-size=MB',
};

export function severity(verdict: Verdict): number {
  return WORST_FIRST.length - WORST_FIRST.indexOf(verdict);
}

export function positionKey({ file, line, column }: Position): string {
  return `${file}:${line}:${column}`;
}

export function emptyResults(): Results {
  return { findings: [], regions: [], errors: [], warnings: [], statistics: {} };
}

/** The statistics that say what was checked, and so also hold for results that come from the cache. */
export function coverageOf({ statistics }: Results): Results['statistics'] {
  return Object.fromEntries(Object.entries(statistics).filter(([name]) => name.endsWith(' checked')));
}

export function unknownRegions(
  places: readonly (Position & { kind: RegionKind })[],
  reason: string,
  limit?: Limit,
): RegionResult[] {
  return places.map((place) => ({
    ...place,
    verdict: 'unknown',
    reason,
    help: limit && LIMIT_HELP[limit],
    limit,
    assumptions: [],
  }));
}

export function mergeRegions(regions: readonly RegionResult[]): RegionResult[] {
  const merged = new Map<string, RegionResult>();
  for (const region of regions) {
    // The parts of a combined construct share a line. Without debug info there are no lines, only numbers.
    const key = region.line === 0 ? positionKey(region) : `${region.file}:${region.line}`;
    const known = merged.get(key) ?? region;
    const { kind, column, graph } =
      OUTERMOST_FIRST.indexOf(region.kind) < OUTERMOST_FIRST.indexOf(known.kind) ? region : known;
    const worse = severity(region.verdict) > severity(known.verdict) ? region : known;
    merged.set(key, {
      ...worse,
      kind,
      column,
      graph,
      explanation: joinExplanations(known.explanation, region.explanation),
      unresolved: [...new Set([...(known.unresolved ?? []), ...(region.unresolved ?? [])])],
      assumptions: [...new Set([...known.assumptions, ...region.assumptions])].sort(),
    });
  }
  return [...merged.values()];
}

export function mergeFindings(findings: readonly Finding[]): Finding[] {
  const merged = new Map<string, Finding>();
  for (const finding of findings) {
    const { rule, variable, spelledAs = variable, region, locations } = finding;
    const key = [rule, spelledAs, region.file, region.line, positionKey(locations[0] ?? region)].join('\n');
    const known = merged.get(key);
    if (known === undefined || (known.certainty === 'possible' && finding.certainty === 'definite'))
      merged.set(key, finding);
  }
  return [...merged.values()];
}

export function mergeResults(parts: readonly Results[]): Results {
  const statistics: Record<string, number> = {};
  for (const [name, value] of parts.flatMap((part) => Object.entries(part.statistics))) {
    statistics[name] = (statistics[name] ?? 0) + value;
  }
  const errors = new Map(
    parts.flatMap((part) => part.errors).map((error) => [`${error.file}\n${error.message}`, error]),
  );
  return {
    findings: mergeFindings(parts.flatMap((part) => part.findings)),
    regions: mergeRegions(parts.flatMap((part) => part.regions)),
    errors: [...errors.values()],
    warnings: [...new Set(parts.flatMap((part) => part.warnings))],
    statistics,
  };
}
