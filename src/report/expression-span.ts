// Finds the accessed expression around a column, since debug info gives a point and no range. Clang points at the
// operator of an assignment or increment, at the last member's name, or else at the start:
//
//   b[i][j] = p->next->value + a[k];
//   ~~~~~~~~^ ~~~~~~~~~^~~~~   ^~~~

import type { SourceFile } from '../config/source-file.js';
import type { Position } from '../model/results.js';

/** Byte columns from 1; `end` is the first one after the expression. */
export interface ColumnSpan {
  start: number;
  end: number;
}

/** A generated line can be megabytes long; only this much around the column is looked at. */
const REACH = 500;
const NAME = /[\w$\x80-\xff]/;
const ASSIGNMENT = /^(?:[-+*/%&|^]|<<|>>)?=(?!=)/;
const KEYWORD = /^(?:if|else|do|for|while|return|call)$/i;

/** The index of the bracket that matches the one at `from`, searching in `direction`, or -1. */
function matchingBracket(code: string, from: number, direction: 1 | -1): number {
  for (let depth = 0, at = from; at >= 0 && at < code.length; at += direction) {
    if ('(['.includes(code[at])) depth += direction;
    if (')]'.includes(code[at])) depth -= direction;
    if (depth === 0) return at;
  }
  return -1;
}

/** Where the chain of names, members and subscripts that ends before `end` starts. */
function chainStart(code: string, end: number, member: RegExp): number {
  let at = end;
  while (at > 0 && ')]'.includes(code[at - 1])) {
    const open = matchingBracket(code, at - 1, -1);
    if (open < 0) return at;
    at = open;
  }
  const afterName = at;
  while (at > 0 && NAME.test(code[at - 1])) at--;
  if (KEYWORD.test(code.slice(at, afterName))) return afterName;
  const link = member.exec(code.slice(Math.max(0, at - 2), at));
  return link ? chainStart(code, at - link[0].length, member) : at;
}

/** Where the name and subscripts that start at `start` end; with `member`, the members that follow too. */
function chainEnd(code: string, start: number, member?: RegExp): number {
  let at = start;
  while (code[at] === '*') at++;
  while (at < code.length && NAME.test(code[at])) at++;
  while (at < code.length && '(['.includes(code[at])) {
    const close = matchingBracket(code, at, 1);
    if (close < 0) return at;
    at = close + 1;
  }
  const link = member?.exec(code.slice(at, at + 2));
  return link ? chainEnd(code, at + link[0].length, member) : at;
}

function spanOf(code: string, at: number, fortran: boolean): [number, number] {
  const [memberBefore, memberAfter] = fortran ? [/%$/, /^%/] : [/(?:\.|->|::)$/, /^(?:\.|->|::)/];
  const rest = code.slice(at);
  if (/^\s*(#\s*pragma|[!c*]\$omp)/i.test(code) && !code.slice(0, at).includes('(')) {
    return [at, Math.max(at + 1, code.trimEnd().length)];
  }
  const operandEnd = code.slice(0, at).trimEnd().length;
  const increments = /^(?:\+\+|--)/.test(rest);
  if (increments && /^..\s*[\w$(*\x80-\xff]/.test(rest)) return [at, chainEnd(code, at + 2, memberAfter)];
  if (increments || ASSIGNMENT.test(rest)) {
    let start = chainStart(code, operandEnd, memberBefore);
    while (!increments && code[start - 1] === '*') start--;
    return [start, at + (increments ? 2 : 1)];
  }
  if (KEYWORD.test(/^\w*/.exec(rest)![0])) return [at, at + 1];
  const link = memberBefore.exec(code.slice(0, at));
  const start = link ? chainStart(code, at - link[0].length, memberBefore) : at;
  return [start, Math.max(at + 1, chainEnd(code, at, memberAfter))];
}

/** Undefined where the column is unknown or lies beyond the line, as after an edit. */
export function expressionSpan(source: SourceFile, { line, column }: Position): ColumnSpan | undefined {
  const code = source.code[line - 1];
  if (code === undefined || column < 1 || column > code.length) return undefined;
  const from = Math.max(0, column - 1 - REACH);
  const [start, end] = spanOf(code.slice(from, column + REACH), column - 1 - from, source.language !== 'c');
  return { start: from + start + 1, end: from + end + 1 };
}
