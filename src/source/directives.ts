// The OpenMP directives of a file: from the IR's notes if the driver has had them preprocessed, else from the text.
import type { DirectiveNote } from '../ir/directive-notes.js';
import type { Module } from '../ir/syntax.js';
import type { Directive } from '../openmp/source-provider.js';
import { linesOf } from './text.js';

type Written = Omit<DirectiveNote, 'file'>;

const PRAGMA = /^\s*#\s*pragma\s+omp\b/;
const OPERATOR = /\b_Pragma\s*\(\s*"\s*omp\b([^"]*)"/g;
const ATTRIBUTE = /\bomp\s*:+\s*(directive|sequence)\b/;
/** The first group is what marks a continuation line in fixed form. */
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

/** C++'s `[[omp::directive(for nowait)]]`. The parser stops at the parenthesis that closes it. */
function attributesIn(lines: readonly string[]): Written[] {
  const text = lines.some((line) => ATTRIBUTE.test(line)) ? lines.join('\n') : '';
  return [...text.matchAll(/\bdirective\s*\((?=([^]*?)\]\])/g)].map(({ index, 1: rest }) => ({
    line: text.slice(0, index).split('\n').length,
    text: rest,
  }));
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
    if (token === ')' && --depth < 0) break;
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
    const lines = linesOf(module, file),
      written = noted.length > 0 ? noted : (isFortran ? sentinelsIn : pragmasIn)(lines),
      all = [...written, ...(module.language === 'c++' ? attributesIn(lines) : [])].sort(
        (one, other) => one.line - other.line,
      );
    known.set(module, byFile.set(file, (directives = all.map((one) => parse(one, isFortran)))));
  }
  return directives;
}
