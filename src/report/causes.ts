// Which occurrences have one cause: one racy line, or one fact that is not proved. Each occurrence gets the id of its
// cause when the report is built, so that saved reports can be grouped again without the sources.

import type { Sources } from '../config/source-file.js';
import { groupBy } from '../model/group-by.js';
import { positionKey } from '../model/merge.js';
import type { Finding, Subject } from '../model/results.js';
import { digest } from './fingerprint.js';
import { primaryPosition, type Occurrence } from './report.js';

const isRace = ({ rule }: Finding): boolean => rule === 'data-race' || rule === 'order-race';

/** The macro that a region comes from, if its line has no directive. */
function macroOf({ file, line, column, wrapper }: Finding['region'], sources: Sources): string | undefined {
  const source = sources.get(file),
    code = source?.language === 'c' && wrapper === undefined ? (source.code[line - 1] ?? '') : '';
  return /^\s*#|\b_Pragma\b/.test(code) ? undefined : /^[A-Za-z_]\w*/.exec(code.slice(Math.max(0, column - 1)))?.[0];
}

/** A variable that the file never mentions is the macro's own, and the same wherever the macro is used. */
function isMacrosOwn({ name, owner }: Subject, { file }: Finding['region'], sources: Sources): boolean {
  return owner !== undefined && sources.get(file)?.code.every((line) => !line.includes(name)) === true;
}

function subjectKeys({ doubt, region }: Finding, sources: Sources): string[] {
  const subjects = doubt?.subjects ?? [],
    isFromMacro = macroOf(region, sources) !== undefined;
  const isOfMacro = (): boolean =>
    subjects.length === 0
      ? doubt?.kind === 'size' || doubt?.kind === 'index'
      : subjects.some((subject) => isMacrosOwn(subject, region, sources));
  if (isFromMacro && isOfMacro()) return [`macro ${macroOf(region, sources)}`];
  return subjects.flatMap(({ name, owner, claim }) => {
    const key = owner === undefined ? name : `${name} in ${owner}`;
    // Among equally common keys the first in order names the cause, and that is to be the claim.
    return claim === undefined ? key : [key, ` ${claim} ${key}`];
  });
}

/** Splits the items into the classes that their keys connect, and gives each class its commonest key. */
function connected<Item>(items: Item[], keysOf: (item: Item) => string[]): Map<Item, string> {
  const holders = new Map<string, Item[]>(),
    names = new Map<Item, string>();
  for (const item of items)
    for (const key of new Set(keysOf(item))) if (!holders.get(key)?.push(item)) holders.set(key, [item]);
  for (const [start] of [...holders].sort(
    ([a, ours], [b, theirs]) => theirs.length - ours.length || (a < b ? -1 : 1),
  )) {
    const reached = new Set([start]);
    for (const key of reached) {
      for (const item of holders.get(key)!.filter((holder) => !names.has(holder))) {
        names.set(item, start);
        for (const other of keysOf(item)) reached.add(other);
      }
    }
  }
  return names;
}

/** A race that needs an edit of its own is a cause of its own, and so is every finding of another rule. */
function lineKey(finding: Finding): unknown[] {
  const { rule, variable, cure, locations, region } = finding;
  if (!isRace(finding)) return [rule, variable, (locations.length > 0 ? locations : [region]).map(positionKey)];
  return [rule, positionKey(primaryPosition(finding)), cure && variable];
}

/** Whether the open fact is what the user has to look into. An unguarded variable is a matter of its own line. */
function restsOnFact({ certainty, doubt, cure }: Finding): boolean {
  return certainty === 'possible' && doubt !== undefined && (cure === undefined || cure.kind === 'drop-nowait');
}

/** The id of each finding's cause. */
export function causeIds(findings: Finding[], sources: Sources): Map<Finding, string> {
  const ids = new Map(findings.map((finding) => [finding, digest(lineKey(finding))]));
  const questionOf = ({ rule, doubt, variable, endsProgram }: Finding): unknown[] => [
    rule,
    doubt!.kind === 'size' ? 'index' : doubt!.kind,
    doubt!.kind === 'unguarded' && variable,
    endsProgram,
  ];
  const inOneRegion = groupBy(findings.filter(restsOnFact), (finding) =>
    JSON.stringify([positionKey(finding.region), questionOf(finding)]),
  );
  for (const [region, alike] of inOneRegion) {
    const keys = new Map(alike.map((finding) => [finding, subjectKeys(finding, sources)]));
    // The pointers that a region cannot keep apart are one question, and so are the values that have no names.
    const joins = (finding: Finding): string[] => {
      const { kind } = finding.doubt!;
      return kind === 'overlap' || (kind !== 'unguarded' && keys.get(finding)!.length === 0) ? [`~${region}`] : [];
    };
    const subjects = connected(alike, (finding) => [...keys.get(finding)!, ...joins(finding)]);
    for (const [finding, subject] of subjects) ids.set(finding, digest([questionOf(finding), subject]));
  }
  return ids;
}

/**
 * Groups by cause. A cause whose writes are all among another's is part of that one: a helper's racy line is one
 * finding, whatever each caller leaves open. An occurrence from a report without causes stands alone.
 */
export function groupByCause<Item extends Occurrence>(occurrences: Item[]): Item[][] {
  const linesOf = (group: Item[]): Set<string> => new Set(group.map((one) => JSON.stringify(lineKey(one))));
  const causes = [...groupBy(occurrences, (one) => one.causeId ?? one).values()]
    .map((members) => ({ members, lines: members[0].causeId === undefined ? new Set<string>() : linesOf(members) }))
    .sort((a, b) => b.lines.size - a.lines.size);
  const isDefinite = ({ members }: (typeof causes)[number]): boolean =>
    members.some(({ certainty }) => certainty === 'definite');
  const byLine = new Map<string, typeof causes>();
  return [...causes.filter(isDefinite), ...causes.filter((cause) => !isDefinite(cause))].flatMap((cause) => {
    const lines = [...cause.lines],
      wider = byLine.get(lines[0])?.find((other) => lines.every((line) => other.lines.has(line)));
    if (wider !== undefined) wider.members.push(...cause.members);
    else for (const line of lines) if (!byLine.get(line)?.push(cause)) byLine.set(line, [cause]);
    return wider === undefined ? [cause.members] : [];
  });
}
