// A finding's identity across edits. It is made of names and of the code on the lines at fault, and holds no line
// number, folder, spacing or comment, so it survives moved lines, reformatting and a moved checkout.

import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import type { Sources } from '../config/source-file.js';
import type { Finding } from '../model/results.js';
import { compareByPlace } from './order.js';
import type { Occurrence } from './report.js';

export const digest = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 12);

/** Clang names a type without a name by its place: `each<(lambda at /src/a.cpp:21:35)>`. */
const placeless = (name: string): string => name.replace(/ at .*?:\d+:\d+\)/g, ')');

type Shown = Pick<Finding, 'rule' | 'variable' | 'spelledAs' | 'region'> & {
  locations: { file: string; line: number }[];
};

export function fingerprintOf(finding: Shown, sources: Sources): string {
  const { rule, variable, spelledAs = variable, locations } = finding;
  const region = finding.region.wrapper ?? finding.region;
  const lines = locations.map(({ file, line }) => {
    const source = sources.get(file);
    return `${basename(file)} ${source?.decode(source.code[line - 1] ?? '').replace(/\s/g, '') ?? ''}`;
  });
  return digest([rule, placeless(spelledAs), basename(region.file), placeless(region.function), lines.sort()]);
}

/** Findings in identical code are told apart by their order, so that a baseline of one does not hide a second. */
export function withDistinctFingerprints<T extends Occurrence>(findings: T[]): T[] {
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

/** The fingerprints that the finding would have if another pair of accesses to its variable showed it. */
function* otherFingerprints(finding: Finding, sources: Sources): Generator<string> {
  const { otherLines = [] } = finding;
  for (const write of otherLines) {
    const others = write.writes === undefined ? [] : otherLines.filter((line) => !write.isGuarded || !line.isGuarded);
    for (const other of others) {
      yield fingerprintOf({ ...finding, spelledAs: write.writes, locations: [write, other] }, sources);
    }
  }
}

/**
 * The occurrences that an old baseline has under another pair of lines. Only an entry that no occurrence has as its own
 * fingerprint can stand for one, and for one only, so a new race beside an accepted one is still reported.
 */
export function acceptedByOtherLines(
  all: Occurrence[],
  baseline: ReadonlySet<string>,
  sources: Sources,
): Set<Occurrence> {
  const taken = new Set(all.map(({ fingerprint }) => fingerprint));
  const claims = (occurrence: Occurrence): boolean => {
    for (let fingerprint of otherFingerprints(occurrence, sources)) {
      while (baseline.has(fingerprint) && taken.has(fingerprint)) fingerprint = digest(fingerprint);
      if (!baseline.has(fingerprint)) continue;
      taken.add(fingerprint);
      return true;
    }
    return false;
  };
  return new Set(all.filter((occurrence) => !baseline.has(occurrence.fingerprint) && claims(occurrence)));
}
