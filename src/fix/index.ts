// `--fix`: applies the edits that a new check confirms.

import { type Edited, Sources } from '../config/source-file.js';
import type { Cure } from '../model/results.js';
import { shortenText, shortPath } from '../report/paths.js';
import { occurrencesOf } from '../report/ranking.js';
import type { Occurrence, Report } from '../report/report.js';
import { printable } from '../report/terminal.js';
import { placeOf } from '../report/wording.js';
import { conflictWithOtherConfigurations } from './configurations.js';
import { findingKey, type Judge, objectionTo } from './judge.js';
import { describeCure } from './rewrite.js';
import { suggestFixes } from './suggest.js';
import { Workspace } from './workspace.js';

export { suggestFixes };

export interface FixOutcome {
  /** Of the sources as they are now. */
  report: Report;
  /** One line for each edit that was applied or refused, for standard error. */
  messages: string[];
}

export interface FixHost {
  /** Checks the same inputs again, with this content in place of the files'. A string says why it cannot. */
  check(edited: Edited): Promise<Report | string>;
  /** Replaces a file wholly, or throws and leaves it as it is. */
  write(file: string, bytes: Buffer): void;
}

type Check = FixHost['check'];

/** One fix can bring out the cure of another finding, so there are several rounds. */
const MAX_ROUNDS = 8;

const directiveOf = ({ cure }: Occurrence): string => `${cure!.directive.file}:${cure!.directive.line}`;

/** Halves that keep a directive's fixes together as long as possible, since one may only work with the others. */
function halves(findings: Occurrence[]): Occurrence[][] {
  const byDirective = new Set(findings.map(directiveOf)).size > 1;
  const keyOf = byDirective ? directiveOf : ({ cure }: Occurrence): string => JSON.stringify(cure);
  const keys = [...new Set(findings.map(keyOf))];
  if (keys.length === 1) return [];
  const first = new Set(keys.slice(0, keys.length >> 1));
  return [true, false].map((wanted) => findings.filter((finding) => first.has(keyOf(finding)) === wanted));
}

/** Tries all fixes at once, which mostly takes one check, and bisects when that fails. */
async function fixRound(before: Report, candidates: Occurrence[], workspace: Workspace, check: Check, judge: Judge) {
  const round = { report: before, applied: [] as Occurrence[], refused: new Map<Occurrence, string>() };
  let accepted = workspace.edited;
  async function attempt(findings: Occurrence[]): Promise<void> {
    const targets = [...round.applied, ...findings];
    const edited = workspace.with([...new Map(targets.map(({ cure }) => [JSON.stringify(cure), cure!])).values()]);
    const after = await check(edited);
    const objection = typeof after === 'string' ? after : judge(before, after, targets);
    if (objection === undefined) {
      accepted = edited;
      round.applied = targets;
      round.report = suggestFixes(after as Report, workspace.folder, edited);
      return;
    }
    const parts = typeof after === 'string' ? [] : halves(findings);
    if (parts.length === 0) for (const finding of findings) round.refused.set(finding, objection);
    for (const part of parts) await attempt(part);
  }
  await attempt(candidates);
  workspace.edited = accepted;
  return round;
}

function say(cure: Cure, description: string, objection?: string): string {
  const outcome = objection === undefined ? `fixed: ${description}` : `not applied: ${description}: ${objection}`;
  return printable(`${placeOf({ ...cure.directive, column: 0 })}: ${outcome}`);
}

/** The cures that were not even tried, because they might break another configuration. */
function withheldFixes({ findings }: Report, folder: string): string[] {
  const sources = new Sources(folder);
  return occurrencesOf(findings).flatMap(({ cure, locations }) => {
    const source = cure && sources.get(cure.directive.file);
    const conflict = source && conflictWithOtherConfigurations(source, cure, locations);
    return conflict ? [say(cure, describeCure(cure, source), conflict)] : [];
  });
}

export interface Cured {
  report: Report;
  /** Each with the report that had it. */
  applied: { finding: Occurrence; before: Report }[];
  /** By `findingKey`. */
  refusals: Map<string, string>;
}

/** Leaves the cures that `judge` accepts in the workspace. */
export async function tryCures(
  first: Report,
  workspace: Workspace,
  check: Check,
  judge: Judge = objectionTo,
  picks: (finding: Occurrence) => boolean = () => true,
): Promise<Cured> {
  const cured: Cured = { report: suggestFixes(first, workspace.folder), applied: [], refusals: new Map() };
  for (let count = 0; count < MAX_ROUNDS; count++) {
    const before = cured.report;
    const candidates = occurrencesOf(before.findings).filter((finding) => finding.fix && picks(finding));
    if (candidates.length === 0) break;
    const round = await fixRound(before, candidates, workspace, check, judge);
    cured.report = round.report;
    cured.applied.push(...round.applied.map((finding) => ({ finding, before })));
    for (const [finding, objection] of round.refused) {
      cured.refusals.set(findingKey(before, finding), say(finding.cure!, finding.fix!.description, objection));
    }
    if (round.applied.length === 0) break;
  }
  return cured;
}

export async function applyFixes(first: Report, folder: string, host: FixHost): Promise<FixOutcome> {
  const workspace = new Workspace(folder);
  const { applied, refusals, ...cured } = await tryCures(first, workspace, host.check);
  let { report } = cured;

  const failures = workspace.commit(host.write);
  if (failures.size > 0) {
    const now = failures.size === workspace.edited.size ? first : await host.check(new Map());
    const errors = [...failures].map(([file, message]) => {
      return { file: shortPath(file, folder), message: shortenText(message, folder) };
    });
    report = suggestFixes(typeof now === 'string' ? first : now, folder);
    report = { ...report, errors: [...report.errors, ...errors] };
  }
  const messages = [
    ...applied.map(({ finding: { cure, fix } }) => {
      const failure = failures.get(workspace.fileOf(cure!));
      return say(cure!, fix!.description, failure && shortenText(failure, folder));
    }),
    ...occurrencesOf(report.findings).flatMap((finding) => refusals.get(findingKey(report, finding)) ?? []),
    ...withheldFixes(report, folder),
  ];
  return { report, messages: [...new Set(messages)] };
}
