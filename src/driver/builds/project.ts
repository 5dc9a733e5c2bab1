// What is to be checked: the units of some files, or of a build.

import { resolve } from 'node:path';
import type { UnitError } from '../../model/results.js';
import { checkReadable, realPath } from '../files.js';
import { causeOf, Refusal } from '../refusal.js';
import { parseArguments } from './command.js';
import { readBuild } from './database.js';
import { languageOf, type Unit } from './unit.js';
import { unitsOfFiles } from './units.js';

export interface Project {
  units: Unit[];
  /** Fortran units that are not checked, but compiled if one of `units` needs their modules. */
  moduleSources?: Unit[];
  /** When present, only regions in these files are reported. */
  onlyFiles?: string[];
  errors: UnitError[];
  warnings: string[];
}

export interface Selection {
  files: string[];
  /** A folder with a compile_commands.json, or that file. */
  build?: string;
  /** With `build`: only the units of these CMake targets. */
  cmakeTargets?: string[];
  /** Compiler flags, which come after the build's own. */
  flags: string[];
  directory: string;
}

function whyUnreadable(file: string): string | undefined {
  try {
    checkReadable(file);
    return undefined;
  } catch (error) {
    return causeOf(error);
  }
}

function projectOfFiles({ files, flags, directory }: Selection): Project {
  const { units, skipped } = unitsOfFiles(files, flags, directory);
  if (units.length + skipped.length === 0) throw new Refusal('no input: name source files, or a build folder with -p');
  const unknown = 'its suffix is not that of a C, C++ or Fortran source or of LLVM IR; for a header, check a source '
    + 'that includes it, or add -- -x c';
  const why = (file: string): string => whyUnreadable(file)?.replace(/a folder$/, '$&; -p checks a build') ?? unknown;
  return { units, errors: skipped.map((file) => ({ file, message: why(file) })), warnings: [] };
}

/** The user and the build may reach one file through different links. */
function limitTo(files: string[], project: Project): Project {
  const onlyFiles: string[] = [];
  const spellings = project.units.map(({ file }) => ({ file, target: realPath(file) }));
  for (const file of files) {
    const matches = spellings.filter(({ target }) => target === realPath(file));
    const isStranger = matches.length === 0 && languageOf(file) !== undefined;
    const message = whyUnreadable(file) ?? (isStranger ? 'the build does not compile it' : undefined);
    if (message) project.errors.push({ file, message });
    onlyFiles.push(file, realPath(file), ...matches.map((match) => match.file));
  }
  return { ...project, onlyFiles: [...new Set(onlyFiles)] };
}

export function loadProject(selection: Selection): Project {
  const { files, build, cmakeTargets, flags, directory } = selection;
  if (build === undefined) return projectOfFiles(selection);
  // Each unit is compiled in a folder of its own, but the user's -I starts from where the user is.
  const typed = parseArguments(flags, directory).flags.map(({ name, value }) => {
    const isPath = value && /^-(I|isystem|iquote|idirafter|isysroot|-sysroot)$/.test(name);
    return { name, value: isPath ? resolve(directory, value) : value };
  });
  const project = readBuild(resolve(directory, build), typed, cmakeTargets);
  return files.length > 0 ? limitTo(files.map((file) => resolve(directory, file)), project) : project;
}
