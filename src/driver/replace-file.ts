// Writes a file of the user's so that a full disk, a limit or a kill leaves it wholly old or wholly new: the new
// content goes to a file beside it, which then takes its name.

import {
  accessSync, closeSync, constants, fchmodSync, fchownSync, fsyncSync, linkSync, lstatSync, openSync, readdirSync,
  readlinkSync, renameSync, rmSync, type Stats, statSync, writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { onEarlyExit } from './cleanup.js';
import { realPath } from './files.js';
import { attempt, causeOf, Refusal } from './refusal.js';

/** These stand for a descriptor that is already open, even if that leads to a regular file. */
const STREAM = /^\/(dev\/(std(out|err)$|fd\/)|proc\/)/;
const MAX_LINK_DEPTH = 40;
/** How many entries of the folders around a file are looked at for its other hard links. */
const MAX_ENTRIES_SEARCHED = 100_000;

/** Where a write to the path would go, even through a link to a file that does not exist yet. */
export function destinationOf(path: string): string {
  let place = path;
  for (let depth = 0; depth < MAX_LINK_DEPTH; depth++) {
    place = join(realPath(resolve(realPath(dirname(place)))), basename(place));
    const target = attempt(() => readlinkSync(place));
    if (target === undefined) return place;
    place = target.startsWith('/') ? target : `${dirname(place)}/${target}`;
  }
  return place;
}

/** The names of a file, as far as a search outwards from its folder finds them. */
export function hardLinksOf(file: string, { dev, ino, nlink }: Stats): string[] {
  const names = new Set([file]);
  const searched = new Set<string>();
  let budget = MAX_ENTRIES_SEARCHED;
  for (let top = dirname(file); !searched.has(top); top = dirname(top)) {
    const folders = [top];
    for (const folder of folders) {
      if (names.size >= nlink || budget <= 0) return [...names];
      searched.add(folder);
      for (const name of attempt(() => readdirSync(folder)) ?? []) {
        const path = join(folder, name);
        const status = budget-- > 0 ? attempt(() => lstatSync(path)) : undefined;
        if (status?.dev !== dev) continue;
        if (status.ino === ino) names.add(path);
        else if (status.isDirectory() && !searched.has(path)) folders.push(path);
      }
    }
  }
  return [...names];
}

function writeNew(path: string, data: string | Uint8Array, like: Stats | undefined): void {
  const descriptor = openSync(path, 'wx', like ? 0o600 : 0o666);
  try {
    writeFileSync(descriptor, data);
    if (like) {
      // Only root may give a file away, but anyone may keep its group.
      for (const owner of [-1, like.uid]) attempt(() => fchownSync(descriptor, owner, like.gid));
      fchmodSync(descriptor, like.mode & 0o7777);
    }
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function replaceRegular(file: string, data: string | Uint8Array, old: Stats | undefined): void {
  // A rename asks only for the right to write to the folder.
  if (old) accessSync(file, constants.W_OK);
  const names = old ? hardLinksOf(file, old) : [file];
  if (old && names.length < old.nlink) throw new Error('it has a hard link elsewhere, which would be broken');
  const unique = `.ompcheck-${process.pid}-${Math.random().toString(36).slice(2)}`;
  const temporaries = names.map((name, at) => join(dirname(name), `${unique}-${at}`));
  const removeTemporaries = (): void => temporaries.forEach((path) => attempt(() => rmSync(path)));
  const withdraw = onEarlyExit(removeTemporaries);
  try {
    writeNew(temporaries[0], data, old);
    for (const other of temporaries.slice(1)) linkSync(temporaries[0], other);
    names.forEach((name, at) => renameSync(temporaries[at], name));
  } finally {
    removeTemporaries();
    withdraw();
  }
}

/** Keeps the file's mode, owner, and symbolic and hard links. A device or a pipe is simply written to. */
export function replaceFile(path: string, data: string | Uint8Array): void {
  try {
    const old = statSync(path, { throwIfNoEntry: false });
    if (STREAM.test(path) || (old && !old.isFile())) writeFileSync(path, data, { flag: 'a' });
    else replaceRegular(destinationOf(path), data, old);
  } catch (error) {
    throw new Refusal(`cannot write ${path}: ${causeOf(error)}`);
  }
}
