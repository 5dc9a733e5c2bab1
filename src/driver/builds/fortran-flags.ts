// Turns a build's Fortran flags, gfortran's included, into those for flang. As for C, only listed ones pass.

import { extname, resolve } from 'node:path';
import { type FlagChoice, type FlagContext, mayPass } from './c-flags.js';
import type { Flag } from './command.js';

const MEANINGFUL = new RegExp(`^(${[
  '-(no)?cpp', '-f(fixed|free)-form', '-fdefault-(integer|real|double)-8', '-f(no-)?(backslash|underscoring)',
  '-fimplicit-none', '-f(no-)?automatic', '-f(no-)?realloc-lhs', '-fd-lines-as-(code|comments)', '-flarge-sizes',
  '-flogical-abbreviations', '-fxor-operator', '-falternative-parameter-statement', '-funsigned',
  '-fopenmp-version=\\d+', '-finput-charset=[\\w-]+', '--target=[\\w.-]+',
].join('|')})$`);

/** Undefined for a flag that has no counterpart. */
function translate(flag: Flag, { directory, typed }: FlagContext): string[] | undefined {
  const { name, value } = flag;
  if (value !== undefined) {
    if (value === '' || value.startsWith('@')) return [];
    if (name === '-D' || name === '-U') return [name + value];
    // flang runs in a folder of ours. gfortran also searches the folder that it writes modules to.
    if (/^-(I|isystem|iquote|idirafter|J|module-dir|fintrinsic-modules-path)$/.test(name)) {
      return [`-I${resolve(directory, value)}`];
    }
    if (name === '-x' && /^f(77|95)/.test(value)) {
      return [value.startsWith('f77') ? '-ffixed-form' : '-ffree-form', ...value.endsWith('-input') ? ['-cpp'] : []];
    }
    return undefined;
  }
  const length = /^-ffixed-line-length[-=](\d+|none)$/.exec(name);
  if (length) return [`-ffixed-line-length=${length[1]}`];
  // Nothing in a Fortran source shows the processor.
  if (/^-(m(?!32)|std=)/.test(name)) return [];
  return MEANINGFUL.test(name) || mayPass(flag, typed) ? [name] : undefined;
}

/** Of each of these, the last flag wins. */
const CHOICES = [/^-f(fixed|free)-form$/, /^-(no)?cpp$/, /^-f(no-)?automatic$/];

/** The result states the source form and whether to preprocess, since the versions of flang know different suffixes. */
export function selectFlangFlags(context: FlagContext, file: string): FlagChoice {
  const suffix = extname(file);
  const translations = context.flags.map((flag) => translate(flag, context));
  const flags = [
    /^\.(f|for|ftn|fpp|f77)$/i.test(suffix) ? '-ffixed-form' : '-ffree-form',
    /^\.(F|CUF|fpp)/.test(suffix) ? '-cpp' : '-nocpp',
    ...translations.flatMap((words) => words ?? []),
  ];
  const winners = CHOICES.map((choice) => flags.findLastIndex((flag) => choice.test(flag)));
  const kept = flags.filter((flag, at) => {
    return flag !== '-fautomatic' && (winners.includes(at) || !CHOICES.some((choice) => choice.test(flag)));
  });
  return { kept, dropped: context.flags.filter((_, at) => !translations[at]) };
}
