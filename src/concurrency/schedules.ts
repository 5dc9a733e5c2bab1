// What tells apart two threads or lanes that are at a step at once: the number of their iteration, or else their own.
import type { Container, Step, Team } from '../model/steps.js';
import { differ } from '../terms/compare.js';
import { FALSE, and, any } from '../terms/condition.js';
import type { Substitution } from '../terms/substitute.js';
import { ZERO, type Term } from '../terms/term.js';
import { viewsOf } from './pair.js';
import { inSamePhase } from './phases.js';
import { scheduledAmong, turnsAround } from './same-thread.js';

export interface Schedule {
  counter: Term;
  /** Two threads or lanes that are at once at steps with the same key have different values of their counters. */
  key: string;
  /** The lowest bit of the instance variables that differ between the two, and the renaming for the second. */
  bit: number;
  other: Substitution;
}

export function scheduleOf(region: Container, step: Step): Schedule | undefined {
  if (region.kind === 'loop') {
    const [, other] = viewsOf({ kind: 'lanes', container: region });
    return { counter: region.counter, key: 'lanes', bit: region.counter.varies, other };
  }
  const scheduled = region.kind === 'team' ? scheduledAmong(region, step) : undefined;
  if (region.kind !== 'team' || scheduled === undefined) return undefined;
  const { loop, worksharing } = scheduled,
    { construct, schedule, isReproducible, first, last, chunk = ZERO } = worksharing;
  const bit = region.thread.varies,
    [, other] = viewsOf({ kind: 'threads', container: region });
  // Static loops with the same bounds and chunk size give each thread the same iterations, however often they are met.
  if (
    isReproducible &&
    construct !== 'sections' &&
    loop.simd === undefined &&
    (first.varies | last.varies | chunk.varies) < bit
  )
    return { counter: loop.counter, key: [construct, schedule, first.id, last.id, chunk.id].join(), bit, other };
  const again = any(turnsAround(region, loop).map((turn) => differ(turn, other.term(turn))));
  if (again !== FALSE && and(again, inSamePhase(region, loop, loop, other)) !== FALSE) return undefined;
  return { counter: loop.counter, key: String(loop.counter.id), bit, other };
}

export function threadScheduleOf(team: Team): Schedule {
  const [, other] = viewsOf({ kind: 'threads', container: team });
  return { counter: team.thread, key: 'thread', bit: team.thread.varies, other };
}
