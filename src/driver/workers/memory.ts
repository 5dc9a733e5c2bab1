// How much memory this process may count on.

import { readFileSync } from 'node:fs';
import { totalmem } from 'node:os';
import { attempt } from '../refusal.js';

/** As by `ulimit -v`. */
export function hasCappedAddressSpace(): boolean {
  return /^Max (address space|data size) +\d/m.test(attempt(() => readFileSync('/proc/self/limits', 'utf8')) ?? '');
}

export function hasCappedHeap(): boolean {
  return /max[-_]old[-_]space[-_]size/.test([process.env.NODE_OPTIONS, ...process.execArgv].join());
}

/** In bytes: the machine's, or its container's. */
export function availableMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}
