// The flags that an MPI wrapper such as mpicc adds. Both MPICH and Open MPI tell them when asked with -show.

import { spawnSync } from 'node:child_process';
import { basename, sep } from 'node:path';
import { attempt } from '../refusal.js';
import { type Flag, parseArguments } from './command.js';
import { splitWords } from './words.js';

const WRAPPER =
  /^mpi(?:(i?(?:cc|cx|cxx|c\+\+|CC|cpc|cpx)|gcc|gxx)|f77|f90|f08|fc|i?fort|ifx)(?:[.-](?:openmpi|mpich))?$/;

/** Runs the wrapper, so it is only for one that the user has told us to run or has on PATH. */
export function wrapperFlags(compiler: string, directory: string): Flag[] | undefined {
  if (!/^mpi/.test(basename(compiler))) return undefined;
  const { status, stdout } = spawnSync(compiler, ['-show'], { cwd: directory, encoding: 'utf8', timeout: 10_000 });
  const flags = status === 0 ? attempt(() => parseArguments(splitWords(stdout), directory).flags) : undefined;
  return flags?.filter(({ name, value }) => value && /^-(I|isystem|D)$/.test(name));
}

/** For the compilers that a database names. Its own paths are never run, nor is anything looked for in its folders. */
export class WrappersOnPath {
  private readonly answers = new Map<string, Flag[]>();

  flagsOf(compiler: string): Flag[] {
    const [name, inC] = WRAPPER.exec(basename(compiler)) ?? [];
    if (name === undefined) return [];
    let flags = this.answers.get(name);
    if (!flags) {
      flags = wrapperFlags(name, sep) ?? wrapperFlags(inC ? 'mpicc' : 'mpif90', sep) ?? [];
      this.answers.set(name, flags);
    }
    return flags;
  }
}
