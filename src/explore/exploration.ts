// Explores one program and sums up what came of it.
import { isAbsolute, relative } from 'node:path';
import { IrError } from '../ir/error.js';
import type { Program } from '../ir/syntax.js';
import type { Finding, UnitError } from '../model/results.js';
import { Campaign } from './campaign.js';
import { usesDevice } from './openmp/device.js';
import { DEFAULT_THREADS, type Budgets, type ExploreOptions } from './options.js';
import { lineKey, Regions, type Region } from './regions.js';
import { Session, type Setting } from './session.js';

export interface Goal extends Pick<Setting, 'watchedLines' | 'claims' | 'print' | 'everyOrder'> {
  budgets: Budgets;
  tracks(region: Region): boolean;
  /** Whether every question has been answered with a race, so that little more is worth doing. */
  isSettled(regions: Regions): boolean;
}

export interface Exploration {
  regions: Regions;
  findings: Finding[];
  /** Completes "exploration stopped because ...". Absent if the search finished. */
  doubt: string | undefined;
  /** It stopped early because it had found what it was looking for. */
  settled: boolean;
  /** The `reason` of a `bounded` verdict. */
  bounds: string;
  /** By `lineKey`, those of the watched lines that ran with checks on. */
  coveredLines: ReadonlySet<string>;
  errors: UnitError[];
  statistics: Record<string, number>;
}

/** Spent on looking for further races once every region has one. */
const STEPS_AFTER_SETTLING = 5e6;

export function userFileTest({ systemFolders }: ExploreOptions): (file: string) => boolean {
  const known = new Map<string, boolean>();
  return (file) => {
    if (!known.has(file)) {
      const paths = systemFolders.map((folder) => relative(folder, file));
      known.set(
        file,
        paths.every((path) => path.startsWith('../') || path === '..' || isAbsolute(path)),
      );
    }
    return known.get(file) === true;
  };
}

export function runExploration(program: Program, options: ExploreOptions, goal: Goal): Exploration {
  const started = performance.now();
  const { threads = DEFAULT_THREADS, args = [] } = options;
  const isUserFile = userFileTest(options);
  const regions = new Regions();
  const errors: UnitError[] = [];
  let session: Session | undefined;
  let settled = false;
  const raced = (): void => {
    if (settled || !session || !goal.isSettled(regions)) return;
    settled = true;
    const { machine } = session;
    machine.stepLimit = Math.min(machine.stepLimit, machine.steps + STEPS_AFTER_SETTLING);
  };
  try {
    regions.scan(program, isUserFile);
    if (program.main?.defined && (regions.all.length > 0 || usesDevice(program) || goal.print)) {
      const budgets = { ...goal.budgets, ...options.budgets };
      session = new Session({ ...goal, program, main: program.main, args, budgets, regions, isUserFile, raced });
      new Campaign(session, raced).run(Math.max(threads, 1));
    }
  } catch (error) {
    if (!(error instanceof IrError)) throw error;
    errors.push({ file: error.unit, message: error.message });
  }
  const input = args.length === 0 ? 'no arguments' : `the arguments ${args.map((arg) => `'${arg}'`).join(' ')}`;
  const likelihood = session && session.deadlocks / Math.max(session.runs, session.deadlocks, 1);
  return {
    regions,
    findings: [...(session?.findings.all.values() ?? [])].map((finding) =>
      finding.paths ? { ...finding, likelihood } : finding,
    ),
    doubt: errors.length > 0 ? 'a unit cannot be read' : program.main ? session?.doubt : "the program has no 'main'",
    settled,
    bounds: `no race with ${input} and up to ${threads} threads, or as many as the program asks for`,
    coveredLines: session?.coveredLines ?? new Set(),
    errors,
    statistics: {
      'explore instructions': session?.machine.instructions ?? 0,
      'explore steps': session?.machine.steps ?? 0,
      'explore states': session?.states ?? 0,
      'explore runs': session?.runs ?? 0,
      'explore ms': Math.round(performance.now() - started),
    },
  };
}

/** One finding for each cause, in the order of the source. */
export function byCause(findings: Finding[]): Finding[] {
  const causes = new Map<string, Finding>();
  for (const finding of findings) {
    const { rule, region, variable, locations } = finding;
    const cause = [rule, lineKey(region), rule === 'data-race' ? variable : lineKey(locations[0] ?? region)].join('\n');
    if (!causes.has(cause)) causes.set(cause, finding);
  }
  return [...causes.values()].sort((left, right) =>
    byPosition(left.locations[0] ?? left.region, right.locations[0] ?? right.region),
  );
}

export function byPosition(left: { file: string; line: number }, right: { file: string; line: number }): number {
  return left.file === right.file ? left.line - right.line : left.file < right.file ? -1 : 1;
}

export function isReported({ rules, onlyFiles }: ExploreOptions, { rule, region }: Finding): boolean {
  return (rules?.includes(rule) ?? true) && (onlyFiles?.includes(region.file) ?? true);
}
