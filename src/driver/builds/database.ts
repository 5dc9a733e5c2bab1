// Reads the units of a build: from compile_commands.json in either of its forms, or from what `ompcheck cc` saw.

import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import type { UnitError } from '../../model/results.js';
import { isFile, readText, realPath } from '../files.js';
import { attempt, causeOf, Refusal } from '../refusal.js';
import { type Flag, parseCommand } from './command.js';
import { type CompileCommand, recordedBelow } from './recorded.js';
import { languageOf, type Unit } from './unit.js';
import { unitsOfCommand, withoutDuplicates } from './units.js';
import { splitWords } from './words.js';

const FILE_NAME = 'compile_commands.json';
/** Languages that can hold OpenMP but that we do not read. */
const UNREAD = /\.(cu|hip|m|mm|cuf|CUF)$/;

function readEntries(path: string): unknown[] {
  const text = readText(path, path);
  let entries: unknown;
  try {
    entries = JSON.parse(text);
  } catch (error) {
    throw new Refusal(`${path} is not valid JSON: ${causeOf(error).replace(/\s+/g, ' ')}`);
  }
  if (!Array.isArray(entries)) throw new Refusal(`${path} is not a compile database: it must hold a list of commands`);
  return entries;
}

function commandOf(entry: unknown, base: string): CompileCommand {
  const { directory = '.', file, command, arguments: words, output } = (entry ?? {}) as Record<string, unknown>;
  const list = words === undefined && typeof command === 'string' ? splitWords(command) : words;
  const isText = (value: unknown): value is string => typeof value === 'string' && !value.includes('\0');
  if (!isText(directory) || !isText(file) || !Array.isArray(list) || list.length === 0 || !list.every(isText)) {
    throw new Refusal('it needs "directory", "file", and "arguments" or "command"');
  }
  // From a folder that is a link, `..` leads to the parent of the link's target.
  return { directory: realPath(resolve(base, directory)), file, arguments: list, output: `${output ?? ''}` };
}

function unitsOfEntry(entry: CompileCommand, typed: Flag[]): { units: Unit[]; output: string } {
  const { directory } = entry;
  const file = resolve(directory, entry.file);
  const command = parseCommand(entry.arguments, directory);
  // A command may compile several files, or spell this one through a link; the entry is about one.
  const input = command.inputs.find((other) => resolve(directory, other.file) === file)
    ?? command.inputs.find((other) => basename(other.file) === basename(file));
  const inputs = [{ file, language: input ? input.language : languageOf(file) }];
  const units = unitsOfCommand({ ...command, inputs }, directory, typed);
  if (units.length > 0 && !existsSync(directory)) throw new Refusal(`its folder ${directory} does not exist`);
  return { units, output: command.output ?? entry.output ?? '' };
}

/** The units of all builds that `ompcheck cc` has seen. */
export function readRecorded(): Unit[] {
  return recordedBelow(sep).flatMap((command) => attempt(() => unitsOfEntry(command, []).units) ?? []);
}

/** `build` is the database or its folder. With `cmakeTargets`, units of other targets only supply Fortran modules. */
export function readBuild(
  build: string, typed: Flag[], cmakeTargets: string[] = [],
): { units: Unit[]; moduleSources: Unit[]; errors: UnitError[]; warnings: string[] } {
  const path = isFile(build) ? build : join(build, FILE_NAME);
  const entries = existsSync(path) ? readEntries(path) : recordedBelow(build);
  if (!existsSync(path) && entries.length === 0) {
    throw new Refusal(`${build} has no ${FILE_NAME}, and 'ompcheck cc' has compiled nothing in it; with CMake, `
      + 'configure with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON');
  }
  const chosen: Unit[] = [];
  const others: Unit[] = [];
  const errors: UnitError[] = [];
  const warnings: string[] = [];
  entries.forEach((entry, index) => {
    try {
      const command = commandOf(entry, dirname(path));
      const { units, output } = unitsOfEntry(command, typed);
      const isChosen = cmakeTargets.length === 0
        || cmakeTargets.some((name) => output.includes(`CMakeFiles/${name}.dir/`));
      (isChosen ? chosen : others).push(...units);
      if (isChosen && units.length === 0 && UNREAD.test(command.file)) {
        warnings.push(`${command.file} is not checked: it is not C, C++ or Fortran`);
      }
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      errors.push({ file: path, message: `entry ${index + 1} is skipped: ${error.message}` });
    }
  });
  if (chosen.length === 0 && errors.length === 0) {
    const scope = cmakeTargets.length > 0 ? ` for ${cmakeTargets.join(', ')}` : '';
    throw new Refusal(`${path} compiles no C, C++ or Fortran source${scope}`);
  }
  return { units: withoutDuplicates(chosen), moduleSources: others, errors, warnings };
}
