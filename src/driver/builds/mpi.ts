// What MPI builds need: the flags that a wrapper such as mpicc adds, and an `mpi` module that flang can read.

import { spawnSync } from 'node:child_process';
import { basename, join } from 'node:path';
import { isFile, readText } from '../files.js';
import { packagePath } from '../package.js';
import { attempt } from '../refusal.js';
import { parseArguments } from './command.js';
import { includeFolders } from './fortran-scan.js';
import type { Unit } from './unit.js';
import { splitWords } from './words.js';

/** Asks the wrapper, so it is only for a compiler that the user has told us to run. Both MPICH and Open MPI answer. */
export function wrapperFlags(compiler: string, directory: string): string[] {
  if (!/^mpi/.test(basename(compiler))) return [];
  const { status, stdout } = spawnSync(compiler, ['-show'], { cwd: directory, encoding: 'utf8', timeout: 10_000 });
  const flags = status === 0 ? attempt(() => parseArguments(splitWords(stdout), directory).flags) : undefined;
  return (flags ?? []).flatMap(({ name, value }) => value && /^-(I|isystem|D)$/.test(name) ? [name, value] : []);
}

/** A unit that makes the module from the mpif.h on `user`'s include path, unless flang's own module is there. */
export function mpiModuleFor(user: Unit): Unit | undefined {
  const folders = includeFolders(user);
  const isFlangs = (folder: string): boolean => !!attempt(() => readText(join(folder, 'mpi.mod')).startsWith('!mod$'));
  const directory = folders.find((folder) => isFile(join(folder, 'mpif.h')));
  if (directory === undefined || folders.some(isFlangs)) return undefined;
  const flags = ['-ffree-form', '-cpp', ...isFile(join(directory, 'mpif-sizeof.h')) ? ['-DOPEN_MPI'] : []];
  return { file: packagePath('include/mpi.F90'), language: 'fortran', directory, flags };
}
