// The entry point of a worker thread: answers each job with its results. Only workers carry the model checker.

import { parentPort } from 'node:worker_threads';
import { setFlagsFromString } from 'node:v8';
import { analyse } from '../../analysis/analyse.js';
import { explore, refine } from '../../explore/index.js';
import type { Program } from '../../ir/syntax.js';
import type { Results } from '../../model/results.js';
import { type Job, runJob, warmUp } from './job.js';

function examine(program: Program, { options, exploration }: Job): Results {
  if (!exploration) return analyse(program, options);
  const { systemFolders, rules, onlyFiles } = options;
  const bounds = { threads: exploration.threads, args: exploration.args, systemFolders, rules, onlyFiles };
  return exploration.alone ? explore(program, bounds) : refine(program, analyse(program, options), bounds);
}

warmUp();
parentPort?.on('message', (job: Job) => {
  // The static check has much code that is only warm, and optimising all of it costs V8 more than it saves.
  if (job.ownsProcess && !job.exploration) setFlagsFromString('--interrupt-budget=1000000 --no-turbo-inlining');
  parentPort?.postMessage(runJob(job, (program) => examine(program, job)));
});
