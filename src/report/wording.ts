// Sentences that the formats share.

import type { Sources } from '../config/source-file.js';
import type { Finding, FindingLocation, Position, RegionResult, UnitError } from '../model/results.js';
import { RULES, VERDICTS, type Edit, type GroupedFinding, type Report } from './report.js';

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export const placeOf = ({ file, line, column }: Position): string =>
  [file, ...(line > 0 ? [line] : []), ...(line > 0 && column > 0 ? [column] : [])].join(':');

export function describeLocation({ note, access }: FindingLocation, { variable }: Finding): string {
  return note ?? (access ? `'${variable}' is ${access === 'read' ? 'read' : 'written'} here` : 'here');
}

export function describeRegion({ region, cause }: Finding): string {
  const { construct, wrapper } = region;
  const directive = wrapper && placeOf({ ...wrapper, column: 0 });
  const where = directive ? `kernel, which the '${construct}' at ${directive} runs` : `'${construct}'`;
  return `in this ${where}${cause ? `; ${cause}` : ''}`;
}

/** Another occurrence of a finding's cause, with its region and its assertion where those are not the finding's. */
export function describeRelated({ message, region, assertion }: Finding, finding: Finding): string {
  const isElsewhere = placeOf(region) !== placeOf(finding.region);
  const where = isElsewhere ? `, in the '${region.construct}' at ${placeOf({ ...region, column: 0 })}` : '';
  const needs = assertion && !finding.assertion?.includes(assertion) ? `; safe with ${assertion}` : '';
  return `same cause: ${message}${where}${needs}`;
}

export function describeObstacle({ kind, verdict, reason = 'not analysed' }: RegionResult): string {
  const state = verdict === 'race' || verdict === 'possible-race' ? 'not fully analysed' : verdict;
  return `this '${kind}' region is ${state}: ${reason}`;
}

export const describeLikelihood = (likelihood: number): string => `likelihood ${Number(likelihood.toPrecision(4))}`;

/** What the user can do about a finding. */
export function adviceFor({ condition, assertion, help, regions = [] }: Finding & Partial<GroupedFinding>): string[] {
  const advice = help ? [help] : [];
  if (condition) advice.push(`this is safe if ${condition}`);
  const where = `in a comment${regions.length > 1 ? ' at each region, or under "assume" in ompcheck.json' : ''}`;
  if (assertion) advice.push(`if that always holds, say so ${where}: ompcheck-assume: ${assertion}`);
  return advice;
}

/** An error's message, with the other files that it costs. */
export function describeError({ message, affects = [] }: UnitError): string {
  const files = affects.length > 3 ? counted(affects.length, 'file') : affects.join(', ');
  return files ? `${message}; for want of its modules, ${files} could not be checked either` : message;
}

/** What the edited line becomes, which may be several lines. */
export function editedLines({ file, line, column, endColumn, text }: Edit, sources: Sources): string[] {
  const source = sources.get(file);
  return source ? (source.text(line, 1, column) + text + source.text(line, endColumn)).split(/\r\n|\n|\r/) : [];
}

function tally<T extends string>(order: readonly T[], values: T[]): string {
  return order.map((name) => [values.filter((value) => value === name).length, name] as const)
    .filter(([count]) => count > 0).map((entry) => entry.join(' ')).join(', ');
}

/** "3 regions: 1 race, 2 race-free", and whatever else the verdicts do not tell. */
export function summarise({ regions, findings, errors, suppressed = [], excludedRegions = 0 }: Report): string {
  const verdicts = tally(VERDICTS, regions.map(({ verdict }) => verdict));
  const remarks = [
    tally(Object.keys(RULES).filter((rule) => rule !== 'data-race'), findings.map(({ rule }) => rule)),
    suppressed.length > 0 && `${counted(suppressed.length, 'finding')} suppressed`,
    excludedRegions > 0 && `${counted(excludedRegions, 'region')} excluded`,
    errors.length > 0 && `incomplete: ${counted(errors.length, 'error')}`,
  ].filter(Boolean);
  if (regions.length === 0 && remarks.length === 0) return '0 regions: no OpenMP parallel construct found';
  return [`${counted(regions.length, 'region')}${verdicts && `: ${verdicts}`}`, ...remarks].join('; ');
}
