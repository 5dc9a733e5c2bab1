// Looks for races in one construct: goes through the pairs of accesses that might touch the same memory.
import { holdingAt, isLock } from '../../concurrency/locksets.js';
import { viewsOf, type Pair } from '../../concurrency/pair.js';
import type { Effort } from '../../dependence/solver.js';
import type { Assumption } from '../../facts/fact.js';
import { instanceVariable, isAccess, stepsIn, type Bases } from '../../model/model.js';
import type { Access, Team } from '../../model/steps.js';
import { FALSE, TRUE, without, type Condition } from '../../terms/condition.js';
import { ONE, ZERO, isConstant, type Variable } from '../../terms/term.js';
import { candidatesOf, inTask, type Candidate, type Region } from '../candidates.js';
import type { Race } from './conflict.js';
import { Examiner, type RaceOptions } from './examiner.js';
import { groupAccesses, halves, type Group, type OfBase } from './groups.js';
import { slotOf } from './slots.js';
import { Swaps } from './swaps.js';

export interface RaceSearch {
  races: Race[];
  assumptions: Assumption[];
  /** Why the search is not complete. */
  incomplete: string | undefined;
}

const MOST_PAIRS = 2_000_000;

const FEW_GROUPS = 12;
const POINTER_SIZE = 8;

class Spent extends Error {}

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

function isLocked(access: Access): boolean {
  return holdingAt(access).held.some(({ what }) => what === 'critical' || isLock(what));
}

/** A caller's rows and buffers are taken to be distinct, but not the objects that fields like `parent` link to. */
function followsLink({ base, offset }: Access): boolean {
  const cell = base.args.at(-1);
  return (
    isConstant(offset) &&
    cell !== undefined &&
    !cell.atoms.some(
      (atom, index) => atom.varies !== 0 && !atom.pointer && Math.abs(cell.coefficients[index]) === POINTER_SIZE,
    )
  );
}

class Searcher {
  private pairs = 0;
  private isolated: boolean | undefined;
  private readonly lastSample: number;
  private readonly swaps: Swaps;

  constructor(
    private readonly region: Region,
    private readonly bases: Bases,
    private readonly examiner: Examiner,
    private readonly effort: Effort,
    sampleBudget: number,
  ) {
    this.swaps = new Swaps(region, bases);
    this.lastSample = effort.samples + sampleBudget;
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

  run(): void {
    const { region } = this,
      tasks = region.kind !== 'loop' && [...stepsIn(region)].some(({ kind }) => kind === 'task');
    const all = groupAccesses(region, ({ base }) => tasks || !this.isPrivate(base), region.kind === 'loop');
    const pointers = all.filter(({ base }) => base.family.role !== 'block'),
      families = new Map<object, OfBase[]>();
    for (const entry of all) families.set(entry.base.family, [...(families.get(entry.base.family) ?? []), entry]);
    const done = new Set<OfBase>();
    for (const left of all.filter(({ written }) => written)) {
      const { family } = left.base,
        kin = families.get(family) ?? [];
      for (const right of new Set([...kin, ...(family.role === 'block' ? pointers : all)]))
        if (!done.has(right)) this.compareBases(left, right);
      done.add(left);
    }
  }

  private compareBases(left: OfBase, right: OfBase): void {
    const { region, bases } = this,
      shared = !this.isPrivate(left.base) && !this.isPrivate(right.base);
    const kin = left.base.family === right.base.family;
    const mayMeet = ({ members: [one] }: Group, { members: [other] }: Group): boolean =>
      (one.writes || other.writes) &&
      (kin || bases.tagsMayAlias(one.aliasTag, other.aliasTag)) &&
      (shared || inTask(region, one) || inTask(region, other));
    if (!kin) {
      if (!left.groups.some((one) => right.groups.some((other) => mayMeet(one, other)))) return;
      const overlap = bases.overlap(left.base, right.base),
        firsts = [left, right].map(({ groups }) => groups[0].members[0]);
      if (overlap === 'never' || (overlap === 'assumed' && this.examiner.premises.areAssumedApart(...firsts))) return;
    }
    const buckets = left === right ? this.bySlot(left) : [];
    if (buckets.length === 0) return this.compareLists(left.groups, right.groups, shared, mayMeet);
    buckets.forEach((bucket, index) => {
      if (index === 0) this.compareLists(bucket, bucket, shared, mayMeet);
      for (const other of buckets.slice(0, index)) this.compareLists(other, bucket, shared, mayMeet);
    });
  }

  /** The groups that have no slot, then those of each slot. Empty where that would not pay. */
  private bySlot({ groups }: OfBase): Group[][] {
    const { region } = this;
    if (region.kind !== 'team' || groups.length < FEW_GROUPS || !this.examiner.comparesSubscripts) return [];
    const buckets = new Map<string | undefined, Group[]>([[undefined, []]]);
    for (const group of groups) {
      const [access] = group.members,
        slot = inTask(region, access) ? undefined : slotOf(region, group, this.effort);
      if (slot?.assumed === true) this.examiner.premises.assumeInBounds(access);
      if (buckets.get(slot?.key)?.push(group) === undefined) buckets.set(slot?.key, [group]);
    }
    return [...buckets.values()];
  }

  private compareLists(
    left: Group[],
    right: Group[],
    shared: boolean,
    mayMeet: (one: Group, other: Group) => boolean,
  ): void {
    const split = (groups: Group[]): Group[][] =>
      [true, false].map((wanted) => groups.filter(({ writes }) => writes === wanted));
    const [leftWrites, leftReads] = split(left),
      [rightWrites, rightReads] = split(right);
    const compareAll = (write: Group, others: Group[]): void => {
      for (const other of others) if (mayMeet(write, other)) this.compareGroups(write, other, shared);
    };
    // The pairs that say most to the user come first: two updates under different locks, which need the same one,
    // then a write beside a read, and last a write beside itself.
    const locked = left === right ? leftWrites.filter(({ members }) => isLocked(members[0])) : [];
    locked.forEach((write, index) => compareAll(write, locked.slice(index + 1)));
    for (const write of leftWrites) compareAll(write, rightReads);
    if (left !== right) for (const write of rightWrites) compareAll(write, leftReads);
    leftWrites.forEach((write, index) => {
      const isOpen = (other: Group): boolean => other === write || !locked.includes(write) || !locked.includes(other);
      compareAll(write, left === right ? rightWrites.slice(index).filter(isOpen) : rightWrites);
    });
  }

  private compareGroups(write: Group, other: Group, shared: boolean): void {
    const [left] = write.members,
      [right] = other.members;
    if (++this.pairs > MOST_PAIRS || this.effort.samples > this.lastSample) throw new Spent();
    for (const candidate of candidatesOf(this.region, left, right, shared)) {
      if (this.examiner.found.isSettled(left, right)) return;
      this.compare(
        candidate,
        ...(candidate.first === left
          ? ([write.members, other.members] as const)
          : ([other.members, write.members] as const)),
      );
    }
  }

  private compare(candidate: Candidate, firsts: Access[], seconds: Access[]): void {
    const { bases, examiner } = this,
      { parallelism, first, second } = candidate,
      pair = { ...candidate, views: viewsOf(parallelism) };
    if (
      parallelism.kind === 'tasks' &&
      parallelism.across &&
      [first, second].some(({ base }) => bases.isPrivate(base, instanceVariable(parallelism.container) ?? ZERO))
    )
      return;
    const otherBase = pair.views[1].base(second.base),
      { identical, when = TRUE, ...relation } = bases.relate(first.base, otherBase);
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
    if (otherwise === 'possible' && this.swaps.keepApart(pair))
      return examiner.premises.assumeApart(this.swaps.assumed);
    // Two pointers to the starts of blocks either are the same or do not overlap, so their offsets can be compared.
    if (otherwise === 'possible' && bases.isStart(first.base) && bases.isStart(otherBase))
      this.bisect(pair, firsts, seconds, elsewhere, true);
    else examiner.examineAlias(pair, elsewhere, otherwise);
  }

  /** Tests all the members at once, and halves the groups only where that finds something. */
  private bisect(pair: Pair, firsts: Access[], seconds: Access[], bases: Condition, aliased: boolean): void {
    if (
      this.examiner.found.isSettled(firsts[0], seconds[0]) ||
      !this.examiner.examineRanges(pair, firsts, seconds, bases, aliased)
    )
      return;
    if (firsts.length > 1 && firsts.length >= seconds.length)
      for (const half of halves(firsts)) this.bisect(pair, half, seconds, bases, aliased);
    else if (seconds.length > 1) for (const half of halves(seconds)) this.bisect(pair, firsts, half, bases, aliased);
  }
}

export function findRaces(region: Region, bases: Bases, options: RaceOptions, effort: Effort): RaceSearch {
  const examiner = new Examiner(region, bases, options, effort);
  let incomplete: string | undefined;
  try {
    if (region.kind === 'loop' || region.size !== ONE)
      new Searcher(region, bases, examiner, effort, options.sampleBudget).run();
  } catch (error) {
    if (!(error instanceof Spent)) throw error;
    incomplete = 'it has too many pairs of accesses for the budget';
  }
  return {
    races: examiner.found.all(),
    assumptions: examiner.premises.assumptions(),
    incomplete: incomplete ?? examiner.incomplete,
  };
}
