// Looks for races in one construct, one object at a time and each with a budget of its own. Sieves rule out most pairs
// of an object's accesses in bulk, and the rest go to the examiner one by one.
import { lockOf } from '../../concurrency/locksets.js';
import { viewsOf, type Pair } from '../../concurrency/pair.js';
import type { Effort } from '../../dependence/solver.js';
import type { Assumption, DataFact } from '../../facts/fact.js';
import { groupBy } from '../../model/group-by.js';
import { instanceVariable, isAccess, stepsIn, type Bases } from '../../model/model.js';
import type { Vouched } from '../../model/results.js';
import type { Access, Team } from '../../model/steps.js';
import { FALSE, TRUE, without, type Condition } from '../../terms/condition.js';
import { isHeldInField } from '../../terms/links.js';
import { ONE, ZERO, add, isConstant, type Variable } from '../../terms/term.js';
import { candidatesOf, inTask, type Candidate, type Region } from '../candidates.js';
import { Budget } from './budget.js';
import type { Race } from './conflict.js';
import { Examiner, type RaceOptions } from './examiner.js';
import { groupAccesses, halves, type Group, type OfBase } from './groups.js';
import { maskWhere, only, positionsIn, type Mask } from './masks.js';
import { settled } from './settle.js';
import { FEW_GROUPS, sift, type Rivals } from './sieves.js';
import { vouchedIn } from './vouched.js';

export interface RaceSearch {
  races: Race[];
  assumptions: Assumption[];
  vouched: Vouched[];
  /** Why the engine cannot decide the region. */
  undecidable: string | undefined;
  /** The objects whose budget was spent before all their pairs were examined. */
  unfinished: string[];
}

function communicates(team: Team): boolean {
  const steps = [...stepsIn(team)],
    lastAccess = steps.findLastIndex(isAccess);
  return steps.some((step, index) => {
    if (step.kind === 'enter') return !['worksharing', 'reduction', 'single', 'master'].includes(step.what);
    if (step.kind === 'barrier') return index < lastAccess || step.parent !== team;
    return step.kind === 'access'
      ? step.atomic !== undefined
      : step.kind !== 'loop' && step.kind !== 'leave' && step.kind !== 'recursion' && step.kind !== 'recursive-call';
  });
}

/** A variable or a field at one address, as opposed to an array or what a pointer of each iteration leads to. */
function isScalar({ base, groups }: OfBase): boolean {
  return base.varies === 0 && groups.every(({ members }) => isConstant(members[0].offset));
}

/** A caller's rows and buffers are taken to be distinct, but not the objects that fields like `parent` link to. */
function followsLink({ base, offset, bounds }: Access): boolean {
  const member = bounds.reduce((rest, { value, stride = 0 }) => add(rest, value, -stride), offset);
  return isConstant(member) && isHeldInField(base);
}

/**
 * Each group that writes, with the groups to compare it with. Those from `split` on are another object's. The pairs
 * that say most to the user come first: two updates under different locks, which need the same one, then a write beside
 * a read, and last two writes.
 */
function* inOrderOfInterest(groups: readonly Group[], split: number): Generator<[number, Mask]> {
  const isAlone = split === groups.length,
    ours = only(split) - 1n,
    theirs = isAlone ? ours : only(groups.length) - only(split);
  const writes = maskWhere(groups, (group) => group.writes),
    locked = isAlone ? maskWhere(groups, (group) => group.writes && lockOf(group.members[0]) !== undefined) : 0n;
  for (const index of positionsIn(locked)) yield [index, locked & -only(index + 1)];
  for (const index of positionsIn(writes)) yield [index, (index < split ? theirs : ours) & ~writes];
  for (const index of positionsIn(writes & ours)) {
    const compared = (locked & only(index)) === 0n ? 0n : locked & ~only(index);
    yield [index, writes & theirs & -only(index) & ~compared];
  }
}

class Searcher {
  readonly unfinished = new Set<string>();
  private isolated: boolean | undefined;
  private readonly budget: Budget;
  private readonly kinds = new Map<OfBase, Access[]>();

  constructor(
    private readonly region: Region,
    private readonly bases: Bases,
    private readonly examiner: Examiner,
    private readonly options: RaceOptions,
    effort: Effort,
  ) {
    this.budget = new Budget(effort, options.sampleBudget);
  }

  /** Whether no other thread or lane can reach it. The tasks of its own thread still can. */
  private isPrivate(base: Variable): boolean {
    const { region } = this;
    if (region.kind === 'root') return true;
    const own = region.kind === 'team' ? region.thread : region.counter;
    // Without synchronisation, a block's address gets to another thread only through a race, which is reported.
    this.isolated ??= region.kind === 'team' && !communicates(region);
    return (
      (this.isolated && this.bases.isFresh(base, own)) ||
      this.bases.isPrivate(base, own) ||
      (region.kind === 'loop' && region.simd?.isLanePrivate(base) === true)
    );
  }

  objects(): OfBase[] {
    const { region } = this,
      tasks = region.kind !== 'loop' && [...stepsIn(region)].some(({ kind }) => kind === 'task');
    return groupAccesses(region, ({ base }) => tasks || !this.isPrivate(base), region.kind === 'loop');
  }

  /** With `write`, only its object is compared with the others. */
  run(all: OfBase[], write?: Access): void {
    const pointers = all.filter(({ base }) => base.family.role !== 'block'),
      families = groupBy(all, ({ base }) => base.family);
    const written = all.filter(
        ({ written, base }) => written && (write === undefined || base.family === write.base.family),
      ),
      scalars = new Set(written.filter(isScalar)),
      done = new Set<OfBase>();
    for (const scalar of scalars) this.examineObject(scalar, [scalar]);
    for (const left of written) {
      const { family } = left.base,
        others = new Set([...(families.get(family) ?? []), ...(family.role === 'block' ? pointers : all)]);
      if (scalars.has(left)) others.delete(left);
      this.examineObject(
        left,
        [...others].filter((right) => !done.has(right)),
      );
      done.add(left);
    }
  }

  /** Compares the object with each of the others that it may overlap, which may include itself. */
  private examineObject(object: OfBase, others: OfBase[]): void {
    this.options.account?.turnTo(object);
    const rivals = others.filter((other) => this.mayOverlap(object, other));
    this.budget.renew(rivals.reduce((count, { groups }) => count + groups.length, object.groups.length));
    for (const other of rivals) this.compareObjects(object, other);
  }

  private affords(left: Access, right: Access): boolean {
    const { found } = this.examiner;
    if (this.budget.affordsPair(found.isExplained(left, right) ? 'upgrade' : 'verdict')) return true;
    this.unfinished.add(found.nameOf(left.writes ? left : right));
    return false;
  }

  private areShared(left: OfBase, right: OfBase): boolean {
    return !this.isPrivate(left.base) && !this.isPrivate(right.base);
  }

  /** Asks the cheap questions first, since the answer of `Bases` may take the points-to analysis. */
  private mayOverlap(left: OfBase, right: OfBase): boolean {
    if (left.base.family === right.base.family) return true;
    const { region, bases } = this,
      shared = this.areShared(left, right);
    const mayMeet = (one: Access, other: Access): boolean =>
      (one.writes || other.writes) &&
      bases.tagsMayAlias(one.aliasTag, other.aliasTag) &&
      (shared || inTask(region, one) || inTask(region, other));
    const [ours, theirs] = [left, right].map((object) => this.kindsOf(object));
    if (!ours.some((one) => theirs.some((other) => mayMeet(one, other)))) return false;
    if (bases.overlap(left.base, right.base) !== 'never') return true;
    this.options.account?.noteApart(right);
    return false;
  }

  /** One access for each combination of what `mayOverlap` looks at. */
  private kindsOf(object: OfBase): Access[] {
    let kinds = this.kinds.get(object);
    if (kinds === undefined) {
      const accesses = object.groups.map(({ members }) => members[0]),
        keyOf = (access: Access): string => [access.writes, access.aliasTag, inTask(this.region, access)].join();
      this.kinds.set(object, (kinds = [...groupBy(accesses, keyOf).values()].map(([first]) => first)));
    }
    return kinds;
  }

  private compareObjects(left: OfBase, right: OfBase): void {
    const { region, bases, examiner } = this,
      { premises, prover, found } = examiner;
    const kin = left.base.family === right.base.family,
      assumed = !kin && bases.overlap(left.base, right.base) === 'assumed';
    const [ours, theirs] = [left, right].map((object) => object.groups[0].members[0]);
    if (assumed && (this.options.isTrial || premises.areAssumedApart(ours, theirs))) return;
    const groups = left === right ? left.groups : [...left.groups, ...right.groups],
      shared = this.areShared(left, right);
    const rivalsOf: Rivals =
      left !== right && groups.length < FEW_GROUPS
        ? (): ReturnType<Rivals> => ({ peers: shared ? -1n : 0n, tasks: -1n })
        : sift(groups, shared, { ...this.options, region, prover });
    for (const [index, others] of inOrderOfInterest(groups, left.groups.length)) {
      const [write] = groups[index].members;
      if (others === 0n || found.isSettled(write, write)) continue;
      const { peers, tasks } = rivalsOf(index);
      for (const other of positionsIn((peers | tasks) & others)) {
        const [access] = groups[other].members;
        if (found.isSettled(write, write) || !this.affords(write, access)) break;
        if (!kin && !bases.tagsMayAlias(write.aliasTag, access.aliasTag)) continue;
        for (const candidate of candidatesOf(region, write, access, shared)) {
          if (((candidate.parallelism.kind === 'tasks' ? tasks : peers) & only(other)) === 0n) continue;
          const [firsts, seconds] = candidate.first === write ? [index, other] : [other, index];
          if (!found.isSettled(write, write)) this.compare(candidate, groups[firsts].members, groups[seconds].members);
        }
      }
    }
  }

  private compare(candidate: Candidate, firsts: Access[], seconds: Access[]): void {
    const { bases, examiner } = this,
      { parallelism, first, second } = candidate,
      pair = { parallelism, first, second, views: viewsOf(parallelism) };
    if (
      parallelism.kind === 'tasks' &&
      parallelism.across &&
      [first, second].some(({ base }) => bases.isPrivate(base, instanceVariable(parallelism.container) ?? ZERO))
    )
      return;
    const otherBase = pair.views[1].base(second.base),
      relation = bases.relate(first.base, otherBase),
      { identical, when = TRUE } = relation;
    const isShared =
      relation.otherwise === 'assumed' &&
      first.base.family === second.base.family &&
      [first, second].every(followsLink);
    const otherwise = isShared ? 'possible' : relation.otherwise,
      elsewhere = without(when, identical);
    if (identical !== FALSE) this.bisect(pair, firsts, seconds, identical, false);
    if (
      otherwise === 'never' ||
      elsewhere === FALSE ||
      (otherwise === 'possible' && examiner.found.hasAliasFinding(first, second))
    )
      return;
    if (this.options.isTrial && (otherwise === 'assumed' || examiner.premises.isAssertedApart(first, second))) return;
    if (otherwise === 'possible' && examiner.prover.separates(pair)) return;
    // Two pointers to the starts of blocks either are the same or do not overlap, so their offsets can be compared.
    if (otherwise === 'possible' && bases.isStart(first.base) && bases.isStart(otherBase))
      this.bisect(pair, firsts, seconds, elsewhere, true);
    else examiner.examineAlias(pair, elsewhere, otherwise);
  }

  /** Tests all the members at once, and halves the groups only where that finds something. */
  private bisect(pair: Pair, firsts: Access[], seconds: Access[], bases: Condition, aliased: boolean): void {
    if (
      this.examiner.found.isSettled(firsts[0], seconds[0]) ||
      !this.affords(firsts[0], seconds[0]) ||
      !this.examiner.examineRanges(pair, firsts, seconds, bases, aliased)
    )
      return;
    if (firsts.length > 1 && firsts.length >= seconds.length)
      for (const half of halves(firsts)) this.bisect(pair, half, seconds, bases, aliased);
    else if (seconds.length > 1) for (const half of halves(seconds)) this.bisect(pair, firsts, half, bases, aliased);
  }
}

export function findRaces(region: Region, bases: Bases, options: RaceOptions, effort: Effort): RaceSearch {
  const examiner = new Examiner(region, bases, options, effort),
    searcher = new Searcher(region, bases, examiner, options, effort);
  const objects = region.kind === 'loop' || region.size !== ONE ? searcher.objects() : [];
  searcher.run(objects);
  const remaining = ({ rule, write }: Race, facts: readonly DataFact[]): Race | undefined => {
    const trial = { ...options, asserted: [...options.asserted, ...facts], account: undefined, isTrial: true },
      again = new Examiner(region, bases, trial, effort);
    new Searcher(region, bases, again, trial, effort).run(objects, write);
    return again.found.all((race) => race.rule === rule && examiner.found.haveOneName(race.write, write))[0];
  };
  return {
    races: examiner.found.all().map((race) => settled(race, (facts) => remaining(race, facts))),
    assumptions: examiner.premises.assumptions(),
    vouched: vouchedIn(region, examiner.premises.usedFacts, bases, examiner.premises),
    undecidable: examiner.undecidable,
    unfinished: [...searcher.unfinished],
  };
}
