// A baseline: the findings that a project has accepted for now. Only fingerprints are matched; the other fields are
// there for whoever reviews the file.

import { readJsonFile } from '../config/json-file.js';
import { flag, listOf, openObject, optional, ShapeError, text, versioned, type Shape } from '../config/shape.js';
import { compareByPlace } from './order.js';
import { occurrencesOf } from './ranking.js';
import { primaryPosition, type Report } from './report.js';

const BASELINE_VERSION = 1;

/** `isOld` if one of the first releases wrote it, which may have shown a race by another pair of its accesses. */
export type Baseline = ReadonlySet<string> & { isOld?: boolean };

export const fingerprintShape: Shape<string> = (value, path) => {
  const fingerprint = text(value, path).trim().toLowerCase();
  if (!/^[0-9a-f]{12}$/.test(fingerprint)) throw new ShapeError(path, 'must be 12 hexadecimal digits');
  return fingerprint;
};

interface Entry {
  fingerprint: string;
  /** A report has it since findings are grouped by cause. */
  causeId?: unknown;
  related?: Entry[];
}

const entryShape = openObject<Entry>({
  fingerprint: fingerprintShape,
  related: optional(listOf(openObject<Entry>({ fingerprint: fingerprintShape }))),
});
const baselineShape = versioned(BASELINE_VERSION, openObject<{ findings: Entry[]; exact?: boolean }>({
  findings: listOf(entryShape), exact: optional(flag),
}));

/** A saved JSON report serves as a baseline too. */
export async function readBaseline(file: string): Promise<Baseline> {
  const { findings, exact } = await readJsonFile(file, baselineShape);
  const entries = findings.flatMap((entry) => [entry, ...entry.related ?? []]);
  const isOld = !exact && entries.every(({ causeId }) => causeId === undefined);
  return Object.assign(new Set(entries.map(({ fingerprint }) => fingerprint)), { isOld });
}

/** The content of a baseline that accepts all findings, those that an older baseline hid included. */
export function renderBaseline({ findings, suppressed = [] }: Report): string {
  const entries = occurrencesOf([...findings, ...suppressed.filter(({ suppression }) => suppression.by === 'baseline')])
    .sort(compareByPlace)
    .map((finding) => {
      const { fingerprint, rule, variable, region } = finding;
      return { fingerprint, rule, file: primaryPosition(finding).file, function: region.function, variable };
    });
  return `${JSON.stringify({ version: BASELINE_VERSION, exact: true, findings: entries }, null, 2)}\n`;
}
