// The report as data. It is what the JSON format prints, and every other format is made from it. Files are relative to
// the working folder when they lie inside it; columns count bytes from 1, as the compiler's do.

import type { Finding, Position, RegionResult, Rule, UnitError } from '../model/results.js';

export const REPORT_VERSION = 1;

/** Replaces the text from the position up to, and not including, `endColumn` of the same line. */
export interface Edit extends Position {
  endColumn: number;
  text: string;
}

export interface Fix {
  description: string;
  edits: Edit[];
}

export interface ReportFinding extends Finding {
  fix?: Fix;
  fingerprint: string;
}

export interface Suppression {
  by: 'comment' | 'exclude' | 'baseline';
  reason?: string;
}

export interface SuppressedFinding extends ReportFinding {
  suppression: Suppression;
}

export interface Report {
  version: typeof REPORT_VERSION;
  findings: ReportFinding[];
  regions: RegionResult[];
  errors: UnitError[];
  suppressed?: SuppressedFinding[];
  /** How many regions are not listed because they stand in excluded files. */
  excludedRegions?: number;
}

export const RULES: Record<Rule, string> = {
  'data-race': 'Two threads may access the same memory at once, and one of them writes.',
  'order-race': 'Accesses exclude each other, but their order changes the result.',
  'barrier-deadlock': 'Some threads wait at a barrier that others never reach.',
  'lock-deadlock': 'A thread waits for a lock that is never released.',
  'worksharing-mismatch': 'The threads of a team meet different worksharing constructs.',
  'out-of-bounds': 'An access lies outside its object.',
  assertion: 'An assertion fails.',
};

export const VERDICTS = ['race', 'possible-race', 'race-free', 'bounded', 'unknown'] as const;

/** Where a finding is reported. */
export const primaryPosition = (finding: Finding): Position => finding.locations[0] ?? finding.region;

export const severityOf = ({ certainty }: Finding): 'error' | 'warning' =>
  (certainty === 'definite' ? 'error' : 'warning');
