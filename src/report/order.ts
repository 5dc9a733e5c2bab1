// The one order of a report, which depends on its content alone: not on the locale, nor on which worker ended first.

import type { Finding, Position, RegionResult, UnitError } from '../model/results.js';
import { primaryPosition } from './report.js';

const compareText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);
const compareContent = (a: object, b: object): number => compareText(JSON.stringify(a), JSON.stringify(b));

export const comparePositions = (a: Position, b: Position): number =>
  compareText(a.file, b.file) || a.line - b.line || a.column - b.column;

export const compareByPlace = (a: Finding, b: Finding): number =>
  comparePositions(primaryPosition(a), primaryPosition(b)) || comparePositions(a.region, b.region)
  || compareText(a.variable, b.variable) || compareContent(a, b);

export const compareRegions = (a: RegionResult, b: RegionResult): number =>
  comparePositions(a, b) || compareContent(a, b);

export const compareErrors = (a: UnitError, b: UnitError): number =>
  compareText(a.file, b.file) || compareText(a.message, b.message);

/** Sorted, and without the items that `compare` cannot tell from the one before. */
export function sortedSet<T>(items: T[], compare: (a: T, b: T) => number): T[] {
  return items.toSorted(compare).filter((item, at, sorted) => at === 0 || compare(sorted[at - 1], item) !== 0);
}
