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
const FORTRAN_OPERATORS: Record<string, string> = { '&&': '.and.', '||': '.or.', '&': 'iand', '|': 'ior', '^': 'ieor' };
const PRIVATISING = ['private', 'firstprivate', 'lastprivate', 'reduction', 'linear'];
/** A clause takes a name or an array section, and not a member. */
const LIST_ITEM = /^((?:\w+::)*[\p{L}_$][\p{L}\p{M}\p{N}_$]*)(\[[^\][]*\])*$/u;

function operatorOf(cure: AddClause, source: SourceFile): string {
  if (cure.clause !== 'reduction') return '';
  return `${(source.language !== 'c' && FORTRAN_OPERATORS[cure.operator]) || cure.operator}:`;
}

export function describeCure(cure: Cure, source: SourceFile): string {
  return cure.kind !== 'add-clause' ? `remove '${cure.kind.slice('drop-'.length)}'`
    : `add '${cure.clause}(${operatorOf(cure, source)}${cure.variable})'`;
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

function removalFromShared(source: SourceFile, directive: Directive, shared: Clause, name: string): Splice[] {
  if (!shared.argument!.text.includes(',')) return removal(source, directive, shared.start, shared.end);
  const { start, end } = itemOf(shared, name, source)!;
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

function addClause(source: SourceFile, directive: Directive, cure: AddClause): NewLines | undefined {
  const bare = LIST_ITEM.exec(cure.variable)?.[1];
  if (bare === undefined) return undefined;
  const [name, item] = [bare, cure.variable].map((word) => Buffer.from(word).toString('latin1'));
  const clauses = clausesOf(directive);
  const listing = clauses.filter((clause) => itemOf(clause, name, source));
  // Only `firstprivate` and `lastprivate` may name the same variable.
  const clashes = ({ name: other }: Clause): boolean =>
    PRIVATISING.includes(other) && [other, cure.clause].sort().join() !== 'firstprivate,lastprivate';
  if (listing.some(clashes)) return undefined;

  const operator = operatorOf(cure, source);
  const shouting = source.language !== 'c' && !/[a-z]/.test(directive.text.slice(0, clauses[0]?.end));
  const opening = `${cure.clause}(${operator}`;
  const whole = `${shouting ? opening.toUpperCase() : opening}${item})`;
  const shared = listing.find((clause) => clause.name === 'shared');
  const unshare = shared ? removalFromShared(source, directive, shared, name) : [];
  const alike = clauses.find(({ name: other, argument }) => other === cure.clause
    && (/^[^[:]*:(?!:)/.exec(argument?.text ?? ':')?.[0] ?? '').replace(/\s/g, '').toLowerCase() === operator);
  const insert = (at: number, text: string): Splice[] => {
    const end = directive.text.slice(0, at).trimEnd().length;
    return [...unshare, { start: end, end, text }];
  };
  const choices = [
    shared && !shared.argument!.text.includes(',') && [{ start: shared.start, end: shared.end, text: whole }],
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

/** Undefined where the cure has no exact edit. */
export function rewrite(source: SourceFile, cure: Cure): NewLines | undefined {
  const directive = readDirective(source, cure.directive.line - 1);
  if (!directive) return undefined;
  if (cure.kind === 'add-clause') return addClause(source, directive, cure);
  return dropNowait(source, directive)
    ?? (source.language === 'c' ? undefined : dropNowait(source, endDirective(source, directive)));
}
