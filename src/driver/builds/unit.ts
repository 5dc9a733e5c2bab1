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
  /** The programs and libraries that the build links it into, where it tells. */
  targets?: string[];
  /** Files that are to be read in place of the user's, by the path of each original. */
  overlay?: Record<string, string>;
}

const SUFFIXES: Record<Language, string[]> = {
  'c': ['c', 'i'],
  'c++': ['cc', 'cp', 'cpp', 'cxx', 'c++', 'C', 'CC', 'CPP', 'CXX', 'ii'],
  'fortran': ['f', 'for', 'ftn', 'fpp', 'f77', 'f90', 'f95', 'f03', 'f08', 'f18'].flatMap((s) => [s, s.toUpperCase()]),
  'ir': ['ll', 'bc', 'o', 'obj', 'LL', 'BC', 'OBJ'],
};

export function languageOf(file: string): Language | undefined {
  const suffix = extname(file).slice(1);
  return (Object.keys(SUFFIXES) as Language[]).find((language) => SUFFIXES[language].includes(suffix));
}

/** The language that a compiler's `-x NAME` selects. */
export function languageNamed(name: string): Language | undefined {
  if (name === 'c' || name === 'cpp-output') return 'c';
  if (name === 'c++' || name === 'c++-cpp-output') return 'c++';
  if (name === 'ir') return 'ir';
  return /^f(77|95)(-cpp-input)?$/.test(name) ? 'fortran' : undefined;
}
