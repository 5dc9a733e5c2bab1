// The library: one function that checks a program and returns the data of the JSON report.

import { resolve } from 'node:path';
import { loadProject } from './driver/builds/project.js';
import { Checker } from './driver/checker.js';
import { ENGINES, RULE_NAMES, runRequest } from './driver/request.js';
import type { Engine } from './model/options.js';
import type { Rule } from './model/results.js';
import type { Report } from './report/report.js';

export type { Engine, Report, Rule };

/** Each means what the command's option of the same name does. */
export interface CheckOptions {
  /** Sources or IR that make up one program. With `build`, the files to report on. */
  files?: string[];
  /** The folder of a compile_commands.json, as for `-p`. */
  build?: string;
  /** For the compiler. */
  flags?: string[];
  /** What relative paths start from, here and in the report. By default the working folder. */
  directory?: string;
  engine?: Engine;
  explore?: boolean;
  enable?: Rule[];
  disable?: Rule[];
  config?: string;
  baseline?: string;
  clang?: string;
  flang?: string;
  jobs?: number;
  cache?: boolean;
  /** In seconds. */
  timeLimit?: number;
  /** Gets what the command prints as warnings. */
  onWarning?: (message: string) => void;
}

/** A unit that cannot be checked is an entry of the report's `errors`. A call that is wrong as a whole rejects. */
export async function check(options: CheckOptions): Promise<Report> {
  const { files = [], build, flags = [], engine, enable = [], disable = [], config, baseline } = options;
  const { clang, flang, jobs, cache, timeLimit } = options;
  const unknownRule = [...enable, ...disable].find((rule) => !RULE_NAMES.includes(rule));
  if (unknownRule !== undefined) throw new TypeError(`'${unknownRule}' is not one of ${RULE_NAMES.join(', ')}`);
  if (engine && !ENGINES.includes(engine)) throw new TypeError(`'${engine}' is not one of ${ENGINES.join(', ')}`);
  if (jobs !== undefined && !(Number.isInteger(jobs) && jobs > 0)) throw new TypeError('jobs must be 1 or more');
  if (timeLimit !== undefined && !(timeLimit > 0)) throw new TypeError('timeLimit must be above 0');

  const directory = resolve(options.directory ?? '.');
  const exploration = options.explore ? { alone: false } : undefined;
  const { report, warnings } = await runRequest(
    new Checker({ clang, flang, jobs, cache, timeLimit }),
    loadProject({ files, build, flags, directory }),
    { directory, engine, enable, disable, config, baseline, exploration },
  );
  for (const warning of warnings) options.onWarning?.(warning);
  return report;
}
