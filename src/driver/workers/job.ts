// The analysis of some IR as one synchronous call on plain data, so that it can run on any thread. All of the analysis
// is loaded through this file, which the build makes a bundle of its own.

import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { analyse } from '../../analysis/analyse.js';
import { loadIsl } from '../../dependence/isl.js';
import { IrError } from '../../ir/error.js';
import { linkPrograms } from '../../ir/link.js';
import { parseModule } from '../../ir/module.js';
import type { Module, Program } from '../../ir/syntax.js';
import { emptyResults } from '../../model/merge.js';
import type { AnalysisOptions } from '../../model/options.js';
import type { Results } from '../../model/results.js';
import { causeOf } from '../refusal.js';

export interface JobUnit {
  file: string;
  /** Where its IR is, unless `text` has it. */
  path: string;
  text?: string;
  /** The user made this IR, and may have made it badly. */
  isGiven: boolean;
  /** The programs and libraries that the build links it into. */
  targets?: string[];
}

export interface Job {
  units: JobUnit[];
  options: AnalysisOptions;
  /** Model checking, `alone` or of what the static check leaves open. */
  exploration?: { alone: boolean; threads?: number; args?: string[] };
  /** The process is ours, so V8's flags may be changed. */
  ownsProcess?: boolean;
  /** Threads that share a job take the number of their next program from here. */
  counter?: Int32Array;
}

export interface JobResult {
  /** The program's number; -1 for what was learnt from reading the units. */
  order: number;
  results: Results;
}

/** Does now what the first job would have to wait for. */
export const warmUp = loadIsl;

function failure(error: unknown, file: string): Results {
  if (error instanceof IrError) return { ...emptyResults(), errors: [{ file: error.unit, message: error.message }] };
  if (process.env.OMPCHECK_DEBUG) console.error(error);
  return { ...emptyResults(), errors: [{ file, message: `internal error, please report it: ${causeOf(error)}` }] };
}

function warningsAbout(module: Module): string[] {
  const name = basename(module.name);
  const optimised = `${name} is optimised IR: the optimiser may have removed or moved racy accesses, so the verdicts `
    + 'are about this IR and not its source; check the source, or emit with -O1 -Xclang -disable-llvm-passes';
  const bare = `${name} has no debug info: findings lack lines and variable names, and simd loops may go unseen; `
    + 'emit it with -g';
  return [...module.optimised ? [optimised] : [], ...module.hasDebugInfo ? [] : [bare]];
}

function readPrograms(units: JobUnit[], results: Results): Program[] {
  const started = performance.now();
  const targetsOf = new Map<Module, string[] | undefined>();
  const modules = units.flatMap(({ file, path, text, isGiven, targets }) => {
    try {
      const module = parseModule(text ?? readFileSync(path, 'utf8'), file);
      if (isGiven) results.warnings.push(...warningsAbout(module));
      targetsOf.set(module, targets);
      return [module];
    } catch (error) {
      results.errors.push(...failure(error, file).errors);
      return [];
    }
  });
  try {
    return linkPrograms(modules, (module) => targetsOf.get(module) ?? []);
  } catch (error) {
    results.errors.push(...failure(error, units[0].file).errors);
    return [];
  } finally {
    results.statistics['read IR ms'] = performance.now() - started;
  }
}

export function runJob(job: Job, examine = (program: Program) => analyse(program, job.options)): JobResult[] {
  const reading = emptyResults();
  const programs = readPrograms(job.units, reading);
  const done = [{ order: -1, results: reading }];
  const counter = job.counter ?? new Int32Array(1);
  for (let order; (order = Atomics.add(counter, 0, 1)) < programs.length;) {
    const program = programs[order];
    try {
      done.push({ order, results: examine(program) });
    } catch (error) {
      done.push({ order, results: failure(error, (program.main?.module ?? program.modules[0]).name) });
    }
  }
  return done;
}
