// The user's files while fixes are on trial. They are edited in place, since only there do includes and modules
// resolve as in the build, and put back if the trial fails or the process is interrupted.

import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { SourceFile } from '../config/source-file.js';
import type { Cure } from '../model/results.js';
import { rewrite } from './rewrite.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** From the last directive to the first, so that an added line moves none that is still to be edited. */
function cured(file: string, original: Buffer, cures: Cure[]): Buffer {
  let bytes = original;
  for (const cure of cures.toSorted((a, b) => b.directive.line - a.directive.line)) {
    const source = new SourceFile(file, bytes);
    const lines = rewrite(source, cure);
    if (lines) bytes = source.bytesWith(lines);
  }
  return bytes;
}

export class Workspace {
  private readonly originals = new Map<string, Buffer>();
  private readonly written = new Map<string, Buffer>();
  private accepted: Cure[] = [];

  constructor(private readonly folder: string) {}

  /** Makes the files hold exactly these cures. A file that someone else changed meanwhile is left as it is. */
  private write(cures: Cure[]): void {
    const fileOf = (cure: Cure): string => resolve(this.folder, cure.directive.file);
    for (const file of cures.map(fileOf)) if (!this.originals.has(file)) this.originals.set(file, readFileSync(file));
    let changed: string | undefined;
    for (const [file, original] of this.originals) {
      const present = this.written.get(file) ?? original;
      const wanted = cured(file, original, cures.filter((cure) => fileOf(cure) === file));
      if (wanted.equals(present)) continue;
      if (readFileSync(file).equals(present)) {
        writeFileSync(file, wanted);
        this.written.set(file, wanted);
      } else {
        changed = file;
      }
    }
    if (changed) throw new Error(`${changed} was changed by another program while a fix was on trial`);
  }

  /** Adds `cures`, and keeps them unless `judge` gives a reason against, which is returned. */
  async trial(cures: Cure[], judge: () => Promise<string | undefined>): Promise<string | undefined> {
    const restore = (): void => this.write(this.accepted);
    const onSignal = (signal: NodeJS.Signals): void => {
      restore();
      if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
    };
    process.once('exit', restore);
    for (const signal of SIGNALS) process.prependOnceListener(signal, onSignal);
    try {
      const proposed = [...this.accepted, ...cures];
      try {
        this.write(proposed);
      } catch (error) {
        return (error as Error).message;
      }
      const objection = await judge();
      if (objection === undefined) this.accepted = proposed;
      return objection;
    } finally {
      process.off('exit', restore);
      for (const signal of SIGNALS) process.off(signal, onSignal);
      restore();
    }
  }
}
