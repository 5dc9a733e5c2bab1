// Reads saved JSON reports and joins them, as after a check that was split into shards.

import { readJsonFile } from '../config/json-file.js';
import { count, listOf, number, oneOf, openObject, optional, text, versioned, type Shape } from '../config/shape.js';
import type { Cure, FindingLocation, PathStep, RegionResult, Rule, Verdict } from '../model/results.js';
import { fingerprintShape } from './baseline.js';
import { withDistinctFingerprints } from './fingerprint.js';
import { compareErrors, compareFindings, compareRegions, sortedSet } from './order.js';
import { REPORT_VERSION, RULES, VERDICTS } from './report.js';
import type { Edit, Fix, Report, ReportFinding, SuppressedFinding } from './report.js';

const position = { file: text, line: count, column: count };
const edit = openObject<Edit>({ ...position, endColumn: count, text });
const words = optional(text);
const findingFields = {
  rule: oneOf(...Object.keys(RULES) as Rule[]), certainty: oneOf('definite', 'possible'), variable: text, message: text,
  locations: listOf(openObject<FindingLocation>({
    ...position, access: optional(oneOf('read', 'write')), note: words,
    stack: listOf(openObject({ ...position, function: text })),
  })),
  region: openObject<ReportFinding['region']>({ ...position, function: text, construct: text }),
  witness: words, cause: words, condition: words, assertion: words, help: words, likelihood: optional(number),
  paths: optional(listOf(listOf(openObject<PathStep>({ ...position, note: text })))),
  schedule: optional(listOf(openObject<PathStep & { thread: string }>({ ...position, note: text, thread: text }))),
  cure: optional(openObject<Cure>({ directive: openObject(position) })),
  fix: optional(openObject<Fix>({ description: text, edits: listOf(edit) })),
  fingerprint: fingerprintShape,
};
/** A graph is drawn only by the run that made it. */
const withoutGraph: Shape<RegionResult> = (value, path) => {
  const { graph: _graph, ...region } = openObject<RegionResult>({
    ...position, kind: oneOf('parallel', 'teams', 'simd', 'task'), verdict: oneOf(...VERDICTS), reason: words,
    assumptions: listOf(text),
  })(value, path);
  return region;
};
const reportShape = versioned(REPORT_VERSION, openObject<Report>({
  findings: listOf(openObject<ReportFinding>(findingFields)),
  regions: listOf(withoutGraph),
  errors: listOf(openObject({ file: text, message: text, affects: optional(listOf(text)) })),
  suppressed: optional(listOf(openObject<SuppressedFinding>({
    ...findingFields, suppression: openObject({ by: oneOf('comment', 'exclude', 'baseline'), reason: words }),
  }))),
  excludedRegions: optional(count),
}));

export function readReport(file: string): Promise<Report> {
  return readJsonFile(file, reportShape);
}

const WORST_FIRST: Verdict[] = ['race', 'possible-race', 'unknown', 'bounded', 'race-free'];

/** A region in a header can be in several reports. It is only as safe as the worst of them says. */
function mergeRegions(regions: RegionResult[]): RegionResult[] {
  const rank = ({ verdict }: RegionResult): number => WORST_FIRST.indexOf(verdict);
  const merged = new Map<string, RegionResult>();
  for (const region of regions.toSorted((a, b) => rank(a) - rank(b) || compareRegions(a, b))) {
    const key = JSON.stringify([region.file, region.line, region.column, region.kind]);
    const worst = merged.get(key) ?? region;
    merged.set(key, { ...worst, assumptions: [...new Set([...worst.assumptions, ...region.assumptions])].sort() });
  }
  return [...merged.values()].sort(compareRegions);
}

/** Of several reports of one finding, a definite one wins over a possible one, and a shown one over a hidden one. */
function mergeFindings<T extends ReportFinding>(findings: T[]): T[] {
  const rank = (finding: T): number => ('suppression' in finding ? 2 : 0) + (finding.certainty === 'definite' ? 0 : 1);
  const merged = new Map<string, T>();
  for (const finding of findings.toSorted((a, b) => rank(a) - rank(b) || compareFindings(a, b))) {
    const places = [finding.region, ...finding.locations].map(({ file, line, column }) => [file, line, column]);
    const key = JSON.stringify([finding.rule, finding.variable, places]);
    if (!merged.has(key)) merged.set(key, finding);
  }
  return withDistinctFingerprints([...merged.values()]).sort(compareFindings);
}

export function mergeReports(reports: Report[]): Report {
  const all = mergeFindings(reports.flatMap(({ findings, suppressed = [] }) => [...findings, ...suppressed]));
  const suppressed = all.filter((finding): finding is SuppressedFinding => 'suppression' in finding);
  const excludedRegions = reports.reduce((sum, report) => sum + (report.excludedRegions ?? 0), 0);
  return {
    version: REPORT_VERSION,
    findings: all.filter((finding) => !('suppression' in finding)),
    regions: mergeRegions(reports.flatMap(({ regions }) => regions)),
    errors: sortedSet(reports.flatMap(({ errors }) => errors), compareErrors),
    ...(suppressed.length > 0 && { suppressed }),
    ...(excludedRegions > 0 && { excludedRegions }),
  };
}
