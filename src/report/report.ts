// The report as data. It is what the JSON format prints, and every other format is made from it. Files are relative to
// the working folder when they lie inside it; columns count bytes from 1, as the compiler's do.

import type { DoubtKind, Finding, Position, RegionResult, Rule, UnitError } from '../model/results.js';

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

/** One variable at fault in one region. Fingerprints, suppressions and fixes belong to these. */
export interface Occurrence extends Finding {
  fix?: Fix;
  fingerprint: string;
  /** The same for all occurrences of one cause. Reports of the first releases have none. */
  causeId?: string;
}

/** All that one cause leads to: its most telling occurrence, with the others beside it. */
export interface GroupedFinding extends Occurrence {
  /** Every region in which the cause shows. `region` is the first. */
  regions: Finding['region'][];
  related?: Occurrence[];
  /** The first occurrence's own condition and assertion, where the finding's cover those of the others too. */
  own?: Pick<Finding, 'condition' | 'assertion'>;
}

export interface ReportFinding extends GroupedFinding {
  /** Its place in the order in which to read, from 1. */
  rank: number;
}

export interface Suppression {
  by: 'comment' | 'exclude' | 'baseline';
  reason?: string;
}

export interface SuppressedFinding extends GroupedFinding {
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
  'data-sharing': 'A data-sharing clause changes what the serial program computes.',
  'data-mapping': 'The copies on host and device disagree, or a mapping is missing, short or left behind.',
  'out-of-bounds': 'An access lies outside its object.',
  assertion: 'An assertion fails.',
};

export const DOUBTS: Record<DoubtKind, string> = {
  unguarded: 'a shared variable with no protection in sight',
  order: 'synchronisation that is not proved',
  index: 'subscripts that depend on data',
  size: 'subscripts that depend on sizes',
  callers: 'a call that the program is not seen to make',
  overlap: 'pointers that may overlap',
};

export const VERDICTS = ['race', 'possible-race', 'race-free', 'bounded', 'unknown'] as const;

/** Where a finding is reported. */
export const primaryPosition = (finding: Finding): Position => finding.locations[0] ?? finding.region;

export const severityOf = ({ certainty }: Finding): 'error' | 'warning' =>
  (certainty === 'definite' ? 'error' : 'warning');
