// The little that must be read from the source, because the IR does not show it.
import { readFileSync } from 'node:fs';
import type { Position } from '../model/results.js';

function readLines(file: string): string[] {
  try {
    return readFileSync(file, 'latin1').split('\n');
  } catch {
    // IR may come without its source.
    return [];
  }
}

const texts = new WeakMap<object, Map<string, string[]>>();

/** The file's text is kept for as long as `owner` lives. */
export function linesOf(owner: object, file: string): string[] {
  const known = texts.get(owner) ?? new Map<string, string[]>(),
    lines = known.get(file) ?? readLines(file);
  texts.set(owner, known.set(file, lines));
  return lines;
}

/** The C or C++ directive that starts on the line, up to any comment. */
export function pragmaAt(owner: object, { file, line }: Position): string | undefined {
  const lines = linesOf(owner, file);
  let text = '';
  for (let index = line - 1; index >= 0 && index < lines.length && (text === '' || /\\\r?$/.test(text)); index++)
    text += ` ${lines[index]}`;
  return /^\s*#\s*pragma\s+omp\s+([^]*?)(\/[/*]|$)/.exec(text)?.[1];
}
