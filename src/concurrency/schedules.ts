// Which accesses are made by iterations that go to one thread each, so that two threads at them are in different ones.
import type { Container, Loop, Step } from '../model/steps.js';
import { differ } from '../terms/compare.js';
import { FALSE, and, any } from '../terms/condition.js';
import type { Substitution } from '../terms/substitute.js';
import { ZERO } from '../terms/term.js';
import { viewsOf } from './pair.js';
import { inSamePhase } from './phases.js';
import { scheduledAmong, turnsAround } from './same-thread.js';

export interface Schedule {
  loop: Loop;
  /** Two threads or lanes that are at once in loops with the same key have different values of their counters. */
  key: string;
  /** The lowest bit of the instance variables that differ between the two, and the renaming for the second. */
  bit: number;
  other: Substitution;
}

export function scheduleOf(region: Container, step: Step): Schedule | undefined {
  if (region.kind === 'loop') {
    const [, other] = viewsOf({ kind: 'lanes', container: region });
    return { loop: region, key: 'lanes', bit: region.counter.varies, other };
  }
  const scheduled = region.kind === 'team' ? scheduledAmong(region, step) : undefined;
  if (region.kind !== 'team' || scheduled === undefined) return undefined;
  const { loop, worksharing } = scheduled,
    { construct, isStatic, first, last, chunk = ZERO } = worksharing;
  const bit = region.thread.varies,
    [, other] = viewsOf({ kind: 'threads', container: region });
  // Static loops with the same bounds and chunk size give each thread the same iterations, however often they are met.
  if (
    isStatic &&
    construct !== 'sections' &&
    loop.simd === undefined &&
    (first.varies | last.varies | chunk.varies) < bit
  )
    return { loop, key: [construct, first.id, last.id, chunk.id].join(), bit, other };
  const again = any(turnsAround(region, loop).map((turn) => differ(turn, other.term(turn))));
  if (again !== FALSE && and(again, inSamePhase(region, loop, loop, other)) !== FALSE) return undefined;
  return { loop, key: String(loop.counter.id), bit, other };
}
