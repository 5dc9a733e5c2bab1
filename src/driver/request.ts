// From a request to a report: what the command and the library both do around the checker.

import { dirname, resolve } from 'node:path';
import { type Config, loadConfig, readAssertions } from '../config/index.js';
import { suggestFixes } from '../fix/index.js';
import type { Engine } from '../model/options.js';
import type { Results, Rule } from '../model/results.js';
import { type Baseline, buildReport, readBaseline, type Report, shortenText } from '../report/index.js';
import { RULES } from '../report/report.js';
import { withAbsentModules } from './absent-regions.js';
import type { Project } from './builds/project.js';
import type { Checker } from './checker.js';
import type { Job } from './workers/job.js';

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
  /** One unit of many, for which having no OpenMP is nothing to remark on. */
  isPartOfBuild?: boolean;
  exploration?: Job['exploration'];
}

export interface Checked {
  report: Report;
  warnings: string[];
  statistics: Record<string, number>;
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

function sayIfEmpty({ regions, errors, warnings }: Results, { units, onlyFiles }: Project, request: Request): string[] {
  if (regions.length > 0 || errors.length > 0 || request.shard || request.isPartOfBuild) return [];
  if (warnings.some((warning) => warning.includes('without -fopenmp'))) return [];
  const files = onlyFiles ?? units.map(({ file }) => file);
  return [`no OpenMP parallel construct in ${files.length === 1 ? files[0] : 'these files'}, so nothing was checked`];
}

export async function runRequest(checker: Checker, project: Project, request: Request): Promise<Checked> {
  const { directory: folder, engine = 'combined', shard, graphs = false } = request;
  const config = await configFor(project, request);
  const baseline = request.baseline === undefined ? undefined : await readBaseline(resolve(folder, request.baseline));
  const rules = rulesFor(request);

  const warnings: string[] = [];
  const results = await checker.check(project, ({ userFiles, systemFolders }) => {
    const comments = readAssertions(userFiles);
    warnings.push(...comments.warnings);
    const assertions = [...config.assertions, ...comments.assertions];
    const { functions } = config;
    return {
      options: { engine, rules, assertions, functions, systemFolders, onlyFiles: project.onlyFiles, shard, graphs },
      exploration: request.exploration,
    };
  });
  warnings.push(...results.warnings, ...sayIfEmpty(results, project, request));

  const reportWith = (known: Baseline | undefined, warn?: (warning: string) => void): Report => {
    return suggestFixes(
      buildReport(withAbsentModules(results), { folder, isExcluded: config.isExcluded, baseline: known, warn }),
      folder,
    );
  };
  return {
    report: reportWith(baseline, (warning) => warnings.push(warning)),
    warnings: [...new Set(warnings)].map((warning) => shortenText(warning, folder)),
    statistics: results.statistics,
    reportWith,
  };
}
