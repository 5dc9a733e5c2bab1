// The pipeline from units to results: emit IR side by side, then analyse it, with the cache in front of both steps.

import { availableParallelism } from 'node:os';
import { coverageOf, emptyResults, mergeResults } from '../model/merge.js';
import type { Results } from '../model/results.js';
import type { Project } from './builds/project.js';
import { languageOf, type Unit } from './builds/unit.js';
import { Cache, cacheFolder } from './cache/cache.js';
import { contentHash } from './cache/hashes.js';
import { emitClang } from './compilers/clang.js';
import { type Emitted, Emitter, type EmitterSettings } from './compilers/emitter.js';
import { CompileFailure } from './compilers/failure.js';
import { FortranBuild } from './compilers/flang.js';
import { takeIr } from './compilers/given-ir.js';
import { checkReadable, isInside } from './files.js';
import { BUILD } from './package.js';
import { attempt, Refusal } from './refusal.js';
import { Scratch } from './scratch.js';
import { Slots } from './slots.js';
import { analyseJob, type AnalysisSettings, mayRunInThread } from './workers/analyse.js';
import type { Job } from './workers/protocol.js';

export interface CheckerSettings extends EmitterSettings, AnalysisSettings {
  /** How many compilers or analyses run at once. By default, one for each core. */
  jobs?: number;
  /** On by default. */
  cache?: boolean;
}

/** What the compilers have told about a project. */
export interface Sources {
  /** The user's sources and headers. */
  userFiles: string[];
  systemFolders: string[];
}

export type Plan = (sources: Sources) => Pick<Job, 'options' | 'exploration'>;

export class Checker {
  private readonly cache: Cache | undefined;
  private readonly jobs: number;
  private readonly slots: Slots;
  private isWarm = false;

  constructor(private readonly settings: CheckerSettings) {
    this.cache = settings.cache === false ? undefined : attempt(() => new Cache(cacheFolder()));
    this.jobs = settings.jobs ?? availableParallelism();
    this.slots = new Slots(this.jobs);
  }

  /** A unit that fails is an entry of `errors`, and the rest is still checked. */
  async check(project: Project, plan: Plan): Promise<Results> {
    // A cache that cannot be written to is no reason to fail.
    const cached = this.cache && attempt(() => new Scratch(this.cache?.scratch));
    const scratch = cached ?? new Scratch();
    const cache = cached && this.cache;
    const own = { ...emptyResults(), errors: [...project.errors], warnings: [...project.warnings] };
    if (this.settings.cache !== false && !cache) {
      own.warnings.push(`cannot write to ${cacheFolder()}, so nothing is cached; OMPCHECK_CACHE names another folder`);
    }
    try {
      const started = process.uptime();
      const emitter = new Emitter(scratch, cache, this.settings, () => this.warmUp());
      const emitted = await this.emit(project, emitter, own);
      own.statistics = {
        'units compiled': emitter.counts.compiled,
        'units from the cache': emitter.counts.cached,
        'emit IR ms': 1000 * (process.uptime() - started),
      };
      if (emitted.length === 0) return mergeResults([own]);
      const job: Job = {
        ...plan(sourcesOf(emitted)),
        units: emitted.map(({ file, path, targets, stamp }) => {
          return { file, path, targets, stamp, isGiven: languageOf(file) === 'ir' };
        }),
      };
      const key = cache && `results ${contentHash(JSON.stringify([
        BUILD, { ...job, units: emitted.map(({ file, stamp, targets }) => [file, stamp, targets]) },
      ]))}`;
      const known = key === undefined ? undefined : cache?.read<Results>(key);
      if (known)
        return mergeResults([own, { ...known, statistics: { ...coverageOf(known), 'results from the cache': 1 } }]);
      const { slots, jobs } = this;
      const { results, isRepeatable } = await analyseJob(job, { scratch, cache, slots, jobs }, this.settings);
      if (key !== undefined && isRepeatable && results.errors.length === 0) cache?.write(key, results);
      const spent = results.regions.filter(({ verdict, limit }) => verdict === 'unknown' && limit !== undefined);
      own.statistics['regions unknown for a budget'] = spent.length;
      own.statistics.regions = results.regions.length;
      return mergeResults([own, results]);
    } finally {
      scratch.remove();
      cache?.trim();
    }
  }

  private warmUp(): void {
    if (this.isWarm) return;
    this.isWarm = true;
    // After the other compilers that start in this turn of the event loop.
    setImmediate(() => {
      // Node loads the code behind these on first use, which is better done while the compiler runs.
      contentHash(`${performance.now()}`);
      const loading = mayRunInThread(this.settings) ? import('./workers/job.js') : import('./workers/pool.js');
      // The job itself reports what cannot be loaded.
      loading.then(({ warmUp }) => warmUp()).catch(() => {});
    });
  }

  private async emit(project: Project, emitter: Emitter, own: Results): Promise<Emitted[]> {
    const { units, moduleSources = [] } = project;
    const isFortran = (unit: Unit): boolean => unit.language === 'fortran';
    const fortran = new FortranBuild(emitter, this.slots, [...units, ...moduleSources].filter(isFortran));
    const emitOne = async (unit: Unit): Promise<Emitted> => {
      checkReadable(unit.file);
      if (isFortran(unit)) return fortran.emit(unit);
      return this.slots.run(() => unit.language === 'ir' ? takeIr(emitter, unit) : emitClang(emitter, unit));
    };
    let finished = 0;
    const outcomes = await Promise.allSettled(units.map((unit) => emitOne(unit).finally(() => {
      this.settings.onProgress?.(`[${++finished}/${units.length}] ${unit.file}`);
    })));
    return outcomes.flatMap((outcome, at) => {
      if (outcome.status === 'fulfilled') {
        own.warnings.push(...outcome.value.warnings);
        return [outcome.value];
      }
      if (!(outcome.reason instanceof Refusal)) throw outcome.reason;
      const { message, causedBy } = outcome.reason;
      const complaints = outcome.reason instanceof CompileFailure ? outcome.reason.messages : undefined;
      own.errors.push({ file: units[at].file, message, causedBy, complaints });
      return [];
    });
  }
}

function sourcesOf(emitted: Emitted[]): Sources {
  // What the user asks to have checked is the user's code, even under an -isystem folder.
  const systemFolders = [...new Set(emitted.flatMap((unit) => unit.systemFolders))]
    .filter((folder) => !emitted.some(({ file }) => languageOf(file) !== 'ir' && isInside(file, folder)));
  const userFiles = [...new Set(emitted.flatMap((unit) => unit.inputs.user))]
    .filter((file) => !systemFolders.some((folder) => isInside(file, folder)));
  return { userFiles, systemFolders };
}
