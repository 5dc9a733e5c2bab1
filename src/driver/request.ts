// From a request to a report: what the command and the library both do around the checker.

import { dirname, resolve } from 'node:path';
import { type Config, type Edited, loadConfig, readAssertions } from '../config/index.js';
import { suggestFixes } from '../fix/index.js';
import type { Engine } from '../model/options.js';
import type { Results, Rule, UnitError } from '../model/results.js';
import { type Baseline, buildReport, readBaseline, type Report, shortenText } from '../report/index.js';
import { RULES } from '../report/report.js';
import { withAbsentModules } from './absent-regions.js';
import type { Project } from './builds/project.js';
import { languageOf } from './builds/unit.js';
import type { Checker, Plan, Sources } from './checker.js';
import { fileIdentity, isFile, realPath } from './files.js';
import { copyOf, Overlay } from './overlay.js';
import type { Job } from './workers/protocol.js';

export const ENGINES: Engine[] = ['combined', 'polyhedral', 'mhp'];
export const RULE_NAMES = Object.keys(RULES) as Rule[];

export interface Request {
  /** The working folder. */
  directory: string;
  engine?: Engine;
  enable?: Rule[];
  disable?: Rule[];
  config?: string;
  baseline?: string;
  /** `index` counts from 0. */
  shard?: { index: number; count: number };
  graphs?: boolean;
  usage?: boolean;
  explain?: boolean;
  /** One unit of many, for which having no OpenMP is nothing to remark on. */
  isPartOfBuild?: boolean;
  exploration?: Job['exploration'];
  /** Checked in place of the files on disk. */
  edited?: Edited;
}

export interface Checked {
  report: Report;
  warnings: string[];
  statistics: Record<string, number>;
  /** All that the compilers said about the units that they refused. */
  complaints: string;
  /** The config file, and the sources and headers that were compiled. */
  read: string[];
  systemFolders: string[];
  /** The same results under another baseline. */
  reportWith: (baseline: Baseline) => Report;
}

export function rulesFor({ enable = [], disable = [] }: Pick<Request, 'enable' | 'disable'>): Rule[] {
  return RULE_NAMES.filter((rule) => !disable.includes(rule) && (enable.includes(rule) || rule !== 'order-race'));
}

async function configFor({ units }: Project, { directory, config }: Request): Promise<Config> {
  const nearest = await loadConfig(directory, config);
  return nearest.file || units.length === 0 ? nearest : loadConfig(dirname(units[0].file));
}

function sayIfEmpty(results: Results, { units, onlyFiles }: Project, request: Request): string[] {
  const { regions, errors, warnings, findings, statistics } = results;
  if (findings.length > 0 || statistics['mapped blocks checked'] > 0) return [];
  if (regions.length > 0 || errors.length > 0 || request.shard || request.isPartOfBuild) return [];
  if (warnings.some((warning) => warning.includes('without -fopenmp'))) return [];
  const files = onlyFiles ?? units.map(({ file }) => file);
  return [`no OpenMP parallel construct in ${files.length === 1 ? files[0] : 'these files'}, so nothing was checked`];
}

/** The user and the build may reach one file through different links. Gives all the names that the IR may have. */
function spellingsAmong(userFiles: string[], overlay: Overlay | undefined): (file: string) => string[] {
  let identities: (string | undefined)[] | undefined;
  return (file) => {
    identities ??= userFiles.map(fileIdentity);
    const identity = fileIdentity((overlay && copyOf(overlay, file)) ?? file);
    return userFiles.filter((_, at) => identity !== undefined && identities?.[at] === identity);
  };
}

/** A source may also be compiled by being included, as in a unity build. */
function strangers({ units, onlyFiles = [] }: Project, spellingsOf: (file: string) => string[]): UnitError[] {
  const isUnit = (file: string): boolean => units.some((unit) => realPath(unit.file) === realPath(file));
  return onlyFiles
    .filter((file) => languageOf(file) && isFile(file) && spellingsOf(file).length === 0 && !isUnit(file))
    .map((file) => ({ file, message: 'the build does not compile it' }));
}

/** Whether a file of the build is in a language that we read in part or not at all. */
function isForeign(file: string, { units, inputs }: Project): boolean {
  const unit = units.find((other) => other.file === file);
  return unit ? unit.dialect === 'cuda' || unit.dialect === 'hip' : !languageOf(file) && !inputs.includes(file);
}

export async function runRequest(checker: Checker, project: Project, request: Request): Promise<Checked> {
  const { directory: folder, engine = 'combined', shard, graphs = false, usage, explain, edited } = request;
  const config = await configFor(project, request);
  const baseline = request.baseline === undefined ? undefined : await readBaseline(resolve(folder, request.baseline));
  const rules = rulesFor(request);

  const warnings: string[] = [];
  const overlay = edited?.size ? new Overlay(edited) : undefined;
  let sources: Sources = { userFiles: [], systemFolders: [] };
  let spellingsOf = spellingsAmong([], overlay);
  const plan: Plan = (compiled) => {
    const { userFiles, systemFolders } = (sources = compiled);
    spellingsOf = spellingsAmong(userFiles, overlay);
    const namesOf = (file: string): string[] => [...new Set([file, ...spellingsOf(file)])];
    const comments = readAssertions(userFiles);
    warnings.push(...comments.warnings);
    const configured = config.assertions.flatMap((assertion) => {
      return assertion.file === undefined ? assertion : namesOf(assertion.file).map((file) => ({ ...assertion, file }));
    });
    const assertions = [...configured, ...comments.assertions];
    const { functions } = config;
    const onlyFiles = project.onlyFiles?.flatMap(namesOf);
    return {
      options: { engine, rules, assertions, functions, systemFolders, onlyFiles, shard, graphs, usage, explain },
      exploration: request.exploration,
    };
  };
  let results: Results;
  try {
    const raw = withAbsentModules(await checker.check(overlay?.applyTo(project) ?? project, plan));
    results = { ...(overlay?.restore(raw) ?? raw) };
    const isWaived = ({ file }: UnitError): boolean => config.isExcluded(file) && isForeign(file, project);
    results.errors = [...results.errors.filter((error) => !isWaived(error)), ...strangers(project, spellingsOf)];
  } finally {
    overlay?.remove();
  }
  warnings.push(...results.warnings, ...sayIfEmpty(results, project, request));

  const reportWith = (known: Baseline | undefined, warn?: (warning: string) => void): Report => {
    const report = buildReport(results, { folder, isExcluded: config.isExcluded, baseline: known, edited, warn });
    return suggestFixes(report, folder, edited);
  };
  return {
    report: reportWith(baseline, (warning) => warnings.push(warning)),
    warnings: [...new Set(warnings)].map((warning) => shortenText(warning, folder)),
    statistics: results.statistics,
    complaints: results.errors.flatMap(({ complaints }) => complaints ?? []).join('\n'),
    read: [...sources.userFiles, ...(config.file ? [config.file] : [])],
    systemFolders: sources.systemFolders,
    reportWith,
  };
}
