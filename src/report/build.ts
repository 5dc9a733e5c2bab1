// From the results of a check to its report: short paths, one order, fingerprints, and suppressions.

import { resolve } from 'node:path';
import { type Edited, Sources } from '../config/source-file.js';
import type { Explanation } from '../model/explanation.js';
import type {
  Finding,
  FindingLocation,
  Position,
  RegionResult,
  Results,
  StackFrame,
  Subject,
  UnitError,
} from '../model/results.js';
import type { Baseline } from './baseline.js';
import { causeIds } from './causes.js';
import { acceptedByOtherLines, fingerprintOf, withDistinctFingerprints } from './fingerprint.js';
import { fortranColumn } from './fortran-column.js';
import { IgnoreComments } from './ignore-comments.js';
import { compareByPlace, compareErrors, compareRegions, sortedSet } from './order.js';
import { shortenText, shortPath } from './paths.js';
import { rankFindings } from './ranking.js';
import { REPORT_VERSION } from './report.js';
import type { Occurrence, Report, Suppression } from './report.js';

export interface ReportOptions {
  /** The working folder. */
  folder: string;
  /** From the config; takes an absolute path. */
  isExcluded?: (file: string) => boolean;
  baseline?: Baseline;
  /** What was checked in place of the files on disk. */
  edited?: Edited;
  /** Hears of suppression comments that have no effect. */
  warn?: (message: string) => void;
}

function columnOf(location: FindingLocation, variable: string, sources: Sources): number {
  const source = sources.get(location.file);
  return source ? fortranColumn(source, location, variable) : location.column;
}

/** Spells out every field, which fixes their order in the JSON. */
function shortenFinding(finding: Finding, sources: Sources): Finding {
  const { folder } = sources;
  const at = ({ file, line, column }: Position): Position => ({ file: shortPath(file, folder), line, column });
  const { rule, certainty, variable, message, locations, region, cure, paths, schedule, ...rest } = finding;
  const frameOf = (frame: StackFrame): StackFrame => ({ ...at(frame), function: shortenText(frame.function, folder) });
  const text = (words?: string): string | undefined => words && shortenText(words, folder);
  const subject = ({ name, owner, claim }: Subject): Subject => ({
    claim,
    name: shortenText(name, folder),
    owner: text(owner),
  });
  return {
    rule,
    certainty,
    variable,
    spelledAs: rest.spelledAs,
    message: shortenText(message, folder),
    locations: locations.map((location) => ({
      ...at(location),
      column: columnOf(location, rest.spelledAs ?? variable, sources),
      access: location.access,
      note: text(location.note),
      stack: location.stack.map(frameOf),
    })),
    witness: text(rest.witness),
    cause: text(rest.cause),
    condition: text(rest.condition),
    assertion: rest.assertion,
    doubt: rest.doubt && { ...rest.doubt, subjects: rest.doubt.subjects?.map(subject) },
    endsProgram: rest.endsProgram,
    otherLines: rest.otherLines?.map((other) => ({ ...other, file: shortPath(other.file, folder) })),
    help: text(rest.help),
    likelihood: rest.likelihood,
    paths: paths?.map((path) => path.map((step) => ({ ...at(step), note: shortenText(step.note, folder) }))),
    schedule: schedule?.map((step) => ({ ...at(step), thread: step.thread, note: shortenText(step.note, folder) })),
    region: {
      ...at(region),
      function: shortenText(region.function, folder),
      construct: region.construct,
      wrapper: region.wrapper && frameOf(region.wrapper),
    },
    cure: cure && { ...cure, directive: at(cure.directive) },
  };
}

function shortenExplanation({ calls, objects, ...rest }: Explanation, folder: string): Explanation {
  const shorten = <Place extends Position>(at: Place): Place => ({ ...at, file: shortPath(at.file, folder) });
  return {
    ...rest,
    calls: calls.map(shorten),
    objects: objects.map(({ at, facts, ...object }) => ({
      ...object,
      at: shorten(at),
      facts: facts.map((fact) => ({ ...fact, at: fact.at && shorten(fact.at) })),
    })),
  };
}

function shortenRegion(region: RegionResult, folder: string): RegionResult {
  const { file, line, column, kind, verdict, reason, help, assumptions, graph, usage, sharedNames } = region;
  return {
    file: shortPath(file, folder),
    line,
    column,
    kind,
    verdict,
    reason: reason && shortenText(reason, folder),
    help: reason && help,
    explanation: region.explanation && shortenExplanation(region.explanation, folder),
    assumptions: [...new Set(assumptions.map((assumption) => shortenText(assumption, folder)))].sort(),
    graph,
    usage,
    sharedNames,
  };
}

/** An error that another one caused is only named in that one. */
function rootErrors(errors: UnitError[]): UnitError[] {
  const failed = new Set(errors.map(({ file }) => file));
  return errors
    .filter(({ causedBy }) => causedBy === undefined || !failed.has(causedBy))
    .map((error) => {
      const affects = errors.filter(({ causedBy }) => causedBy === error.file).map(({ file }) => file);
      return affects.length > 0 ? { ...error, affects: [...new Set(affects)] } : error;
    });
}

const lineKey = ({ file, line }: Position): string => `${line} ${file}`;

export function buildReport(results: Results, options: ReportOptions): Report {
  const { isExcluded, baseline, warn = () => {} } = options;
  const folder = resolve(options.folder);
  const sources = new Sources(folder, options.edited);
  const comments = new IgnoreComments(sources, warn);
  const excluded = ({ file }: Position): boolean => isExcluded?.(resolve(folder, file)) ?? false;

  function suppressionOf(finding: Occurrence): Suppression | undefined {
    // A library's region that runs the user's callback, or the user's region that calls a library, is not excluded.
    if ([finding.region, ...finding.locations].every(excluded)) return { by: 'exclude' };
    const reason = comments.reasonFor(finding);
    if (reason !== undefined) return { by: 'comment', reason };
    return baseline?.has(finding.fingerprint) || accepted.has(finding) ? { by: 'baseline' } : undefined;
  }

  const found = sortedSet(
    results.findings.map((finding) => shortenFinding(finding, sources)),
    compareByPlace,
  );
  const causes = causeIds(found, sources);
  const occurrences = found.map((finding): Occurrence => ({
    ...finding,
    spelledAs: undefined,
    doubt: finding.doubt && { ...finding.doubt, subjects: undefined },
    causeId: causes.get(finding),
    fingerprint: fingerprintOf(finding, sources),
  }));
  const distinct = withDistinctFingerprints(occurrences);
  const accepted = baseline?.isOld ? acceptedByOtherLines(distinct, baseline, sources) : new Set();
  const { findings, suppressed } = rankFindings(
    distinct.map((one) => ({ occurrence: { ...one, otherLines: undefined }, suppression: suppressionOf(one) })),
  );

  const withFindings = new Set(findings.flatMap(({ regions }) => regions.map(lineKey)));
  const regions = results.regions
    .map((region) => shortenRegion(region, folder))
    .filter((region) => !excluded(region) || withFindings.has(lineKey(region)))
    .sort(compareRegions);
  const errors = rootErrors(results.errors).map(({ file, message, affects }) => ({
    file: shortPath(file, folder),
    message: shortenText(message, folder),
    affects: affects?.map((other) => shortPath(other, folder)).sort(),
  }));
  const report: Report = {
    version: REPORT_VERSION,
    findings,
    regions,
    errors: sortedSet(errors, compareErrors),
    suppressed,
    excludedRegions: results.regions.length - regions.length || undefined,
  };
  // Drops the absent fields, so that the data equals what the JSON format prints.
  return JSON.parse(JSON.stringify(report)) as Report;
}
