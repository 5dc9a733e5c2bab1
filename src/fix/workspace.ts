// The edited text of the user's files while fixes are on trial. Nothing is written until all trials are over.

import { resolve } from 'node:path';
import { type Edited, SourceFile } from '../config/source-file.js';
import { readBytes } from '../config/text.js';
import type { Cure } from '../model/results.js';
import { type NewLines, rewrite } from './rewrite.js';

export interface LineEdit {
  file: string;
  line: number;
  apply(source: SourceFile): NewLines | undefined;
}

export class Workspace {
  /** With the edits that have been accepted. */
  edited: Edited = new Map();
  private readonly originals = new Map<string, Buffer>();

  constructor(readonly folder: string) {}

  fileOf({ directive }: Cure): string {
    return resolve(this.folder, directive.file);
  }

  /** The files whose text is not what it was. */
  get changed(): string[] {
    return [...this.edited].flatMap(([file, bytes]) => (this.originals.get(file)?.equals(bytes) ? [] : file));
  }

  /** `edited` with these cures too. */
  with(cures: Cure[]): Edited {
    return this.withEdits(cures.map((cure) => ({ ...cure.directive, apply: (source) => rewrite(source, cure) })));
  }

  /** They go from the last line up, so that an added line moves none of the others. */
  withEdits(edits: LineEdit[]): Edited {
    const edited = new Map(this.edited);
    for (const edit of edits.toSorted((a, b) => b.line - a.line)) {
      const file = resolve(this.folder, edit.file);
      if (!this.originals.has(file)) this.originals.set(file, readBytes(file));
      const source = new SourceFile(file, edited.get(file) ?? (this.originals.get(file) as Buffer));
      const lines = edit.apply(source);
      if (lines?.size) edited.set(file, source.bytesWith(lines));
    }
    return edited;
  }

  /** Returns, by file, why it could not be written. */
  commit(write: (file: string, bytes: Buffer) => void): Map<string, string> {
    const failures = new Map<string, string>();
    for (const [file, bytes] of this.edited) {
      try {
        if (this.originals.get(file)?.equals(readBytes(file))) write(file, bytes);
        else failures.set(file, `${file} was changed by another program while a fix was on trial`);
      } catch (error) {
        failures.set(file, (error as Error).message);
      }
    }
    return failures;
  }
}
