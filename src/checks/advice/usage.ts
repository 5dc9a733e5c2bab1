// How a construct uses one variable: as scratch, as an accumulator, or for each thread's part of a result.
import { containersBelow } from '../../concurrency/pair.js';
import { compareSteps, isAccess, isInside, stepsIn, type Bases } from '../../model/model.js';
import type { Directed, Operator, SourceVariable } from '../../model/source.js';
import type { Access, Container, Loop, Step, Team } from '../../model/steps.js';
import { FALSE, without } from '../../terms/condition.js';
import { Substitution } from '../../terms/substitute.js';
import { ONE, ZERO, isConstant } from '../../terms/term.js';
import { holds } from '../outline.js';
import { isWrittenBefore } from './coverage.js';
import { lineOf, taskOf, usesOf } from './fault.js';

/** Beyond this many accesses to one variable there is no advice on its sharing. */
const MOST_USES = 600;

export interface Usage {
  construct: Directed;
  variable: SourceVariable;
  uses: Access[];
}

/** The accesses to a variable, if a clause on the construct would act on all of them and none is out of sight. */
export function usageIn(construct: Directed, sample: Access, bases: Bases): Usage | undefined {
  const variable = bases.source.namedIn(construct, sample),
    uses = usesOf(sample, construct);
  if (variable === undefined || uses.length > MOST_USES) return undefined;
  const { file, line } = ((construct.kind === 'loop' && construct.worksharing?.site) || construct.site).position();
  const isDeclaredInside = variable.file === file && variable.line > line;
  if (line === 0 || isDeclaredInside) return undefined;
  if (uses.some((use) => bases.source.namedIn(construct, use)?.name !== variable.name)) return undefined;
  const { base, aliasTag } = sample;
  for (const step of stepsIn(construct)) {
    if (
      step.kind === 'unknown' &&
      (variable.isStatic || (step.handed?.some(({ family }) => family === base.family) ?? true))
    )
      return undefined;
    const isAlias =
      step.kind === 'access' &&
      step.base.family !== base.family &&
      bases.tagsMayAlias(aliasTag, step.aliasTag) &&
      bases.overlap(base, step.base) !== 'never' &&
      bases.relate(base, step.base).otherwise === 'possible';
    if (isAlias) return undefined;
  }
  return { construct, variable, uses };
}

function sharedLoopOf(scope: Container, use: Access): Loop | undefined {
  return containersBelow(scope, use).findLast((inner): inner is Loop => inner.kind === 'loop' && !!inner.worksharing);
}

/** Whether all iterations and threads use the same elements, where a result would have one element for each. */
export function isSameForAll(scope: Directed, uses: Access[], { source }: Bases): boolean {
  const own = scope.kind === 'team' ? scope.thread.varies : scope.kind === 'loop' ? scope.counter.varies : 0;
  return uses.every((use) => {
    const start = new Substitution(source.elementsOf(use).indices.map((index) => [index, ZERO])).term(use.offset);
    return (start.varies & (own | (sharedLoopOf(scope, use)?.counter.varies ?? 0))) === 0;
  });
}

/** `total += part`, one thread at a time. */
export function isMerged(read: Access, team: Team, { source }: Bases): boolean {
  if (read.writes || sharedLoopOf(team, read) !== undefined || holds(read, 'single', 'master', 'reduction'))
    return false;
  return read.parent.body.some(
    (step) =>
      isAccess(step) &&
      step.writes &&
      step.index > read.index &&
      step.base !== read.base &&
      lineOf(step) === lineOf(read) &&
      (step.atomic !== undefined || (holds(step, 'critical', 'lock') && source.updateOf(step) !== undefined)),
  );
}

/** Whether the write may be meant for other threads than the one that makes it. */
function isHandedOver(write: Access, read: Access, team: Team): boolean {
  const loop = sharedLoopOf(team, write);
  if (loop !== undefined) return !isInside(read, loop);
  const isBetween = [...stepsIn(team)].some(
    (step) => step.kind === 'barrier' && compareSteps(write, step) < 0 && compareSteps(step, read) < 0,
  );
  return without(read.guard, write.guard) !== FALSE && (isBetween || holds(write, 'single', 'master', 'critical'));
}

/** Whether no value comes into the construct, or passes between its iterations or threads. */
export function isScratch(scope: Directed, uses: Access[], bases: Bases): boolean {
  if (!isSameForAll(scope, uses, bases) || uses.some((use) => use.atomic !== undefined || taskOf(use, scope)))
    return false;
  const writes = uses.filter((use) => use.writes);
  return uses.every((read) => {
    if (read.writes) return true;
    if (scope.kind !== 'team') return isWrittenBefore(read, uses, scope, bases);
    const loop = sharedLoopOf(scope, read),
      inLoop = loop && uses.filter((use) => isInside(use, loop));
    if (loop && inLoop && isWrittenBefore(read, inLoop, loop, bases)) return true;
    if (!isWrittenBefore(read, uses, scope, bases)) return false;
    // What one iteration leaves for the next is only the thread's own business if it is merged afterwards.
    if (uses.some((use) => isMerged(use, scope, bases))) return true;
    return writes.every((write) => !isHandedOver(write, read, scope) && !(loop && isInside(write, loop)));
  });
}

/** `found = 1` is `found = found || 1`, provided that it starts as 0. */
function flagOperator({ variable, uses }: Usage): Operator | undefined {
  const [{ value }] = uses;
  if (variable.shape !== 'scalar' || value === undefined || !isConstant(value)) return undefined;
  if (uses.some((use) => !use.writes || use.value !== value)) return undefined;
  if (variable.holds === 'truth') return value === ZERO ? '&&' : '||';
  const initial = uses[0].initialValue();
  return initial === ZERO && value !== ZERO ? '|' : initial === ONE && value === ZERO ? '&' : undefined;
}

/** In `ok = ok && save(i)` the variable decides what else is done, and a copy of it would decide otherwise. */
function decidesOtherWork(read: Access, write: Access, bases: Bases): boolean {
  const acts = (step: Step): boolean =>
    'body' in step
      ? step.body.some(acts)
      : isAccess(step) && step.writes && bases.source.slotName(step.base) !== '' && !isInCallee(step);
  const isInCallee = ({ base, site }: Access): boolean =>
    bases.source.slotName(base) !== undefined &&
    base.args.length > write.base.args.length &&
    site.stack(write.site).length > 0;
  return write.parent.body.slice(read.index, write.index).some((step) => step.guard !== read.guard && acts(step));
}

/** The one operator that all the accesses are updates with. */
export function accumulatorOf(usage: Usage, bases: Bases): Operator | undefined {
  const { construct, variable, uses } = usage;
  if (variable.holds === undefined || uses.some((use) => use.atomic !== undefined || taskOf(use, construct)))
    return undefined;
  const operators = new Set<Operator>();
  let reads: Access[] = [];
  for (const use of uses) {
    if (!use.writes) {
      reads.push(use);
      continue;
    }
    const update = bases.source.updateOf(use);
    if (update === undefined) return flagOperator(usage);
    const isOwn = (read: Access): boolean => update.includes(read) && read.parent === use.parent;
    if (update.captured || reads.length === 0 || !reads.every(isOwn)) return undefined;
    const isMisordered =
      update.order !== undefined && (update.order === 'unsigned') !== (variable.holds === 'unsigned');
    if (isMisordered || decidesOtherWork(reads[0], use, bases)) return undefined;
    operators.add(update.operator);
    reads = [];
  }
  return reads.length === 0 && operators.size === 1 ? [...operators][0] : undefined;
}
