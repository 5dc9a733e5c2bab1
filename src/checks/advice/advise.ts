// Names the cure of a race. The first adviser that knows one has the word.
import { isAboutOverlap } from '../../facts/fact.js';
import type { Bases } from '../../model/model.js';
import type { Race } from '../races/conflict.js';
import { linearClause, ownCopy, privateClause, reductionClause, taskClause } from './clauses.js';
import { atomicUpdate, criticalSection, differentLocks, missingLock } from './exclusion.js';
import { faultOf, type Advice, type Adviser } from './fault.js';
import { calleesStatic, libraryState, packedBits } from './hidden-state.js';
import { carriedDependence, racingSubscript, unsharedLoop } from './loops.js';
import { earlyNowait, missingBarrier, taskOrder } from './ordering.js';

const advisers: readonly Adviser[] = [
  libraryState,
  packedBits,
  differentLocks,
  taskClause,
  privateClause,
  unsharedLoop,
  reductionClause,
  linearClause,
  racingSubscript,
  earlyNowait,
  calleesStatic,
  missingLock,
  atomicUpdate,
  ownCopy,
  taskOrder,
  missingBarrier,
  carriedDependence,
  criticalSection,
];

export function advise(race: Race, bases: Bases): Advice | undefined {
  // Two names that may be one array call for the finding's assertion, and an order race has its exclusion already.
  if (race.rule !== 'data-race' || isAboutOverlap(race.needs)) return undefined;
  try {
    const fault = faultOf(race, bases);
    for (const adviser of advisers) {
      const advice = adviser(fault);
      if (advice !== undefined) return advice;
    }
  } catch (error) {
    // The finding stands without advice.
    if (process.env.OMPCHECK_DEBUG !== undefined) throw error;
  }
  return undefined;
}
