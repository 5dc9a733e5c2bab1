// The little that must be read from the source, because the IR does not show it.
import { readFileSync } from 'node:fs';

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
