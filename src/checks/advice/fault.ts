// A race as the advisers see it, and the words that they share.
import type { Parallelism } from '../../concurrency/pair.js';
import { scheduledAmong } from '../../concurrency/same-thread.js';
import { compareSteps, containersOf, isAccess, stepsIn, type Bases } from '../../model/model.js';
import type { Finding } from '../../model/results.js';
import type { Access, Container, Loop, Step, Task } from '../../model/steps.js';
import { isConstant } from '../../terms/term.js';
import { isFortran } from '../outline.js';
import type { Race } from '../races/conflict.js';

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

/** Whether the two surely meet if both run, so that the doubt of a possible race is not about their addresses. */
export function isAboutOnePlace({ race, write, other }: Fault): boolean {
  return (
    race.certainty === 'definite' ||
    (write.base === other.base && isConstant(write.offset) && write.offset === other.offset)
  );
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

export function linesOf({ earlier, later }: Fault): string {
  const [first, second] = [earlier, later].map(lineOf).sort((a, b) => a - b);
  return first === second ? `line ${first}` : `lines ${first} and ${second}`;
}
