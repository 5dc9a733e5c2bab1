// The commands that check a program: `check`, `explore` and `graph`.

import type { Edited } from '../config/index.js';
import { loadProject, type Project } from '../driver/builds/project.js';
import { Checker } from '../driver/checker.js';
import { isFile, isInside, realPath } from '../driver/files.js';
import { causeOf, isStorageFault, Refusal } from '../driver/refusal.js';
import { replaceFile } from '../driver/replace-file.js';
import { type Checked, type Request, runRequest } from '../driver/request.js';
import { applyFixes } from '../fix/index.js';
import {
  exitCode,
  type GraphFormat,
  occurrencesOf,
  renderBaseline,
  renderGraphs,
  type Report,
} from '../report/index.js';
import type {
  BuildOptions,
  CompilerOptions,
  EngineOptions,
  ExploreOptions,
  FindingOptions,
  ReportOptions,
} from './options.js';
import {
  clearProgress,
  complain,
  complainOf,
  deliver,
  deliverReport,
  printStatistics,
  showProgress,
  writeFile,
} from './output.js';
import { possibleIncludes, protect } from './protect.js';

export type CheckOptions = BuildOptions &
  CompilerOptions &
  EngineOptions &
  ExploreOptions &
  FindingOptions &
  ReportOptions & { shard?: Request['shard']; fix?: boolean };

export function checkerFor(options: CompilerOptions & { fix?: boolean }, { exploration }: Request): Checker {
  // While a fix is on trial, Ctrl-C must be able to remove the edited copies.
  return new Checker({ ...options, mayBlock: !options.fix && !exploration, onProgress: showProgress });
}

export function projectFor(files: string[], flags: string[], options: BuildOptions): Project {
  const { build, cmakeTarget, linkedInto } = options;
  if (cmakeTarget && build === undefined) throw new Refusal('--cmake-target needs -p');
  if (linkedInto && build === undefined) throw new Refusal('--linked-into needs -p');
  return loadProject({ files, flags, build, cmakeTargets: cmakeTarget, linkedInto, directory: process.cwd() });
}

/** Refuses to go on if the report or a new baseline would take the place of something that the check has read. */
export function protectInputs(project: Project, checked: Checked, options: Partial<CheckOptions>): void {
  const { output, writeBaseline, baseline, clang, flang } = options;
  const units = [...project.units, ...(project.moduleSources ?? [])];
  const inputs = (): (string | undefined)[] => [
    ...project.inputs,
    ...(project.onlyFiles ?? []),
    ...units.map(({ file }) => file),
    ...checked.read,
    clang,
    flang,
    ...(checked.report.errors.length > 0 ? units.flatMap(possibleIncludes) : []),
  ];
  const ifInstalled = (file = ''): string | undefined => {
    return isFile(file) && checked.systemFolders.some((folder) => isInside(realPath(file), folder)) ? file : undefined;
  };
  protect(output, () => [...inputs(), ifInstalled(output), baseline, writeBaseline]);
  // A baseline may be brought up to date in place.
  protect(writeBaseline, () => [...inputs(), ifInstalled(writeBaseline)]);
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
  const known = occurrencesOf([...report.findings, ...(report.suppressed ?? [])]);
  return checked.reportWith(new Set(known.map(({ fingerprint }) => fingerprint)));
}

async function fix(first: Checked, checkWith: (edited: Edited) => Promise<Checked>): Promise<Checked> {
  const checkEdited = (edited: Edited): Promise<Report | string> =>
    checkWith(edited).then(
      (checked) => checked.report,
      (error: unknown) => (error instanceof Refusal || isStorageFault(error) ? causeOf(error) : Promise.reject(error)),
    );
  const { report, messages } = await applyFixes(first.report, process.cwd(), {
    check: checkEdited,
    write: replaceFile,
  });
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
  const checkWith = (edited?: Edited): Promise<Checked> => runRequest(checker, project, { ...request, edited });
  const checked = await checkWith();
  protectInputs(project, checked, options);
  const report = conclude(options.fix ? await fix(checked, checkWith) : checked, options);
  await deliverReport(report, options);
  return exitCode(report, options.failOn);
}

export async function graph(
  files: string[],
  flags: string[],
  options: BuildOptions & CompilerOptions & { format: GraphFormat; output?: string },
): Promise<number> {
  const request = { directory: process.cwd(), graphs: true };
  const project = projectFor(files, flags, options);
  const checked = await runRequest(checkerFor(options, request), project, request);
  protectInputs(project, checked, { ...options, format: undefined });
  complainOf(checked);
  deliver(await renderGraphs(checked.report, options.format), options.output);
  return exitCode(checked.report, 'never');
}
