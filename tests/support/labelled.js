// Runs the static check in this process on a small program, and reads the marks on its lines.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { analyse } from '../../build/analysis/analyse.js';
import { compile, compileText, systemFolders } from '../explore/harness.js';
import { root } from './ompcheck.js';

export const DEFAULT_RULES = ['data-race', 'barrier-deadlock', 'lock-deadlock', 'worksharing-mismatch'];

// A fault of the analysis is to fail the test, and not to become an `unknown`.
process.env.OMPCHECK_DEBUG = '1';

export function analyseProgram(program, options = {}) {
  const defaults = { engine: 'combined', rules: DEFAULT_RULES, assertions: [], functions: {}, graphs: false };
  return analyse(program, { ...defaults, systemFolders, ...options });
}

export async function analyseFile(file, { version, flags, level, ...options } = {}) {
  return analyseProgram(await compile(file, { version, flags, level }), options);
}

export async function analyseText(source, { name, version, flags, level, ...options } = {}) {
  return analyseProgram(await compileText(source, { name, version, flags, level }), options);
}

export const programsFolder = join(root, 'tests/programs');

/** Paths below `programsFolder`. */
export function labelledPrograms() {
  return readdirSync(programsFolder, { recursive: true })
    .filter((name) => /-(race|deadlock|clean)\.\w+$/.test(name))
    .sort();
}

export function markedLines(file, mark) {
  const lines = readFileSync(file, 'utf8').split('\n');
  return lines.flatMap((text, index) => (new RegExp(`(//|!) .*\\b${mark}\\b`).test(text) ? [index + 1] : []));
}
