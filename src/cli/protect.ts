// Keeps a report or a baseline from being written over a source or over anything else that the command reads.

import { statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { languageOf, type Unit } from '../driver/builds/unit.js';
import { fileIdentity, isFile, readText } from '../driver/files.js';
import { attempt, Refusal } from '../driver/refusal.js';
import { destinationOf, hardLinksOf } from '../driver/replace-file.js';

const INCLUDED = /\.(h|hh|hp|hpp|hxx|h\+\+|h90|cuh|tcc|tpp|txx|ipp|inl|inc|fh|fi|s?mod|m|mm)$/i;
const READ_BY_NAME = /^(compile_commands|\.?ompcheck)\.json$/;

/** `-o *.c` is an easy slip. */
export function hasInputName(file: string): boolean {
  return !!languageOf(file) || INCLUDED.test(file) || READ_BY_NAME.test(basename(file));
}

/** A compiler that fails does not tell what it has read, so this is all that the unit's text and flags may include. */
export function possibleIncludes({ file, directory, flags }: Unit): string[] {
  const named = flags.map((flag) => resolve(directory, flag.replace(/^-I/, '')));
  const files = new Set([file, ...named.filter(isFile)]);
  for (const including of files) {
    const text = attempt(() => readText(including)) ?? '';
    for (const [, name] of text.matchAll(/include\s*["'<]([^"'>\n]+)/gi)) {
      const candidates = [dirname(including), directory, ...named].map((folder) => resolve(folder, name));
      for (const found of candidates.filter(isFile)) files.add(found);
    }
  }
  return [...files];
}

/** Throws if `output` is one of `inputs`, or has the name of a source, through whatever links. */
export function protect(output: string | undefined, inputs: () => (string | undefined)[]): void {
  if (output === undefined || output === '-') return;
  const destination = destinationOf(output);
  const status = attempt(() => statSync(destination));
  const identity = status?.isFile() ? fileIdentity(destination) : undefined;
  const names = status?.isFile() ? hardLinksOf(destination, status) : [destination];
  const isSame = (input: string | undefined): boolean => {
    return input !== undefined && (identity ? fileIdentity(input) === identity : destinationOf(input) === destination);
  };
  if (status && !status.isFile()) return;
  const victim = names.find(hasInputName) ?? inputs().find(isSame);
  if (victim) throw new Refusal(`will not write ${output}: that would overwrite ${victim}, which is in use`);
}
