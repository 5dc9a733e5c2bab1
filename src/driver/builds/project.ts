// What is to be checked: the units of some files, or of a build.

import { resolve } from 'node:path';
import { checkReadable } from '../files.js';
import { causeOf, Refusal } from '../refusal.js';
import { parseArguments } from './command.js';
import { withImports } from './cxx-modules.js';
import { type Build, readBuild, type Scope } from './database.js';
import { droppedFlagWarnings, unitsOfFiles, whyUnread } from './units.js';

export interface Project extends Build {
  /** When present, only regions in these files are reported. */
  onlyFiles?: string[];
}

export interface Selection extends Scope {
  files: string[];
  /** A folder with a compile_commands.json, or that file. */
  build?: string;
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
  const command = parseArguments(flags, directory);
  const { units, unread, dropped } = unitsOfFiles(files, command, directory);
  if (units.length + unread.length === 0) throw new Refusal('no input: name source files, or a build folder with -p');
  const unknown = 'its suffix is not that of a C, C++ or Fortran source or of LLVM IR; for a header, check a source '
    + 'that includes it, or add -- -x c';
  const errors = unread.map((input) => {
    const unreadable = whyUnreadable(input.file)?.replace(/a folder$/, '$&; -p checks a build');
    return { file: input.file, message: unreadable ?? (input.selected ? whyUnread(input) : unknown) };
  });
  const inputs = [...command.optionFiles, ...unread.map(({ file }) => file)];
  return { units: withImports(units), inputs, errors, warnings: droppedFlagWarnings(dropped) };
}

export function loadProject(selection: Selection): Project {
  const { files, build, cmakeTargets, flags, directory } = selection;
  if (build === undefined) return projectOfFiles(selection);
  const command = parseArguments(flags, directory);
  // Each unit is compiled in a folder of its own, but the user's -I starts from where the user is.
  const typed = command.flags.map(({ name, value }) => {
    const isPath = value && /^-(I|isystem|iquote|idirafter|isysroot|-sysroot)$/.test(name);
    return { name, value: isPath ? resolve(directory, value) : value };
  });
  const linkedInto = selection.linkedInto && resolve(directory, selection.linkedInto);
  const project = readBuild(resolve(directory, build), typed, { cmakeTargets, linkedInto });
  project.inputs.push(...command.optionFiles);
  if (files.length === 0) return project;
  const onlyFiles = files.map((file) => resolve(directory, file));
  for (const file of onlyFiles) {
    const message = whyUnreadable(file);
    if (message) project.errors.push({ file, message });
  }
  return { ...project, onlyFiles };
}
