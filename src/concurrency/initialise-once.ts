// Is one of them part of an initialisation that the other knows to be over?
//
//   #pragma omp critical
//   if (!ready) { fill(table); ready = 1; }
//   ... = table[i];
//
// A flag that nothing clears is a latch. The section that found it clear comes before every section that finds or
// leaves it set, and so before all that follows such a section.
import {
  addressOf,
  compareSteps,
  containersOf,
  isAccess,
  isInside,
  stepWithin,
  stepsIn,
  type Bases,
} from '../model/model.js';
import type { Access, Container } from '../model/steps.js';
import { differ, equal } from '../terms/compare.js';
import { FALSE, TRUE, all, any, given, impliedLiterals, not, without, type Condition } from '../terms/condition.js';
import type { Substitution } from '../terms/substitute.js';
import { ZERO, isConstant, subtract, type Term } from '../terms/term.js';
import { locksetOf } from './exclusion.js';
import { conflict, type Held } from './locksets.js';
import { sameAddress, type Parallelism, type Refutation } from './pair.js';
import { remembered } from './remembered.js';
import { mayWrite } from './writers.js';

/** A read that has found a latch clear, in the section that holds `lock`. */
interface Test {
  read: Access;
  lock: Held;
  clear: Term;
  /** All writes that may be to the latch, and all accesses that may show that it is set. */
  writes: Access[];
  uses: Access[];
}

/** The constant that the read must have given for the step to run. */
function valueRequired(read: Access, step: Access): Term | undefined {
  const { value } = read;
  if (value?.opaque !== true) return undefined;
  const constants = impliedLiterals(step.guard).flatMap(({ test, positive }) =>
    test.equality && positive ? subtract(value, test.term) : [],
  );
  return [ZERO, ...constants.filter(isConstant)].find((one) => without(step.guard, equal(value, one)) === FALSE);
}

/** Allocation is taken to succeed. */
function sets({ value, size, atomic }: Access, { read, clear }: Pick<Test, 'read' | 'clear'>): boolean {
  // The value of a read-modify-write is the one from before.
  if (value === undefined || size !== read.size || (atomic !== undefined && value.opaque)) return false;
  const isBlock = value.base?.kind === 'variable' && value.base.family.role === 'block';
  return (isBlock && clear === ZERO) || differ(value, clear) === TRUE;
}

const accessesIn = new WeakMap<Container, Access[]>();
const testsByAccess = new WeakMap<Container, Map<Access, Test[]>>();

function testsBefore(step: Access, parallelism: Parallelism, region: Container, bases: Bases): Test[] {
  const outermost = containersOf(step).find(({ kind }) => kind === 'team') ?? region;
  const accesses = remembered(accessesIn, outermost, () => [...stepsIn(outermost)].filter(isAccess));
  return locksetOf(step, parallelism).flatMap((lock) => {
    const enter = lock.enters[lock.enters.length - 1];
    if (lock.enters.length > 1 || !isInside(step, enter.parent) || step.guard === enter.guard) return [];
    const own = stepWithin(enter.parent, step),
      section = enter.parent.body.slice(enter.index, own.index).filter(isAccess);
    // A later turn of a loop may have given the lock up and taken it again.
    if ('body' in own && [...stepsIn(own)].some((one) => one.kind === 'leave' && one.what === lock.what)) return [];
    return section.flatMap((read) => {
      const isEarlier = !read.writes && compareSteps(read, step) < 0,
        clear = isEarlier && without(step.guard, read.guard) === FALSE ? valueRequired(read, step) : undefined;
      if (clear === undefined) return [];
      const writes = accesses.filter((access) => access.writes && mayWrite(bases, access, read)),
        uses = accesses.filter(({ base, size }) => base.family === read.base.family && size === read.size);
      return writes.length > 0 && writes.every((write) => sets(write, { read, clear }))
        ? [{ read, lock, clear, writes, uses }]
        : [];
    });
  });
}

/** Whether a thread that sees the latch set by an acquiring read, with no lock, also comes after the step. */
function isPublished(step: Access, { read, lock, writes }: Test, parallelism: Parallelism): boolean {
  const holdsLock = (write: Access): boolean =>
    (lock.address.varies === 0 || addressOf(write) === addressOf(read)) &&
    locksetOf(write, parallelism).some(
      (held) => held.address === lock.address && conflict(held, lock) && given(held.counts[0], write.guard) === TRUE,
    );
  const mayPrecede = (write: Access): boolean =>
    write !== step && compareSteps(read, write) < 0 && (compareSteps(write, step) < 0 || write.parent !== read.parent);
  return writes.every(
    (write) => (write.atomic === 'release' || write.atomic === 'both') && holdsLock(write) && !mayPrecede(write),
  );
}

export const initialisedOnce: Refutation = ({ parallelism, first, second, views: [own, other] }, { bases }) => {
  const region = parallelism.kind === 'tasks' ? parallelism.team : parallelism.container;
  const orders = (before: Access, beforeView: Substitution, after: Access, afterView: Substitution): Condition[] =>
    remembered(
      remembered(testsByAccess, region, () => new Map<Access, Test[]>()),
      before,
      () => testsBefore(before, parallelism, region, bases),
    ).flatMap((test) => {
      const { read, lock, clear, uses } = test,
        isSame = (ours: Term, theirs: Term): Condition =>
          sameAddress(bases, beforeView.term(ours), afterView.term(theirs));
      const comesLater = (use: Access): Condition => {
        const acquires = !use.writes && (use.atomic === 'acquire' || use.atomic === 'both');
        if (acquires && isPublished(before, test, parallelism)) return TRUE;
        return any(
          locksetOf(use, parallelism)
            .filter((held) => conflict(held, lock))
            .map((held) =>
              all([afterView.condition(given(held.counts[0], use.guard)), isSame(lock.address, held.address)]),
            ),
        );
      };
      const earlier = uses.filter((use) => compareSteps(use, after) < 0 && isInside(after, use.parent));
      // Paths are joined first: one that finds the latch set and one that sets it add up to all.
      const ways = new Map<Condition, Condition[]>();
      for (const use of earlier) {
        const isSet = use.writes ? TRUE : use.value === undefined ? FALSE : differ(use.value, clear);
        remembered(ways, all([isSame(addressOf(read), addressOf(use)), comesLater(use)]), () => []).push(
          all([use.guard, isSet]),
        );
      }
      const holds = beforeView.condition(given(lock.counts[0], before.guard));
      return [...ways].map(([same, paths]) => all([holds, same, afterView.condition(given(any(paths), after.guard))]));
    });
  return { requires: not(any([...orders(first, own, second, other), ...orders(second, other, first, own)])) };
};
