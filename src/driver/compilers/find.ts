// Finds clang and flang. Starting one costs as much as compiling a small file, so names tell the version if they can.

import { spawnSync } from 'node:child_process';
import { accessSync, constants, existsSync, realpathSync, statSync } from 'node:fs';
import { basename, delimiter, join, resolve } from 'node:path';
import { Refusal } from '../refusal.js';

export type Family = 'clang' | 'flang';

export interface Compiler {
  family: Family;
  path: string;
  /** The major version, where the path shows it. */
  version: number | undefined;
  /** Changes when the compiler is replaced. */
  identity: string;
}

export const OLDEST = { clang: 14, flang: 19 };
export const NEWEST_TESTED = 22;
const NAMES = { clang: ['clang'], flang: ['flang', 'flang-new'] };
/** Asking for each name is several times quicker than listing /usr/bin. LLVM adds two versions a year. */
const NEWEST_SOUGHT = 40;

function searchPath(): string[] {
  return [...new Set((process.env.PATH ?? '').split(delimiter).filter(Boolean).map((folder) => resolve(folder)))];
}

function describe(family: Family, path: string): Compiler | undefined {
  try {
    accessSync(path, constants.X_OK);
    const target = realpathSync.native(path);
    const status = statSync(target);
    if (!status.isFile()) return undefined;
    const digits = /lang(?:\+\+|-new)?-(\d+)$/.exec(path)
      ?? /(?:lang(?:-new)?-|\/llvm-)(\d+)(?:$|\/bin\/)/.exec(target);
    const identity = `${target} ${status.size} ${status.mtimeMs}`;
    return { family, path, version: digits ? Number(digits[1]) : undefined, identity };
  } catch {
    return undefined;
  }
}

/** The major version, from the compiler itself if need be; 0 if it does not say. */
export function versionOf(compiler: Compiler): number {
  if (compiler.version === undefined) {
    const { stdout } = spawnSync(compiler.path, ['--version'], { encoding: 'utf8', timeout: 10_000 });
    compiler.version = Number(/version (\d+)\./.exec(stdout ?? '')?.[1] ?? 0);
  }
  return compiler.version;
}

/** Every compiler of the family on PATH, newest first. */
export function installedCompilers(family: Family): Compiler[] {
  const versions = Array.from({ length: NEWEST_SOUGHT - OLDEST[family] + 1 }, (_, step) => OLDEST[family] + step);
  const names = NAMES[family].flatMap((name) => [name, ...versions.map((version) => `${name}-${version}`)]);
  const found = new Map<string, Compiler>();
  for (const folder of searchPath()) {
    // ccache's folder of links only leads to the compilers that come later on PATH.
    if (folder.includes('ccache')) continue;
    for (const name of names) {
      const compiler = existsSync(`${folder}/${name}`) ? describe(family, join(folder, name)) : undefined;
      if (compiler && !found.has(compiler.identity)) found.set(compiler.identity, compiler);
    }
  }
  return [...found.values()].sort((a, b) => versionOf(b) - versionOf(a));
}

/** The command that gives this machine a compiler of the family. */
export function installCommand(family: Family): string {
  if (process.platform === 'darwin') return `brew install ${family === 'clang' ? 'llvm' : 'flang'}`;
  const has = (tool: string): boolean => searchPath().some((folder) => existsSync(join(folder, tool)));
  if (!has('apt-get') && has('dnf')) return `sudo dnf install ${family}`;
  return `sudo apt-get install ${family}-${NEWEST_TESTED}`;
}

function locate(family: Family, named: string | undefined): Compiler {
  if (named) {
    const places = basename(named) === named ? searchPath().map((folder) => join(folder, named)) : [resolve(named)];
    for (const place of places) {
      const compiler = describe(family, place);
      if (compiler) return compiler;
    }
    throw new Refusal(`cannot run '${named}' as ${family}: no such program`);
  }
  const [newest] = installedCompilers(family);
  if (newest) return newest;
  throw new Refusal(`no ${family} on PATH; run '${installCommand(family)}', or name one with --${family}`);
}

/** The compiler that the user names, in an option or the environment, or else the newest on PATH. */
export function findCompiler(family: Family, named?: string): Compiler {
  const compiler = locate(family, named || process.env[`OMPCHECK_${family.toUpperCase()}`]);
  if (compiler.version && compiler.version < OLDEST[family]) {
    throw new Refusal(`${compiler.path} is too old: ompcheck needs ${family} ${OLDEST[family]} or later`);
  }
  return compiler;
}
