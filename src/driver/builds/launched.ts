// The project of one compile that a build has just run through `ompcheck cc`.

import { resolve } from 'node:path';
import { attempt, causeOf } from '../refusal.js';
import { compilerIndex, parseCommand } from './command.js';
import { withImports } from './cxx-modules.js';
import { readRecorded } from './database.js';
import { wrapperFlags } from './mpi.js';
import type { Project } from './project.js';
import { record, recordedBelow } from './recorded.js';
import { droppedFlagWarnings, unitsOfCommand, whyUnread } from './units.js';

/** With one of these the command makes no code. */
const NO_CODE = /^-(E|M|MM|###|fsyntax-only|-?help|-?version|dump(version|machine)|-?print-.*|-?show.*)$/;
/** What Autoconf and CMake compile to learn about the compiler. */
const PROBE = /\/conftest(\.\w+)?$|\/CMakeFiles\/(CMakeScratch|CMakeTmp|[\d.]+)\//;
const OTHER_SOURCE = /\.(m|mm|M|cl)$/;

/** A build is warned of a flag at the first compile that has it. */
function notYetSaid(dropped: string[], directory: string): string[] {
  if (dropped.length === 0) return [];
  const earlier = new Set(recordedBelow(directory).flatMap((command) => command.dropped ?? []));
  return dropped.filter((flag) => !earlier.has(flag));
}

/** Also records the command. It has no units if it links, preprocesses or asks the compiler a question. */
export function projectOfCompile(words: string[], directory: string): Project {
  let command = parseCommand(words, directory);
  const output = command.output && resolve(directory, command.output);
  const files = command.inputs.map(({ file }) => resolve(directory, file));
  const inputs = [...files, ...command.optionFiles, ...output ? [output] : []];
  const isQuestion = command.output === '-' || command.flags.some(({ name }) => NO_CODE.test(name));
  if (isQuestion || [`${directory}/`, ...inputs].some((path) => PROBE.test(path))) {
    return { units: [], inputs, errors: [], warnings: [] };
  }
  if (unitsOfCommand(command, directory).units.length > 0) {
    const added = wrapperFlags(words[compilerIndex(words)], directory) ?? [];
    command = parseCommand([...words, ...added.flatMap(({ name, value = '' }) => [name, value])], directory);
  }
  const { units, unread: others, dropped } = unitsOfCommand(command, directory);
  // Any other word may be the value of a flag that we do not know.
  const unread = others.filter(({ file, selected }) => selected ?? OTHER_SOURCE.test(file));
  const warnings = droppedFlagWarnings(notYetSaid(dropped, directory));
  try {
    // Build tools delete their response files afterwards.
    const seen = { directory, arguments: command.words, output };
    for (const { file } of [...units, ...unread]) record({ ...seen, file, dropped });
    if (output && !command.flags.some(({ name }) => name === '-c')) record({ ...seen, file: output, isLink: true });
  } catch (error) {
    warnings.push(`cannot record this compile for 'ompcheck -p': ${causeOf(error)}`);
  }
  const mayUseModules = units.some(({ language, flags }) => language === 'fortran' || /\+\+2/.test(flags.join()));
  const moduleSources = mayUseModules ? attempt(readRecorded) : [];
  const errors = unread.map((input) => ({ file: input.file, message: whyUnread(input) }));
  return { units: withImports(units, moduleSources), moduleSources, inputs, errors, warnings };
}
