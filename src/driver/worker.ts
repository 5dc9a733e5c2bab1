// The entry point of a worker thread: answers each job with its results.

import { parentPort } from 'node:worker_threads';
import { type Job, runJob, warmUp } from './job.js';

warmUp();
parentPort?.on('message', (job: Job) => parentPort?.postMessage(runJob(job)));
