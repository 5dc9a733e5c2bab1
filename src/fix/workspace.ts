// The edited text of the user's files while fixes are on trial. Nothing is written until all trials are over.

import { resolve } from 'node:path';
import { type Edited, SourceFile } from '../config/source-file.js';
import { readBytes } from '../config/text.js';
import type { Cure } from '../model/results.js';
import { rewrite } from './rewrite.js';

export class Workspace {
  /** With the edits that have been accepted. */
  edited: Edited = new Map();
  private readonly originals = new Map<string, Buffer>();

  constructor(readonly folder: string) {}

  fileOf({ directive }: Cure): string {
    return resolve(this.folder, directive.file);
  }

  /** `edited` with these cures too. They go from the last line up, so that an added line moves none of the others. */
  with(cures: Cure[]): Edited {
    const edited = new Map(this.edited);
    for (const cure of cures.toSorted((a, b) => b.directive.line - a.directive.line)) {
      const file = this.fileOf(cure);
      if (!this.originals.has(file)) this.originals.set(file, readBytes(file));
      const source = new SourceFile(file, edited.get(file) ?? (this.originals.get(file) as Buffer));
      const lines = rewrite(source, cure);
      if (lines) edited.set(file, source.bytesWith(lines));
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
