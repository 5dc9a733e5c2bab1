// A finding's identity across edits. It is made of names and of the code on the lines at fault, and holds no line
// number, folder, spacing or comment, so it survives moved lines, reformatting and a moved checkout.

import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import type { Sources } from '../config/source-file.js';
import type { Finding } from '../model/results.js';
import { compareByPlace } from './order.js';
import type { ReportFinding } from './report.js';

const digest = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 12);

export function fingerprintOf({ rule, variable, region, locations }: Finding, sources: Sources): string {
  const lines = locations.map(({ file, line }) => {
    const source = sources.get(file);
    return `${basename(file)} ${source?.decode(source.code[line - 1] ?? '').replace(/\s/g, '') ?? ''}`;
  });
  return digest([rule, variable, basename(region.file), region.function, lines.sort()]);
}

/** Findings in identical code are told apart by their order, so that a baseline of one does not hide a second. */
export function withDistinctFingerprints<T extends ReportFinding>(findings: T[]): T[] {
  const taken = new Set<string>();
  const latest = new Map<string, string>();
  return findings.toSorted(compareByPlace).map((finding) => {
    let fingerprint = latest.get(finding.fingerprint) ?? finding.fingerprint;
    while (taken.has(fingerprint)) fingerprint = digest(fingerprint);
    taken.add(fingerprint);
    latest.set(finding.fingerprint, fingerprint);
    return { ...finding, fingerprint };
  });
}
