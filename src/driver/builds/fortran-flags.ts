// Turns a build's Fortran flags, gfortran's included, into those for flang. As for C, only listed ones pass.

import { extname, resolve } from 'node:path';
import { OVERRIDDEN } from './c-flags.js';
import type { Flag } from './command.js';

const MEANINGFUL = new RegExp(`^(${[
  '-(no)?cpp', '-f(fixed|free)-form', '-fdefault-(integer|real|double)-8', '-f(no-)?(backslash|underscoring)',
  '-fimplicit-none', '-fno-automatic', '-f(no-)?realloc-lhs', '-fd-lines-as-(code|comments)', '-flarge-sizes',
  '-flogical-abbreviations', '-fxor-operator', '-falternative-parameter-statement', '-funsigned',
  '-fopenmp-version=\\d+', '-finput-charset=[\\w-]+', '--target=[\\w.-]+',
].join('|')})$`);

/** Other compilers' spellings. */
const SYNONYMS: Record<string, string> = {
  '-fpp': '-cpp', '-free': '-ffree-form', '-fixed': '-ffixed-form', '-i8': '-fdefault-integer-8',
  '-r8': '-fdefault-real-8', '-freal-4-real-8': '-fdefault-real-8', '-finteger-4-integer-8': '-fdefault-integer-8',
};

function translate({ name, value }: Flag, directory: string, typed: boolean): string[] {
  if (value !== undefined) {
    if (value === '' || value.startsWith('@')) return [];
    if (name === '-D' || name === '-U') return [name + value];
    // flang runs in a folder of ours. gfortran also searches the folder that it writes modules to.
    if (['-I', '-isystem', '-J', '-module-dir'].includes(name)) return [`-I${resolve(directory, value)}`];
    if (name === '-x' && /^f(77|95)/.test(value)) {
      return [value.startsWith('f77') ? '-ffixed-form' : '-ffree-form', ...value.endsWith('-input') ? ['-cpp'] : []];
    }
    return [];
  }
  const length = /^-ffixed-line-length[-=](\d+|none)$/.exec(name);
  if (length) return [`-ffixed-line-length=${length[1]}`];
  if (name in SYNONYMS) return [SYNONYMS[name]];
  return MEANINGFUL.test(name) || (typed && !OVERRIDDEN.test(name) && !name.startsWith('-std=')) ? [name] : [];
}

/** The result states the source form and whether to preprocess, since the versions of flang know different suffixes. */
export function selectFlangFlags(built: Flag[], typed: Flag[], directory: string, file: string): string[] {
  const suffix = extname(file);
  const flags = [
    /^\.(f|for|ftn|fpp|f77)$/i.test(suffix) ? '-ffixed-form' : '-ffree-form',
    suffix.startsWith('.F') || suffix === '.fpp' ? '-cpp' : '-nocpp',
    ...built.flatMap((flag) => translate(flag, directory, false)),
    ...typed.flatMap((flag) => translate(flag, directory, true)),
  ];
  const choices = [/^-f(fixed|free)-form$/, /^-(no)?cpp$/];
  return flags.filter((flag, at) => choices.every((choice) => {
    return !choice.test(flag) || at === flags.findLastIndex((other) => choice.test(other));
  }));
}
