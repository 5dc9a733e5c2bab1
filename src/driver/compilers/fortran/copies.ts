// Copies of a Fortran unit's source and included files, for when flang must not see them as they are. They mirror the
// originals' paths below one folder, so that includes find each other.

import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { includeFolders } from '../../builds/fortran-scan.js';
import type { Unit } from '../../builds/unit.js';
import { readBytes } from '../../files.js';
import { copyOf } from '../../overlay.js';
import { renameFiles } from '../rename-files.js';
import { CRITICAL_SUFFIX, SAME_LINE } from './rewrites.js';

/** By the original's path, with one character for each byte. */
export type Texts = Map<string, string>;

const LINE_LENGTH = '-ffixed-line-length=';
const FIXED_COMMENT = /^[c*!](?!\$)|^\s*#/i;

function lastColumn({ flags }: Unit): number {
  const length = flags.findLast((flag) => flag.startsWith(LINE_LENGTH))?.slice(LINE_LENGTH.length) ?? '72';
  return flags.includes('-ffixed-form') ? Number(length) || Infinity : Infinity;
}

/** A tab among the first columns leads to column 7. */
const widened = (line: string): string => line.replace(/^([ \d]{0,5})\t([1-9]?)/, (_, label: string, mark: string) => {
  return label.padEnd(5) + (mark || ' ');
});

/** Fixed-form lines are cut at their last column here, so that a rewritten statement may go beyond it. */
export function readTexts(unit: Unit, files: string[]): Texts {
  const columns = lastColumn(unit);
  const read = (file: string): string => {
    // Open MPI's interfaces for MPI_Sizeof need kinds that flang may lack, and the routine can do without them.
    if (basename(file) === 'mpif-sizeof.h') return '';
    const bytes = readBytes(copyOf(unit, file) ?? file);
    const text = bytes.toString('latin1').replace(/^\xef\xbb\xbf/, '').replaceAll('\r\n', '\n');
    if (columns === Infinity) return text;
    const cut = (line: string, at: number, lines: string[]): string => {
      return /^\s*#/.test(line) || lines[at - 1]?.endsWith('\\') ? line : widened(line).slice(0, columns);
    };
    return text.split('\n').map(cut).join('\n');
  };
  return new Map(files.map((file) => [file, read(file)]));
}

export class Copies {
  constructor(
    private readonly root: string,
    private readonly unit: Unit,
  ) {}

  /** Returns the unit that compiles the copies. What has no copy is still found beside the originals. */
  write(texts: Texts): Unit {
    const { root, unit } = this;
    const folders = [dirname(unit.file), ...includeFolders(unit), unit.directory];
    const mirrored = [...new Set([...folders, ...[...texts.keys()].map(dirname)])].map((folder) => join(root, folder));
    for (const folder of mirrored) mkdirSync(folder, { recursive: true });
    let columns = lastColumn(unit);
    for (const [file, text] of texts) {
      const lines = text.split('\n').map((line, index) => line.replaceAll(SAME_LINE, `\n#line ${index + 1}\n`));
      writeFileSync(join(root, file), lines.join('\n'), 'latin1');
      for (const line of lines) if (!FIXED_COMMENT.test(line)) columns = Math.max(columns, line.length);
    }
    const flags = [
      ...[...mirrored, dirname(unit.file)].map((folder) => `-I${folder}`),
      ...unit.flags,
      ...(columns > lastColumn(unit) ? [LINE_LENGTH + columns] : []),
    ];
    return { ...unit, file: join(root, unit.file), flags };
  }

  /** Messages as they would be about the originals. */
  restoreMessages(messages: string): string {
    return messages.replaceAll(this.root, '');
  }

  restoreIr(ir: string): string {
    const original = (file: string): string => (file.startsWith(this.root) ? file.slice(this.root.length) : file);
    return renameFiles(ir, this.root, original).replaceAll(CRITICAL_SUFFIX, '');
  }
}
