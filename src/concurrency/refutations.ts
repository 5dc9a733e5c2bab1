// The arguments that two accesses cannot run at once, cheapest first. A race is a pair that none of them refutes.
import { copiedOutLater } from './copy-out.js';
import { bothAtomic, commonLock } from './exclusion.js';
import { initialisedOnce } from './initialise-once.js';
import { referenceCounts } from './map-copies.js';
import { orderedIterations } from './ordered-loops.js';
import { ownArguments } from './orphans.js';
import type { Refutation } from './pair.js';
import { differentPhases } from './phases.js';
import { smallTeamProtocol } from './protocols.js';
import { sameThread } from './same-thread.js';
import { signalOrder } from './signals.js';
import { commonSpinLock } from './spin-locks.js';
import { taskOrder } from './task-order.js';
import { unknownCalls } from './unknown-calls.js';

export const refutations: readonly Refutation[] = [
  bothAtomic,
  referenceCounts,
  differentPhases,
  sameThread,
  commonLock,
  commonSpinLock,
  initialisedOnce,
  taskOrder,
  orderedIterations,
  copiedOutLater,
  signalOrder,
  smallTeamProtocol,
  unknownCalls,
  ownArguments,
];

/** Without these, what is left says whether the order of two accesses is fixed. */
export const exclusions: readonly Refutation[] = [commonLock, commonSpinLock];
