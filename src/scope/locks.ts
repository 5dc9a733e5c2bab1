// Gives the updates that race, and that no clause cures, `critical` constructs. After Zhang and Gao, two updates get
// the same name only if they conflict, or both conflict with a third: the names are the components of the conflict
// graph.
import { resolve } from 'node:path';
import { Sources, type SourceFile } from '../config/source-file.js';
import type { LineEdit } from '../fix/workspace.js';
import { groupBy } from '../model/group-by.js';
import type { Position } from '../model/results.js';
import { occurrencesOf } from '../report/ranking.js';
import type { Occurrence } from '../report/report.js';
import type { Trial } from './trial.js';

export interface Lock {
  name: string;
  variables: string[];
  /** The numbers of the regions that run the updates. */
  regions: number[];
  edits: LineEdit[];
}

const C_STATEMENT = /^\s*(?!(for|while|do|else|case|default|return)\b|#)(\w+(?!\s*:)\b|[^\w{}])[^{};]*;\s*$/;
/** With no label, no continuation mark and nothing that opens a block. */
const FORTRAN_STATEMENT = /^(?! {5}\S)\s*(?!(do|else|end)\b)[a-z](?!.*\bthen\s*$)[^&;]*$/i;

/** Whether the line is one whole statement. */
function canEnclose({ code, language }: SourceFile, line: number): boolean {
  const before = code.slice(0, line).findLast((text) => text.trim() !== '') ?? '';
  if (language === 'c') return C_STATEMENT.test(code[line]) && /([;{})]|\belse|^\s*#.*)\s*$/.test(before);
  const isContinued =
    /&\s*$/.test(before) || (language === 'fixed-fortran' && /^ {5}[^\s0]/.test(code[line + 1] ?? ''));
  return FORTRAN_STATEMENT.test(language === 'fixed-fortran' ? code[line] : code[line].trimStart()) && !isContinued;
}

function enclosed({ lines, lineEnds, language }: SourceFile, line: number, name: string): string {
  const indent = language === 'fixed-fortran' ? '' : (/^\s*/.exec(lines[line])?.[0] ?? ''),
    parts =
      language === 'c'
        ? [`${indent}#pragma omp critical(${name})`, lines[line]]
        : [`${indent}!$omp critical(${name})`, lines[line], `${indent}!$omp end critical(${name})`];
  return parts.join(lineEnds[line] ?? '\n');
}

/** A lock is slow, so a possible race gets one only where data gives the subscript, as in a histogram. */
function needsLock({ certainty, assertion = '' }: Occurrence): boolean {
  return certainty === 'definite' || /^distinct\([^()]*\)$/.test(assertion);
}

export function assignLocks({ report, edited }: Trial, folder: string): Lock[] {
  const sources = new Sources(folder, edited),
    keyOf = ({ file, line }: Position): string => `${line} ${resolve(folder, file)}`;
  const races = occurrencesOf(report.findings).filter(({ rule }) => rule === 'data-race');
  const racing = report.regions.flatMap((region, number) => {
    const own = races.filter((race) => keyOf(race.region) === keyOf(region)),
      all = new Set(region.usage?.flatMap(({ updates = [] }) => updates.map(keyOf)));
    return (region.usage ?? []).flatMap(({ name, updates = [] }) => {
      const found = own.filter(({ variable }) => variable === name),
        others = found.flatMap(({ locations }) => locations);
      const isCurable =
        found.some(needsLock) &&
        others.every((location) => all.has(keyOf(location))) &&
        updates.every(({ file, line }) => {
          const source = sources.get(file);
          return source !== undefined && canEnclose(source, line - 1);
        });
      return isCurable && updates.length > 0 ? { name, number, places: [...updates, ...others] } : [];
    });
  });

  const leaders = new Map<string, string>(),
    leaderOf = (key: string): string => (leaders.has(key) ? leaderOf(leaders.get(key) as string) : key);
  for (const { places } of racing) {
    const [first, ...rest] = new Set(places.map((place) => leaderOf(keyOf(place))));
    for (const other of rest) leaders.set(other, first);
  }
  const taken = new Set<string>();
  return [...groupBy(racing, ({ places }) => leaderOf(keyOf(places[0]))).values()].map((members) => {
    const variables = [...new Set(members.map((member) => member.name))],
      stem = `update_${variables[0].replace(/\W+/g, '_').replace(/_$/, '')}`;
    let name = stem;
    for (let count = 2; taken.has(name.toLowerCase()); count++) name = `${stem}_${count}`;
    taken.add(name.toLowerCase());
    const places = new Map(members.flatMap((member) => member.places).map((place) => [keyOf(place), place]));
    const edits = [...places.values()].map(({ file, line }) => ({
      file,
      line,
      apply: (source: SourceFile) => new Map([[line - 1, enclosed(source, line - 1, name)]]),
    }));
    return { name, variables, regions: members.map(({ number }) => number), edits };
  });
}
