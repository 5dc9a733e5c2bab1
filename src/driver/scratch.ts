// A private folder for one check's IR and module files, which is removed however the check ends.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onEarlyExit } from './cleanup.js';
import { causeOf, Refusal } from './refusal.js';

export class Scratch {
  readonly folder: string;
  private readonly withdraw: () => void;
  private count = 0;

  constructor(parent = resolve(tmpdir())) {
    try {
      this.folder = mkdtempSync(join(parent, 'ompcheck-'));
    } catch (error) {
      throw new Refusal(`cannot make a temporary folder in ${parent}: ${causeOf(error)}`);
    }
    this.withdraw = onEarlyExit(() => this.remove());
  }

  newPath(suffix: string): string {
    return join(this.folder, `${++this.count}${suffix}`);
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 2 });
    this.withdraw();
  }
}
