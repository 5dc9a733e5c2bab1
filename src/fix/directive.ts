// Reads one OpenMP directive out of source text: its continued lines joined, its comments left out, and each character
// traced back to its line and column.

import type { SourceFile } from '../config/source-file.js';

/** Indices from 0 into the file's lines and into that line. */
export interface Spot {
  line: number;
  column: number;
}

export interface Directive {
  /** What follows `omp`. */
  text: string;
  /** Where each character of `text` stands. */
  spots: Spot[];
  /** In fixed form a line is blank up to its last column, so its end also ends a word. */
  paddedLines: boolean;
}

/** A word of the directive, with its parenthesised argument if it has one. Offsets are into the directive's text. */
export interface Clause {
  name: string;
  start: number;
  end: number;
  argument?: { start: number; text: string };
}

export const LAST_FIXED_COLUMN = 72;
const C_START = /^\s*#\s*pragma\s+omp\b/;
const PRAGMA_OPERATOR = /^(\s*_Pragma\s*\(\s*"\s*omp\b)[^"\\]*(?="\s*\))/;
const FREE_SENTINEL = /^\s*!\$omp(\s*&)?/i;
const FIXED_SENTINEL = /^[!c*]\$omp(.|$)/i;
/** Card numbers in columns 73 to 80 would slide into the statement if the line's length changed. */
const CARD_NUMBER = /^.{71} \w{1,8}\s*$/;

type Piece = [line: number, from: number, to: number];

function piecesInC({ code }: SourceFile, line: number): Piece[] {
  const continued = (index: number): boolean => /\\\s*$/.test(code[index] ?? '');
  while (continued(line - 1)) line--;
  const operator = PRAGMA_OPERATOR.exec(code[line]);
  if (operator) return [[line, operator[1].length, operator[0].length]];
  const start = C_START.exec(code[line]);
  const pieces: Piece[] = [];
  for (let index = line; start && index < code.length && (index === line || continued(index - 1)); index++) {
    const end = continued(index) ? code[index].lastIndexOf('\\') : code[index].length;
    pieces.push([index, index === line ? start[0].length : 0, end]);
  }
  return pieces;
}

/** The nearest line with code, searching in `direction`. Comments may stand between the lines of a directive. */
function neighbour(code: string[], line: number, direction: 1 | -1): number {
  do line += direction; while (code[line]?.trim() === '');
  return line;
}

function piecesInFortran({ code, language }: SourceFile, line: number): Piece[] {
  const fixed = language === 'fixed-fortran';
  const sentinel = (index: number): RegExpExecArray | null =>
    (fixed ? FIXED_SENTINEL : FREE_SENTINEL).exec(code[index] ?? '');
  const isContinuation = (index: number): boolean => sentinel(index) !== null
    && (fixed ? /[^\s0]/.test(sentinel(index)![1]) : /&\s*$/.test(code[neighbour(code, index, -1)] ?? ''));
  while (isContinuation(line)) line = neighbour(code, line, -1);
  const pieces: Piece[] = [];
  for (let index = line; index === line ? sentinel(index) : isContinuation(index); index = neighbour(code, index, 1)) {
    if (fixed && CARD_NUMBER.test(code[index])) return [];
    const ampersand = fixed ? -1 : code[index].search(/&\s*$/);
    pieces.push([index, sentinel(index)![0].length, ampersand < 0 ? code[index].length : ampersand]);
  }
  return pieces;
}

/** The directive that `line` (from 0) is part of. Undefined where there is none to edit, as at the use of a macro. */
export function readDirective(source: SourceFile, line: number): Directive | undefined {
  if (source.code[line] === undefined) return undefined;
  const directive: Directive = { text: '', spots: [], paddedLines: source.language === 'fixed-fortran' };
  for (const [index, from, to] of (source.language === 'c' ? piecesInC : piecesInFortran)(source, line)) {
    directive.text += source.code[index].slice(from, to);
    for (let column = from; column < to; column++) directive.spots.push({ line: index, column });
  }
  return directive.text.trim() === '' ? undefined : directive;
}

export function clausesOf({ text, spots, paddedLines }: Directive): Clause[] {
  const clauses: Clause[] = [];
  const word = /(\w+)(\s*\()?/g;
  for (let match = word.exec(text); match; match = word.exec(text)) {
    const { index } = match;
    const cut = spots.slice(index, index + match[1].length).findIndex(({ line }) => line !== spots[index].line);
    if (paddedLines && cut > 0 && spots[index + cut - 1].column < LAST_FIXED_COLUMN - 1) {
      clauses.push({ name: match[1].slice(0, cut).toLowerCase(), start: index, end: index + cut });
      word.lastIndex = index + cut;
      continue;
    }
    const start = word.lastIndex;
    let end = start;
    for (let depth = match[2] ? 1 : 0; depth > 0 && end < text.length; end++) {
      depth += Number(text[end] === '(') - Number(text[end] === ')');
    }
    const argument = match[2] ? { start, text: text.slice(start, end - 1) } : undefined;
    clauses.push({ name: match[1].toLowerCase(), start: index, end, argument });
    word.lastIndex = end;
  }
  return clauses;
}

/** The `!$omp end` line that closes a Fortran worksharing construct. */
export function endDirective(source: SourceFile, begin: Directive): Directive | undefined {
  const words = (directive: Directive): string => directive.text.replace(/\s/g, '').toLowerCase();
  const construct = /^(do|loop|sections|single|workshare|scope)/.exec(words(begin))?.[0];
  // The same construct can only be nested inside an inner parallel region.
  let innerRegions = 0;
  for (let line = begin.spots.at(-1)!.line + 1; construct && line < source.code.length; line++) {
    const directive = readDirective(source, line);
    if (!directive) continue;
    line = Math.max(line, directive.spots.at(-1)!.line);
    const [, end, name] = /^(end)?(.*)/.exec(words(directive))!;
    if (/^parallel(?!do|loop|sections|workshare|master|masked)/.test(name)) innerRegions += end ? -1 : 1;
    else if (innerRegions === 0 && name.startsWith(construct)) return end ? directive : undefined;
    if (innerRegions < 0) break;
  }
  return undefined;
}
