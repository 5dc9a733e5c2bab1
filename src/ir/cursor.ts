// A position in IR text, and the tokens that can be read there. Tokens are never stored: the readers ask for what
// they expect next, which keeps a cold parse cheap.
import { IrError } from './error.js';

/** How deep types, constants and metadata may nest. Template-heavy C++ stays below 50. */
export const MAXIMUM_NESTING = 400;

export const Char = {
  newline: 10, space: 32, bang: 33, quote: 34, hash: 35, dollar: 36, percent: 37, openParen: 40, closeParen: 41,
  star: 42, plus: 43, comma: 44, minus: 45, colon: 58, semicolon: 59, less: 60, equals: 61, greater: 62, at: 64,
  openBracket: 91, backslash: 92, closeBracket: 93, caret: 94, openBrace: 123, bar: 124, closeBrace: 125, end: -1,
} as const;

const IN_WORD = new Uint8Array(128);
for (const letter of 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.$-+') {
  IN_WORD[letter.charCodeAt(0)] = 1;
}

export const isDigit = (code: number): boolean => code >= 48 && code <= 57;
export const isLetter = (code: number): boolean => (code | 32) >= 97 && (code | 32) <= 122;
export const isWordCharacter = (code: number): boolean => code >= 0 && code < 128 && IN_WORD[code] === 1;

/** The text of one unit. All its cursors share one count of nesting, since a named type sends the reader elsewhere. */
export class Source {
  readonly text: string;
  readonly name: string;
  depth = 0;

  constructor(text: string, name: string) {
    this.text = text;
    this.name = name;
  }

  fail(position: number, cause: string): never {
    let line = 1;
    for (let at = this.text.indexOf('\n'); at >= 0 && at < position; at = this.text.indexOf('\n', at + 1)) line++;
    this.depth = 0;
    throw new IrError(this.name, line, cause);
  }

  enter(position: number): void {
    if (++this.depth > MAXIMUM_NESTING) this.fail(position, `nested more than ${MAXIMUM_NESTING} levels deep`);
  }

  leave(): void {
    this.depth--;
  }
}

export class Cursor {
  readonly source: Source;
  readonly text: string;
  position: number;

  constructor(source: Source, position: number) {
    this.source = source;
    this.text = source.text;
    this.position = position;
  }

  fail(cause: string): never {
    return this.source.fail(this.position, cause);
  }

  expected(what: string): never {
    if (this.peek() === Char.end) this.fail(`expected ${what}, but the text ends; is it truncated?`);
    const found = /^\S*/.exec(this.text.slice(this.position, this.position + 24))?.[0] ?? '';
    return this.fail(`expected ${what}, found '${printable(found)}'`);
  }

  /** Moves to the next token and gives its first character. */
  peek(): number {
    const { text } = this;
    let { position } = this;
    while (position < text.length) {
      const code = text.charCodeAt(position);
      if (code === Char.semicolon) {
        position = endOfLine(text, position);
      } else if (code === Char.space || code === Char.newline || code === 13 || code === 9) {
        position++;
      } else {
        this.position = position;
        return code;
      }
    }
    this.position = position;
    return Char.end;
  }

  /** Like `peek`, but gives `Char.newline` rather than leave the line. */
  peekInLine(): number {
    const { text } = this;
    for (; this.position < text.length; this.position++) {
      const code = text.charCodeAt(this.position);
      if (code === Char.semicolon) break;
      if (code !== Char.space && code !== 13 && code !== 9) return code;
    }
    return Char.newline;
  }

  accept(code: number): boolean {
    if (this.peek() !== code) return false;
    this.position++;
    return true;
  }

  expect(code: number): void {
    if (!this.accept(code)) this.expected(`'${String.fromCharCode(code)}'`);
  }

  /** A keyword, bare name or number; empty if something else comes next. */
  word(): string {
    this.peek();
    const start = this.position;
    this.skipWord();
    return this.text.slice(start, this.position);
  }

  skipWord(): void {
    const { text } = this;
    let { position } = this;
    while (position < text.length && isWordCharacter(text.charCodeAt(position))) position++;
    this.position = position;
  }

  acceptWord(word: string): boolean {
    if (this.peek() !== word.charCodeAt(0) || !this.text.startsWith(word, this.position)) return false;
    if (isWordCharacter(this.text.charCodeAt(this.position + word.length))) return false;
    this.position += word.length;
    return true;
  }

  expectWord(word: string): void {
    if (!this.acceptWord(word)) this.expected(`'${word}'`);
  }

  unsigned(): number {
    if (!isDigit(this.peek())) this.expected('a number');
    let value = 0;
    for (let code; isDigit((code = this.text.charCodeAt(this.position))); this.position++) {
      value = value * 10 + code - 48;
    }
    return value;
  }

  /** What stands between the quotes, escapes untouched. A quote inside a string is always written `\22`. */
  rawString(): string {
    this.expect(Char.quote);
    const start = this.position;
    const end = this.text.indexOf('"', start);
    if (end < 0) this.fail('a string is not closed; is the text truncated?');
    this.position = end + 1;
    return this.text.slice(start, end);
  }

  string(): string {
    const raw = this.rawString();
    return raw.includes('\\') ? decodeText(unescapeBytes(raw)) : detached(raw);
  }

  /** The name after a `%` or `@`, which the cursor is on. */
  name(): string {
    const start = ++this.position;
    if (this.text.charCodeAt(start) === Char.quote) {
      const name = this.string();
      // A leading \01 only tells the back end not to add the platform's prefix.
      return name.charCodeAt(0) === 1 ? name.slice(1) : name;
    }
    this.skipWord();
    if (this.position === start) this.expected('a name');
    return detached(this.text.slice(start, this.position));
  }

  /** Moves past the bracket that the cursor is on and all up to its partner. */
  skipGroup(): void {
    const { text } = this;
    let depth = 0;
    for (let position = this.position; position < text.length; position++) {
      const code = text.charCodeAt(position);
      if (code === Char.openParen || code === Char.openBracket || code === Char.openBrace || code === Char.less) {
        if (++depth > MAXIMUM_NESTING) this.fail(`nested more than ${MAXIMUM_NESTING} levels deep`);
      } else if (code === Char.closeParen || code === Char.closeBracket || code === Char.closeBrace
        || code === Char.greater) {
        if (--depth > 0) continue;
        this.position = position + 1;
        return;
      } else if (code === Char.quote) {
        position = text.indexOf('"', position + 1);
        if (position < 0) break;
      } else if (code === Char.semicolon) {
        position = endOfLine(text, position);
      }
    }
    this.fail('a bracket is not closed; is the text truncated?');
  }

  /** Reads comma-separated items up to and including `close`. */
  list<Item>(close: number, item: () => Item): Item[] {
    const items: Item[] = [];
    if (this.accept(close)) return items;
    do items.push(item()); while (this.accept(Char.comma));
    this.expect(close);
    return items;
  }
}

export function endOfLine(text: string, position: number): number {
  const end = text.indexOf('\n', position);
  return end < 0 ? text.length : end;
}

/** Input quoted in a message must not reach the terminal as control codes. */
export function printable(text: string): string {
  return text.slice(0, 80).replace(/[^ -~]/g, '?');
}

export function unescapeBytes(raw: string): Uint8Array {
  const input = Buffer.from(raw, 'utf8');
  const bytes = new Uint8Array(input.length);
  let length = 0;
  for (let at = 0; at < input.length; at++) {
    let byte = input[at];
    if (byte === Char.backslash) {
      const code = hexDigit(input[at + 1]) * 16 + hexDigit(input[at + 2]);
      if (code >= 0) {
        byte = code;
        at += 2;
      } else if (input[at + 1] === Char.backslash) {
        at++;
      }
    }
    bytes[length++] = byte;
  }
  return bytes.subarray(0, length);
}

function hexDigit(code: number): number {
  if (isDigit(code)) return code - 48;
  return (code | 32) >= 97 && (code | 32) <= 102 ? (code | 32) - 87 : -256;
}

/** Bytes that are not UTF-8 are read as Latin-1, so that different names stay different. */
function decodeText(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes);
  const text = buffer.toString('utf8');
  return text.includes('\uFFFD') ? buffer.toString('latin1') : text;
}

/** V8 makes a slice of 13 characters or more a view, which would keep a unit's whole text alive for one name. */
function detached(slice: string): string {
  return slice.length < 13 ? slice : ` ${slice}`.slice(1);
}
