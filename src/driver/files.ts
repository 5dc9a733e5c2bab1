// Reads the user's files, within the size limit and in whichever Unicode encoding an editor or a shell saved them.

import { readFileSync, realpathSync, statSync } from 'node:fs';
import { sep } from 'node:path';
import { decodeText } from '../config/text.js';
import { MAX_FILE_BYTES, MEGABYTE } from './limits.js';
import { attempt, causeOf, Refusal } from './refusal.js';

/** Refuses what cannot be read, or not in reasonable time: folders, devices, pipes, huge files. Returns the size. */
export function checkReadable(path: string, what = 'it'): number {
  let status;
  try {
    status = statSync(path);
  } catch (error) {
    throw new Refusal(`cannot read ${what}: ${causeOf(error)}`);
  }
  if (!status.isFile()) {
    throw new Refusal(`cannot read ${what}: it is ${status.isDirectory() ? 'a folder' : 'not a regular file'}`);
  }
  if (status.size > MAX_FILE_BYTES) {
    throw new Refusal(`cannot read ${what}: it is larger than the limit of ${MAX_FILE_BYTES / MEGABYTE} MB`);
  }
  return status.size;
}

export function readBytes(path: string, what = 'it'): Buffer {
  checkReadable(path, what);
  try {
    return readFileSync(path);
  } catch (error) {
    throw new Refusal(`cannot read ${what}: ${causeOf(error)}`);
  }
}

export function readText(path: string, what = 'it'): string {
  return decodeText(readBytes(path, what));
}

export function isFile(path: string): boolean {
  return attempt(() => statSync(path, { throwIfNoEntry: false })?.isFile()) ?? false;
}

/** Without links; a path that does not exist stays as it is. */
export function realPath(path: string): string {
  return attempt(() => realpathSync.native(path)) ?? path;
}

export function isInside(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** The same for all symbolic and hard links to a file. Undefined if there is none. */
export function fileIdentity(path: string): string | undefined {
  const status = attempt(() => statSync(path, { bigint: true }));
  return status && `${status.dev}:${status.ino}`;
}
