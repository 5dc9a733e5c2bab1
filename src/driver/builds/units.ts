// Makes units from files named on the command line, and from a build's compile commands.

import { resolve } from 'node:path';
import { selectClangFlags } from './c-flags.js';
import { type Command, type Flag, parseArguments } from './command.js';
import { selectFlangFlags } from './fortran-flags.js';
import { type Language, languageOf, type Unit } from './unit.js';

/** `typed` flags come from the user's own command line, `built` ones from a build system. */
function unitOf(file: string, language: Language, directory: string, built: Flag[], typed: Flag[]): Unit {
  if (language === 'ir') return { file, language, directory, flags: [] };
  const flags = language === 'fortran'
    ? selectFlangFlags(built, typed, directory, file)
    : selectClangFlags(built, typed, directory, language);
  return { file, language, directory, flags };
}

export function unitsOfCommand({ flags, inputs }: Command, directory: string, typed: Flag[] = []): Unit[] {
  // Compiling a header makes a precompiled header. CMake does it from a source that includes nothing else.
  if (flags.some(({ name, value }) => name === '-Xclang' && value === '-emit-pch')) return [];
  return inputs.flatMap(({ file, language }) => {
    return language && language !== 'ir' ? [unitOf(resolve(directory, file), language, directory, flags, typed)] : [];
  });
}

/** The units of `ompcheck FILE... -- FLAGS`, and the files whose language is not known. */
export function unitsOfFiles(files: string[], args: string[], directory: string): { units: Unit[]; skipped: string[] } {
  const { flags, language: selected, inputs } = parseArguments(args, directory);
  const sources = inputs.filter(({ language }) => language && language !== 'ir').map(({ file }) => file);
  const units: Unit[] = [];
  const skipped: string[] = [];
  for (const file of new Set([...files, ...sources].map((name) => resolve(directory, name)))) {
    const bySuffix = languageOf(file);
    const language = bySuffix === 'ir' ? bySuffix : selected ?? bySuffix;
    if (language) units.push(unitOf(file, language, directory, [], flags));
    else skipped.push(file);
  }
  return { units, skipped };
}

/** A file that is compiled twice alike, say for a static and a shared library, is one unit. */
export function withoutDuplicates(units: Unit[]): Unit[] {
  return [...new Map(units.map((unit) => [JSON.stringify(unit), unit])).values()];
}
