// Gives each finding that has a cure the exact edits that carry it out.

import { type Edited, Sources, type SourceFile } from '../config/source-file.js';
import { mapOccurrences } from '../report/ranking.js';
import type { Edit, Occurrence, Report } from '../report/report.js';
import { conflictWithOtherConfigurations } from './configurations.js';
import { describeCure, rewrite } from './rewrite.js';

const isInsideCharacter = (byteString: string, at: number): boolean => /[\x80-\xbf]/.test(byteString[at] ?? '');

/** The smallest single edit that turns the line at `index` into `after`. */
function editOf(file: string, source: SourceFile, index: number, after: string): Edit {
  const before = source.lines[index];
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  let tail = 0;
  while (head < shorter && before[head] === after[head]) head++;
  while (isInsideCharacter(before, head)) head--;
  while (head + tail < shorter && before.at(-tail - 1) === after.at(-tail - 1)) tail++;
  while (isInsideCharacter(before, before.length - tail)) tail--;
  const text = source.decode(after.slice(head, after.length - tail));
  return { file, line: index + 1, column: head + 1, endColumn: before.length - tail + 1, text };
}

/** Each fix is relative to the file as it is now; two on one directive may overlap. */
export function suggestFixes(report: Report, folder: string, edited?: Edited): Report {
  const sources = new Sources(folder, edited);
  function withFix(finding: Occurrence): Occurrence {
    const { cure } = finding;
    const source = cure && sources.get(cure.directive.file);
    const lines = source && rewrite(source, cure);
    if (!lines || conflictWithOtherConfigurations(source, cure, finding.locations)) return finding;
    const edits = [...lines].map(([index, after]) => editOf(cure.directive.file, source, index, after));
    return { ...finding, fix: { description: describeCure(cure, source), edits } };
  }
  return { ...report, findings: report.findings.map((finding) => mapOccurrences(finding, withFix)) };
}
