// Source files as compilers see them. Their columns count bytes, so a line is kept as a "byte string", with one
// character for each byte, and is decoded only to be shown. Edits then keep any encoding.

import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { languageOf, splitComments, type Language, type SplitSource } from './comments.js';
import { decodeBytes, readBytes } from './text.js';

const BYTE_ORDER_MARK = '\xef\xbb\xbf';

export class SourceFile {
  /** Byte strings, without their line ends. A byte-order mark, which columns count, is three spaces. */
  readonly lines: string[] = [];
  readonly lineEnds: string[] = [];
  readonly language: Language;
  private readonly marked: boolean;
  private split?: SplitSource;

  constructor(name: string, readonly bytes: Buffer) {
    const text = bytes.toString('latin1');
    this.marked = text.startsWith(BYTE_ORDER_MARK);
    const parts = (this.marked ? `   ${text.slice(3)}` : text).split(/(\r\n|\n|\r)/);
    parts.forEach((part, index) => (index % 2 === 0 ? this.lines : this.lineEnds).push(part));
    // An included Fortran file has no suffix of its own to tell it by.
    const looksFortran = /\.(inc|h|fh|fi)$/i.test(name) && /^\s*!(\$omp|\s*ompcheck-)/im.test(text);
    this.language = looksFortran ? 'free-fortran' : languageOf(name);
  }

  /** The lines with their comments blanked. */
  get code(): string[] {
    return (this.split ??= splitComments(this.lines, this.language)).code;
  }

  /** The comments that hold `word`, decoded. */
  commentsWith(word: string): SplitSource['comments'] {
    if (!this.bytes.includes(word)) return [];
    return (this.split ??= splitComments(this.lines, this.language)).comments
      .filter(({ text }) => text.includes(word))
      .map(({ line, text }) => ({ line, text: this.decode(text) }));
  }

  decode(byteString: string): string {
    return decodeBytes(Buffer.from(byteString, 'latin1'));
  }

  /** The file's content with some lines, by index from 0, replaced by other byte strings. */
  bytesWith(replaced: Map<number, string>): Buffer {
    const text = this.lines.map((line, index) => (replaced.get(index) ?? line) + (this.lineEnds[index] ?? '')).join('');
    return Buffer.from(this.marked ? BYTE_ORDER_MARK + text.slice(BYTE_ORDER_MARK.length) : text, 'latin1');
  }

  /** The text of a line from one byte column up to another; all are counted from 1. */
  text(line: number, from = 1, to = Infinity): string {
    const start = Math.max(from - 1, line === 1 && this.marked ? BYTE_ORDER_MARK.length : 0);
    return this.decode((this.lines[line - 1] ?? '').slice(start, Math.max(0, to - 1)));
  }
}

/** Content that stands in for files on disk, by absolute path. */
export type Edited = ReadonlyMap<string, Buffer>;

/** Reads each file once. A source may be gone or on another machine, as after a check of IR; it is then undefined. */
export class Sources {
  private readonly files = new Map<string, SourceFile | undefined>();

  constructor(readonly folder: string, edited: Edited = new Map()) {
    for (const [file, bytes] of edited) this.files.set(file, new SourceFile(file, bytes));
  }

  get(name: string): SourceFile | undefined {
    const file = resolve(this.folder, name);
    if (!this.files.has(file)) this.files.set(file, readSource(file));
    return this.files.get(file);
  }
}

/** With `word`, only a file that holds it is read into lines. */
export function readSource(file: string, word = ''): SourceFile | undefined {
  try {
    // The name may come from IR or a saved report, and a device or a pipe would never end.
    if (!statSync(file).isFile()) return undefined;
    const bytes = readBytes(file);
    return bytes.includes(word) ? new SourceFile(file, bytes) : undefined;
  } catch {
    return undefined;
  }
}
