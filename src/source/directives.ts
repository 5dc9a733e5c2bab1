// The OpenMP directives of a file: from the IR's notes if the driver has had them preprocessed, else from the text.
import type { DirectiveNote } from '../ir/directive-notes.js';
import type { Module } from '../ir/syntax.js';
import type { Directive } from '../openmp/source-provider.js';
import { linesOf } from './text.js';

type Written = Omit<DirectiveNote, 'file'>;

const PRAGMA = /^\s*#\s*pragma\s+omp\b/;
const OPERATOR = /\b_Pragma\s*\(\s*"\s*omp\b([^"]*)"/g;
/** The second group is what marks a continuation line in fixed form. */
const SENTINEL = /^(?:\s*!|[c*])\$omp([^\s0])?(.*)/i;
/** Fortran needs no blanks between the words of a directive's name. */
const JOINED = /^(end|target|teams|distribute|parallel|do(?=simd))(?=[a-z])/;

function pragmasIn(lines: readonly string[]): Written[] {
  return lines.flatMap((first, index) => {
    if (!first.includes('omp')) return [];
    if (!PRAGMA.test(first))
      return /^\s*(#|\/\/)/.test(first)
        ? []
        : [...first.matchAll(OPERATOR)].map(([, text]) => ({ line: index + 1, text }));
    let text = first.replace(PRAGMA, '');
    for (let next = index + 1; next < lines.length && /\\\r?$|\/\*(?![^]*\*\/)/.test(text); next++)
      text = text.replace(/\\\r?$/, '') + lines[next];
    return { line: index + 1, text: text.replace(/\/\*[^]*?\*\/|\/\/.*/g, ' ') };
  });
}

function sentinelsIn(lines: readonly string[]): Written[] {
  const found: Written[] = [];
  for (const [index, line] of lines.entries()) {
    const match = SENTINEL.exec(line);
    if (match === null) continue;
    const text = match[2].replace(/!.*/, '').trimEnd(),
      last = found.at(-1);
    if (last !== undefined && (match[1] || last.text.endsWith('&')))
      last.text = last.text.replace(/&$/, '') + text.replace(/^\s*&/, '');
    else found.push({ line: index + 1, text: text.replace(/^0/, '') });
  }
  return found;
}

function separated(word: string): string[] {
  const first = JOINED.exec(word)?.[0];
  return first === undefined ? [word] : [first, ...separated(word.slice(first.length))];
}

function parse({ line, text }: Written, isFortran: boolean): Directive {
  const words = new Map<string, string>();
  let depth = 0,
    last = '';
  for (const token of (isFortran ? text.toLowerCase() : text).match(/\w+|\S/g) ?? []) {
    if (token === ')') depth--;
    if (depth > 0) words.set(last, `${words.get(last)}${token}`);
    else if (/\w/.test(token))
      for (last of isFortran ? separated(token) : [token])
        words.set(last, words.get(last) ? `${words.get(last)},` : '');
    if (token === '(') depth++;
  }
  return { line, name: words.keys().next().value ?? '', words };
}

const known = new WeakMap<Module, Map<string, Directive[]>>();

export function directivesIn(module: Module, file: string): readonly Directive[] {
  const byFile = known.get(module) ?? new Map<string, Directive[]>();
  let directives = byFile.get(file);
  if (directives === undefined) {
    const isFortran = module.language === 'fortran',
      noted = module.directiveNotes().filter((note) => note.file === file);
    const written = noted.length > 0 ? noted : (isFortran ? sentinelsIn : pragmasIn)(linesOf(module, file));
    known.set(module, byFile.set(file, (directives = written.map((one) => parse(one, isFortran)))));
  }
  return directives;
}
