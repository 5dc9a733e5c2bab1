// `ompcheck explain`: the part of a report that is about one region, and its explanation as text.

import { Sources } from '../config/source-file.js';
import type { ExplainedFact, ExplainedObject, Explanation } from '../model/explanation.js';
import type { Position, RegionResult } from '../model/results.js';
import { judgedIn, occurrencesOf, rankFindings } from './ranking.js';
import type { Report } from './report.js';
import { printable } from './terminal.js';
import { renderFindings } from './text.js';
import { placeOf } from './wording.js';

const STATES: Record<ExplainedObject['state'], string> = {
  race: 'has a data race',
  'possible-race': 'may have a data race',
  unknown: 'was not fully checked',
  'race-free': 'is free of races',
};

const lineOf = (position: Position): string => placeOf({ ...position, column: 0 });
const isAt = (a: Position, b: Position): boolean => a.file === b.file && a.line === b.line;

/** The innermost of the regions whose text holds the line. */
export function regionAt(
  { regions }: Report,
  isFile: (file: string) => boolean,
  line: number,
): RegionResult | undefined {
  return regions.findLast(
    ({ file, line: first, explanation }) =>
      isFile(file) && first <= line && line <= Math.max(first, explanation?.lastLine ?? 0),
  );
}

export function reportOn(region: RegionResult, report: Report): Report {
  const own = judgedIn(report).filter(({ occurrence }) => isAt(occurrence.region, region));
  return { version: report.version, regions: [region], errors: report.errors, ...rankFindings(own) };
}

function describeFact({ fact, source, by, at }: ExplainedFact): string {
  const origin = [source, at && ` at ${lineOf(at)}`, by && `: ${by}`];
  return `fact: ${fact} (${origin.filter(Boolean).join('')})`;
}

function objectLines({ name, at, state, reasons, facts }: ExplainedObject, isWhole: boolean): string[] {
  const proviso = isWhole || state !== 'race-free' ? '' : ' in the code that was analysed';
  const why = state === 'race-free' ? 'because' : 'for its other pairs of accesses,';
  const lines = [...reasons.map((reason) => `${why} ${reason}`), ...facts.map(describeFact)];
  const alone = state === 'race-free' && reasons.length === 0 ? ['because no two of its accesses run at once'] : [];
  return [
    `${name}, written at ${lineOf(at)}, ${STATES[state]}${proviso}`,
    ...[...alone, ...lines].map((line) => `  ${line}`),
  ];
}

function contextLines({ calls, settled }: Explanation): string[] {
  if (calls.length === 0) return ['checked in its own function'];
  const places = calls.map((call) => `${lineOf(call)} in '${call.function}'`).join(', ');
  return [
    `checked as it is called at ${places}`,
    ...settled.map((fact) => `  fact: ${fact} (proved from ${calls.length > 1 ? 'those calls' : 'that call'})`),
  ];
}

/** For what `reportOn` gives. */
export function renderExplanation(report: Report, folder: string, colour: boolean): string {
  const {
    regions: [region],
    suppressed = [],
  } = report;
  const { kind, verdict, reason, help, assumptions, explanation = { calls: [], objects: [], settled: [] } } = region;
  const { objects } = explanation;
  const open = [
    ...assumptions.filter((one) => !one.endsWith('(asserted)')).map((assumption) => `assumed: ${assumption}`),
    ...(reason ? [`open: ${reason}`] : []),
    ...(help ? [`help: ${help}`] : []),
    ...occurrencesOf(suppressed).map(
      ({ message, locations }) => `suppressed: ${message} at ${lineOf(locations[0] ?? region)}`,
    ),
  ];
  const parts = [
    [`${placeOf(region)}: this '${kind}' region's verdict is ${verdict}`, ...contextLines(explanation)],
    ...(objects.length === 0 && !reason
      ? [['it writes no memory that threads share']]
      : objects.map((object) => objectLines(object, !reason))),
    open,
  ];
  const text = parts
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map((line) => printable(line)).join('\n'));
  const findings = renderFindings(report.findings, new Sources(folder), colour);
  return `${[...text, ...(findings === '' ? [] : [findings])].join('\n\n')}\n`;
}
