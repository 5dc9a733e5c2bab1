// The analysis as synchronous calls on plain data, so that it can run on any thread. All of the static analysis is
// loaded through this file, which the build makes a bundle of its own.

import { Inputs } from '../../analysis/inputs.js';
import { ProgramIndex, type Query } from '../../analysis/program-index.js';
import { answer } from '../../analysis/query.js';
import { loadIsl } from '../../dependence/isl.js';
import { IrError } from '../../ir/error.js';
import { linkPrograms } from '../../ir/link.js';
import type { Module, Program } from '../../ir/syntax.js';
import { emptyResults, mergeResults, unknownRegions } from '../../model/merge.js';
import type { Position, Results } from '../../model/results.js';
import { Cache } from '../cache/cache.js';
import { attempt, causeOf } from '../refusal.js';
import type { Job, JobUnit, Plan, PlannedQuery, Service, Task } from './protocol.js';
import { QueryCache } from './query-cache.js';
import { type OpenUnit, OpenUnits } from './units.js';

/** Does now what the first job would have to wait for. */
export const warmUp = loadIsl;

export type Explorer = (program: Program, known: Results | undefined, job: Job) => Results;

function failure(error: unknown, file: string): Results {
  if (error instanceof IrError) return { ...emptyResults(), errors: [{ file: error.unit, message: error.message }] };
  if (process.env.OMPCHECK_DEBUG) console.error(error);
  return { ...emptyResults(), errors: [{ file, message: `internal error, please report it: ${causeOf(error)}` }] };
}

function fileOf({ main, modules }: Program): string {
  return (main?.module ?? modules[0]).name;
}

function regionsOf({ sites, wanted }: Query): PlannedQuery['regions'] {
  return wanted.map((at) => ({ ...sites[at].position, kind: sites[at].kind }));
}

interface Member {
  unit: JobUnit;
  open: OpenUnit;
  id: string;
}

/** One job in one worker. */
class OpenJob {
  readonly reading = emptyResults();
  readonly programs: Program[] = [];
  readonly cache: Cache | undefined;
  private readonly members = new Map<Module, Member>();
  private readonly indices = new Map<number, { index: ProgramIndex; stored: QueryCache | undefined }>();

  constructor(
    readonly job: Job,
    units: OpenUnits,
  ) {
    const { cacheFolder } = job;
    const { errors, warnings } = this.reading;
    this.cache = cacheFolder === undefined ? undefined : attempt(() => new Cache(cacheFolder));
    const counts = new Map<string, number>();
    for (const unit of job.units) {
      // A build may compile one file in several ways.
      const count = counts.get(unit.file) ?? 0;
      counts.set(unit.file, count + 1);
      try {
        const open = units.get(unit);
        this.members.set(open.module, { unit, open, id: unit.file + '+'.repeat(count) });
        warnings.push(...open.warnings);
      } catch (error) {
        errors.push(...failure(error, unit.file).errors);
      }
    }
    try {
      this.programs = linkPrograms([...this.members.keys()], (module) => this.memberOf(module).unit.targets ?? []);
    } catch (error) {
      errors.push(...failure(error, job.units[0].file).errors);
    }
  }

  private memberOf(module: Module): Member {
    return this.members.get(module) as Member;
  }

  indexOf(number: number): { index: ProgramIndex; stored: QueryCache | undefined } {
    let known = this.indices.get(number);
    if (!known) {
      const program = this.programs[number];
      const index = new ProgramIndex(program, (module) => this.memberOf(module).open.summary, this.job.options);
      const stored =
        this.cache &&
        new QueryCache(
          this.cache,
          index,
          {
            idOf: (module) => this.memberOf(module).id,
            stampOf: (module) => this.memberOf(module).unit.stamp ?? '',
            pointerStampOf: (module) => this.memberOf(module).open.pointerStamp,
          },
          `${number} ${fileOf(program)}`,
        );
      this.indices.set(number, (known = { index, stored }));
    }
    return known;
  }

  /** Lets go of all that was worked out for the programs but one. */
  keepOnly(number?: number): void {
    for (const [other, { index }] of this.indices) {
      if (other === number) continue;
      this.reading.statistics = mergeResults([
        this.reading,
        { ...emptyResults(), statistics: index.statistics },
      ]).statistics;
      this.indices.delete(other);
    }
  }
}

export class Analyser implements Service {
  private units = new OpenUnits();
  private current: OpenJob | undefined;
  private readingTime = 0;

  constructor(
    private readonly onRegion?: (at: Position) => void,
    private readonly explorer?: Explorer,
  ) {}

  private get job(): OpenJob {
    if (!this.current) throw new Error('no job is open');
    return this.current;
  }

  summarise(unit: JobUnit, whole: boolean): void {
    const started = performance.now();
    // `open` reads a unit that has no summary, and reports what is wrong with it.
    attempt(() => this.units.get(unit).save(unit.summary ?? '', whole));
    this.units.dropOldText();
    this.readingTime += performance.now() - started;
  }

  open(job: Job, consultsCache: boolean): Plan {
    const started = performance.now();
    const open = (this.current = new OpenJob(job, this.units));
    const queriesOf = (number: number): PlannedQuery[] => {
      if (job.exploration?.alone) return [];
      open.keepOnly(number);
      const { index, stored } = open.indexOf(number);
      return index.queries.map((query) => ({
        regions: regionsOf(query),
        results: consultsCache ? stored?.read(query, false) : undefined,
      }));
    };
    const programs = open.programs.map((program, number) => {
      try {
        return { file: fileOf(program), queries: queriesOf(number) };
      } catch (error) {
        open.reading.errors.push(...failure(error, fileOf(program)).errors);
        return { file: fileOf(program), queries: [] };
      }
    });
    this.readingTime += performance.now() - started;
    return { results: { ...open.reading, statistics: {} }, programs };
  }

  answer({ program, query: number, only }: Task): Results {
    const { job } = this;
    job.keepOnly(program);
    const { index, stored } = job.indexOf(program);
    const whole = index.queries[number];
    const query = only
      ? { ...whole, sites: only.map((at) => whole.sites[whole.wanted[at]]), wanted: [...only.keys()] }
      : whole;
    try {
      const known = stored?.read(query, true);
      if (known) return known;
      const inputs = new Inputs(index);
      const results = answer(index, query, inputs, this.onRegion);
      stored?.write(query, inputs, results);
      return results;
    } catch (error) {
      const failed = failure(error, query.host.module.name);
      return { ...failed, regions: unknownRegions(regionsOf(query), failed.errors[0].message) };
    } finally {
      this.units.dropOldText();
    }
  }

  explore(number: number, known: Results | undefined): Results {
    const { job, programs } = this.job;
    try {
      return this.explorer?.(programs[number], known, job) ?? emptyResults();
    } catch (error) {
      return mergeResults([known ?? emptyResults(), failure(error, fileOf(programs[number]))]);
    }
  }

  close(): Results['statistics'] {
    const { current, readingTime } = this;
    current?.keepOnly();
    current?.cache?.trim();
    this.current = undefined;
    this.units = new OpenUnits();
    this.readingTime = 0;
    return { 'read IR ms': readingTime, ...current?.reading.statistics };
  }
}

/** The static check, all in this thread. */
export function runJob(job: Job): Results {
  const analyser = new Analyser();
  const { results, programs } = analyser.open(job, false);
  const answers = programs.flatMap(({ queries }, program) =>
    queries.map((_, query) => analyser.answer({ program, query })),
  );
  return mergeResults([results, ...answers, { ...emptyResults(), statistics: analyser.close() }]);
}
