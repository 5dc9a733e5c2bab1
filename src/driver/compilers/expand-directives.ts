// Adds a unit's directives to its IR, as the preprocessor leaves them. That takes a second run of the compiler, so it
// is done only for a unit in which a macro may write a directive or a part of one. The others are read from the source.

import { appendFileSync, readFileSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { type DirectiveNote, printNotes } from '../../ir/directive-notes.js';
import { attempt } from '../refusal.js';

/** The IR of the constructs whose text says more than their code. */
const NEEDS_TEXT = /@__kmpc_(flush|for_static_init|dispatch_init|single)|!"llvm\.loop\.vectorize\.width"/;
const DIRECTIVE = /^[ \t]*(?:#[ \t]*pragma[ \t]+omp\b|[!c*]\$omp)((?:.*\\\r?\n)*.*)/gim;
const DEFINITION = /^[ \t]*#[ \t]*define[ \t]+(\w+)/gm;
/** A `_Pragma` that is not plainly of another kind, or a clause that is handed to a macro of some library. */
const WRITTEN_BY_MACRO = /\b_Pragma\s*\((?!\s*"(?!\s*omp))|\w\([^\n;]*\b(nowait|safelen|unconstrained)\b/;
/** What the IR says in full, whichever macros it was written with. */
const IN_THE_IR = /\b(num_threads|num_teams|thread_limit|collapse|if|map|depend)\s*\((?:[^()]|\([^()]*\))*\)/gi;
const LINE_MARKER = /^#(?: (\d+) "(.*)"|line "(.*)" (\d+)|line (\d+))/;

/** In Fortran these are found by their order in the text, which a directive that `#if` drops would upset. */
function mayDropPaired(text: string): boolean {
  return /^[ \t]*#[ \t]*if/m.test(text) && /\$omp[ \t]*(flush|workshare)/i.test(text);
}

function mayHideDirectives(files: readonly string[], flags: readonly string[]): boolean {
  const texts = files.map((file) => attempt(() => readFileSync(file, 'latin1')) ?? '');
  if (texts.some((text) => WRITTEN_BY_MACRO.test(text.replace(DIRECTIVE, '')) || mayDropPaired(text))) return true;
  const all = (pattern: RegExp): string[] =>
    texts.flatMap((text) => Array.from(text.matchAll(pattern), ([, one]) => one));
  const given = flags.flatMap((flag, at) => /^-D(\w+)/.exec(flags[at - 1] === '-D' ? `-D${flag}` : flag)?.[1] ?? []);
  const macros = new Set([...all(DEFINITION), ...given]);
  return all(DIRECTIVE).some((text) =>
    text
      .replace(IN_THE_IR, '')
      .match(/\w+/g)
      ?.some((word) => macros.has(word)),
  );
}

/** Both compilers print a directive on one line, but flang continues a long one. */
function notesIn(preprocessed: string, directory: string): DirectiveNote[] {
  const notes: DirectiveNote[] = [];
  let file = '',
    line = 0;
  for (const text of preprocessed.split('\n')) {
    const marker = text.startsWith('#') ? LINE_MARKER.exec(text) : null;
    if (marker) {
      const name = (marker[2] ?? marker[3]) as string | undefined;
      if (name !== undefined) file = resolve(directory, name.replace(/\\(["\\])/g, '$1'));
      line = Number(marker[1] ?? marker[4] ?? marker[5]);
      continue;
    }
    const [, continues, own] = /^\s*(?:#pragma omp |!\$omp(&)?)(.*?)&?$/i.exec(text) ?? [],
      last = notes.at(-1);
    if (continues && last) last.text += own;
    else if (own) notes.push({ file, line, text: own.trimStart() });
    if (!continues) line++;
  }
  return notes;
}

export interface Expansion {
  /** The user's sources and headers, and the unit's flags. */
  files: readonly string[];
  flags: readonly string[];
  /** Where the compiler runs. */
  directory: string;
  preprocess(output: string): Promise<unknown>;
}

export async function expandDirectives(ir: string, expansion: Expansion): Promise<void> {
  const { files, flags, directory } = expansion;
  if (!mayHideDirectives(files, flags) || !NEEDS_TEXT.test(readFileSync(ir, 'latin1'))) return;
  const output = `${ir}.i`;
  await expansion.preprocess(output);
  appendFileSync(ir, printNotes(notesIn(readFileSync(output, 'utf8'), directory)));
  rmSync(output);
}
