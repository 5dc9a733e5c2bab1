// Looks for races among the accesses of one construct.
import { carrierBit, containersBelow, viewsOf, type Context, type Pair, type Refutation } from '../concurrency/pair.js';
import { exclusions, refutations } from '../concurrency/refutations.js';
import { dealtAmong } from '../concurrency/same-thread.js';
import { assumableBounds, inSeparateSlots, rangesMeet, type Range } from '../dependence/overlap.js';
import { solve, type Effort } from '../dependence/solver.js';
import { compareSteps, stepsIn, type Bases, type Overlap } from '../model/model.js';
import type { Assertion, Engine } from '../model/options.js';
import type { Access } from '../model/steps.js';
import { FALSE, TRUE, not, type Condition } from '../terms/condition.js';
import { variablesIn } from '../terms/substitute.js';
import { ONE, isConstant, subtract, type Variable } from '../terms/term.js';
import { about, meaningOf, propertyOf, separating, spellAssertion } from './assertions.js';
import { candidatesOf, inTask, type Candidate, type Region } from './carriers.js';
import { ask, judge } from './certainty.js';
import type { Judgement, Query, Race } from './conflict.js';
import { existenceOf, variablesOf } from './existence.js';
import { groupAccesses, hullOf, type Group, type OfBase } from './groups.js';
import { changesResult } from './order-races.js';
import { RaceList } from './race-list.js';
import { ticketFamilies } from './tickets.js';

export interface RaceOptions {
  engine: Engine;
  assertions: readonly Assertion[];
  orderRaces: boolean;
}

export interface RaceSearch {
  races: Race[];
  assumptions: Set<string>;
  /** Why the search is not complete. */
  incomplete: string | undefined;
}

const MOST_SAMPLES = 150_000,
  MOST_PAIRS = 2_000_000;

class Spent extends Error {}

class Searcher implements Context {
  readonly found = new RaceList();
  readonly assumptions = new Set<string>();
  incomplete: string | undefined;
  private pairs = 0;
  private readonly lastSample: number;
  private readonly tickets;

  constructor(
    private readonly region: Region,
    readonly bases: Bases,
    private readonly options: RaceOptions,
    private readonly effort: Effort,
  ) {
    this.lastSample = effort.samples + MOST_SAMPLES;
    this.tickets = ticketFamilies(region, bases);
  }

  refute = (essential: Condition[]): boolean => solve({ essential, background: [] }, this.effort).kind === 'none';
  existence: Context['existence'] = (step, view) =>
    existenceOf(step, this.effort).map((condition) => view.condition(condition));

  private isPrivate(base: Variable): boolean {
    const { region } = this;
    if (region.kind === 'root') return true;
    const bit = (region.kind === 'team' ? region.thread : region.counter).varies;
    return this.bases.isPrivate(base, bit) || (region.kind === 'loop' && region.simd?.isLanePrivate(base) === true);
  }

  run(): void {
    const { region } = this,
      tasks = region.kind !== 'loop' && [...stepsIn(region)].some(({ kind }) => kind === 'task');
    const all = groupAccesses(region, ({ base }) => tasks || !this.isPrivate(base), region.kind === 'loop');
    const families = byFamily(all),
      pointers = all.filter(({ base }) => base.family.role !== 'block');
    const done = new Set<OfBase>();
    for (const left of all.filter(({ written }) => written)) {
      for (const right of left.base.family.role === 'block'
        ? [...(families.get(left.base.family) ?? []), ...pointers]
        : all) {
        if (!done.has(right)) this.compareBases(left, right);
      }
      done.add(left);
    }
  }

  private compareBases(left: OfBase, right: OfBase): void {
    const { bases } = this,
      shared = !this.isPrivate(left.base) && !this.isPrivate(right.base);
    const tagged = (one: Group, other: Group): boolean =>
      left.base.family === right.base.family || bases.tagsMayAlias(one.members[0].aliasTag, other.members[0].aliasTag);
    if (left.base.family !== right.base.family) {
      if (!left.groups.some((one) => right.groups.some((other) => (one.writes || other.writes) && tagged(one, other))))
        return;
      const { identical, otherwise } = bases.relate(left.base, right.base);
      if (identical === FALSE && otherwise === 'never' && (left.base.varies | right.base.varies) === 0) return;
    }
    for (const write of left.groups.filter(({ writes }) => writes))
      this.compareGroups(write, right, left === right, shared, tagged);
    if (left === right) return;
    const reads = { ...left, groups: left.groups.filter(({ writes }) => !writes) };
    for (const write of right.groups.filter(({ writes }) => writes))
      this.compareGroups(write, reads, false, shared, tagged);
  }

  /** Reads come first: a write beside a read says more to the user than a write beside itself. */
  private compareGroups(
    write: Group,
    others: OfBase,
    own: boolean,
    shared: boolean,
    tagged: (one: Group, other: Group) => boolean,
  ): void {
    const writes = others.groups.filter(({ writes: also }) => also),
      [left] = write.members;
    const reads = others.groups.filter(({ writes: also }) => !also);
    for (const other of [...reads, ...(own ? writes.slice(writes.indexOf(write)) : writes)]) {
      const [right] = other.members;
      if (!tagged(write, other) || (!shared && !inTask(this.region, left) && !inTask(this.region, right))) continue;
      if (++this.pairs > MOST_PAIRS || this.effort.samples > this.lastSample) throw new Spent();
      for (const candidate of candidatesOf(this.region, left, right, shared)) {
        if (this.found.isSettled(left, right)) break;
        const [firsts, seconds] =
          candidate.first === left ? [write.members, other.members] : [other.members, write.members];
        this.compare(candidate, firsts, seconds);
      }
    }
  }

  private concurrency(
    pair: Pair,
    meeting: Condition,
    used: readonly Refutation[],
  ): { concurrent: Condition[]; doubt?: string } | undefined {
    const concurrent: Condition[] = [];
    let doubt: string | undefined;
    for (const refutation of used) {
      const constraint = refutation(pair, this, meeting);
      if (constraint.requires === FALSE) return undefined;
      if (constraint.requires !== TRUE) concurrent.push(constraint.requires);
      doubt ??= constraint.doubt;
    }
    return { concurrent, doubt };
  }

  private compare(candidate: Candidate, firsts: Access[], seconds: Access[]): void {
    const { carrier, first, second } = candidate,
      views = viewsOf(carrier),
      pair = { ...candidate, views };
    if (
      carrier.kind === 'tasks' &&
      carrier.across &&
      [first, second].some(({ base }) => this.bases.isPrivate(base, carrierBit(carrier)))
    )
      return;
    const otherBase = views[1].atom(second.base).atoms[0] as Variable;
    const { identical, otherwise } = this.bases.relate(first.base, otherBase);
    // Two pointers to the starts of blocks either are the same or do not overlap.
    const aligned =
      otherwise === 'possible' &&
      first.base.family !== otherBase.family &&
      this.bases.isStart(first.base) &&
      this.bases.isStart(otherBase);
    if (identical !== FALSE) this.compareRanges(pair, firsts, seconds, identical, 'never');
    if (otherwise === 'never' || identical === TRUE || this.found.hasAliasFinding(first, second)) return;
    if (aligned) return this.compareRanges(pair, firsts, seconds, not(identical), otherwise);
    const listed = otherwise === 'assumed' ? this.separation(pair) : undefined;
    if (listed !== undefined && this.assumptions.has(listed)) return;
    this.examine(pair, [not(identical)], [], [], otherwise, true);
  }

  private separation({ first, second }: Pair): string {
    return meaningOf({ kind: 'disjoint', operands: [first, second].map((access) => access.spelling().name).sort() });
  }

  /** Tests all the members at once, and halves the groups only where that finds something. */
  private compareRanges(pair: Pair, firsts: Access[], seconds: Access[], identical: Condition, alias: Overlap): void {
    const {
        carrier,
        views: [, other],
      } = pair,
      left = hullOf(firsts),
      hull = hullOf(seconds);
    const right: Range = { offset: other.term(hull.offset), size: other.term(hull.size) };
    const blind = this.options.engine === 'mhp' && !isConstant(subtract(left.offset, right.offset));
    const meeting = blind ? TRUE : rangesMeet(left, right);
    if (meeting === FALSE || this.found.isSettled(firsts[0], seconds[0])) return;
    const loop = carrier.kind === 'lanes' ? carrier.container : dealtAmong(carrier.container, pair.first)?.loop;
    const alone =
      loop !== undefined &&
      (carrier.kind === 'lanes' ||
        (dealtAmong(carrier.container, pair.second)?.loop === loop &&
          !containersBelow(carrier.container, loop).some(
            (outer) => outer.kind === 'recursion' || (outer.kind === 'loop' && !outer.dispatches),
          )));
    if (alone && !blind && inSeparateSlots(left, right, loop.counter, other.term(loop.counter))) return;
    const common = (members: Access[]): Condition[] =>
      members.map(assumableBounds).reduce((kept, bounds) => kept.filter((bound) => bounds.includes(bound)));
    const bounds = blind ? [] : [...common(firsts), ...common(seconds).map((bound) => other.condition(bound))];
    const single = firsts.length === 1 && seconds.length === 1,
      compared = [subtract(left.offset, right.offset), left.size, right.size];
    const met = this.examine(
      { ...pair, first: firsts[0], second: seconds[0] },
      [identical, meeting],
      compared,
      bounds,
      alias,
      single,
      blind,
    );
    if (!met || single) return;
    const halves = (members: Access[]): Access[][] => [
      members.slice(0, members.length >> 1),
      members.slice(members.length >> 1),
    ];
    if (firsts.length >= seconds.length)
      for (const half of halves(firsts)) this.compareRanges(pair, half, seconds, identical, alias);
    else for (const half of halves(seconds)) this.compareRanges(pair, firsts, half, identical, alias);
  }

  /** Returns whether the two may conflict. With `report`, a conflict becomes a race. */
  private examine(
    pair: Pair,
    meeting: Condition[],
    compared: Query['compared'],
    bounds: Condition[],
    alias: Overlap,
    report: boolean,
    blind = false,
  ): boolean {
    const { options, effort } = this,
      [, other] = pair.views;
    for (const rule of options.orderRaces ? (['data-race', 'order-race'] as const) : (['data-race'] as const)) {
      const used = refutations.filter((refutation) =>
        options.engine === 'polyhedral'
          ? POLYHEDRAL.includes(refutation)
          : rule === 'data-race' || !exclusions.includes(refutation),
      );
      const ordering = this.concurrency(pair, meeting[meeting.length - 1], used);
      if (ordering === undefined || (rule === 'order-race' && report && !changesResult(pair))) continue;
      const existing = [...this.existence(pair.first, pair.views[0]), ...this.existence(pair.second, other)];
      const own: Query['properties'] = (family) => (this.tickets.has(family) ? [{ kind: 'distinct' }] : []);
      const properties: Query['properties'] = (family) => [
        ...own(family),
        ...about(options.assertions, family).flatMap(propertyOf),
      ];
      const query: Query = {
        pair,
        meeting,
        compared,
        concurrent: ordering.concurrent,
        background: [...existing, ...bounds],
        properties,
      };
      const outcome = ask(query, effort);
      if (outcome.kind === 'none') {
        this.noteAssumptions(query, existing, own, bounds.length > 0);
        continue;
      }
      if (!report) return true;
      if (options.engine === 'polyhedral' && !inOneLoop(pair)) {
        this.incomplete ??= 'it needs may-happen-in-parallel analysis, which the polyhedral engine leaves out';
      } else if (alias !== 'never') {
        this.reportAlias(pair, alias, rule);
      } else if (!this.found.isSaturated(pair.first, pair.second)) {
        const judgement: Judgement = blind
          ? { certainty: 'possible', condition: 'the subscripts, which this engine does not compare, differ' }
          : judge(query, outcome, ordering.doubt ?? forwardDependence(pair, outcome), effort);
        this.found.add({ ...judgement, rule, pair, write: pair.first.writes ? pair.first : pair.second });
      }
      return true;
    }
    return false;
  }

  /** Lists what a proof rested on, by trying it without. */
  private noteAssumptions(query: Query, existing: Condition[], own: Query['properties'], bounded: boolean): void {
    const {
      options: { assertions },
      effort,
    } = this;
    const mentioned =
      assertions.length === 0 ? [] : [...variablesIn(query.compared), ...query.background.flatMap(variablesOf)];
    const asserted = [...new Set(mentioned.flatMap(({ family }) => about(assertions, family)))]
      .map((assertion) => `${meaningOf(assertion)} (asserted)`)
      .filter((text) => !this.assumptions.has(text));
    if (asserted.length > 0 && ask(query, effort, [], own).kind !== 'none')
      for (const text of asserted) this.assumptions.add(text);
    if (!bounded) return;
    const { base } = query.pair.first;
    if (this.inBounds.has(base) || ask({ ...query, background: existing }, effort).kind === 'none') return;
    this.inBounds.add(base);
    this.assumptions.add(`the subscripts of '${query.pair.first.spelling().name}' stay within its bounds`);
  }

  private readonly inBounds = new Set<Variable>();

  private reportAlias(pair: Pair, alias: Overlap, rule: Race['rule']): void {
    const [left, right] = [pair.first, pair.second].map((access) => access.spelling());
    const asserted = separating(this.options.assertions, [left.name, left.through], [right.name, right.through]);
    if (asserted !== undefined || alias === 'assumed')
      return void this.assumptions.add(this.separation(pair) + (asserted ? ' (asserted)' : ''));
    const operands = [...new Set([left.name, right.name])].sort();
    const assertion = spellAssertion({ kind: operands.length === 1 ? 'distinct' : 'disjoint', operands });
    const write = pair.first.writes ? pair.first : pair.second;
    this.found.add({ rule, certainty: 'possible', condition: this.separation(pair), assertion, pair, write }, true);
  }
}

const POLYHEDRAL = refutations.filter((refutation) => refutation.name === 'sameThread');

function byFamily(all: OfBase[]): Map<object, OfBase[]> {
  const families = new Map<object, OfBase[]>();
  for (const entry of all) families.set(entry.base.family, [...(families.get(entry.base.family) ?? []), entry]);
  return families;
}

function inOneLoop({ carrier, first, second }: Pair): boolean {
  const loop = carrier.kind === 'lanes' ? carrier.container : dealtAmong(carrier.container, first)?.loop;
  return (
    loop !== undefined &&
    containersBelow(carrier.container, second).concat(carrier.container).includes(loop) &&
    [...stepsIn(loop)].every(
      (step) =>
        step.kind === 'loop' || step.kind === 'assumption' || (step.kind === 'access' && step.atomic === undefined),
    )
  );
}

/** OpenMP 5 keeps the order of `a[i] = a[i + 1]` within a vector, but not under `order(concurrent)`, nor did 4.0. */
function forwardDependence(pair: Pair, outcome: ReturnType<typeof ask>): string | undefined {
  const {
    carrier,
    first,
    second,
    views: [, other],
  } = pair;
  if (
    carrier.kind !== 'lanes' ||
    outcome.kind !== 'witness' ||
    first === second ||
    isConstant(subtract(first.offset, other.term(second.offset)))
  )
    return undefined;
  const { counter } = carrier.container,
    order = outcome.values.term(counter) - outcome.values.term(other.term(counter));
  return order * compareSteps(first, second) > 0
    ? 'the compiler keeps the order of this lexically forward dependence'
    : undefined;
}

export function findRaces(region: Region, bases: Bases, options: RaceOptions, effort: Effort): RaceSearch {
  const searcher = new Searcher(region, bases, options, effort);
  try {
    if (region.kind === 'loop' || region.size !== ONE) searcher.run();
  } catch (error) {
    if (!(error instanceof Spent)) throw error;
    searcher.incomplete = 'it has too many pairs of accesses for the budget';
  }
  return { races: searcher.found.all(), assumptions: searcher.assumptions, incomplete: searcher.incomplete };
}
