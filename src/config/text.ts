// Reads the files that people and their editors write, whatever the encoding.

import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';

/** A fault in a file or a value that the user gave. Its message is complete, and fit to show without a stack. */
export class InputError extends Error {
  override name = 'InputError';
}

const MAX_BYTES = 256 * 2 ** 20;
const CAUSES: Record<string, string> = { ENOENT: 'no such file', EACCES: 'permission denied' };

export function readBytes(file: string): Buffer {
  let cause: string;
  try {
    const status = statSync(file);
    if (!status.isDirectory() && status.size <= MAX_BYTES) return readFileSync(file);
    cause = status.isDirectory() ? 'it is a folder' : `it is larger than ${MAX_BYTES / 2 ** 20} MB`;
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    cause = CAUSES[code] ?? message;
  }
  throw new InputError(`${file}: cannot read: ${cause}`);
}

const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

/** UTF-8, with each byte that is not part of it taken for Latin-1: files that many have edited hold both. */
export function decodeBytes(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString('utf8');
  return bytes.toString('latin1').replace(UTF8_SEQUENCE, (sequence) => Buffer.from(sequence, 'latin1').toString());
}

/** For text that starts with an ASCII character, as JSON does: that shows UTF-16 even without a byte-order mark. */
export function decodeText(bytes: Buffer): string {
  const [first, second] = bytes;
  const even = bytes.subarray(0, bytes.length & ~1);
  let text: string;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) text = even.toString('utf16le');
  else if ((first === 0xfe && second === 0xff) || first === 0) text = Buffer.from(even).swap16().toString('utf16le');
  else text = decodeBytes(bytes);
  return text.replace(/^\uFEFF+/, '');
}
