// Attributes, linkage words and calling conventions. There are hundreds and each LLVM release adds some, so they
// are told from what follows them rather than listed.
import { Char, isDigit, isLetter, type Cursor } from './cursor.js';
import { isTypeWord } from './types.js';

/** Reads one attribute, such as `noundef`, `align 8`, `memory(read)` or `"key"="value"`, and gives it as written. */
export function readAttribute(cursor: Cursor): string {
  const quoted = cursor.peek() === Char.quote;
  const start = cursor.position;
  if (quoted) cursor.rawString();
  else cursor.skipWord();
  if (cursor.position === start) cursor.expected('an attribute');
  const next = cursor.text.charCodeAt(cursor.position);
  if (next === Char.openParen) {
    cursor.skipGroup();
  } else if (next === Char.equals) {
    cursor.position++;
    if (cursor.peek() === Char.quote) cursor.rawString();
    else cursor.skipWord();
  } else if (next === Char.space && isDigit(cursor.text.charCodeAt(cursor.position + 1))) {
    const word = cursor.text.slice(start, cursor.position);
    if (word === 'align' || word === 'cc') cursor.unsigned();
  }
  return cursor.text.slice(start, cursor.position);
}

/** Reads attributes up to the first token that is none, or the first word that `stops` accepts. */
export function readAttributes(cursor: Cursor, stops: (word: string) => boolean): string[] {
  const attributes: string[] = [];
  for (let code = cursor.peek(); isLetter(code) || code === Char.quote; code = cursor.peek()) {
    const start = cursor.position;
    const stopped = stops(cursor.word());
    cursor.position = start;
    if (stopped) break;
    attributes.push(readAttribute(cursor));
  }
  return attributes;
}

export function readAttributesBeforeType(cursor: Cursor): string[] {
  return readAttributes(cursor, isTypeWord);
}
