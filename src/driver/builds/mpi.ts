// The flags that an MPI wrapper such as mpicc adds.

import { spawnSync } from 'node:child_process';
import { basename } from 'node:path';
import { attempt } from '../refusal.js';
import { parseArguments } from './command.js';
import { splitWords } from './words.js';

/** Asks the wrapper, so it is only for a compiler that the user has told us to run. Both MPICH and Open MPI answer. */
export function wrapperFlags(compiler: string, directory: string): string[] {
  if (!/^mpi/.test(basename(compiler))) return [];
  const { status, stdout } = spawnSync(compiler, ['-show'], { cwd: directory, encoding: 'utf8', timeout: 10_000 });
  const flags = status === 0 ? attempt(() => parseArguments(splitWords(stdout), directory).flags) : undefined;
  return (flags ?? []).flatMap(({ name, value }) => value && /^-(I|isystem|D)$/.test(name) ? [name, value] : []);
}
