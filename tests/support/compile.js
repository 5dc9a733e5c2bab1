// Compiles small programs with the real compilers and reads their IR.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { linkPrograms } from '../../build/ir/link.js';
import { parseModule } from '../../build/ir/module.js';

function installed(names) {
  return names.filter((name) => process.env.PATH.split(delimiter).some((folder) => existsSync(join(folder, name))));
}

/** The oldest and the newest, which differ most. */
function extremes(prefixes, fallback) {
  const versions = Array.from({ length: 12 }, (_, index) => 14 + index);
  const found = installed(versions.flatMap((version) => prefixes.map((prefix) => `${prefix}-${version}`)));
  return found.length > 0 ? [...new Set([found[0], found.at(-1)])] : installed([fallback]);
}

export const clangs = extremes(['clang'], 'clang');
export const flangs = extremes(['flang-new'], 'flang');

/** `folder` takes the module files that flang writes. */
export function compile(compiler, file, folder) {
  const flags = compiler.includes('flang') ? ['-O0'] : ['-O1', '-Xclang', '-disable-llvm-passes'];
  const text = execFileSync(compiler, [...flags, '-w', '-g', '-fopenmp', '-S', '-emit-llvm', '-o', '-', file], {
    cwd: folder,
    encoding: 'latin1',
    maxBuffer: 1 << 28,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  return linkPrograms([parseModule(text, file)])[0];
}

export function definedFunctions(program) {
  const symbols = program.modules.flatMap((module) => [...module.symbols.values()]);
  return [...new Set(symbols)].filter((symbol) => symbol.kind === 'function' && symbol.defined);
}
