// Changes the source files that IR names: for IR that was compiled from a copy, or that is to be read beside one.

import { basename, dirname, resolve } from 'node:path';
import { renameInNotes } from '../../ir/directive-notes.js';

/** The text of one of the IR's strings. */
export function unescape(text: string): string {
  const bytes = text.replace(/\\(\\|[0-9A-F]{2})/g, (_, code: string) => {
    return code === '\\' ? code : String.fromCharCode(parseInt(code, 16));
  });
  return Buffer.from(bytes, 'latin1').toString();
}

function escape(text: string): string {
  return Buffer.from(text)
    .toString('latin1')
    .replace(/[^ -~]|["\\]/g, (byte) => `\\${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
}

/** `rename` gets an absolute path; relative ones start from `directory`. It returns the same path to keep it. */
export function renameFiles(ir: string, directory: string, rename: (file: string) => string): string {
  return renameInNotes(ir, rename)
    .replace(/!DIFile\(filename: "([^"]*)", directory: "([^"]*)"/g, (whole, name: string, folder: string) => {
      const file = resolve(directory, unescape(folder), unescape(name));
      const renamed = rename(file);
      if (renamed === file) return whole;
      return `!DIFile(filename: "${escape(basename(renamed))}", directory: "${escape(dirname(renamed))}"`;
    })
    .replace(/\[\d+ x i8\] c";([^";]*)(;[^"]*;;\\00)"/g, (whole, name: string, rest: string) => {
      // The OpenMP runtime's own record of a place: ";file;function;line;column;;".
      const file = resolve(directory, unescape(name));
      const renamed = rename(file);
      if (renamed === file) return whole;
      return `[${Buffer.byteLength(`;${renamed}${unescape(rest)}`)} x i8] c";${escape(renamed)}${rest}"`;
    });
}
