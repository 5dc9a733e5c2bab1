// Decides where a job runs: in this thread if it is small and nothing limits it, and else on as many workers as pay.

import { readFileSync, statSync } from 'node:fs';
import type { Results } from '../../model/results.js';
import type { Cache } from '../cache/cache.js';
import { MEGABYTE } from '../limits.js';
import { BUILD } from '../package.js';
import { attempt } from '../refusal.js';
import type { Scratch } from '../scratch.js';
import type { Slots } from '../slots.js';
import { availableMemory, hasCappedAddressSpace, hasCappedHeap } from './memory.js';
import type { Job } from './protocol.js';
import type { Outcome, ScheduleSettings } from './schedule.js';

export interface AnalysisSettings extends Omit<ScheduleSettings, 'workers'> {
  /** The process does nothing else, so a small analysis may have the main thread and save a worker's start-up. */
  mayBlock?: boolean;
}

export interface Means {
  scratch: Scratch;
  cache: Cache | undefined;
  slots: Slots;
  jobs: number;
}

/** Up to this much IR, a worker's start-up is a large share of the whole. So it is for each further worker. */
const SMALL_BYTES = MEGABYTE / 2;
/** What a worker may well take: for its code and the text that it holds, and for each byte of the program's IR. */
const WORKER_BYTES = 500 * MEGABYTE;
const BYTES_PER_BYTE = 1.5;

export function mayRunInThread({ mayBlock, timeLimit }: AnalysisSettings): boolean {
  return (
    mayBlock === true &&
    timeLimit === undefined &&
    !hasCappedHeap() &&
    !hasCappedAddressSpace() &&
    availableMemory() > 2 * WORKER_BYTES
  );
}

/** The main thread has 1 MB of stack, which cannot be raised from within. */
function mayNeedDeeperStack({ regions, errors }: Results): boolean {
  return errors.length > 0 || regions.some(({ limit }) => limit === 'stack');
}

export async function analyseJob(job: Job, means: Means, settings: AnalysisSettings): Promise<Outcome> {
  const { scratch, cache, slots, jobs } = means;
  const bytes = job.units.reduce((sum, { path }) => sum + statSync(path).size, 0);
  const isSmall = bytes <= SMALL_BYTES;
  const units = job.units.map((unit) => ({ ...unit }));
  if (isSmall && !job.exploration && mayRunInThread(settings)) {
    for (const unit of units) unit.text = readFileSync(unit.path, 'utf8');
    // With nothing left to clean up, Ctrl-C works even though this thread is busy.
    scratch.remove();
    const results = (await import('./job.js')).runJob({ ...job, units });
    if (!mayNeedDeeperStack(results)) return { results, isRepeatable: true };
  }

  const summaries = (isSmall ? [] : units).flatMap((unit) => {
    const path = (unit.summary = scratch.newPath('.summary'));
    const name = `${unit.stamp}-${BUILD}.summary`;
    return cache && unit.stamp !== undefined && !cache.borrow(name, undefined, path) ? [{ unit, name, path }] : [];
  });
  const affordable = Math.floor(availableMemory() / 2 / (WORKER_BYTES + BYTES_PER_BYTE * bytes));
  const workers = Math.max(1, Math.min(jobs, affordable, Math.ceil(bytes / SMALL_BYTES)));
  const { Schedule } = await import('./schedule.js');
  const outcome = await new Schedule({ ...job, units, cacheFolder: cache?.folder }, { ...settings, workers }).run(
    slots,
  );
  for (const { unit, name, path } of summaries) {
    if (!unit.isPartlySummarised) attempt(() => cache?.keep(name, statSync(path).size, path));
  }
  return outcome;
}
