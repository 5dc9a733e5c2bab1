// Runs analysis jobs on worker threads, which have the deep stack that the evaluator needs and keep the main thread
// free for Ctrl-C. Workers are reused, since a warm one is several times faster than a new one.

import { totalmem } from 'node:os';
import { Worker } from 'node:worker_threads';
import { ANALYSIS_STACK_MEGABYTES, MEGABYTE } from '../limits.js';
import { Refusal, systemCode } from '../refusal.js';
import type { Job, JobResult } from './job.js';

const idle: Worker[] = [];

function startWorker(): Worker {
  const worker = new Worker(new URL('./worker.js', import.meta.url), {
    // A host program's options, such as its loaders, are not meant for us.
    execArgv: process.execArgv.filter((option) => /^--(enable-source-maps|cpu-prof)/.test(option)),
    resourceLimits: {
      stackSizeMb: ANALYSIS_STACK_MEGABYTES,
      // Most of what the analysis makes dies within one region, unless a small nursery has it copied first.
      maxYoungGenerationSizeMb: 96,
      maxOldGenerationSizeMb: Math.min(4096, Math.floor(totalmem() / MEGABYTE / 2)),
    },
  });
  worker.on('error', () => {}).on('exit', () => {
    if (idle.includes(worker)) idle.splice(idle.indexOf(worker), 1);
  });
  worker.unref();
  return worker;
}

/** Has a worker load while the compilers run. */
export function warmUp(): void {
  if (idle.length === 0) idle.push(startWorker());
}

export function runInWorker(job: Job): Promise<JobResult[]> {
  const worker = idle.pop() ?? startWorker();
  return new Promise((resolve, reject) => {
    const onError = (error: Error): void => {
      const isFull = systemCode(error) === 'ERR_WORKER_OUT_OF_MEMORY';
      reject(isFull ? new Refusal('the analysis ran out of memory; --shard splits the work') : error);
    };
    worker.once('error', onError).once('message', (results: JobResult[]) => {
      worker.off('error', onError).unref();
      idle.push(worker);
      resolve(results);
    });
    worker.ref();
    worker.postMessage(job);
  });
}
