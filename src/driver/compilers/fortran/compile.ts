// Runs flang on one unit: as it is if flang takes it, and otherwise on copies with rewrites and stand-ins.

import { mkdirSync, readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Scan } from '../../builds/fortran-scan.js';
import type { Unit } from '../../builds/unit.js';
import { isFile } from '../../files.js';
import { copyOf } from '../../overlay.js';
import type { Emitter } from '../emitter.js';
import { expandDirectives } from '../expand-directives.js';
import { CompileFailure } from '../failure.js';
import { OFFLOAD_FLAGS } from '../offload.js';
import { type Absence, AbsentModules, type Surroundings } from './absent-modules.js';
import { Copies, readTexts, type Texts } from './copies.js';
import { namesQuadKind, rewritten } from './rewrites.js';

/** flang 19 ignores -I for the input type `f95`. The unit's own flags say whether macros are expanded. */
export const FLAGS = ['-fopenmp', '-g', '-O0', '-S', '-emit-llvm', '-fno-color-diagnostics', '-x', 'f95-cpp-input'];
/** flang's own default is 3.1, which has no `simd`, `teams` or task dependences. */
const DEFAULT_VERSION = '-fopenmp-version=52';
/** Each round learns from all the errors of one compile, so a unit needs a handful. */
const MAX_ROUNDS = 30;

export interface Compiled {
  warnings: string[];
  /** The module files that it wrote, by name. */
  modules: Record<string, string>;
  absence?: Absence;
  /** The modules that it uses and flang could not read. */
  absent?: string[];
}

export interface Setting extends Surroundings {
  scan: Scan;
  moduleFolders: string[];
  hasMaps: boolean;
  /** The folder with the compiled stand-in for an absent module. */
  standInFolder(module: string): Promise<string>;
}

/** Where flang keeps its own modules, and an omp_lib.h that is not on its search path. */
export function flangHeaders(emitter: Emitter): string {
  return resolve(dirname(realpathSync(emitter.compiler('flang').path)), '../include/flang');
}

/** flang runs in an empty folder, so it neither leaves module files with the user nor trips over gfortran's. */
export async function runFlang(
  emitter: Emitter,
  unit: Unit,
  folders: string[],
  path: string,
  action: string[] = [],
): Promise<Compiled> {
  const directory = emitter.scratch.newPath('');
  mkdirSync(directory);
  const argumentsFor = (flags: string[]): string[] => [
    DEFAULT_VERSION, ...folders.map((folder) => `-I${folder}`), ...flags, `-I${unit.directory}`, ...FLAGS,
    ...action, '-o', path, unit.file,
  ];
  const compilation = { compiler: emitter.compiler('flang'), unit, directory, argumentsFor, otherVersions: [60, 45] };
  const { warnings } = await emitter.compile(compilation, path);
  const written = readdirSync(directory).filter((name) => name.endsWith('.mod')).sort();
  const modules = Object.fromEntries(written.map((name) => [name, readFileSync(join(directory, name), 'latin1')]));
  return { warnings, modules };
}

function sameTexts(left: Texts, right: Texts): boolean {
  return [...left].every(([file, text]) => right.get(file) === text);
}

export async function compileFortran(emitter: Emitter, unit: Unit, setting: Setting, path: string): Promise<Compiled> {
  const { scan, moduleFolders, inherited } = setting;
  const isFixedForm = unit.flags.includes('-ffixed-form');
  const header = scan.unfound.includes('omp_lib.h') ? [join(flangHeaders(emitter), 'omp_lib.h')].filter(isFile) : [];
  const originals = readTexts(unit, [...scan.files, ...header]);
  const rewrite = (messages: string): Texts => new Map([...originals].map(([file, text]) => {
    const isLeft = header.includes(file) || (messages === '' && !namesQuadKind(text));
    return [file, isLeft ? text : rewritten(file, text, isFixedForm, messages)];
  }));
  const isAltered = (file: string): boolean => !!copyOf(unit, file) || basename(file) === 'mpif-sizeof.h';
  const copies = new Copies(emitter.scratch.newPath(''), unit);

  let complaints = '';
  let texts = rewrite(complaints);
  let absent = inherited.length > 0 ? new AbsentModules(texts, isFixedForm, setting) : undefined;
  for (let round = 1; ; round++) {
    const current = absent?.texts() ?? texts;
    const isOriginal = header.length === 0 && !scan.files.some(isAltered) && sameTexts(current, originals);
    const standIns = await Promise.all(absent?.absence.modules.map((module) => setting.standInFolder(module)) ?? []);
    try {
      const source = isOriginal ? unit : copies.write(current);
      const run = (flags?: string[]): Promise<Compiled> =>
        runFlang(emitter, source, [...standIns, ...moduleFolders], path, flags);
      const compiled = await (setting.hasMaps ? run(OFFLOAD_FLAGS.flang).catch(() => run()) : run());
      await expandDirectives(path, {
        files: scan.files.map((file) => copyOf(unit, file) ?? file),
        flags: unit.flags,
        directory: unit.directory,
        preprocess: (output) => runFlang(emitter, source, [], output, ['-E']),
      });
      if (isOriginal && !absent) return compiled;
      const ir = readFileSync(path, 'utf8');
      if (absent?.learnFromIr(ir)) continue;
      writeFileSync(path, copies.restoreIr(ir));
      return { ...compiled, absence: absent?.absence, absent: absent && [...absent.absent] };
    } catch (error) {
      if (!(error instanceof CompileFailure)) throw error;
      const messages = copies.restoreMessages(error.messages);
      const better = rewrite((complaints += `${messages}\n`));
      if (round < MAX_ROUNDS && !sameTexts(better, texts)) {
        texts = better;
        absent &&= new AbsentModules(texts, isFixedForm, setting);
        continue;
      }
      absent ??= new AbsentModules(texts, isFixedForm, setting);
      if (round >= MAX_ROUNDS || !absent.learnFromErrors(messages)) {
        const names = [...absent.absent].map((name) => `'${name}'`).join(', ');
        const hint = names && `; it cannot do without the source of module ${names}`;
        throw new CompileFailure(copies.restoreMessages(error.message) + hint, messages);
      }
    }
  }
}
