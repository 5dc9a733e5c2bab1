// Races that are dependences between iterations: says which loop of the nest has none.
import { containersBelow } from '../../concurrency/pair.js';
import { compareSteps, containersOf, isAccess, isInside, stepsIn, type Bases } from '../../model/model.js';
import type { Access, Loop, Step } from '../../model/steps.js';
import { coefficientOf, isConstant, subtract } from '../../terms/term.js';
import { holds, isFortran } from '../outline.js';
import { findRaces } from '../races/search.js';
import { directive, lineOf, placeOf, taskOf, usesOf, type Adviser } from './fault.js';

const MOST_STEPS = 1500,
  MOST_SAMPLES = 2000,
  MOST_LOOPS = 4;

const known = new WeakMap<Loop, boolean>();

/** The loop's own indices and the compiler's temporaries would be private if it were the parallel one. */
function asIfParallel(loop: Loop, bases: Bases): Bases {
  const loops = [loop, ...stepsIn(loop)].filter((step) => step.kind === 'loop'),
    own = new Set<string | undefined>(['', ...loops.flatMap((inner) => inner.indices().map(({ name }) => name))]);
  return {
    ...bases,
    isPrivate: (base, instance) => own.has(bases.source.slotName(base)) || bases.isPrivate(base, instance),
  };
}

/** The same search as for a `simd` loop, with no limit on the distance. */
export function isIndependent(loop: Loop, bases: Bases): boolean {
  let independent = known.get(loop);
  if (independent === undefined) {
    const steps = [...stepsIn(loop)],
      options = { engine: 'combined', asserted: [], orderRaces: false, sampleBudget: MOST_SAMPLES } as const;
    const search =
      steps.length > MOST_STEPS || steps.some(({ kind }) => kind === 'unknown')
        ? undefined
        : findRaces(loop, asIfParallel(loop, bases), options, { queries: 0, samples: 0 });
    known.set(loop, (independent = search?.races.length === 0 && search.unfinished.length === 0));
  }
  return independent;
}

function canBeParallel(candidate: Loop, parallel: Loop, bases: Bases): boolean {
  // A value that stays in a register, like a sum, is no access but is carried all the same.
  if (candidate.carried.length > 0 || !candidate.exact || candidate.exits.length > 1) return false;
  const isSeen = isInside(candidate, parallel) || containersOf(candidate).some(({ kind }) => kind === 'team');
  return (isSeen || bases.source.onlyStartsRegions(candidate)) && isIndependent(candidate, bases);
}

/** The least number of iterations between two that touch one element, where all subscripts move in step. */
function shortestDistance(loop: Loop, uses: Access[]): number | undefined {
  const stride = coefficientOf(uses[0].offset, loop.counter.atoms[0]),
    gaps = uses
      .filter(({ writes }) => writes)
      .flatMap((write) => uses.map((use) => subtract(write.offset, use.offset)));
  if (stride === 0 || !gaps.every(isConstant) || uses.some(({ parent, offset }) => parent !== loop || offset.opaque))
    return undefined;
  return Math.min(...gaps.map((gap) => Math.floor(Math.abs(gap.constant / stride))).filter((gap) => gap > 0));
}

/** Whether the serial loop only reads elements that later iterations write, so that a copy holds the same values. */
function readsOnlyAhead(loop: Loop, uses: Access[]): boolean {
  const stride = coefficientOf(uses[0].offset, loop.counter.atoms[0]),
    writes = uses.filter((use) => use.writes);
  return uses.every(
    (read) =>
      read.writes ||
      writes.every((write) => {
        const gap = subtract(read.offset, write.offset);
        return (
          isConstant(gap) &&
          stride !== 0 &&
          (gap.constant * stride > 0 || (gap.constant === 0 && compareSteps(read, write) < 0))
        );
      }),
  );
}

export const carriedDependence: Adviser = ({ loop, write, other, bases, race, parallelism, name }) => {
  if (loop === undefined || race.certainty !== 'definite' || loop.worksharing?.construct === 'sections')
    return undefined;
  const isPlain = (step: Step | { kind: 'root' }): step is Loop =>
    step.kind === 'loop' && step.worksharing === undefined && !step.dispatches && step.indices().length > 0;
  const candidates = [
    ...containersOf(loop).filter(isPlain).reverse(),
    ...containersOf(write)
      .filter(isPlain)
      .filter((inner) => isInside(inner, loop) && isInside(other, inner)),
  ].filter((candidate) => bases.source.areInOneFunction(candidate, loop));
  const free = candidates.slice(0, MOST_LOOPS).find((candidate) => canBeParallel(candidate, loop, bases));
  if (free !== undefined)
    return { help: `loop '${free.indices()[0].name}' carries no dependence and can be the parallel one` };
  const { isPrivate } = asIfParallel(loop, bases),
    isBeside = ({ writes, base }: Access): boolean =>
      writes && base !== write.base && !isPrivate(base, loop.counter) && loop.simd?.isLanePrivate(base) !== true;
  const isAlone = parallelism.kind === 'lanes' && ![...stepsIn(loop)].filter(isAccess).some(isBeside),
    distance = isAlone ? shortestDistance(loop, usesOf(write, loop)) : undefined;
  if (distance !== undefined && distance > 1 && distance < Infinity)
    return { help: `iterations that depend on each other are at least ${distance} apart: use 'safelen(${distance})'` };
  // For one place that all iterations use, a critical section may do.
  if (isConstant(write.offset) && write.offset === other.offset && parallelism.kind !== 'lanes') return undefined;
  if (other.writes)
    return {
      help: `several iterations write the same part of '${name}': check the subscript, or run the loop serially`,
    };
  const copy = readsOnlyAhead(loop, usesOf(write, loop)) ? ', or read the old values from a copy' : '';
  return { help: `one iteration reads what another writes to '${name}': run the loop serially${copy}` };
};

/** `parallel for` inside `parallel`, where `for` was meant: nothing tells the threads of the outer team apart. */
export const nestedTeam: Adviser = (fault) => {
  const { parallelism, write, other } = fault;
  if (parallelism.kind !== 'threads' || parallelism.container.construct !== 'parallel') return undefined;
  const outer = parallelism.container,
    around = containersBelow(outer, write),
    inner = around.find((container) => container.kind === 'team');
  if (inner === undefined || !isInside(other, inner)) return undefined;
  const isDivided = around
      .slice(0, around.indexOf(inner))
      .some((one) => one.kind !== 'loop' || one.worksharing !== undefined),
    loop = [...stepsIn(inner)].find((step) => step.kind === 'loop' && step.worksharing?.construct === 'for');
  const isOwn = (inner.guard.varies | write.offset.varies | other.offset.varies) & outer.thread.varies;
  if (isDivided || isOwn !== 0 || loop?.kind !== 'loop' || lineOf(loop.worksharing ?? loop) !== lineOf(inner))
    return undefined;
  const word = isFortran(inner) ? 'do' : 'for';
  return {
    help:
      `every thread of the outer team runs the whole 'parallel ${word}' of ${placeOf(inner, fault)}: ` +
      `write ${directive(inner, word)} there`,
  };
};

/** `parallel` where `parallel for` was meant: a loop over an array in which nothing tells the threads apart. */
export const unsharedLoop: Adviser = ({ parallelism, write, other, bases }) => {
  if (parallelism.kind !== 'threads' || taskOf(write, parallelism.container) !== undefined) return undefined;
  const team = parallelism.container,
    around = containersBelow(team, write).filter((outer) => outer.kind === 'loop');
  if (around.length === 0 || around.some(({ worksharing }) => worksharing !== undefined) || !isInside(other, around[0]))
    return undefined;
  const steps = [...stepsIn(around[0])],
    shared = steps.filter(isAccess).filter(({ base }) => !bases.isPrivate(base, team.thread));
  const isUniform = shared.every(({ guard, offset }) => ((guard.varies | offset.varies) & team.thread.varies) === 0);
  if (!isUniform || steps.some((step) => step.kind === 'barrier' || (step.kind === 'enter' && step.worksharing)))
    return undefined;
  const loop = around.find(({ counter }) =>
    shared.some(({ base, offset }) => ((base.varies | offset.varies) & counter.varies) !== 0),
  );
  if (loop === undefined || !bases.source.isUsersCode(loop)) return undefined;
  const [who, construct] =
    team.construct === 'teams' ? ['team', 'distribute'] : ['thread', isFortran(team) ? 'do' : 'for'];
  return {
    help: `every ${who} runs the whole loop of line ${lineOf(loop)}: share it with ${directive(team, construct)}`,
  };
};

/** `out[n++] = ...` races on `out` only because it races on `n`. */
export const racingSubscript: Adviser = ({ parallelism, write, loop, bases, name }) => {
  if (parallelism.kind !== 'threads') return undefined;
  const feeds = (read: Access): boolean =>
    read.value?.atoms.some((atom) => write.offset.atoms.includes(atom)) === true && isConstant(read.offset);
  const isRacedOn = (read: Access): boolean =>
    loop !== undefined &&
    bases.source.namedIn(loop, read)?.shape === 'scalar' &&
    !bases.isPrivate(read.base, parallelism.container.thread) &&
    usesOf(read, loop).some((use) => use.writes && use.atomic === undefined && !holds(use, 'critical', 'lock'));
  const index = write.parent.body
    .slice(0, write.index)
    .filter(isAccess)
    .find((read) => !read.writes && lineOf(read) === lineOf(write) && feeds(read) && isRacedOn(read));
  return (
    index && {
      help:
        `the subscript of '${name}' comes from '${index.spelling().label().name}', which is shared: ` +
        'cure that race first',
    }
  );
};
