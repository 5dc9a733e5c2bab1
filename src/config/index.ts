// The config file: excluded paths, rows for the user's own functions, and assertions.

import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import type { LibraryEffect } from '../library/effect.js';
import type { Assertion } from '../model/options.js';
import { parseAssertions } from './assertions.js';
import { effectShape } from './effect-shape.js';
import { readJsonFile } from './json-file.js';
import { spellingIn } from './links.js';
import { count, listOf, object, objectOr, optional, ShapeError, tableOf, text, versioned } from './shape.js';
import type { Shape } from './shape.js';

export { readAssertions } from './assertions.js';
export type { Edited } from './source-file.js';
export { decodeText, InputError } from './text.js';

export interface Config {
  /** Absent when there is no config file. */
  file?: string;
  /** Whether the file at this absolute path is excluded from reports. */
  isExcluded(file: string): boolean;
  functions: Record<string, LibraryEffect>;
  assertions: Assertion[];
}

interface FileAssertions {
  file: string;
  that: Assertion[];
}

interface ConfigFile {
  $schema?: string;
  version: number;
  exclude?: string[];
  functions?: Record<string, LibraryEffect>;
  assume?: (Assertion[] | FileAssertions)[];
}

const NAMES = ['ompcheck.json', '.ompcheck.json'];

const assertionShape: Shape<Assertion[]> = (value, path) => {
  const parsed = parseAssertions(text(value, path));
  if (typeof parsed === 'string') throw new ShapeError(path, `is no assertion: ${parsed}`);
  return parsed;
};

const patternShape: Shape<string> = (value, path) => {
  const pattern = text(value, path).trim();
  if (pattern === '' || pattern.startsWith('!')) throw new ShapeError(path, "must be a path or a glob, without '!'");
  return pattern;
};

const configShape = versioned(1, object<ConfigFile>({
  $schema: optional(text),
  version: count,
  exclude: optional(listOf(patternShape)),
  functions: optional(tableOf(effectShape)),
  assume: optional(listOf(objectOr(object<FileAssertions>({ file: text, that: assertionShape }), assertionShape))),
}));

function findConfig(folder: string): string | undefined {
  const found = NAMES.map((name) => join(folder, name)).find(existsSync);
  return found ?? (folder === dirname(folder) ? undefined : findConfig(dirname(folder)));
}

/** A pattern is relative to the config's folder and covers all below it. One without a slash matches at any depth. */
async function exclusion(patterns: string[], root: string): Promise<Config['isExcluded']> {
  if (patterns.length === 0) return () => false;
  const { default: picomatch } = await import('picomatch');
  const fromRoot = (file: string): string => relative(root, resolve(root, file)).split(sep).join('/');
  const globs = patterns.map((pattern) => pattern.replaceAll('\\', '/').replace(/(.)\/+$/, '$1'))
    .map((pattern) => (pattern.includes('/') ? fromRoot(pattern) : `**/${pattern}`))
    .flatMap((glob) => (glob === '' ? ['**'] : [glob, `${glob}/**`]));
  // Editors and file systems disagree on whether an accent is a character of its own.
  const matches = picomatch(globs.map((glob) => glob.normalize()), { dot: true });
  return (file) => [file, spellingIn(root, file)].some((path) => matches(fromRoot(path).normalize()));
}

/** Reads `named`, else the nearest config file at or above `folder`. Throws an `InputError` for a faulty one. */
export async function loadConfig(folder: string, named?: string): Promise<Config> {
  const file = named === undefined ? findConfig(resolve(folder)) : resolve(folder, named);
  if (file === undefined) return { isExcluded: () => false, functions: {}, assertions: [] };
  const root = dirname(file);
  const { exclude = [], functions = {}, assume = [] } = await readJsonFile(file, configShape);
  const assertions = assume.flatMap((entry) => (Array.isArray(entry) ? entry
    : entry.that.map((assertion) => ({ ...assertion, file: resolve(root, entry.file) }))));
  return { file, isExcluded: await exclusion(exclude, root), functions, assertions };
}
