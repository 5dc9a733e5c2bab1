// `ompcheck doctor`: what ompcheck finds on this machine, what is missing, and the command that installs it.

import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadProject } from '../driver/builds/project.js';
import { cacheFolder } from '../driver/cache/cache.js';
import { Checker } from '../driver/checker.js';
import { type Family, findCompiler, installedCompilers, NEWEST_TESTED, versionOf } from '../driver/compilers/find.js';
import { packagePath, VERSION } from '../driver/package.js';
import { causeOf } from '../driver/refusal.js';
import { runRequest } from '../driver/request.js';
import { Scratch } from '../driver/scratch.js';
import { printable } from '../report/index.js';
import { deliver } from './output.js';

type Choice = Partial<Record<Family, string>>;

const SAMPLES = {
  clang: {
    languages: 'C and C++',
    file: 'sample.c',
    text: '#include <omp.h>\n#include <stdio.h>\nint x;\nint main(void) {\n#pragma omp parallel\n'
      + 'x = omp_get_thread_num();\n}\n',
  },
  flang: {
    languages: 'Fortran',
    file: 'sample.f90',
    text: 'use omp_lib\n!$omp parallel\nx = omp_get_thread_num()\n!$omp end parallel\nprint *, x\nend\n',
  },
};

/** Checks a racy sample, and throws unless its race is found. */
async function trySample(family: Family, choice: Choice): Promise<void> {
  const scratch = new Scratch();
  try {
    const { folder: directory } = scratch;
    const { file, text } = SAMPLES[family];
    writeFileSync(join(directory, file), text);
    const project = loadProject({ files: [file], flags: [], directory });
    const { report } = await runRequest(new Checker({ ...choice, cache: false }), project, { directory });
    if (report.errors.length > 0) throw new Error(`a sample fails: ${report.errors[0].message}`);
    if (report.findings.length === 0) throw new Error('the race in a sample was not found');
  } finally {
    scratch.remove();
  }
}

async function examine(family: Family, choice: Choice): Promise<{ works: boolean; lines: string[] }> {
  const { languages } = SAMPLES[family];
  const lines: string[] = [];
  try {
    const compiler = findCompiler(family, choice[family]);
    const version = versionOf(compiler);
    lines.push(`${compiler.path} (version ${version || 'unknown'}${version > NEWEST_TESTED ? ', not tested' : ''})`);
    const others = installedCompilers(family).filter(({ identity }) => identity !== compiler.identity);
    if (others.length > 0) lines.push(`also found: ${others.map(({ path }) => path).join(', ')}`);
    await trySample(family, choice);
    return { works: true, lines: [...lines, `${languages} can be checked`] };
  } catch (error) {
    return { works: false, lines: [...lines, `${languages} cannot be checked: ${causeOf(error)}`] };
  }
}

/** flang is optional, unless the user names one. */
export async function doctor(choice: Choice): Promise<number> {
  const [clang, flang] = await Promise.all([examine('clang', choice), examine('flang', choice)]);
  const hasIsl = existsSync(packagePath('wasm/isl.wasm'));
  const sections = {
    ompcheck: [`${VERSION} on Node ${process.versions.node}`],
    isl: [hasIsl ? packagePath('wasm/isl.wasm') : `missing; run 'node ${packagePath('wasm/build.js')}'`],
    clang: clang.lines,
    flang: flang.lines,
    cache: [cacheFolder()],
  };
  const rows = Object.entries(sections)
    .flatMap(([name, lines]) => lines.map((line, at) => `${(at === 0 ? name : '').padEnd(10)}${printable(line)}\n`));
  deliver(rows.join(''), undefined);
  return hasIsl && clang.works && (flang.works || !choice.flang) ? 0 : 2;
}
