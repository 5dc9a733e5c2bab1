// A report's findings by kind of cause, for the table that a long report has.

import { groupBy } from '../model/group-by.js';
import { positionKey } from '../model/merge.js';
import { DOUBTS, type GroupedFinding, type ReportFinding } from './report.js';

export interface CauseRow {
  cause: string;
  /** In order of rank. */
  findings: ReportFinding[];
  regions: number;
}

export function causeOf({ certainty, rule, doubt, endsProgram }: GroupedFinding): string {
  if (endsProgram) return 'only on a path that ends the program';
  return doubt && certainty === 'possible' ? `possible: ${DOUBTS[doubt.kind]}` : `${certainty} ${rule}`;
}

/** In the order of their first findings. */
export function causeRows(findings: ReportFinding[]): CauseRow[] {
  return [...groupBy(findings, causeOf)].map(([cause, alike]) => ({
    cause, findings: alike, regions: new Set(alike.flatMap(({ regions }) => regions.map(positionKey))).size,
  }));
}
