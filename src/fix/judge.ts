// Whether a check of the edited source shows that a fix worked: its findings gone, and nothing new.

import type { Position, RegionResult } from '../model/results.js';
import { occurrencesOf } from '../report/ranking.js';
import type { Occurrence, Report } from '../report/report.js';

/** Edits move lines and change the directive, so a region is known by its place among those of its file. */
function regionKey({ regions }: Report, { file, line }: Position): string {
  return `${regions.filter((region) => region.file === file && region.line <= line).length} ${file}`;
}

export const findingKey = (report: Report, { rule, variable, region }: Occurrence): string =>
  JSON.stringify([rule, variable, regionKey(report, region)]);

const allFindings = ({ findings, suppressed = [] }: Report): Occurrence[] =>
  occurrencesOf([...findings, ...suppressed]);

const obstacle = ({ reason }: RegionResult): string | undefined => reason?.replace(/:\d+/g, '');

export type Judge = typeof objectionTo;

/** What speaks against the edits that led from `before` to `after` and were to remove `targets`, if anything. */
export function objectionTo(first: Report, after: Report, targets: Occurrence[]): string | undefined {
  const isDropped = ({ file, line }: Position): boolean => targets.some(({ cure }) =>
    cure?.kind === 'drop-parallel' && cure.directive.file === file && cure.directive.line === line);
  const before = { ...first, regions: first.regions.filter((region) => !isDropped(region)) };
  if (after.errors.length > before.errors.length) return 'the edited source does not compile';
  if (after.regions.length !== before.regions.length) return 'the edited source has other regions';
  // A finding also goes away when the analysis gives up.
  const lost = after.regions.find((region, index) => region.verdict === 'unknown'
    && before.regions[index].verdict !== 'unknown' && obstacle(region) !== obstacle(before.regions[index]));
  if (lost) return `the edited region cannot be fully analysed: ${lost.reason}`;

  const allowed = new Map<string, number>();
  const adjust = (key: string, by: number): number => allowed.set(key, (allowed.get(key) ?? 0) + by).get(key)!;
  for (const finding of allFindings(before)) adjust(findingKey(before, finding), 1);
  const targeted = new Set(targets.map((finding) => findingKey(before, finding)));
  for (const finding of targets) adjust(findingKey(before, finding), -1);
  const excess = allFindings(after).find((finding) => adjust(findingKey(after, finding), -1) < 0);
  if (!excess) return undefined;
  return targeted.has(findingKey(after, excess)) ? 'the finding remains' : `it brings a new finding: ${excess.message}`;
}
