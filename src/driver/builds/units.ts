// Makes units from files named on the command line, and from a build's compile commands.

import { resolve } from 'node:path';
import { selectClangFlags } from './c-flags.js';
import { type Command, type Flag, type Input, unwrapped } from './command.js';
import { selectFlangFlags } from './fortran-flags.js';
import { isHarmless } from './harmless-flags.js';
import { dialectOf, languageNamed, languageOf, type Unit } from './unit.js';

export interface Units {
  units: Unit[];
  /** The inputs that may hold OpenMP, in a language that is not read. */
  unread: Input[];
  /** The flags that were left out and are not known to be harmless. */
  dropped: string[];
}

/** No code of an OpenMP program: headers to precompile, assembly, resources, objects and libraries. */
const NO_SOURCE = /\.([hH]|h(h|pp|xx|\+\+)|[sS]|sx|asm|nasm|rc|def|o|obj|lo|a|la|lib|so[.\d]*|dylib|ll|bc|pcm)$/;

/** `typed` flags come from the user's own command line, `built` ones from a build system. */
function unitsOf(inputs: Input[], directory: string, built: Flag[], typed: Flag[]): Units {
  const found: Units = { units: [], unread: [], dropped: [] };
  const flags = unwrapped([...built, ...typed], directory);
  const context = { directory, flags, typed: new Set(typed) };
  for (const { file: name, selected } of inputs) {
    const file = resolve(directory, name);
    const language = selected === undefined ? languageOf(file) : languageNamed(selected);
    if (language === undefined) found.unread.push({ file, selected });
    if (language === 'ir') found.units.push({ file, language, directory, flags: [] });
    if (language === undefined || language === 'ir') continue;
    const { kept, dropped } = language === 'fortran'
      ? selectFlangFlags(context, file)
      : selectClangFlags(context, language);
    const dialect = dialectOf(file, selected);
    found.units.push({ file, language, directory, flags: kept, ...dialect && { dialect } });
    for (const { name: flag, value } of dropped) {
      if (!isHarmless(flag)) found.dropped.push(value === undefined ? flag.replace(/^-\//, '/') : `${flag} ${value}`);
    }
  }
  return found;
}

export function unitsOfCommand({ flags, inputs }: Command, directory: string, typed: Flag[] = []): Units {
  // Compiling a header makes a precompiled header. CMake does it from a source that includes nothing else.
  const isHeader = flags.some(({ name, value }) => name === '-Xclang' && value === '-emit-pch');
  const sources = inputs.filter(({ file, selected }) => {
    return !isHeader && (selected ? !/header|assembler|^ir$/.test(selected) : !NO_SOURCE.test(file));
  });
  const found = unitsOf(sources, directory, flags, typed);
  return { ...found, units: found.units.filter(({ language }) => language !== 'ir') };
}

/** The units of `ompcheck FILE... -- FLAGS`. */
export function unitsOfFiles(files: string[], { flags, selected, inputs }: Command, directory: string): Units {
  const isSource = (input: Input): boolean => !!input.selected || (languageOf(input.file) ?? 'ir') !== 'ir';
  const all = new Set([...files, ...inputs.filter(isSource).map(({ file }) => file)].map((file) => {
    return resolve(directory, file);
  }));
  const chosen = [...all].map((file) => ({ file, selected: languageOf(file) === 'ir' ? undefined : selected }));
  return unitsOf(chosen, directory, [], flags);
}

export function whyUnread({ selected }: Input): string {
  return `by ${selected ? `'-x ${selected}'` : 'its suffix'} it is not C, C++ or Fortran, so it cannot be read`;
}

export function droppedFlagWarnings(dropped: string[]): string[] {
  return [...new Set(dropped)].map((flag) => `the flag '${flag}' is left out, and may change what the source means`);
}

/** A file that is compiled twice alike, say for a static and a shared library, is one unit in the targets of both. */
export function withoutDuplicates(units: Unit[]): Unit[] {
  const distinct = new Map<string, Unit>();
  for (const { targets = [], ...unit } of units) {
    const key = JSON.stringify(unit);
    distinct.set(key, { ...unit, targets: [...new Set([...distinct.get(key)?.targets ?? [], ...targets])] });
  }
  return [...distinct.values()];
}
