// The entry point of a worker's process. The work is done on a thread, which has the deep stack that the evaluator
// needs, and leaves this one free to notice that the driver has gone.

import { totalmem } from 'node:os';
import { Worker } from 'node:worker_threads';
import { ANALYSIS_STACK_MEGABYTES, MEGABYTE } from '../limits.js';
import { hasCappedAddressSpace } from './memory.js';

const worker = new Worker(process.argv[2], {
  resourceLimits: {
    stackSizeMb: ANALYSIS_STACK_MEGABYTES,
    // A cap on the address space counts all that is reserved.
    ...(hasCappedAddressSpace() && { stackSizeMb: ANALYSIS_STACK_MEGABYTES / 8, codeRangeSizeMb: 32 }),
    // Most of what the analysis makes dies within one region, unless a small nursery has it copied first.
    maxYoungGenerationSizeMb: 96,
    maxOldGenerationSizeMb: Math.min(4096, Math.floor(totalmem() / MEGABYTE / 2)),
  },
});
worker.on('message', (message: object) => process.send?.(message, undefined, undefined, () => {}));
process.on('message', (message) => worker.postMessage(message)).on('disconnect', () => void worker.terminate());
