// The store behind the cache: files that appear by a rename or a link, so that concurrent runs and a kill leave whole
// entries or none. Whatever goes wrong in here is a miss, never an error.

import {
  appendFileSync, linkSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { DEFAULT_CACHE_MEGABYTES, MEGABYTE } from '../limits.js';
import { attempt } from '../refusal.js';
import { nameFor } from './hashes.js';

const FORMAT = 'v1';
const DAY = 24 * 3600 * 1000;
/** Listing the whole cache is slow, so it is trimmed only once this share of the cap has been added. */
const SLACK = 1 / 8;

export function cacheFolder(): string {
  const { OMPCHECK_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(OMPCHECK_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'ompcheck'), FORMAT);
}

export function writeWhole(file: string, text: string): void {
  const partial = `${file}.${process.pid}-${Math.random().toString(36).slice(2)}.partial`;
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  writeFileSync(partial, text);
  renameSync(partial, file);
}

export class Cache {
  /** Runs work in folders below this one, which is on the same file system as the entries. */
  readonly scratch: string;
  private readonly entries: string;
  private readonly tally: string;
  private added = 0;

  /** Throws if the folder cannot be made. */
  constructor(readonly folder: string) {
    this.scratch = join(folder, 'scratch');
    this.entries = join(folder, 'entries');
    this.tally = join(folder, 'added');
    for (const part of [this.scratch, this.entries]) mkdirSync(part, { recursive: true, mode: 0o700 });
  }

  read<T>(key: string): T | undefined {
    return attempt(() => {
      const file = join(this.entries, `${nameFor(key)}.json`);
      const entry = JSON.parse(readFileSync(file, 'utf8')) as { key: string; value: T };
      markUsed(file);
      return entry.key === key ? entry.value : undefined;
    });
  }

  write(key: string, value: unknown): void {
    const text = JSON.stringify({ key, value });
    attempt(() => writeWhole(join(this.entries, `${nameFor(key)}.json`), text));
    this.added += text.length;
  }

  /** Where a file with this name is kept. It may be gone at any moment. */
  pathOf(name: string): string {
    return join(this.entries, name);
  }

  /** Gives a kept file a second name, which stays good even if another run evicts the entry. */
  borrow(name: string, bytes: number | undefined, destination: string): boolean {
    const file = this.pathOf(name);
    return attempt(() => {
      if (bytes !== undefined && statSync(file).size !== bytes) {
        rmSync(file);
        return false;
      }
      linkSync(file, destination);
      markUsed(file);
      return true;
    }) ?? false;
  }

  keep(name: string, bytes: number, source: string): void {
    attempt(() => linkSync(source, this.pathOf(name)));
    this.added += bytes;
  }

  /** Holds the cache to its cap, by removing what was used longest ago. */
  trim(): void {
    if (this.added === 0) return;
    const setting = Number(process.env.OMPCHECK_CACHE_MB || NaN);
    const cap = (setting >= 0 ? setting : DEFAULT_CACHE_MEGABYTES) * MEGABYTE;
    attempt(() => {
      appendFileSync(this.tally, `${this.added}\n`);
      this.added = 0;
      const sinceLast = readFileSync(this.tally, 'utf8').split('\n').reduce((sum, line) => sum + Number(line), 0);
      if (sinceLast < cap * SLACK) return;
      writeFileSync(this.tally, '');
      let room = cap * (1 - SLACK);
      for (const { path, bytes } of newestFirst(this.entries)) {
        room -= bytes;
        if (room < 0) rmSync(path, { force: true });
      }
      // Only a run that was killed outright leaves its folder behind.
      for (const { path, used } of newestFirst(this.scratch)) {
        if (Date.now() - used > DAY) rmSync(path, { recursive: true, force: true });
      }
    });
  }
}

function markUsed(file: string): void {
  const now = new Date();
  attempt(() => utimesSync(file, now, now));
}

function newestFirst(folder: string): { path: string; bytes: number; used: number }[] {
  return readdirSync(folder).flatMap((name) => {
    const path = join(folder, name);
    const status = statSync(path, { throwIfNoEntry: false });
    return status ? [{ path, bytes: status.size, used: status.mtimeMs }] : [];
  }).sort((a, b) => b.used - a.used);
}
