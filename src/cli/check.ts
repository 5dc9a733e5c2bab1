// The commands that check a program: `check`, `explore` and `graph`.

import { loadProject, type Project } from '../driver/builds/project.js';
import { Checker } from '../driver/checker.js';
import { Refusal } from '../driver/refusal.js';
import { type Checked, type Request, runRequest } from '../driver/request.js';
import { applyFixes } from '../fix/index.js';
import { exitCode, type GraphFormat, renderBaseline, renderGraphs, type Report } from '../report/index.js';
import type {
  BuildOptions, CompilerOptions, EngineOptions, ExploreOptions, FindingOptions, ReportOptions,
} from './options.js';
import {
  clearProgress, complain, complainOf, deliver, deliverReport, printStatistics, showProgress, writeFile,
} from './output.js';

export type CheckOptions = BuildOptions & CompilerOptions & EngineOptions & ExploreOptions & FindingOptions
  & ReportOptions & { shard?: Request['shard']; fix?: boolean };

export function checkerFor(options: CompilerOptions & { fix?: boolean }, { exploration }: Request): Checker {
  // While a fix is on trial, Ctrl-C must be able to put the sources back.
  return new Checker({ ...options, mayBlock: !options.fix && !exploration, onProgress: showProgress });
}

function projectFor(files: string[], flags: string[], { build, cmakeTarget }: BuildOptions): Project {
  if (cmakeTarget && build === undefined) throw new Refusal('--cmake-target needs -p');
  return loadProject({ files, flags, build, cmakeTargets: cmakeTarget, directory: process.cwd() });
}

export function requestFor(options: CheckOptions, alone = false): Request {
  const { engine, enable, disable, config, baseline, shard, threads, args, explore, format } = options;
  if (!alone && !explore && (threads || args)) throw new Refusal('--threads and --args need --explore');
  const exploration = alone || explore ? { alone, threads, args } : undefined;
  const graphs = format === 'html';
  return { directory: process.cwd(), engine, enable, disable, config, baseline, shard, exploration, graphs };
}

/** Says all that goes to standard error, and returns the report that is left once a new baseline is applied. */
export function conclude(checked: Checked, { stats, writeBaseline }: FindingOptions): Report {
  const { report } = checked;
  complainOf(checked);
  if (stats) printStatistics(checked.statistics);
  if (writeBaseline === undefined) return report;
  writeFile(writeBaseline, renderBaseline(report));
  complain('note', `wrote the baseline ${writeBaseline}`);
  const known = [...report.findings, ...report.suppressed ?? []];
  return checked.reportWith(new Set(known.map(({ fingerprint }) => fingerprint)));
}

async function checkAndFix(checkOnce: () => Promise<Checked>): Promise<Checked> {
  const first = await checkOnce();
  const { report, messages } = await applyFixes(first.report, process.cwd(), async () => (await checkOnce()).report);
  clearProgress();
  for (const message of messages) process.stderr.write(`${message}\n`);
  return { ...first, report };
}

export async function check(files: string[], flags: string[], options: CheckOptions, alone = false): Promise<number> {
  const request = requestFor(options, alone);
  const project = projectFor(files, flags, options);
  const checker = checkerFor(options, request);
  // Node sets standard output up on first use, and by then a compiler is running.
  setImmediate(() => process.stdout);
  const checkOnce = (): Promise<Checked> => runRequest(checker, project, request);
  const report = conclude(options.fix ? await checkAndFix(checkOnce) : await checkOnce(), options);
  await deliverReport(report, options);
  return exitCode(report, options.failOn);
}

export async function graph(
  files: string[], flags: string[], options: BuildOptions & CompilerOptions & { format: GraphFormat; output?: string },
): Promise<number> {
  const request = { directory: process.cwd(), graphs: true };
  const checked = await runRequest(checkerFor(options, request), projectFor(files, flags, options), request);
  complainOf(checked);
  deliver(await renderGraphs(checked.report, options.format), options.output);
  return exitCode(checked.report, 'never');
}
