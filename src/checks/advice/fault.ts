// A race as the advisers see it, and the words that they share.
import type { Parallelism } from '../../concurrency/pair.js';
import { scheduledAmong } from '../../concurrency/same-thread.js';
import { compareSteps, containersOf, isAccess, stepsIn, type Bases } from '../../model/model.js';
import type { Finding } from '../../model/results.js';
import type { Access, Container, Loop, Step, Task } from '../../model/steps.js';
import { isFortran } from '../outline.js';
import { placeBeside } from '../races/conditions.js';
import type { Race } from '../races/conflict.js';
import { isOnePlace } from '../races/doubt.js';

export type Advice = Pick<Finding, 'cure'> & { help: string };
export type Adviser = (fault: Fault) => Advice | undefined;

export interface Fault {
  race: Race;
  bases: Bases;
  parallelism: Parallelism;
  write: Access;
  other: Access;
  /** The same two, in the order of the text. */
  earlier: Access;
  later: Access;
  /** The loop whose iterations run side by side, if both accesses are in it. */
  loop: Loop | undefined;
  name: string;
}

export function faultOf(race: Race, bases: Bases): Fault {
  const { write, pair } = race,
    { parallelism } = pair,
    other = write === pair.first ? pair.second : pair.first;
  const [earlier, later] = [write, other].sort(compareSteps);
  const [own, theirs] = [write, other].map((access) =>
    parallelism.kind === 'lanes' ? parallelism.container : scheduledAmong(parallelism.container, access)?.loop,
  );
  const loop = own === theirs ? own : undefined;
  return { race, bases, parallelism, write, other, earlier, later, loop, name: write.spelling().label().name };
}

/** Whether the two are seen to meet if both run, so that the doubt of a possible race is not about their addresses. */
export function isSeenToMeet({ race }: Fault): boolean {
  return race.certainty === 'definite' || race.values !== undefined || isOnePlace(race);
}

export function usesOf({ base }: Access, container: Container): Access[] {
  return [...stepsIn(container)].filter(isAccess).filter((access) => access.base.family === base.family);
}

/** The innermost task around the step, below `container`. */
export function taskOf(step: Step, container: Container): Task | undefined {
  const around = containersOf(step);
  return around.slice(around.indexOf(container) + 1).findLast((inner) => inner.kind === 'task');
}

export function lineOf({ site }: Pick<Step, 'site'>): number {
  return site.position().line;
}

export function directive(step: Step, text: string): string {
  return `'${isFortran(step) ? '!$omp' : '#pragma omp'} ${text}'`;
}

/** "line 12", with the file if the finding is in another. */
export function placeOf(step: Pick<Step, 'site'>, { write }: Fault): string {
  return placeBeside(step, write);
}

export function linesOf(fault: Fault): string {
  const { write, other } = fault,
    [first, second] = [write, other].map(lineOf).sort((a, b) => a - b);
  if (write.site.position().file !== other.site.position().file)
    return `${placeOf(write, fault)} and ${placeOf(other, fault)}`;
  return first === second ? `line ${first}` : `lines ${first} and ${second}`;
}
