// What `ompcheck scope` works on: a check of the sources with some edits, and the directives of its regions.
import { resolve } from 'node:path';
import { Sources, type Edited, type SourceFile } from '../config/source-file.js';
import { clausesOf, readDirective, type Directive } from '../fix/directive.js';
import type { RegionResult } from '../model/results.js';
import type { Report } from '../report/report.js';

export const SHARING_CLAUSES = ['shared', 'private', 'firstprivate', 'lastprivate', 'reduction', 'linear', 'copyin'];

export interface Trial {
  edited: Edited;
  report: Report;
  /** All that the compilers said about the units that they refused. */
  complaints: string;
}

export interface ScopeHost {
  /** Checks the same inputs with this content in place of the files'. */
  check(edited: Edited): Promise<Trial>;
  write(file: string, bytes: Buffer): void;
}

/** A region whose directive takes a `default` clause. Edits keep its `number` among the regions of the report. */
export interface Scoped {
  number: number;
  region: RegionResult;
  /** Absolute. */
  file: string;
  source: SourceFile;
  directive: Directive;
}

/** A task is left out, since its implicit rules depend on the code around it. So is a directive that a macro writes. */
export function scopedIn({ edited, report }: Trial, folder: string): Scoped[] {
  const sources = new Sources(folder, edited);
  return report.regions.flatMap((region, number) => {
    const source = sources.get(region.file),
      directive = source && readDirective(source, region.line - 1);
    const isTeam =
      directive && clausesOf(directive).some(({ name, argument }) => !argument && /^(parallel|teams)/.test(name));
    return isTeam ? { number, region, file: resolve(folder, region.file), source, directive } : [];
  });
}
