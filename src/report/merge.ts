// Reads saved JSON reports and joins them, as after a check that was split into shards.

import { readJsonFile } from '../config/json-file.js';
import { count, listOf, number, oneOf, openObject, optional, text, versioned, type Shape } from '../config/shape.js';
import { positionKey } from '../model/merge.js';
import type {
  Cure, Doubt, DoubtKind, FindingLocation, PathStep, RegionResult, Rule, Verdict,
} from '../model/results.js';
import { fingerprintShape } from './baseline.js';
import { withDistinctFingerprints } from './fingerprint.js';
import { compareByPlace, compareErrors, compareRegions, sortedSet } from './order.js';
import { judgedIn, rankFindings, type Judged } from './ranking.js';
import { DOUBTS, REPORT_VERSION, RULES, VERDICTS } from './report.js';
import type { Edit, Fix, Occurrence, Report, ReportFinding, SuppressedFinding } from './report.js';

const position = { file: text, line: count, column: count };
const edit = openObject<Edit>({ ...position, endColumn: count, text });
const words = optional(text);
const occurrenceFields = {
  rule: oneOf(...Object.keys(RULES) as Rule[]), certainty: oneOf('definite', 'possible'), variable: text, message: text,
  locations: listOf(openObject<FindingLocation>({
    ...position, access: optional(oneOf('read', 'write')), note: words,
    stack: listOf(openObject({ ...position, function: text })),
  })),
  region: openObject<ReportFinding['region']>({
    ...position, function: text, construct: text, wrapper: optional(openObject({ ...position, function: text })),
  }),
  witness: words, cause: words, condition: words, assertion: words, help: words, likelihood: optional(number),
  paths: optional(listOf(listOf(openObject<PathStep>({ ...position, note: text })))),
  schedule: optional(listOf(openObject<PathStep & { thread: string }>({ ...position, note: text, thread: text }))),
  cure: optional(openObject<Cure>({ directive: openObject(position) })),
  fix: optional(openObject<Fix>({ description: text, edits: listOf(edit) })),
  doubt: optional(openObject<Doubt>({ kind: oneOf(...Object.keys(DOUBTS) as DoubtKind[]) })),
  causeId: words, fingerprint: fingerprintShape,
};
const findingFields = {
  ...occurrenceFields, related: optional(listOf(openObject<Occurrence>(occurrenceFields))),
  own: optional(openObject<Pick<Occurrence, 'condition' | 'assertion'>>({ condition: words, assertion: words })),
};
/** A graph is drawn only by the run that made it. */
const withoutGraph: Shape<RegionResult> = (value, path) => {
  const { graph: _graph, ...region } = openObject<RegionResult>({
    ...position, kind: oneOf('parallel', 'teams', 'simd', 'task'), verdict: oneOf(...VERDICTS), reason: words,
    help: words, assumptions: listOf(text),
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
function mergeOccurrences(all: Judged[]): Judged[] {
  const rank = ({ occurrence, suppression }: Judged): number =>
    (suppression ? 2 : 0) + (occurrence.certainty === 'definite' ? 0 : 1);
  const merged = new Map<string, Judged>();
  for (const judged of all.toSorted((a, b) => rank(a) - rank(b) || compareByPlace(a.occurrence, b.occurrence))) {
    const { rule, variable, region, locations } = judged.occurrence;
    const key = JSON.stringify([rule, variable, [region, ...locations].map(positionKey)]);
    if (!merged.has(key)) merged.set(key, judged);
  }
  const inOrder = [...merged.values()].sort((a, b) => compareByPlace(a.occurrence, b.occurrence));
  return withDistinctFingerprints(inOrder.map(({ occurrence }) => occurrence))
    .map((occurrence, index) => ({ occurrence, suppression: inOrder[index].suppression }));
}

export function mergeReports(reports: Report[]): Report {
  const { findings, suppressed } = rankFindings(mergeOccurrences(reports.flatMap(judgedIn)));
  const excludedRegions = reports.reduce((sum, report) => sum + (report.excludedRegions ?? 0), 0);
  return {
    version: REPORT_VERSION,
    findings,
    regions: mergeRegions(reports.flatMap(({ regions }) => regions)),
    errors: sortedSet(reports.flatMap(({ errors }) => errors), compareErrors),
    ...(suppressed && { suppressed }),
    ...(excludedRegions > 0 && { excludedRegions }),
  };
}
