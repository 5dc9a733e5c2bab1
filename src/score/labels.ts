// The pairs of lines that a kernel's comments name as racing, in DataRaceBench's two notations:
//
//   Data race pair: a[i+1]@64:10:R vs. a[i]@64:5:W
//   Write_set = {j@61:10, j@61:20}   Read_set = {j@62:20}

import { readSource } from '../config/source-file.js';
import type { Finding } from '../model/results.js';

export type LinePair = [number, number];

/** `pair`: a finding's two accesses are a named pair. `line`: one of them is on a line of one. */
export type LineMatch = 'pair' | 'line' | 'elsewhere';

const linesIn = (text: string): number[] => [...text.matchAll(/@\s*(\d+)/g)].map((match) => Number(match[1]));

export function labelledPairs(file: string): LinePair[] {
  const comments = (readSource(file)?.commentsWith('@') ?? []).map(({ text }) => text);
  const pairs = comments.flatMap((text) => {
    const sides = text.split(/\bvs\b/i).map(linesIn);
    return sides.slice(1).map((side, index) => [sides[index].at(-1), side[0]]);
  }).filter((pair): pair is LinePair => pair.every((line) => line !== undefined));
  const setOf = (name: RegExp): number[] => comments.filter((text) => name.test(text)).flatMap(linesIn);
  const writes = setOf(/write_set\s*=/i);
  const accesses = [...writes, ...setOf(/read_set\s*=/i)];
  return [...pairs, ...writes.flatMap((write) => accesses.map((other): LinePair => [write, other]))];
}

export function matchLines(races: Finding[], file: string, pairs: LinePair[]): LineMatch {
  const found = races.map(({ locations }) => locations.map((location) => (location.file === file ? location.line : 0)));
  const isPair = ([first, second = first]: number[]): boolean =>
    pairs.some(([a, b]) => (a === first && b === second) || (a === second && b === first));
  if (found.some(isPair)) return 'pair';
  return found.flat().some((line) => pairs.some((pair) => pair.includes(line))) ? 'line' : 'elsewhere';
}
