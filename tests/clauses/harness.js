// Compiles a program with its maps, as the driver does, and checks its clauses in this process.
import { readFileSync } from 'node:fs';
import { OFFLOAD_FLAGS, mapsToDevice } from '../../build/driver/compilers/offload.js';
import { compile } from '../explore/harness.js';
import { analyseProgram } from '../support/labelled.js';
import { CLANG_VERSIONS, FLANG_VERSIONS } from '../support/ompcheck.js';

export const RULES = ['data-race', 'data-sharing', 'data-mapping'];

export const versionsFor = (file) => (file.endsWith('.f90') ? FLANG_VERSIONS : CLANG_VERSIONS);

export function compileWithMaps(file, version) {
  const flags = OFFLOAD_FLAGS[file.endsWith('.f90') ? 'flang' : 'clang'];
  return compile(file, { version, flags: mapsToDevice([readFileSync(file, 'latin1')]) ? flags : [] });
}

export async function checkClauses(file, version) {
  return analyseProgram(await compileWithMaps(file, version), { rules: RULES });
}
