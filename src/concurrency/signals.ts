// Does a signal order them? (Zhang and Gao's post and wait.)
//
//   x = 1;  release-write flag = 1;          while (acquire-read flag == 0);  ... = x;
//
// A relaxed or plain flag orders nothing. A lock orders only when it is held over a barrier and then handed over.
import { accessPath, type AccessPath } from '../facts/path.js';
import {
  addressOf,
  compareSteps,
  containersOf,
  instanceVariable,
  isAccess,
  isInside,
  stepsIn,
} from '../model/model.js';
import type { Access, Container, AcquireRelease, Flush, Step, Team } from '../model/steps.js';
import { differ } from '../terms/compare.js';
import { FALSE, TRUE, all, any, given, not, without, type Condition } from '../terms/condition.js';
import { variablesIn, variablesOf, type Substitution } from '../terms/substitute.js';
import { ZERO, isConstant, type Term, type UninterpretedFunction, type Variable } from '../terms/term.js';
import { locksetOf } from './exclusion.js';
import { fences, mayBeFenced } from './flushes.js';
import { asHeld, conflict, holdingAt, isLock, lockOf } from './locksets.js';
import {
  comesAfter,
  containersBelow,
  parallelismBit,
  sameAddress,
  type Context,
  type Pair,
  type Refutation,
} from './pair.js';
import { inSamePhase } from './phases.js';
import { remembered } from './remembered.js';
import { keepsWaiting, waitsIn, type Wait } from './waits.js';

/** One direction of a pair: `before` might be over before `after` starts. */
interface Directed {
  pair: Pair;
  region: Container;
  before: Access;
  after: Access;
  beforeView: Substitution;
  afterView: Substitution;
}

interface Flag {
  read: Access;
  address: Term;
  /** The last write to the memory that it lies in, and the containers that hold any. */
  lastWrite: Access;
  writtenIn: Set<Container>;
  /** It is only looked at once, under a lock, and so bears on what that test guards. */
  isGlance?: boolean;
}

interface Signals {
  flushes: Flush[];
  takes: AcquireRelease[];
  writes: Access[];
  acquires: Access[];
  /** Whether a lock is held over a barrier, or over the start of the region. */
  heldOverBarrier: boolean;
  /** The reads that may be of a flag which the region writes. */
  flags: Flag[];
  /** For each access that has been asked about, the waits that it comes after and the flags that it may. */
  waitsBefore: Map<Access, Wait[]>;
  flagsBefore: Map<Access, Flag[]>;
  paths: Map<Access, AccessPath>;
}

const known = new WeakMap<Container, Signals>();

/** The variables that decide a branch or a loop. A counter that is only added to signals nothing. */
function testedIn(steps: Step[]): Set<Variable> {
  const conditions = new Set(steps.map((step) => (step.kind === 'loop' ? step.continues : step.guard)));
  const carried = steps.flatMap((step) => (step.kind === 'loop' ? step.carried.map(({ next }) => next) : []));
  return new Set([...[...conditions].flatMap(variablesOf), ...variablesIn(carried)]);
}

function flagsAmong(reads: Access[], writes: Access[]): Flag[] {
  const families = new Set(reads.map(({ base }) => base.family)),
    written = new Map<UninterpretedFunction, Pick<Flag, 'lastWrite' | 'writtenIn'>>();
  for (const write of writes.filter(({ base }) => families.has(base.family))) {
    const entry = remembered(written, write.base.family, () => ({ lastWrite: write, writtenIn: new Set<Container>() }));
    entry.lastWrite = write;
    for (const container of containersOf(write)) entry.writtenIn.add(container);
  }
  return reads.flatMap((read) => {
    const entry = written.get(read.base.family);
    return entry === undefined ? [] : [{ read, address: addressOf(read), ...entry }];
  });
}

/** The reads under a lock of a variable that is only ever set to constants. */
function glancesAmong(accesses: Access[]): Flag[] {
  const locked = accesses.filter((access) => lockOf(access) !== undefined),
    isSet = ({ writes, value }: Access): boolean => writes && value !== undefined && isConstant(value);
  const computed = new Set(locked.filter((one) => one.writes && !isSet(one)).map(addressOf)),
    reads = locked.filter((one) => !one.writes && one.value?.opaque === true && !computed.has(addressOf(one)));
  return flagsAmong(reads, locked.filter(isSet)).map((flag) => ({ ...flag, isGlance: true }));
}

function findSignals(region: Container): Signals {
  const steps = [...stepsIn(region)],
    accesses = steps.filter(isAccess),
    writes = accesses.filter((access) => access.writes),
    flushes = steps.filter((step) => step.kind === 'flush');
  let tested: Set<Variable> | undefined;
  const isTested = ({ value }: Access): boolean => {
    const [atom] = value === undefined ? [] : variablesIn([value]);
    return atom === undefined || (tested ??= testedIn(steps)).has(atom);
  };
  const acquires = accesses.filter((read) => (read.atomic === 'acquire' || read.atomic === 'both') && isTested(read));
  const fenced = waitsIn(region).flatMap(({ read }) => (read.atomic === undefined || flushes.length > 0 ? read : []));
  return {
    flushes,
    writes,
    acquires,
    takes: steps.filter((step): step is AcquireRelease => step.kind === 'enter' && isLock(step.what)),
    heldOverBarrier:
      steps.some((step) => step.kind === 'barrier' && holdingAt(step).held.some(({ what }) => isLock(what))) ||
      steps.some(
        (step) =>
          step.kind === 'leave' &&
          isLock(step.what) &&
          !holdingAt(step).held.some(({ what }) => isLock(what)) &&
          !holdingAt(step).lost,
      ),
    flags: [...flagsAmong([...acquires, ...fenced], writes), ...glancesAmong(accesses)],
    waitsBefore: new Map(),
    flagsBefore: new Map(),
    paths: new Map(),
  };
}

function signalsIn(region: Container): Signals {
  return remembered(known, region, () => findSignals(region));
}

function waitsBefore(region: Container, access: Access): Wait[] {
  return remembered(signalsIn(region).waitsBefore, access, () =>
    waitsIn(region).filter(({ loop }) => !isInside(access, loop) && comesAfter(access, loop)),
  );
}

function inTask(region: Container, step: Step): boolean {
  return containersBelow(region, step).some((container) => container.kind === 'task' && container.deferred !== FALSE);
}

function awaits(
  { pair, region, before, after, beforeView, afterView }: Directed,
  wait: Wait,
  context: Context,
  overlap: Condition,
): boolean {
  const { loop, read, initial } = wait,
    { flushes, writes } = signalsIn(region),
    third = pair.views[2];
  if (initial === undefined || !keepsWaiting(wait, initial, context) || inTask(region, before)) return false;
  const lockset = locksetOf(read, pair.parallelism);
  const acquires =
    read.atomic === 'acquire' ||
    read.atomic === 'both' ||
    (read.atomic !== undefined &&
      flushes.some(
        (flush) =>
          fences(flush, 'acquire', after, read) &&
          compareSteps(read, flush) < 0 &&
          (comesAfter(after, flush) || (flush.parent === loop && flush.guard === read.guard)),
      ));
  // Whichever write ends the wait must come from the thread of `before`, after it, and release.
  return writes.every((write) => {
    const { identical, otherwise } = context.bases.relate(afterView.base(read.base), third.base(write.base));
    if (otherwise === 'possible' && context.bases.tagsMayAlias(read.aliasTag, write.aliasTag)) return false;
    const hits =
      identical === FALSE
        ? FALSE
        : sameAddress(context.bases, afterView.term(addressOf(read)), third.term(addressOf(write)));
    if (
      hits === FALSE ||
      (write.value !== undefined && isConstant(write.value) && keepsWaiting(wait, write.value, context))
    )
      return true;
    const locked = locksetOf(write, pair.parallelism).some((one) =>
      lockset.some((match) => match.address === one.address && conflict(one, match)),
    );
    const releases =
      write.atomic === 'release' ||
      write.atomic === 'both' ||
      (write.atomic !== undefined &&
        flushes.some(
          (flush) =>
            fences(flush, 'release', before, write) && compareSteps(before, flush) < 0 && comesAfter(write, flush),
        ));
    // An atomic access flushes its own variable, so whoever has seen the write may go on to use the flag.
    const isSeen = write === before && write.atomic !== undefined && read.atomic !== undefined;
    const posts = isSeen || ((locked || (acquires && releases)) && compareSteps(before, write) < 0);
    const common = containersOf(write)
      .filter((container) => isInside(before, container))
      .flatMap((container) =>
        container.kind === 'loop' && container.dispatches ? [] : (instanceVariable(container) ?? []),
      );
    const elsewhere = posts ? any(common.map((term) => differ(beforeView.term(term), third.term(term)))) : TRUE;
    const exists = [
      [before, beforeView],
      [after, afterView],
      [write, third],
    ] as const;
    // Iterations that are dealt out are on one thread if they are the same iteration.
    const sameIteration = containersBelow(region, before).find(
      (container) => container.kind === 'loop' && container.worksharing !== undefined && isInside(write, container),
    );
    const apart =
      sameIteration === undefined || !posts
        ? elsewhere
        : any(
            common
              .filter((term) => term !== instanceVariable(region))
              .map((term) => differ(beforeView.term(term), third.term(term))),
          );
    return context.refute([hits, apart, overlap, ...exists.flatMap(([step, view]) => context.existence(step, view))]);
  });
}

/** When `before` holds a lock from an earlier phase that the other thread must take on its way to `after`. */
function handsOver(
  { region, before, after, beforeView, afterView }: Directed,
  team: Team,
  { bases }: Context,
): Condition {
  if (
    containersBelow(region, before).some(
      (container) =>
        container.kind === 'loop' && [...stepsIn(container)].some((step) => step.kind === 'leave' && isLock(step.what)),
    )
  ) {
    return FALSE;
  }
  return any(
    holdingAt(before)
      .held.filter(({ what }) => isLock(what))
      .flatMap(({ what, address, enters, counts }) =>
        signalsIn(region)
          .takes.filter((take) => compareSteps(take, after) < 0 && isInside(after, take.parent))
          .filter((take) => conflict({ what, enters }, asHeld(take)))
          .filter((take) =>
            enters.every(
              (enter) =>
                without(before.guard, not(enter.guard)) === FALSE ||
                (enter.parent === team &&
                  compareSteps(enter, take) < 0 &&
                  inSamePhase(team, enter, take, afterView) === FALSE),
            ),
          )
          .map((take) =>
            all([
              beforeView.condition(given(counts[0], before.guard)),
              afterView.condition(given(take.guard, after.guard)),
              sameAddress(bases, beforeView.term(address), afterView.term(take.address)),
            ]),
          ),
      ),
  );
}

/** Whoever passes the guard of a function's `static` variable comes after its initialisation. */
function followsInitialisation({ region, before, after }: Directed): boolean {
  return holdingAt(before).held.some(
    ({ what, address }) =>
      what === 'once' &&
      signalsIn(region).acquires.some((read) => addressOf(read) === address && comesAfter(after, read)),
  );
}

/** A flag that `before` may set afterwards and that `after` may have looked at, in a way that we cannot follow. */
function suspectedFlag({ pair: { parallelism }, region, before, after }: Directed): Access | undefined {
  const { flags, flagsBefore } = signalsIn(region);
  const loopAround = (step: Step): Container | undefined =>
    containersBelow(region, step).find(({ kind }) => kind === 'loop');
  const mayBeSeen = ({ read, isGlance }: Flag): boolean => {
    if (isGlance === true)
      return variablesIn([read.value ?? ZERO]).some((atom) => variablesOf(after.guard).includes(atom));
    const loop = loopAround(read);
    return compareSteps(read, after) < 0 || (loop !== undefined && isInside(after, loop));
  };
  const loop = loopAround(before),
    own = addressOf(before);
  const isPrivate = ({ base }: Access): boolean =>
    parallelism.kind === 'threads' && base.family.role === 'block' && base.varies >= parallelismBit(parallelism);
  return remembered(flagsBefore, after, () => flags.filter(mayBeSeen)).find(
    ({ read, address, lastWrite, writtenIn }) =>
      address !== own &&
      !isPrivate(read) &&
      (compareSteps(before, lastWrite) < 0 || (loop !== undefined && writtenIn.has(loop))),
  )?.read;
}

/** A relaxed read needs a flush after it, and one before the write unless that releases. */
function maySynchronise({ region, before, after, read }: Directed & { read: Access | undefined }): boolean {
  if (read?.atomic !== 'relaxed') return read !== undefined;
  const { flushes, writes } = signalsIn(region),
    releases = ({ base, atomic }: Access): boolean =>
      base.family === read.base.family && (atomic === 'release' || atomic === 'both');
  return (
    mayBeFenced(flushes, 'acquire', after, read) &&
    (mayBeFenced(flushes, 'release', before, read) || writes.some(releases))
  );
}

export const signalOrder: Refutation = (pair, context, overlap) => {
  const {
    parallelism,
    first,
    second,
    views: [own, other],
  } = pair;
  const region = parallelism.kind === 'tasks' ? parallelism.team : parallelism.container;
  const { acquires, flags, heldOverBarrier } = signalsIn(region),
    waits = waitsIn(region);
  if (acquires.length + flags.length + waits.length === 0 && !heldOverBarrier) return { requires: TRUE };
  const directions: Directed[] = [
    { pair, region, before: first, after: second, beforeView: own, afterView: other },
    { pair, region, before: second, after: first, beforeView: other, afterView: own },
  ];
  const team = parallelism.kind === 'threads' ? parallelism.container : undefined;
  if (
    directions.some(
      (one) =>
        followsInitialisation(one) ||
        (team && waitsBefore(region, one.after).some((wait) => awaits(one, wait, context, overlap))),
    )
  ) {
    return { requires: FALSE };
  }
  const flag = directions.map((one) => ({ ...one, read: suspectedFlag(one) })).find(maySynchronise)?.read;
  return {
    requires: team && heldOverBarrier ? not(any(directions.map((one) => handsOver(one, team, context)))) : TRUE,
    doubt: flag
      ? {
          kind: 'ordered-by-flag',
          flag: remembered(signalsIn(region).paths, flag, () => accessPath(flag.spelling().label().name)),
        }
      : heldOverBarrier
        ? { kind: 'lock-handed-over' }
        : undefined,
  };
};
