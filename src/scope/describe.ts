// The result of `ompcheck scope` for one region, and its text.
import { clausesOf } from '../fix/directive.js';
import { groupBy } from '../model/group-by.js';
import type { Position, RegionUsage, Verdict } from '../model/results.js';
import type { Occurrence } from '../report/report.js';
import { printable } from '../report/terminal.js';
import type { Lock } from './locks.js';
import { SHARING_CLAUSES, type Scoped } from './trial.js';

export interface ScopedVariable {
  name: string;
  clause: string;
  /** Of a reduction. */
  operator?: string;
  why: string;
}

export interface RegionScope extends Position {
  construct: string;
  /** With these clauses and locks. */
  verdict: Verdict;
  /** Whether `variables` is all that `default(none)` needs. */
  isComplete: boolean;
  variables: ScopedVariable[];
  /** The clauses that a directive inside the region needs. */
  inner: ScopedVariable[];
  locks: Pick<Lock, 'name' | 'variables'>[];
  /** The variables that no clause makes safe. */
  unsafe: { name: string; certainty: Occurrence['certainty']; why: string }[];
}

const GUARDS: Record<NonNullable<RegionUsage[number]['guard']>, string> = {
  reduction: 'a reduction inside the region writes it',
  exclusion: 'threads write it one at a time',
  'one-thread': 'one thread writes it',
};

/** Whether a finding's or an access's name, such as `grid->cells`, starts from the variable. */
export function startsFrom(path: string, name: string): boolean {
  return /[\w:]+/.exec(path)?.[0].toLowerCase() === name.toLowerCase();
}

/** The first half of a help such as "'t' is written before it is read: add 'private(t)'". */
function reasonIn({ help = '', variable }: Occurrence): string {
  return help.replace(/: (add|write) '.*/, '').replace(`'${variable}' `, 'it ');
}

function whyShared(name: string, { region: { usage = [], verdict } }: Scoped, unsafe: RegionScope['unsafe']): string {
  const written = usage.filter((one) => startsFrom(one.name, name)),
    guard = written.at(0)?.guard;
  if (unsafe.some((one) => startsFrom(one.name, name))) return 'no clause makes it safe';
  if (written.length === 0) return verdict === 'unknown' ? 'it is not seen to be written' : 'it is only read';
  if (guard !== undefined && written.every((one) => one.guard === guard)) return GUARDS[guard];
  return verdict === 'unknown'
    ? 'it is written, and no race on it is seen'
    : 'no two threads use one part of it at once';
}

/** The items of a list, which may be sections with commas of their own. */
function itemsIn(list: string): string[] {
  return list.match(/(?:\([^)]*\)|\[[^\]]*\]|[^,])+/g)?.map((item) => item.trim()) ?? [];
}

/** `cured` are the findings whose cures the region has been given, and `left` those that it still has. */
export function describeScope(
  scoped: Scoped,
  original: Position,
  { cured, left, locks }: { cured: readonly Occurrence[]; left: readonly Occurrence[]; locks: readonly Lock[] },
): RegionScope {
  const clauses = clausesOf(scoped.directive),
    unsafe = [...groupBy(left, ({ variable }) => variable)].map(([name, found]) => {
      const { certainty, message, help, condition } = found.find((one) => one.certainty === 'definite') ?? found[0];
      return { name, certainty, why: condition === undefined ? (help ?? message) : `safe only if ${condition}` };
    });
  const added = cured.flatMap((finding): ScopedVariable[] => {
    const { cure } = finding;
    if (cure?.kind !== 'add-clause') return [];
    return [
      {
        name: cure.variable,
        clause: cure.clause,
        operator: 'operator' in cure ? cure.operator : undefined,
        why: reasonIn(finding),
      },
    ];
  });
  const variables = clauses.flatMap(({ name: clause, argument }) => {
    if (!SHARING_CLAUSES.includes(clause) || argument === undefined) return [];
    const [, operator, list] =
      clause === 'reduction' ? (/^([^:]*):(.*)/s.exec(argument.text) ?? []) : ['', undefined, argument.text];
    return itemsIn(list ?? '').map((name) => ({
      name,
      clause,
      operator: operator?.trim(),
      why:
        added.find((one) => one.clause === clause && startsFrom(name, one.name))?.why ??
        (clause === 'shared' ? whyShared(name, scoped, unsafe) : 'the directive says so'),
    }));
  });
  const { file, line, column } = original,
    words = clauses.slice(
      0,
      (clauses.findIndex(({ argument }) => argument) + clauses.length + 1) % (clauses.length + 1),
    );
  return {
    file,
    line,
    column,
    construct: words.map(({ name }) => name).join(' '),
    verdict: scoped.region.verdict,
    isComplete: clauses.some(({ name, argument }) => name === 'default' && /none/i.test(argument?.text ?? '')),
    variables,
    inner: added.filter(
      (one, at) =>
        added.findIndex(({ name }) => name === one.name) === at &&
        !variables.some(({ name, clause }) => clause === one.clause && startsFrom(name, one.name)),
    ),
    locks: locks.map(({ name, variables: protectedOnes }) => ({ name, variables: protectedOnes })),
    unsafe,
  };
}

function clauseOf({ clause, operator }: ScopedVariable): string {
  return `${clause}(${operator === undefined ? '' : `${operator}:`}`;
}

export function renderScopes(regions: readonly RegionScope[]): string {
  const texts = regions.map(({ file, line, construct, verdict, isComplete, variables, inner, locks, unsafe }) => {
    const clauses = [...groupBy(variables, clauseOf)].map(
      ([opening, own]) => `${opening}${own.map(({ name }) => name).join(', ')})`,
    );
    const rows = [
      ...variables.map(({ name, clause, why }) => [name, clause, why]),
      ...inner.map(({ name, clause, why }) => [name, clause, `on a directive inside: ${why}`]),
      ...locks.flatMap((lock) =>
        lock.variables.map((name) => [name, 'critical', `its updates go in 'critical(${lock.name})'`]),
      ),
      ...unsafe.map(({ name, certainty, why }) => [name, certainty === 'definite' ? 'unsafe' : 'maybe unsafe', why]),
    ];
    const [first, second] = [0, 1].map((at) => Math.max(...rows.map((row) => row[at].length)));
    return [
      `${file}:${line}: ${verdict} with`,
      `  ${[construct, ...(isComplete ? ['default(none)'] : []), ...clauses].join(' ')}`,
      ...rows.map(([name, clause, why]) => `    ${name.padEnd(first)}  ${clause.padEnd(second)}  ${why}`),
    ];
  });
  return texts.map((lines) => `${lines.map((text) => printable(text)).join('\n')}\n`).join('\n');
}
