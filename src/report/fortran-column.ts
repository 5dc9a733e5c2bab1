// Flang gives every access the column of its statement. This finds the variable within the statement, so that the
// caret of a read does not stand on what is written:
//
//   u(i) = u(i - 1) + f(i)
//          ^~~~~~~~

import type { SourceFile } from '../config/source-file.js';
import type { FindingLocation } from '../model/results.js';
import { expressionSpan } from './expression-span.js';

/** The compiler's column stays where the line has no mention of the variable, or several that differ. */
export function fortranColumn(source: SourceFile, location: FindingLocation, variable: string): number {
  const { line, column, access } = location;
  const name = /^\w+/.exec(variable)?.[0];
  const code = source.code[line - 1]?.replace(/'[^']*'|"[^"]*"/g, (literal) => ' '.repeat(literal.length));
  if (source.language === 'c' || !access || !name || !code || /^\s*[!c*]\$omp/i.test(code)) return column;
  const mentions = [...code.matchAll(new RegExp(`(?<![\\w%])${name}(?!\\w)`, 'gi'))]
    .filter(({ index }) => index + 1 >= column)
    .map(({ index }) => {
      const { end } = expressionSpan(source, { ...location, column: index + 1 })!;
      const text = code.slice(index, end - 1).replace(/\s/g, '').toLowerCase();
      return { column: index + 1, text, assigned: /^\s*=(?!=)/.test(code.slice(end - 1)) };
    });
  const candidates = mentions.filter(({ assigned }) => assigned === (access === 'write'));
  return candidates.length > 0 && candidates.every(({ text }) => text === candidates[0].text)
    ? candidates[0].column : column;
}
