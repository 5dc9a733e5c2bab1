// Races that mutual exclusion cures: an atomic, or one lock for all the accesses.
import { lockOf } from '../../concurrency/locksets.js';
import { containersBelow, parallelismBit } from '../../concurrency/pair.js';
import { scheduledAmong } from '../../concurrency/same-thread.js';
import { rangesMeet } from '../../dependence/overlap.js';
import { isAccess, type Bases } from '../../model/model.js';
import type { Update } from '../../model/source.js';
import type { Access, AcquireRelease, Loop, Step } from '../../model/steps.js';
import { factorsOf } from '../../terms/arithmetic.js';
import { FALSE } from '../../terms/condition.js';
import { variablesIn, variablesOf } from '../../terms/substitute.js';
import { ofAtom } from '../../terms/term.js';
import { holds } from '../outline.js';
import {
  directive,
  isSeenToMeet,
  lineOf,
  linesOf,
  placeOf,
  taskOf,
  usesOf,
  type Adviser,
  type Fault,
} from './fault.js';

const ATOMIC_OPERATORS = ['+', '*', '&', '|', '^'];

export function spellLock(lock: AcquireRelease): string {
  const name = lock.name();
  if (lock.what !== 'critical') return name.includes(' ') ? name : `lock '${name}'`;
  return name === '' ? "'critical'" : `'critical(${name})'`;
}

function isLeague({ parallelism }: Fault): boolean {
  return parallelism.kind === 'threads' && parallelism.container.construct === 'teams';
}

export const differentLocks: Adviser = (fault) => {
  const [first, second] = [fault.earlier, fault.later].map(lockOf);
  if (first === undefined || second === undefined || isLeague(fault) || spellLock(first) === spellLock(second))
    return undefined;
  const same = first.what === 'critical' && second.what === 'critical' ? 'one critical name' : 'one lock';
  return {
    help: `${spellLock(first)} and ${spellLock(second)} do not exclude each other: use ${same} on ${linesOf(fault)}`,
  };
};

export const missingLock: Adviser = (fault) => {
  const { write, other } = fault,
    [guarded, bare] = lockOf(write) === undefined ? [other, write] : [write, other],
    lock = lockOf(guarded);
  if (lock === undefined) return undefined;
  if (isLeague(fault))
    return {
      help: `${spellLock(lock)} only excludes the threads of one team: use ${directive(write, 'atomic')} instead`,
    };
  if (lockOf(bare) !== undefined) return undefined;
  return {
    help:
      lineOf(guarded) === lineOf(bare)
        ? `${placeOf(bare, fault)} is reached both with and without ${spellLock(lock)}: take it on every way there`
        : `${placeOf(guarded, fault)} is under ${spellLock(lock)} ` +
          `and ${placeOf(bare, fault)} is not: put both under it`,
  };
};

/** The update that the access is a part of. */
function updateAround(access: Access, { source }: Bases): Update | undefined {
  const write = access.parent.body.find(
    (step): step is Access => isAccess(step) && step.index >= access.index && step.writes && step.base === access.base,
  );
  const update = write && source.updateOf(write);
  return access.writes || update?.includes(access) ? update : undefined;
}

function isCombining(access: Access): boolean {
  return holds(access, 'reduction');
}

/**
 * Whether data alone picks the element, as in `count[key[i]]`. An iteration that walks its own range from `start[i]`,
 * or its own row from `i * size`, is meant to be alone there.
 */
function isScattered({ parallelism }: Fault, access: Access): boolean {
  const { base, offset } = access,
    loops = [parallelism.container, ...containersBelow(parallelism.container, access)].filter(
      (one) => one.kind === 'loop',
    );
  const bit = parallelismBit(parallelism),
    direct = offset.atoms.flatMap(factorsOf);
  const walksOwnPart = ({ counter, worksharing, simd, continues }: Loop): boolean =>
    direct.includes(counter.atoms[0]) &&
    ((worksharing ?? simd) !== undefined ||
      variablesOf(continues).some(({ opaque, varies }) => opaque && varies >= bit));
  // A value that the analysis has lost is no data, and the thread's number picks a part of its own.
  const picks = variablesIn(direct.map(ofAtom)).filter(({ varies }) => varies >= bit),
    thread = parallelism.kind === 'threads' ? parallelism.container.thread.atoms[0] : undefined,
    isData =
      picks.some(({ family }) => family.role === 'load') &&
      direct.every(
        (atom) => atom !== thread && (atom.kind !== 'variable' || atom.varies < bit || atom.family.role !== 'unknown'),
      );
  return base.varies < bit && isData && !loops.some(walksOwnPart);
}

export const atomicUpdate: Adviser = (fault) => {
  const { write, other, bases, parallelism, name } = fault;
  const [plain, partner] = write.atomic === undefined ? [write, other] : [other, write];
  if (parallelism.kind === 'lanes' || plain.atomic !== undefined) return undefined;
  const [combining, direct] = isCombining(write) ? [write, other] : [other, write];
  if (isCombining(combining) && !isCombining(direct) && scheduledAmong(parallelism.container, direct) !== undefined)
    return {
      help:
        `${placeOf(direct, fault)} uses the original '${name}' and not the reduction's copy, ` +
        `while ${placeOf(combining, fault)} combines the copies into it`,
    };
  const [update, counterpart] = [plain, partner].map((access) => updateAround(access, bases));
  // The directive needs a statement of the user's on a plain number.
  if (!bases.source.isUsersCode(plain)) return undefined;
  if (partner.atomic !== undefined) {
    const kind = update ? 'atomic' : plain.writes ? 'atomic write' : 'atomic read';
    return {
      help:
        `${placeOf(partner, fault)} accesses '${name}' atomically and ${placeOf(plain, fault)} does not: ` +
        `put ${directive(plain, kind)} before it`,
    };
  }
  if (update === undefined || update.operator !== counterpart?.operator) return undefined;
  if (!isSeenToMeet(fault) && ![write, other].every((access) => isScattered(fault, access))) return undefined;
  const [, renamed] = fault.race.pair.views;
  const commutes = (step: Step): boolean =>
    step.kind !== 'access' ||
    step.base !== plain.base ||
    rangesMeet(plain, { offset: renamed.term(step.offset), size: step.size }) === FALSE ||
    updateAround(step, bases)?.operator === update.operator;
  if (!ATOMIC_OPERATORS.includes(update.operator) || !plain.parent.body.every(commutes)) return undefined;
  // Tasks with dependences are meant to run in some order.
  if (
    parallelism.kind === 'tasks' &&
    [write, other].some((access) => taskOf(access, parallelism.team)?.dependences.length)
  )
    return undefined;
  const kind = update.captured || counterpart.captured ? 'atomic capture' : 'atomic';
  return {
    help: `the updates of '${name}' can come in any order: put ${directive(write, kind)} before ${linesOf(fault)}`,
  };
};

export const criticalSection: Adviser = (fault) => {
  const { write, name, parallelism, loop } = fault;
  if (parallelism.kind === 'lanes' || isLeague(fault)) return undefined;
  // Code that signals with a flag has an order in mind.
  if (lockOf(write) !== undefined || fault.race.needs?.some(({ kind }) => kind === 'ordered-by-flag')) return undefined;
  const label = /[\p{L}_][\p{L}\p{N}_]*/u.exec(name)?.[0] ?? 'shared',
    isLoop = loop !== undefined && loop.worksharing?.construct !== 'sections';
  const cure = `put ${linesOf(fault)} in ${directive(write, `critical(${label}_lock)`)}`;
  if (isLoop && usesOf(write, loop).every(({ writes }) => writes))
    return { help: `several iterations write '${name}': if any of their values will do, ${cure}` };
  return {
    help: isLoop
      ? `'${name}' passes a value between iterations: run the loop serially, or if their order does not matter, ${cure}`
      : `if the order of the accesses does not matter, ${cure}`,
  };
};
