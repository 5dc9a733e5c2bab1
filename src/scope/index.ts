// `ompcheck scope`: the clauses that each region should have. They are worked out on edited copies of the sources, in
// three steps that each end in a new check: the cures of the findings, locks for the updates that are left, and then
// `default(none)` with the variables that stay shared.
import { tryCures } from '../fix/index.js';
import { objectionTo, type Judge } from '../fix/judge.js';
import { Workspace } from '../fix/workspace.js';
import { severity } from '../model/merge.js';
import type { Position, UnitError } from '../model/results.js';
import { shortPath } from '../report/paths.js';
import { occurrencesOf } from '../report/ranking.js';
import type { Occurrence, Report } from '../report/report.js';
import { complete } from './default-none.js';
import { describeScope, type RegionScope } from './describe.js';
import { assignLocks, type Lock } from './locks.js';
import { scopedIn, type ScopeHost, type Trial } from './trial.js';

export { renderScopes } from './describe.js';
export type { ScopeHost, Trial } from './trial.js';

export interface Scopes {
  regions: RegionScope[];
  errors: UnitError[];
  /** The files that were written. */
  written: string[];
}

function numberOf({ regions }: Report, { file, line }: Position): number {
  return regions.findLastIndex((region) => region.file === file && region.line <= line);
}

function findingsIn(report: Report, number: number): Occurrence[] {
  return occurrencesOf(report.findings).filter(({ region }) => numberOf(report, region) === number);
}

/** While loop indices are shared no subscript is known, so to make them private may bring out other races. */
const apartFromNewRaces: Judge = (before, after, targets) => {
  const isCured = ({ variable, region }: Occurrence): boolean =>
    targets.some((one) => one.variable === variable && numberOf(before, one.region) === numberOf(after, region));
  const findings = occurrencesOf(after.findings).filter(
    (one) => one.rule !== 'data-race' || (isCured(one) && one.cure === undefined && one.certainty === 'definite'),
  );
  return objectionTo(before, { ...after, findings: findings as Report['findings'] }, targets);
};

async function withLocks(
  before: Trial,
  workspace: Workspace,
  host: ScopeHost,
): Promise<{ trial: Trial; locks: Lock[] }> {
  let locks = assignLocks(before, workspace.folder);
  while (locks.length > 0) {
    const trial = await host.check(workspace.withEdits(locks.flatMap(({ edits }) => edits))),
      isRacing = ({ variables, regions }: Lock): boolean =>
        regions
          .flatMap((number) => findingsIn(trial.report, number))
          .some(({ variable }) => variables.includes(variable));
    if (locks.some(isRacing)) locks = locks.filter((lock) => !isRacing(lock));
    else if (objectionTo(before.report, trial.report, []) === undefined) return { trial, locks };
    else break;
  }
  return { trial: before, locks: [] };
}

export async function scopeRegions(first: Trial, folder: string, host: ScopeHost, writes: boolean): Promise<Scopes> {
  const workspace = new Workspace(folder),
    check = async (edited: Trial['edited']): Promise<Report> => (await host.check(edited)).report;
  const cures = await tryCures(
    first.report,
    workspace,
    check,
    apartFromNewRaces,
    ({ cure }) => cure?.kind === 'add-clause',
  );
  const { trial: locked, locks } = await withLocks(
    { ...first, edited: workspace.edited, report: cures.report },
    workspace,
    host,
  );
  workspace.edited = locked.edited;

  // A list of shared variables would make a race look as if it were meant.
  const completed = await complete(locked, ({ region }) => region.verdict !== 'race', workspace, host),
    { regions } = completed.trial.report;
  const isSame =
    regions.length === locked.report.regions.length &&
    locked.report.regions.every(({ verdict }, at) => severity(regions[at].verdict) <= severity(verdict));
  const last = isSame ? completed.trial : locked;
  workspace.edited = last.edited;
  const failures = writes ? workspace.commit(host.write) : new Map<string, string>();
  return {
    regions: scopedIn(last, folder).map((scoped) =>
      describeScope(scoped, first.report.regions[scoped.number], {
        cured: cures.applied
          .filter(({ before, finding }) => numberOf(before, finding.region) === scoped.number)
          .map(({ finding }) => finding),
        left: findingsIn(last.report, scoped.number).filter(
          ({ rule }) => rule === 'data-race' || rule === 'data-sharing',
        ),
        locks: locks.filter((lock) => lock.regions.includes(scoped.number)),
      }),
    ),
    errors: [
      ...first.report.errors,
      ...[...failures].map(([file, message]) => ({ file: shortPath(file, folder), message })),
    ],
    written: writes
      ? workspace.changed.filter((file) => !failures.has(file)).map((file) => shortPath(file, folder))
      : [],
  };
}
