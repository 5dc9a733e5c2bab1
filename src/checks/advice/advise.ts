// Names the cure of a race. The first adviser whose premise holds has the word; docs/reports.md lists the premises.
import { isAboutOverlap } from '../../facts/fact.js';
import type { Bases } from '../../model/model.js';
import type { Race } from '../races/conflict.js';
import { linearClause, ownCopy, privateClause, reductionClause, taskClause } from './clauses.js';
import { atomicUpdate, criticalSection, differentLocks, missingLock } from './exclusion.js';
import { faultOf, isSeenToMeet, type Advice, type Adviser } from './fault.js';
import { calleesStatic, libraryState, packedBits } from './hidden-state.js';
import { carriedDependence, nestedTeam, racingSubscript, unsharedLoop } from './loops.js';
import { earlyNowait, missingBarrier, taskOrder } from './ordering.js';

const advisers: readonly Adviser[] = [
  libraryState,
  packedBits,
  differentLocks,
  nestedTeam,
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

/** These say how to order two accesses, which is beside the point while it is open whether they meet. */
const FOR_MEETINGS: readonly Adviser[] = [taskOrder, missingBarrier, carriedDependence, criticalSection];
/** These are worth a word even then, as a remedy in case they do. */
const FOR_DOUBTS: readonly Adviser[] = [differentLocks, earlyNowait, missingLock, atomicUpdate];

export function advise(race: Race, bases: Bases): Advice | undefined {
  // Two names that may be one array call for the finding's assertion, and an order race has its exclusion already.
  if (race.rule !== 'data-race' || isAboutOverlap(race.needs)) return undefined;
  try {
    const fault = faultOf(race, bases),
      meet = isSeenToMeet(fault);
    // Code that reports a fatal error needs no tuning, but may as well call what is safe.
    if ([fault.write, fault.other].some(bases.source.endsProgram)) return libraryState(fault);
    // No statement of the user's writes here, so there is none to protect.
    if (bases.source.copyOutOf(fault.write) === 'argument') return undefined;
    for (const adviser of advisers) {
      const advice = meet || !FOR_MEETINGS.includes(adviser) ? adviser(fault) : undefined;
      if (advice === undefined) continue;
      return meet || !FOR_DOUBTS.includes(adviser) ? advice : { ...advice, help: `if two can meet: ${advice.help}` };
    }
  } catch (error) {
    // The finding stands without advice.
    if (process.env.OMPCHECK_DEBUG !== undefined) throw error;
  }
  return undefined;
}
