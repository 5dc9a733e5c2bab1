// Lets a check read edited copies in place of some of the user's files, so that `--fix` can try an edit without
// touching them. The IR names the copies, since the analysis reads sources too, and the results name the originals.

import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Results } from '../model/results.js';
import type { Project } from './builds/project.js';
import type { Unit } from './builds/unit.js';
import { fileIdentity } from './files.js';
import { causeOf, Refusal } from './refusal.js';
import { Scratch } from './scratch.js';

/** What a unit is to read for the file, by whatever name it reaches it. */
export function copyOf({ overlay }: Pick<Unit, 'overlay'>, file: string): string | undefined {
  return overlay?.find(({ identity }) => identity === fileIdentity(file))?.copy;
}

export class Overlay {
  readonly overlay: NonNullable<Unit['overlay']> = [];
  private readonly scratch = new Scratch();

  /** `edited` has the new content by absolute path. */
  constructor(edited: ReadonlyMap<string, Buffer>) {
    try {
      for (const [original, bytes] of edited) {
        const copy = join(this.scratch.folder, original);
        mkdirSync(dirname(copy), { recursive: true });
        writeFileSync(copy, bytes);
        this.overlay.push({ original, copy, identity: fileIdentity(original) ?? original });
      }
    } catch (error) {
      this.remove();
      throw new Refusal(`cannot write a copy to try it on: ${causeOf(error)}`);
    }
  }

  applyTo(project: Project): Project {
    const { overlay } = this;
    const cover = ({ imports, ...unit }: Unit): Unit => {
      const covered = imports && Object.entries(imports).map(([name, provider]) => [name, cover(provider)]);
      return { ...unit, overlay, ...(covered && { imports: Object.fromEntries(covered) }) };
    };
    return { ...project, units: project.units.map(cover), moduleSources: project.moduleSources?.map(cover) };
  }

  restore(results: Results): Results {
    const folder = JSON.stringify(this.scratch.folder).slice(1, -1);
    return JSON.parse(JSON.stringify(results).replaceAll(folder, '')) as Results;
  }

  remove(): void {
    this.scratch.remove();
  }
}
