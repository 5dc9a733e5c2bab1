// `--fix`: applies the edits that a new check confirms.

import type { Report, ReportFinding } from '../report/report.js';
import { printable } from '../report/terminal.js';
import { placeOf } from '../report/wording.js';
import { findingKey, objectionTo } from './judge.js';
import { suggestFixes } from './suggest.js';
import { Workspace } from './workspace.js';

export { suggestFixes };

export interface FixOutcome {
  /** Of the sources as they are now. */
  report: Report;
  /** One line for each edit that was applied or refused, for standard error. */
  messages: string[];
}

/** One fix can bring out the cure of another finding, so there are several rounds. */
const MAX_ROUNDS = 8;

const directiveOf = ({ cure }: ReportFinding): string => `${cure!.directive.file}:${cure!.directive.line}`;

/** Halves that keep a directive's fixes together as long as possible, since one may only work with the others. */
function halves(findings: ReportFinding[]): ReportFinding[][] {
  const byDirective = new Set(findings.map(directiveOf)).size > 1;
  const keyOf = byDirective ? directiveOf : ({ cure }: ReportFinding): string => JSON.stringify(cure);
  const keys = [...new Set(findings.map(keyOf))];
  if (keys.length === 1) return [];
  const first = new Set(keys.slice(0, keys.length >> 1));
  return [true, false].map((wanted) => findings.filter((finding) => first.has(keyOf(finding)) === wanted));
}

/** Tries all fixes at once, which mostly takes one check, and bisects when that fails. */
async function fixRound(before: Report, candidates: ReportFinding[], folder: string, check: () => Promise<Report>) {
  const workspace = new Workspace(folder);
  const round = { report: before, applied: [] as ReportFinding[], refused: new Map<ReportFinding, string>() };
  async function attempt(findings: ReportFinding[]): Promise<void> {
    let after = before;
    const cures = new Map(findings.map(({ cure }) => [JSON.stringify(cure), cure!]));
    const objection = await workspace.trial([...cures.values()], async () => {
      after = await check();
      return objectionTo(before, after, [...round.applied, ...findings]);
    });
    if (objection === undefined) {
      round.applied.push(...findings);
      round.report = suggestFixes(after, folder);
      return;
    }
    const parts = halves(findings);
    if (parts.length === 0) for (const finding of findings) round.refused.set(finding, objection);
    for (const part of parts) await attempt(part);
  }
  await attempt(candidates);
  return round;
}

/** `check` checks the same inputs again, with the same options, from the files as they then are on disk. */
export async function applyFixes(first: Report, folder: string, check: () => Promise<Report>): Promise<FixOutcome> {
  let report = suggestFixes(first, folder);
  const messages = new Set<string>();
  const refusals = new Map<string, string>();
  const say = ({ cure, fix }: ReportFinding, outcome: string): string =>
    printable(`${placeOf({ ...cure!.directive, column: 0 })}: ${outcome}: ${fix!.description}`);
  for (let count = 0; count < MAX_ROUNDS; count++) {
    const before = report;
    const candidates = before.findings.filter(({ fix }) => fix);
    if (candidates.length === 0) break;
    const round = await fixRound(before, candidates, folder, check);
    report = round.report;
    for (const finding of round.applied) messages.add(say(finding, 'fixed'));
    for (const [finding, objection] of round.refused) {
      refusals.set(findingKey(before, finding), `${say(finding, 'not applied')}: ${printable(objection)}`);
    }
    if (round.applied.length === 0) break;
  }
  for (const finding of report.findings) {
    const refusal = refusals.get(findingKey(report, finding));
    if (refusal) messages.add(refusal);
  }
  return { report, messages: [...messages] };
}
