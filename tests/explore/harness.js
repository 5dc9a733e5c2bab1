// Compiles a program as the driver does, and explores it in this process.
import { join } from 'node:path';
import { explore } from '../../build/explore/index.js';
import { runExploration } from '../../build/explore/exploration.js';
import { EXPLORE_BUDGETS } from '../../build/explore/options.js';
import { linkPrograms } from '../../build/ir/link.js';
import { parseModule } from '../../build/ir/module.js';
import { clang, flang, folderWith, mustRun, root } from '../support/ompcheck.js';

export const systemFolders = ['/usr', join(root, 'include')];
const UNOPTIMISED = ['-O1', '-Xclang', '-disable-llvm-passes'];

export async function compile(file, { version, flags = [], level = UNOPTIMISED } = {}) {
  const isFortran = file.endsWith('.f90');
  const own = isFortran ? ['-O0', '-fopenmp-version=52'] : [...level, '-idirafter', join(root, 'include')];
  const args = ['-fopenmp', '-g', '-w', '-S', '-emit-llvm', '-o', '-', ...own, ...flags, file];
  const { stdout } = await mustRun(isFortran ? flang(version) : clang(version), args, { cwd: folderWith() });
  return linkPrograms([parseModule(stdout, file)])[0];
}

export function compileText(source, options = {}) {
  const name = options.name ?? 'program.c';
  return compile(join(folderWith({ [name]: source }), name), options);
}

export async function exploreText(source, options = {}) {
  return explore(await compileText(source, options), { systemFolders, ...options });
}

/** The whole search, with what the program printed in all its runs as `printed`. */
export function observe(program, { everyOrder, ...options } = {}) {
  const printed = [];
  const exploration = runExploration(
    program,
    { systemFolders, ...options },
    {
      budgets: EXPLORE_BUDGETS,
      tracks: () => true,
      isSettled: () => false,
      print: (text) => printed.push(text),
      everyOrder,
    },
  );
  return { ...exploration, printed };
}

/** Gives whole numbers below its argument, the same for the same seed. */
export function randomSource(seed) {
  let state = seed;
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}
