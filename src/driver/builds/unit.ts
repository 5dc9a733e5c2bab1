// A translation unit: one file, and what is needed to turn it into IR.

import { extname } from 'node:path';

export type Language = 'c' | 'c++' | 'fortran' | 'ir';

export interface Unit {
  /** Absolute. */
  file: string;
  language: Language;
  /** What relative paths in `flags` start from. */
  directory: string;
  /** Those of the user's flags that bear on what the source means, in the spelling of clang or flang. */
  flags: string[];
  /** Of C++: a source with kernels for a GPU, whose host side is checked, or the interface of a module. */
  dialect?: 'cuda' | 'hip' | 'module';
  /** For C++20, the units that supply the modules that it imports, by name. */
  imports?: Record<string, Unit>;
  /** The programs and libraries that the build links it into, where it tells. */
  targets?: string[];
  /** Copies that are to be read in place of the user's files. `identity` is that of the original. */
  overlay?: { original: string; identity: string; copy: string }[];
}

const DIALECTS: [Unit['dialect'], suffixes: string[], names: string[]][] = [
  ['cuda', ['cu'], ['cu', 'cuda']],
  ['hip', ['hip'], ['hip']],
  ['module', ['cppm', 'ccm', 'cxxm', 'c++m', 'ixx', 'mpp'], ['c++-module']],
];
const FORTRAN = ['f', 'for', 'ftn', 'fpp', 'f77', 'f90', 'f95', 'f03', 'f08', 'f18', 'cuf'];

const SUFFIXES: Record<Language, string[]> = {
  c: ['c', 'i'],
  'c++': ['cc', 'cp', 'cpp', 'cxx', 'c++', 'C', 'CC', 'CPP', 'CXX', 'ii', ...DIALECTS.flatMap(([, list]) => list)],
  fortran: FORTRAN.flatMap((suffix) => [suffix, suffix.toUpperCase()]),
  ir: ['ll', 'bc', 'o', 'obj', 'LL', 'BC', 'OBJ'],
};

export function languageOf(file: string): Language | undefined {
  const suffix = extname(file).slice(1);
  return (Object.keys(SUFFIXES) as Language[]).find((language) => SUFFIXES[language].includes(suffix));
}

/** The language that a compiler's `-x NAME` selects. */
export function languageNamed(name: string): Language | undefined {
  if (name === 'c' || name === 'cpp-output') return 'c';
  if (name === 'c++' || name === 'c++-cpp-output' || dialectOf('', name)) return 'c++';
  if (name === 'ir') return 'ir';
  return /^f(77|95)(-cpp-input)?$/.test(name) ? 'fortran' : undefined;
}

/** Whether `-x NAME` is about the language at all, be it one that we do not read. */
export function isLanguageName(name: string): boolean {
  return (
    !!languageNamed(name) || /^(none|cl|clcpp|ada|d|go|lto)$|^(objective-c|assembler)|header|cpp-output/.test(name)
  );
}

/** `selected` is the value of `-x`. */
export function dialectOf(file: string, selected: string | undefined): Unit['dialect'] {
  const suffix = extname(file).slice(1);
  return DIALECTS.find(([, suffixes, names]) => (selected ? names.includes(selected) : suffixes.includes(suffix)))?.[0];
}
