// Reads the units of a build: from compile_commands.json in either of its forms, or from what `ompcheck cc` saw.

import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import type { UnitError } from '../../model/results.js';
import { isFile, readText, realPath } from '../files.js';
import { attempt, causeOf, Refusal } from '../refusal.js';
import { compilerIndex, type Flag, parseCommand } from './command.js';
import { withImports } from './cxx-modules.js';
import { Links } from './links.js';
import { WrappersOnPath } from './mpi.js';
import { type CompileCommand, recordedBelow } from './recorded.js';
import type { Unit } from './unit.js';
import { droppedFlagWarnings, type Units, unitsOfCommand, whyUnread, withoutDuplicates } from './units.js';
import { splitWords } from './words.js';

const FILE_NAME = 'compile_commands.json';
/** Languages that Meson and CMake list too, and that have no OpenMP. */
const WITHOUT_OPENMP = /\.(rs|swift|go|d|vala|ispc|pyx|java|cs|zig)$/;

export interface Build {
  units: Unit[];
  /** Units that are not checked, but compiled if one of `units` needs their modules. */
  moduleSources?: Unit[];
  /** The files that describe it, such as the compile database and response files. */
  inputs: string[];
  errors: UnitError[];
  warnings: string[];
}

/** Which of a build's units are checked. The others only supply modules. */
export interface Scope {
  cmakeTargets?: string[];
  /** A program or a library, as an absolute path: the units that are linked into it. */
  linkedInto?: string;
}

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

interface Entry extends Units {
  /** Absolute. */
  output: string;
  optionFiles: string[];
}

function readEntry(entry: CompileCommand, typed: Flag[], wrappers?: WrappersOnPath): Entry {
  const { directory } = entry;
  const file = resolve(directory, entry.file);
  const command = parseCommand(entry.arguments, directory);
  // A command may compile several files, or spell this one through a link; the entry is about one.
  const input = command.inputs.find((other) => resolve(directory, other.file) === file)
    ?? command.inputs.find((other) => basename(other.file) === basename(file));
  const flags = [...command.flags, ...wrappers?.flagsOf(entry.arguments[compilerIndex(entry.arguments)]) ?? []];
  const found = unitsOfCommand({ ...command, flags, inputs: [{ file, selected: input?.selected }] }, directory, typed);
  if (found.units.length > 0 && !existsSync(directory)) throw new Refusal(`its folder ${directory} does not exist`);
  const output = command.output ?? (entry.output || basename(file).replace(/(\.\w*)?$/, '.o'));
  return { ...found, output: resolve(directory, output), optionFiles: command.optionFiles };
}

/** The units of all builds that `ompcheck cc` has seen. */
export function readRecorded(): Unit[] {
  return recordedBelow(sep).flatMap((command) => attempt(() => readEntry(command, []).units) ?? []);
}

/** `build` is the database or its folder. */
export function readBuild(build: string, typed: Flag[], { cmakeTargets = [], linkedInto }: Scope = {}): Build {
  const path = isFile(build) ? build : join(build, FILE_NAME);
  const recorded = existsSync(path) ? undefined : recordedBelow(build);
  if (recorded?.length === 0) {
    throw new Refusal(`${build} has no ${FILE_NAME}, and 'ompcheck cc' has compiled nothing in it; with CMake, `
      + 'configure with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON');
  }
  const errors: UnitError[] = [];
  const links = new Links(realPath(dirname(path)));
  for (const link of recorded?.filter(({ isLink }) => isLink) ?? []) links.addCommand(link.arguments, link.directory);
  // A recorded command has its wrapper's flags already.
  const wrappers = recorded ? undefined : new WrappersOnPath();
  const entries = (recorded?.filter(({ isLink }) => !isLink) ?? readEntries(path)).flatMap((entry, index) => {
    try {
      return [readEntry(commandOf(entry, dirname(path)), typed, wrappers)];
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      errors.push({ file: path, message: `entry ${index + 1} is skipped: ${error.message}` });
      return [];
    }
  });
  for (const { output } of entries) links.addTargetOf(output);

  const isChosen = ({ output }: Entry): boolean => (cmakeTargets.length === 0 && linkedInto === undefined)
    || cmakeTargets.some((name) => output.includes(`CMakeFiles/${name}.dir/`))
    || (linkedInto !== undefined && links.targetsOf(output).map(realPath).includes(realPath(linkedInto)));
  const unitsOf = (some: Entry[]): Unit[] => withoutDuplicates(some.flatMap(({ units, output }) => {
    return units.map((unit) => ({ ...unit, targets: links.targetsOf(output) }));
  }));
  const chosen = new Set(entries.filter(isChosen));
  const [units, moduleSources] = [unitsOf([...chosen]), unitsOf(entries.filter((entry) => !chosen.has(entry)))];
  const warnings = droppedFlagWarnings([...chosen].flatMap(({ dropped }) => dropped));
  for (const input of [...chosen].flatMap(({ unread }) => unread)) {
    if (WITHOUT_OPENMP.test(input.file)) warnings.push(`${input.file} is not checked: it is not C, C++ or Fortran`);
    else errors.push({ file: input.file, message: whyUnread(input) });
  }
  if (units.length === 0 && errors.length === 0) {
    const scope = [...cmakeTargets, ...linkedInto ? [linkedInto] : []].join(', ');
    throw new Refusal(`${path} compiles no C, C++ or Fortran source${scope && ` for ${scope}`}`);
  }
  const inputs = [path, ...entries.flatMap(({ optionFiles }) => optionFiles)];
  return { units: withImports(units, moduleSources), moduleSources, inputs, errors, warnings };
}
