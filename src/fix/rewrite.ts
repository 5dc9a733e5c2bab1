// Turns a cure into new text for the lines of its directive:
//
//   #pragma omp parallel for shared(a, t)   ->   #pragma omp parallel for shared(a) private(t)

import type { SourceFile } from '../config/source-file.js';
import type { Cure } from '../model/results.js';
import { clausesOf, endDirective, LAST_FIXED_COLUMN, readDirective, type Clause, type Directive } from './directive.js';

/** New byte strings by line index. One may hold a line end. */
export type NewLines = Map<number, string>;

type AddClause = Extract<Cure, { kind: 'add-clause' }>;

/** Replaces a range of the directive's text. */
interface Splice {
  start: number;
  end: number;
  text: string;
}

const MAX_COLUMNS = { c: Infinity, 'free-fortran': 132, 'fixed-fortran': LAST_FIXED_COLUMN };
const USUAL_COLUMNS = 100;
const FORTRAN_OPERATORS: Record<string, string> = { '&&': '.and.', '||': '.or.', '&': 'iand', '|': 'ior', '^': 'ieor' };
const PRIVATISING = ['private', 'firstprivate', 'lastprivate', 'reduction', 'linear'];
const ONLY_PARALLEL = ['parallel', 'shared', 'default', 'if', 'proc_bind', 'copyin'];
/** A clause takes a name or an array section, and not a member. */
const LIST_ITEM = /^((?:\w+::)*[\p{L}_$][\p{L}\p{M}\p{N}_$]*)(\[[^\][]*\])*$/u;

function operatorOf(cure: AddClause, source: SourceFile): string {
  if (cure.clause !== 'reduction') return '';
  return `${(source.language !== 'c' && FORTRAN_OPERATORS[cure.operator]) || cure.operator}:`;
}

export function describeCure(cure: Cure, source: SourceFile): string {
  if (cure.kind !== 'add-clause') return `remove '${cure.kind === 'drop-nowait' ? 'nowait' : 'parallel'}'`;
  const clause = `'${cure.clause}(${operatorOf(cure, source)}${cure.variable})'`;
  return cure.replaces === undefined ? `add ${clause}` : `write ${clause} in the place of '${cure.replaces}'`;
}

function applySplices(source: SourceFile, { spots }: Directive, splices: Splice[]): NewLines {
  const cells = new Map(spots.map(({ line }) => line).filter((line, at, lines) => line !== lines[at - 1])
    .map((line) => [line, source.lines[line].split('')]));
  for (const { start, end } of splices) {
    for (const { line, column } of spots.slice(start, end)) cells.get(line)![column] = '';
  }
  for (const { start, end, text } of splices) {
    // An insertion clings to the character before it, and so stays clear of comments and continuation marks.
    const { line, column } = spots[end > start ? start : start - 1];
    cells.get(line)![column] += text;
  }
  return new Map([...cells].map(([line, parts]) => [line, parts.join('')] as const)
    .filter(([line, text]) => text !== source.lines[line]));
}

/** Takes along the separator before the range, where that is on the same line and no comment. */
function removal(source: SourceFile, { text, spots }: Directive, start: number, end: number): Splice[] {
  const plain = (at: number): boolean => at >= 0 && source.lines[spots[at].line][spots[at].column] === text[at];
  const comma = /,\s*$/.exec(text.slice(0, start))?.index;
  // Without a blank after the range, the one before it still has two words to keep apart.
  while (/^([\s,)]|$)/.test(text.slice(end)) && plain(start - 1) && /\s/.test(text[start - 1])
    && spots[start - 1].line === spots[start].line) start--;
  return [{ start, end, text: '' }, ...(comma === undefined ? [] : [{ start: comma, end: comma + 1, text: '' }])];
}

/** Where `name` stands in a clause's list. */
function itemOf({ argument }: Clause, name: string, source: SourceFile): { start: number; end: number } | undefined {
  const fold = (word: string): string => (source.language === 'c' ? word : word.toLowerCase());
  const item = [...argument?.text.matchAll(/(?<=^|[,:])(\s*)([\w$\x80-\xff]+)(?=\s*(?:[,[]|$))/g) ?? []]
    .find((match) => fold(match[2]) === fold(name));
  if (!item) return undefined;
  const start = argument!.start + item.index + item[1].length;
  return { start, end: start + name.length };
}

function removalFromList(source: SourceFile, directive: Directive, clause: Clause, name: string): Splice[] {
  if (!clause.argument!.text.includes(',')) return removal(source, directive, clause.start, clause.end);
  const { start, end } = itemOf(clause, name, source)!;
  if (/,\s*$/.test(directive.text.slice(0, start))) return removal(source, directive, start, end);
  const comma = directive.text.indexOf(',', end);
  const { line, column } = directive.spots[comma];
  const blank = source.lines[line][column + 1] === ' ' && directive.spots[comma + 2]?.line === line;
  return [{ start, end, text: '' }, { start: comma, end: comma + (blank ? 2 : 1), text: '' }];
}

/** What ends a Fortran directive's line and starts the next. */
function continuation(source: SourceFile, { spots: [{ line }] }: Directive): string {
  const sentinel = /^.*?\$omp/i.exec(source.lines[line])![0];
  return `${source.language === 'free-fortran' ? ' &' : ''}${source.lineEnds[line] ?? '\n'}${sentinel}&`;
}

function fits(source: SourceFile, lines: NewLines): boolean {
  return [...lines].every(([line, text]) => {
    const comment = source.lines[line].length - source.code[line].trimEnd().length;
    const limit = Math.max(MAX_COLUMNS[source.language], source.code[line].trimEnd().length);
    return text.slice(0, text.length - comment).split(/[\r\n]/).every((part) => part.length <= limit);
  });
}

function isShouted(source: SourceFile, directive: Directive): boolean {
  return source.language !== 'c' && !/[a-z]/.test(directive.text.slice(0, clausesOf(directive)[0]?.end));
}

function addClause(source: SourceFile, directive: Directive, cure: AddClause): NewLines | undefined {
  const bare = LIST_ITEM.exec(cure.variable)?.[1];
  if (bare === undefined) return undefined;
  const [name, item] = [bare, cure.variable].map((word) => Buffer.from(word).toString('latin1'));
  const clauses = clausesOf(directive);
  const listing = clauses.filter((clause) => itemOf(clause, name, source));
  // Only `firstprivate` and `lastprivate` may name the same variable.
  const clashes = ({ name: other }: Clause): boolean =>
    PRIVATISING.includes(other) && other !== cure.replaces
    && [other, cure.clause].sort().join() !== 'firstprivate,lastprivate';
  if (listing.some(clashes)) return undefined;

  const operator = operatorOf(cure, source);
  const opening = `${cure.clause}(${operator}`;
  const whole = `${isShouted(source, directive) ? opening.toUpperCase() : opening}${item})`;
  const old = listing.find((clause) => clause.name === (cure.replaces ?? 'shared'));
  const unlist = old ? removalFromList(source, directive, old, name) : [];
  const alike = clauses.find(({ name: other, argument }) => other === cure.clause
    && (/^[^[:]*:(?!:)/.exec(argument?.text ?? ':')?.[0] ?? '').replace(/\s/g, '').toLowerCase() === operator);
  const insert = (at: number, text: string): Splice[] => {
    const end = directive.text.slice(0, at).trimEnd().length;
    return [...unlist, { start: end, end, text }];
  };
  const choices = [
    old && !old.argument!.text.includes(',') && [{ start: old.start, end: old.end, text: whole }],
    alike && insert(alike.end - 1, `${/,\S/.test(alike.argument!.text) ? ',' : ', '}${item}`),
    insert(directive.text.length, ` ${whole}`),
    source.language !== 'c' && insert(directive.text.length, `${continuation(source, directive)} ${whole}`),
  ];
  return choices.flatMap((splices) => (splices ? [applySplices(source, directive, splices)] : []))
    .find((lines) => fits(source, lines));
}

function dropNowait(source: SourceFile, directive: Directive | undefined): NewLines | undefined {
  const nowait = directive && clausesOf(directive).find(({ name }) => name === 'nowait');
  return nowait && applySplices(source, directive, removal(source, directive, nowait.start, nowait.end));
}

/** With the clauses that only a `parallel` takes, and in Fortran on the `end` directive too. */
function dropParallel(source: SourceFile, directive: Directive): NewLines {
  const without = (edited: Directive): NewLines => applySplices(source, edited, clausesOf(edited)
    .filter(({ name }) => ONLY_PARALLEL.includes(name))
    .flatMap(({ start, end }) => removal(source, edited, start, end)));
  for (let line = directive.spots.at(-1)!.line + 1; source.language !== 'c' && line < source.code.length; line++) {
    const next = readDirective(source, line);
    const words = next?.text.replace(/\s/g, '').toLowerCase() ?? '';
    if (next && words.startsWith('endparalleldo')) return new Map([...without(directive), ...without(next)]);
    if (/^(end)?parallel/.test(words)) break;
  }
  return without(directive);
}

/** With `default(none)` in the place of its own `default`, and the names in one more clause. */
export function withDefaultNone(source: SourceFile, directive: Directive, clause: string, names: string[]): NewLines {
  const old = clausesOf(directive).find(({ name }) => name === 'default');
  if (/none/i.test(old?.argument?.text ?? '') && names.length === 0) return new Map();
  const cased = (word: string): string => (isShouted(source, directive) ? word.toUpperCase() : word);
  const list = `${cased(clause)}(${Buffer.from(names.join(', ')).toString('latin1')})`;
  const words = [cased('default(none)'), ...(names.length > 0 ? list.split(' ') : [])];
  const end = directive.text.trimEnd().length;
  const { line, column } = directive.spots[end - 1];
  const isOperator = /_Pragma/.test(source.code[line]);
  const lineEnd = source.lineEnds[line] ?? '\n';
  const lineBreak = source.language === 'c' ? ` \\${lineEnd}   ` : continuation(source, directive);
  // Room is left for the mark that continues a line.
  const limit = Math.min(MAX_COLUMNS[source.language], USUAL_COLUMNS) - 2;
  let width = column + 1;
  let text = '';
  for (const word of words) {
    if (width + 1 + word.length > limit && !isOperator) {
      text += lineBreak;
      width = lineBreak.length - lineBreak.search(/[^\r\n]*$/);
    }
    text += ` ${word}`;
    width += 1 + word.length;
  }
  const removed = old ? removal(source, directive, old.start, old.end) : [];
  return applySplices(source, directive, [...removed, { start: end, end, text }]);
}

/** Undefined where the cure has no exact edit. */
export function rewrite(source: SourceFile, cure: Cure): NewLines | undefined {
  const directive = readDirective(source, cure.directive.line - 1);
  if (!directive) return undefined;
  if (cure.kind === 'add-clause') return addClause(source, directive, cure);
  if (cure.kind === 'drop-parallel') return dropParallel(source, directive);
  return dropNowait(source, directive)
    ?? (source.language === 'c' ? undefined : dropNowait(source, endDirective(source, directive)));
}
