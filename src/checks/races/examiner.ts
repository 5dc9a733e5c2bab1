// Examines one pair of accesses: puts the refutations' constraints and the addresses to the solver, and keeps the
// race or the assumptions that come of it.
import { containersBelow, type Context, type Pair, type Refutation } from '../../concurrency/pair.js';
import { exclusions, refutations } from '../../concurrency/refutations.js';
import { scheduledAmong, sameThread } from '../../concurrency/same-thread.js';
import { usualRuns } from '../../concurrency/usual-runs.js';
import type { Properties } from '../../dependence/lemmas.js';
import {
  inSeparateSlots,
  indexDistances,
  outerIndicesMeet,
  rangesMeet,
  subscriptsMeet,
  type Range,
} from '../../dependence/overlap.js';
import { solve, type Effort, type Outcome } from '../../dependence/solver.js';
import type { DataFact, JointFact, OrderFact } from '../../facts/fact.js';
import { accessPath } from '../../facts/path.js';
import { compareSteps, isInside, stepsIn, type Bases, type Overlap } from '../../model/model.js';
import type { Engine } from '../../model/options.js';
import type { Access, Loop, Step } from '../../model/steps.js';
import { equal } from '../../terms/compare.js';
import { FALSE, TRUE, type Condition } from '../../terms/condition.js';
import { termsIn, type Substitution } from '../../terms/substitute.js';
import { ZERO, constant, isConstant, subtract } from '../../terms/term.js';
import type { Region } from '../candidates.js';
import { existenceOf } from '../existence.js';
import type { Account, Argument } from './account.js';
import { hasDoubtedBound, trustedBounds } from './bounds.js';
import { definiteWitness, judge, mayBeDefinite } from './certainty.js';
import { ask, type Pending, type Query, type Race } from './conflict.js';
import { hullOf } from './groups.js';
import { Offers } from './offers.js';
import { changesResult } from './order-races.js';
import { Premises, propertyOf, separationOf } from './premises.js';
import { proversFor } from './provers/index.js';
import type { Prover } from './provers/prover.js';
import { RaceList } from './race-list.js';
import { SecondTry } from './second-try.js';
import { Statements, numbersIn } from './stated.js';

export interface RaceOptions {
  engine: Engine;
  asserted: readonly DataFact[];
  orderRaces: boolean;
  sampleBudget: number;
  account?: Account;
  /** Only races are of interest, and not what the proofs rest on. */
  isTrial?: boolean;
}

/** The address part of a query, and the same without the subscripts that are only assumed to be in range. */
interface Addresses extends Pick<Query, 'overlapping' | 'compared'> {
  assumed: Condition[];
  /** Absent if there is no cheap way to ask without the assumption. */
  unassumed: Condition[] | undefined;
}

interface Manner {
  /** There is one access on each side, and no hull of several. */
  single: boolean;
  /** The array has a finding, so a further possible one would be merged away. Only a definite one is looked for. */
  explained: boolean;
  /** The pointers only may overlap, which makes the race a possible one with a witness or without. */
  aliased: boolean;
}

interface Conflict {
  rule: Race['rule'];
  query: Query;
  outcome: Outcome;
  doubt: OrderFact | undefined;
}

/** The loop whose iterations are the two instances, if both accesses are in it. */
function commonLoop({ parallelism, first, second }: Pair): Loop | undefined {
  const loop =
    parallelism.kind === 'lanes' ? parallelism.container : scheduledAmong(parallelism.container, first)?.loop;
  return loop !== undefined && isInside(second, loop) ? loop : undefined;
}

/** Whether two instances of the loop's body are always two different iterations. */
function runsOnce({ parallelism }: Pair, loop: Loop): boolean {
  return (
    parallelism.kind === 'lanes' ||
    containersBelow(parallelism.container, loop).every(
      (outer) => outer.kind !== 'recursion' && (outer.kind !== 'loop' || outer.dispatches),
    )
  );
}

function isUnsynchronised(step: Step): boolean {
  return step.kind === 'loop' || step.kind === 'assumption' || (step.kind === 'access' && step.atomic === undefined);
}

/** OpenMP 5 keeps the order of `a[i] = a[i + 1]` within a vector, but not under `order(concurrent)`, nor did 4.0. */
function forwardDependence({ query: { pair, compared }, outcome }: Conflict): OrderFact | undefined {
  const { parallelism, first, second, views } = pair;
  if (parallelism.kind !== 'lanes' || outcome.kind !== 'witness' || compared.every(isConstant)) return undefined;
  const { counter } = parallelism.container,
    order = outcome.values.term(subtract(counter, views[1].term(counter)));
  return order * compareSteps(first, second) > 0 ? { kind: 'forward-dependence' } : undefined;
}

export class Examiner implements Context {
  readonly found = new RaceList();
  readonly premises: Premises;
  readonly prover: Required<Prover>;
  undecidable: string | undefined;
  private readonly secondTry: SecondTry;
  private readonly statements: Statements;
  private readonly offers: Offers;

  constructor(
    region: Region,
    readonly bases: Bases,
    private readonly options: RaceOptions,
    private readonly effort: Effort,
  ) {
    this.premises = new Premises(options.asserted, (access) => this.found.nameOf(access), options.account);
    this.prover = proversFor({ region, bases, premises: this.premises, effort });
    this.secondTry = new SecondTry(this.prover, effort);
    this.statements = new Statements(region, bases, this.premises);
    this.offers = new Offers(this.statements, this.prover, effort);
  }

  refute(essential: Condition[]): boolean {
    return solve({ essential, background: [] }, this.effort).kind === 'none';
  }

  existence(step: Step, view: Substitution): Condition[] {
    return existenceOf(step, this.effort).map((condition) => view.condition(condition));
  }

  private readonly provenProperties: Properties = (family) => this.prover.propertiesOf(family);

  private readonly properties: Properties = (family) => [
    ...this.provenProperties(family),
    ...this.premises.assertedOf(family).map(propertyOf),
  ];

  private refutationsFor(rule: Race['rule']): readonly Refutation[] {
    if (this.options.engine === 'polyhedral') return [sameThread];
    return rule === 'data-race' ? refutations : refutations.filter((refutation) => !exclusions.includes(refutation));
  }

  /** `addresses` is only worked out for a pair that the cheap refutations leave. */
  private conflict(
    pair: Pair,
    rule: Race['rule'],
    overlapping: Condition,
    addresses: () => Addresses,
    { single, explained, aliased }: Manner,
  ): Conflict | undefined {
    const { account } = this.options,
      concurrent = new Map<Condition, Argument>();
    let doubt: OrderFact | undefined;
    for (const refutation of this.refutationsFor(rule)) {
      const constraint = refutation(pair, this, overlapping);
      if (constraint.requires === FALSE) return void account?.credit(refutation);
      if (constraint.requires !== TRUE) concurrent.set(constraint.requires, refutation);
      doubt ??= constraint.doubt;
      if (explained && doubt !== undefined) return undefined;
    }
    const existing = [...this.existence(pair.first, pair.views[0]), ...this.existence(pair.second, pair.views[1])];
    const { assumed, unassumed, overlapping: sameByte, compared } = addresses();
    const bare: Query = {
      pair,
      overlapping: sameByte,
      compared,
      concurrent: [...concurrent.keys()],
      background: [...existing, ...assumed],
      properties: this.properties,
      hulls: !single,
      briefly: aliased,
    };
    const stated = new Map(this.premises.jointFacts.map((fact) => [fact, this.statements.conditionsOf(fact, bare)])),
      plain = { ...bare, stated: [...stated.values()].flat() };
    // This takes questions of its own, so it waits until there is a race to doubt.
    const conflictOf = (outcome: Outcome): Conflict => {
      if (single && !aliased && this.options.engine !== 'polyhedral')
        doubt ??= usualRuns(pair, this, overlapping).doubt;
      return { rule, query: plain, outcome, doubt };
    };
    if (explained) {
      const outcome = definiteWitness(plain, this.effort);
      return outcome && this.secondTry.prove(plain, outcome) === undefined ? conflictOf(outcome) : undefined;
    }
    const outcome = ask(plain, this.effort),
      query = outcome.kind === 'none' ? plain : this.secondTry.prove(plain, outcome);
    if (query === undefined) return conflictOf(outcome);
    if (this.options.isTrial) return undefined;
    account?.noteProof({ query, refutations: concurrent });
    this.noteAssertions(query, stated);
    if (unassumed === undefined) this.premises.assumeInBounds(pair.first);
    else if (assumed.length > 0)
      this.noteBounds({
        ...query,
        overlapping: unassumed,
        background: query.background.filter((known) => !assumed.includes(known)),
      });
    return undefined;
  }

  private anyConflict(
    pair: Pair,
    overlapping: Condition,
    addresses: () => Addresses,
    manner: Manner,
  ): Conflict | undefined {
    const conflict = this.conflict(pair, 'data-race', overlapping, addresses, manner);
    if (conflict !== undefined || !this.options.orderRaces || (manner.single && !changesResult(pair))) return conflict;
    return this.conflict(pair, 'order-race', overlapping, addresses, manner);
  }

  /** What a proof rested on is found by trying it without. */
  private noteAssertions(query: Query, stated: ReadonlyMap<JointFact, Condition[]>): void {
    const { premises } = this;
    if (!premises.hasAssertions) return;
    const applied = [...stated].filter(([, conditions]) => conditions.length > 0),
      facts = [
        ...numbersIn([...query.overlapping, ...query.background]).flatMap(({ family }) => premises.assertedOf(family)),
        ...applied.map(([fact]) => fact),
      ];
    if (facts.every((fact) => premises.isUsed(fact))) return;
    if (ask({ ...query, stated: [] }, this.effort, [], this.provenProperties).kind !== 'none')
      for (const fact of facts) premises.use(fact);
  }

  private noteBounds(unassumed: Query): void {
    const { premises } = this,
      { first } = unassumed.pair;
    if (!premises.isAssumedInBounds(first) && ask({ ...unassumed, briefly: true }, this.effort).kind !== 'none')
      premises.assumeInBounds(first);
  }

  get comparesSubscripts(): boolean {
    return this.options.engine !== 'mhp';
  }

  /** Returns whether any of the accesses may conflict. With one on each side, that is a race. */
  examineRanges(group: Pair, firsts: Access[], seconds: Access[], bases: Condition, aliased: boolean): boolean {
    const pair = { parallelism: group.parallelism, first: firsts[0], second: seconds[0], views: group.views },
      [, other] = pair.views,
      { effort } = this;
    const explained = this.found.isExplained(pair.first, pair.second);
    if (explained && (aliased || !mayBeDefinite(pair))) return false;
    const left = hullOf(firsts),
      hull = hullOf(seconds),
      right: Range = { offset: other.term(hull.offset), size: other.term(hull.size) };
    const distance = subtract(left.offset, right.offset),
      blind = !this.comparesSubscripts && !isConstant(distance);
    if (explained && blind) return false;
    const overlapping = blind ? TRUE : rangesMeet(left, right),
      loop = overlapping === FALSE || blind ? undefined : commonLoop(pair);
    if (
      overlapping === FALSE ||
      (loop && runsOnce(pair, loop) && inSeparateSlots(left, right, loop.counter, other.term(loop.counter)))
    ) {
      this.options.account?.credit(overlapping === FALSE ? rangesMeet : inSeparateSlots);
      return false;
    }
    const addresses = (): Addresses => {
      // Whether `rows[index[i]]` is the same row twice rests on data, just as an offset may.
      const choosing = aliased ? [] : termsIn(bases).filter(({ opaque }) => opaque);
      const compared = [distance, left.size, right.size, ...choosing],
        unassumed = [bases, overlapping];
      if (blind) return { overlapping: unassumed, compared, assumed: [], unassumed };
      const own = trustedBounds(firsts, effort),
        theirs = trustedBounds(seconds, effort);
      const indices =
        own.element && theirs.element && !aliased ? indexDistances(own.element, theirs.element, other) : undefined;
      if (indices !== undefined && own.element && theirs.element) {
        const parts = [
          [own.element, left],
          [theirs.element, right],
        ] as const;
        const [one, two] = parts.map(([{ within }, { size }]) => ({ offset: constant(within), size }));
        const same = [bases, rangesMeet(one, two), ...indices.map((index) => equal(index, ZERO))];
        return {
          overlapping: same,
          compared: [...indices, ...choosing],
          assumed: [],
          unassumed: parts.some(([{ assumed }]) => assumed) ? undefined : same,
        };
      }
      const outer =
        own.element && theirs.element && !aliased ? outerIndicesMeet(own.element, theirs.element, other) : [];
      if (outer.length > 0) {
        const same = [bases, ...outer, overlapping],
          isAssumed = own.element?.assumed === true || theirs.element?.assumed === true;
        return { overlapping: same, compared, assumed: [], unassumed: isAssumed ? undefined : same };
      }
      const renamed = theirs.bounds.map((bound) => ({ ...bound, value: other.term(bound.value) }));
      const assumed = [...own.assumed, ...theirs.assumed.map((condition) => other.condition(condition))];
      return {
        overlapping: [bases, ...subscriptsMeet(left, own.bounds, right, renamed)],
        compared,
        assumed,
        unassumed,
      };
    };
    const single = firsts.length === 1 && seconds.length === 1;
    const conflict = this.anyConflict(pair, overlapping, addresses, { single, explained, aliased });
    if (conflict === undefined && !explained && [...firsts, ...seconds].some((one) => hasDoubtedBound(one, effort)))
      return this.examineOverrun(pair, [bases, overlapping], single);
    if (conflict === undefined || !single || !this.isDecidable(pair)) return conflict !== undefined;
    if (aliased) this.reportAlias(conflict, 'possible');
    else if (blind)
      this.report(conflict, {
        certainty: 'possible',
        needs: () => [{ kind: 'subscripts-differ' }],
      });
    else {
      const { query, outcome, doubt = forwardDependence(conflict) } = conflict;
      if (!explained) this.report(conflict, judge(query, outcome, doubt, effort, this.offers));
      else if (doubt === undefined && outcome.kind === 'witness')
        this.report(conflict, { certainty: 'definite', values: outcome.values });
    }
    return true;
  }

  /** For accesses that are apart while they stay in bounds, which the program's input may keep them from doing. */
  private examineOverrun(pair: Pair, overlapping: Condition[], single: boolean): boolean {
    const addresses = (): Addresses => ({ overlapping, compared: [], assumed: [], unassumed: [] }),
      conflict = this.anyConflict(pair, TRUE, addresses, { single, explained: false, aliased: false });
    if (conflict !== undefined && single && this.isDecidable(pair)) {
      const paths = [accessPath(this.found.nameOf(pair.first))];
      this.report(conflict, { certainty: 'possible', needs: () => [{ kind: 'in-bounds', paths }] });
    }
    return conflict !== undefined;
  }

  /** For two pointers that may lead into one block at any distance. `bases` says when they are not the same. */
  examineAlias(pair: Pair, bases: Condition, overlap: Overlap): void {
    if (
      overlap === 'assumed'
        ? this.premises.areAssumedApart(pair.first, pair.second)
        : this.found.isExplained(pair.first, pair.second)
    )
      return;
    const conflict = this.anyConflict(
      pair,
      TRUE,
      () => ({ overlapping: [bases], compared: [], assumed: [], unassumed: [] }),
      { single: true, explained: false, aliased: true },
    );
    if (conflict !== undefined && this.isDecidable(pair)) this.reportAlias(conflict, overlap);
  }

  private isDecidable(pair: Pair): boolean {
    const loop = this.options.engine === 'polyhedral' ? commonLoop(pair) : undefined;
    if (
      this.options.engine !== 'polyhedral' ||
      (loop !== undefined && runsOnce(pair, loop) && [...stepsIn(loop)].every(isUnsynchronised))
    )
      return true;
    this.undecidable = 'it needs may-happen-in-parallel analysis, which the polyhedral engine leaves out';
    return false;
  }

  private report({ rule, query: { pair } }: Conflict, judgement: Pending, aliasing = false): void {
    this.found.add({ ...judgement, rule, pair, write: pair.first.writes ? pair.first : pair.second }, aliasing);
  }

  private reportAlias(conflict: Conflict, overlap: Overlap): void {
    const { first, second } = conflict.query.pair,
      { premises } = this;
    if (premises.isAssertedApart(first, second)) premises.use(separationOf(first, second));
    else if (overlap === 'assumed') premises.assumeApart([first, second]);
    else {
      const isCoarse = (): boolean => [first, second].some(({ base }) => this.bases.isCoarse(base));
      this.report(
        conflict,
        { certainty: 'possible', needs: () => [{ ...separationOf(first, second), isCoarse: isCoarse() }] },
        true,
      );
    }
  }
}
