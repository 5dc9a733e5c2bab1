// Finds the labelled kernels of a folder, and the support sources that each needs.

import { readdirSync } from 'node:fs';
import { basename, dirname, join, parse, relative, resolve, sep } from 'node:path';
import { readSource } from '../config/source-file.js';
import { decodeText, InputError, readBytes } from '../config/text.js';

export interface Kernel {
  /** The path below the folder. */
  name: string;
  racy: boolean;
  /** Absolute: the kernel first, then its support sources. Together they are one program. */
  files: string[];
  /** Where the support sources find their headers. */
  includeFolders: string[];
}

const SOURCE = /\.(c|cc|cpp|cxx|f|for|f90|f95|f03|f08|ll|bc)$/i;
const LABEL = /-(yes|no)\.\w+$/;

function listSources(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !name.startsWith('.')).flatMap((entry) => {
    const path = join(folder, entry.name);
    return entry.isDirectory() ? listSources(path) : SOURCE.test(entry.name) ? [path] : [];
  }).sort();
}

/** For each `#include "x.h"`, the source `x.c` that is nearest in the kernel's folder or below it. */
function supportOf(kernel: string, others: string[]): Pick<Kernel, 'files' | 'includeFolders'> {
  const home = dirname(kernel);
  const files = new Set([kernel]);
  const includeFolders = new Set<string>();
  for (const line of readSource(kernel, 'include')?.code ?? []) {
    const header = /^\s*#\s*include\s*"([^"]+)"/.exec(line)?.[1];
    if (header === undefined) continue;
    const [source] = others.filter((file) => file.startsWith(home + sep) && parse(file).name === parse(header).name)
      .sort((a, b) => a.split(sep).length - b.split(sep).length);
    if (source === undefined) continue;
    files.add(source);
    includeFolders.add(home).add(dirname(resolve(home, header)));
  }
  return { files: [...files], includeFolders: [...includeFolders] };
}

/** `@FILE` stands for the patterns in that file, one on each line. */
function expandLists(patterns: string[]): string[] {
  return patterns.flatMap((pattern) => (!pattern.startsWith('@') ? pattern
    : decodeText(readBytes(pattern.slice(1))).split(/[\r\n]/).map((line) => line.trim())
      .filter((line) => line !== '' && !line.startsWith('#'))));
}

/** A pattern is a glob, or the start of a name up to a dash (`DRB001`). One that starts with `!` leaves kernels out. */
async function select(names: string[], patterns: string[]): Promise<string[]> {
  if (patterns.length === 0) return names;
  const { default: picomatch } = await import('picomatch');
  const matching = (pattern: string): string[] => {
    const matches = pattern === '' ? () => false : picomatch([pattern, `${pattern}-*`]);
    const found = names.filter((name) => matches(name) || matches(basename(name)));
    if (found.length === 0) throw new InputError(`no kernel matches '${pattern}'`);
    return found;
  };
  const wanted = patterns.filter((pattern) => !pattern.startsWith('!')).flatMap(matching);
  const unwanted = patterns.flatMap((pattern) => (pattern.startsWith('!') ? matching(pattern.slice(1)) : []));
  return names.filter((name) => (wanted.length === 0 || wanted.includes(name)) && !unwanted.includes(name));
}

export async function findKernels(folder: string, patterns: string[]): Promise<Kernel[]> {
  const root = resolve(folder);
  let sources: string[];
  try {
    sources = listSources(root);
  } catch (error) {
    throw new InputError(`${folder}: cannot list the folder: ${(error as NodeJS.ErrnoException).code}`);
  }
  const others = sources.filter((file) => !LABEL.test(file) && !/\.(ll|bc)$/.test(file));
  const all = sources.filter((file) => LABEL.test(file)).map((file) => relative(root, file));
  if (all.length === 0) throw new InputError(`${folder}: no kernel named like *-yes.c or *-no.f90`);
  const names = await select(all, expandLists(patterns));
  if (names.length === 0) throw new InputError(`${folder}: the patterns leave no kernel`);
  return names.map((name) => ({ name, racy: LABEL.exec(name)![1] === 'yes', ...supportOf(join(root, name), others) }));
}
