// The state of the files that a compile read, to tell later whether its result still holds.

import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, sep } from 'node:path';
import { attempt } from '../refusal.js';
import { contentHash } from './hashes.js';

export interface Inputs {
  /** The user's files, compared by content. */
  user: string[];
  /** The compiler's and the system's headers, compared by size and time. */
  system: string[];
  /** The user's folders on the search path: a new file in one of them may hide a header that was read. */
  searched: string[];
  /** Paths of which only their existence matters. */
  probed?: string[];
}

/** Looks at each file once, so it lives no longer than one check. */
export class InputStates {
  private readonly states = new Map<string, string>();
  private readonly listings = new Map<string, string[]>();
  private readonly changeTimes = new Map<string, number>();

  fingerprint({ user, system, searched, probed = [] }: Inputs): string {
    const names = new Set([...user, ...system].flatMap((file) => file.split(sep).slice(-2)));
    return contentHash(
      [
        ...user.map((file) => this.state(file, true)),
        ...system.map((file) => this.state(file, false)),
        ...searched.map((folder) =>
          this.listing(folder)
            .filter((name) => names.has(name))
            .join('/'),
        ),
        ...probed.filter((path) => this.listing(dirname(path)).includes(basename(path)) && existsSync(path)),
      ].join('\n'),
    );
  }

  /** Whether a file changed, or vanished, so late that the compiler and `fingerprint` may have seen different text. */
  changedSince({ user, probed = [] }: Inputs, time: number): boolean {
    const isNew = (path: string): boolean =>
      (attempt(() => statSync(path, { throwIfNoEntry: false })?.ctimeMs) ?? 0) >= time;
    return (
      probed.some(isNew) ||
      user.some((file) => {
        const changed = attempt(() => statSync(file).ctimeMs) ?? Infinity;
        return changed >= time || changed !== this.changeTimes.get(file);
      })
    );
  }

  private state(file: string, byContent: boolean): string {
    let state = this.states.get(file);
    if (state === undefined) {
      state =
        attempt(() => {
          const status = statSync(file);
          this.changeTimes.set(file, status.ctimeMs);
          return byContent && status.isFile() ? contentHash(readFileSync(file)) : `${status.size} ${status.mtimeMs}`;
        }) ?? 'missing';
      this.states.set(file, state);
    }
    return state;
  }

  private listing(folder: string): string[] {
    let names = this.listings.get(folder);
    if (!names) this.listings.set(folder, (names = attempt(() => readdirSync(folder).sort()) ?? []));
    return names;
  }
}
