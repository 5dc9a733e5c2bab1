// The atomic writes that would take and release a spin lock. Whether they do make one is left to the checks.
//
//   while (flag.test_and_set(std::memory_order_acquire));   ...   flag.clear(std::memory_order_release);
import type { Ordering } from '../../model/steps.js';
import { leavesOf, type Point } from '../../symbolic/frame.js';
import type { ObservedAccess } from '../../symbolic/hooks.js';
import { addressOf } from '../../symbolic/place.js';
import { termOf } from '../../symbolic/values.js';
import { equal, isTrue } from '../../terms/compare.js';
import { FALSE, TRUE, and, or, type Condition } from '../../terms/condition.js';
import { ZERO, type Term } from '../../terms/term.js';
import type { Builder } from '../builder.js';

/** What it stores, and when that surely takes the place of a 0. */
function exchangeOf({ machine }: Builder, at: Point, { value }: ObservedAccess): [Term, Condition] | undefined {
  const { frame, instruction } = at;
  if (value === undefined) return undefined;
  if (instruction.op === 'store') return [value, FALSE];
  if (instruction.op === 'atomicrmw' && instruction.operator === 'xchg')
    return [termOf(machine, frame, instruction.value), equal(value, ZERO)];
  if (instruction.op !== 'cmpxchg') return undefined;
  // The weak form may fail though it has read a 0.
  const [, succeeded] = leavesOf(machine.freshOfType(at, instruction.type)),
    swaps = or(isTrue(succeeded), instruction.weak ? FALSE : equal(value, ZERO));
  const expectsZero = termOf(machine, frame, instruction.expected) === ZERO;
  return [termOf(machine, frame, instruction.value), expectsZero ? swaps : FALSE];
}

/** Adds a step right after that of the write. */
export function noteSpinLock(builder: Builder, at: Point, write: ObservedAccess, ordering: Ordering): void {
  const [stored, takes = FALSE] = exchangeOf(builder, at, write) ?? [],
    details = { blocks: false, name: (): string => 'a spin lock' };
  if (stored === undefined) return;
  if (stored === ZERO && (ordering === 'release' || ordering === 'both'))
    builder.acquireOrRelease(at, 'leave', 'spin', addressOf(write), { ...details, when: write.guard });
  else if (takes !== FALSE && isTrue(stored) === TRUE && (ordering === 'acquire' || ordering === 'both'))
    builder.acquireOrRelease(at, 'enter', 'spin', addressOf(write), { ...details, when: and(write.guard, takes) });
}
