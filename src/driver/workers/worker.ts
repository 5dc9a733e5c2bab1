// The entry point of a worker's thread: answers the driver's requests. Only workers carry the model checker.

import { parentPort } from 'node:worker_threads';
import { setFlagsFromString } from 'node:v8';
import { explore, refine } from '../../explore/index.js';
import { Analyser, type Explorer, warmUp } from './job.js';
import type { Reply, Request } from './protocol.js';

/** The static check has much code that is only warm, and optimising all of it costs V8 more than it saves. */
const FOR_ANALYSIS = '--interrupt-budget=1000000 --no-turbo-inlining';
/** V8's defaults. */
const FOR_EXPLORATION = '--interrupt-budget=135168 --turbo-inlining';

const explorer: Explorer = (program, known, { options: { systemFolders, rules, onlyFiles }, exploration }) => {
  const bounds = { threads: exploration?.threads, args: exploration?.args, systemFolders, rules, onlyFiles };
  return known ? refine(program, known, bounds) : explore(program, bounds);
};

const reply = (message: Reply): void => parentPort?.postMessage(message);
const analyser = new Analyser((inHand) => reply({ inHand }), explorer);
let flags = '';

// Left alone, V8 lets the heap grow to four times what is live.
setFlagsFromString('--heap-growing-percent=50');
warmUp();
parentPort?.on('message', ({ call, args }: Request) => {
  const wanted = call === 'explore' ? FOR_EXPLORATION : FOR_ANALYSIS;
  if (wanted !== flags) setFlagsFromString((flags = wanted));
  const value = (analyser[call] as (...args: unknown[]) => unknown)(...args);
  reply({ value, peakKilobytes: process.resourceUsage().maxRSS });
});
