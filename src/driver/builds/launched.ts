// The project of one compile that a build has just run through `ompcheck cc`.

import { resolve } from 'node:path';
import { attempt, causeOf } from '../refusal.js';
import { type Command, compilerIndex, parseCommand } from './command.js';
import { readRecorded } from './database.js';
import { wrapperFlags } from './mpi.js';
import type { Project } from './project.js';
import { record } from './recorded.js';
import { unitsOfCommand } from './units.js';

/** With one of these the command makes no code. */
const NO_CODE = /^-(E|M|MM|###|fsyntax-only|-?help|-?version|dump(version|machine)|-?print-.*|-?show.*)$/;
/** What Autoconf and CMake compile to learn about the compiler. */
const PROBE = /\/conftest\.\w+$|\/CMakeFiles\/(CMakeScratch|CMakeTmp|[\d.]+)\//;

function compilesSource(command: Command, directory: string): boolean {
  if (command.output === '-' || command.flags.some(({ name }) => NO_CODE.test(name))) return false;
  const units = unitsOfCommand(command, directory);
  return units.length > 0 && !PROBE.test(`${directory}/`) && !units.some(({ file }) => PROBE.test(file));
}

/** Also records the command. It has no units if it links, preprocesses or asks the compiler a question. */
export function projectOfCompile(words: string[], directory: string): Project {
  if (!compilesSource(parseCommand(words, directory), directory)) return { units: [], errors: [], warnings: [] };
  const command = parseCommand([...words, ...wrapperFlags(words[compilerIndex(words)], directory)], directory);
  const units = unitsOfCommand(command, directory);
  const warnings = [];
  try {
    // Build tools delete their response files afterwards.
    const output = command.output && resolve(directory, command.output);
    for (const { file } of units) record({ directory, file, arguments: command.words, output });
  } catch (error) {
    warnings.push(`cannot record this compile for 'ompcheck -p': ${causeOf(error)}`);
  }
  const hasFortran = units.some(({ language }) => language === 'fortran');
  return { units, moduleSources: hasFortran ? attempt(readRecorded) : [], errors: [], warnings };
}
