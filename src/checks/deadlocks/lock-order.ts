// Cycles in the order of locks: threads that each hold one lock and wait for that of the next.
//
//   set(a); set(b);    beside    set(b); set(a);
//   set(fork[t]); set(fork[(t + 1) % 5]);
import { asHeld, conflict, holdingAt, isShared, type Held } from '../../concurrency/locksets.js';
import { isFixed } from '../../concurrency/pair.js';
import { remembered } from '../../concurrency/remembered.js';
import { groupBy } from '../../model/group-by.js';
import { isInside, teamOf } from '../../model/model.js';
import type { AcquireRelease, ExclusionKind } from '../../model/steps.js';
import { less } from '../../terms/compare.js';
import { FALSE, all, and, given, not, type Condition } from '../../terms/condition.js';
import { Substitution } from '../../terms/substitute.js';
import { constant } from '../../terms/term.js';
import type { Waypoint } from './branches.js';
import { unfollowedOrder, unseenRelease } from './doubts.js';
import { concurrent, instanceOf, sameLock, type Instance } from './instances.js';
import { takerOf, type Locks } from './locks.js';
import type { Answer, Deadlock, Scope } from './scope.js';
import { lockName, lockVariable } from './wording.js';

const LONGEST_CYCLE = 8,
  LONGEST_CYCLE_OF_DATA = 3;
const MOST_CHAINS = 400,
  MOST_SAMPLES = 2000;
const MOST_THREADS_LISTED = 64;
const GATES: readonly ExclusionKind[] = ['lock', 'nest-lock', 'critical', 'mutex', 'ordered'];

/** A request that is made with another lock held. */
interface Edge {
  held: Held;
  request: AcquireRelease;
  when: Condition;
}

type Link = Edge & Instance<AcquireRelease>;

class CycleSearch {
  readonly found: Deadlock[] = [];
  private readonly reported = new Set<object>();
  /** A chain that might have been part of a cycle, had the search gone on. */
  private unfinished: Edge[] | undefined;

  constructor(private readonly scope: Scope) {}

  private link(edge: Edge): Link {
    return { ...edge, ...instanceOf(this.scope.region, edge.request) };
  }

  /** When `waiter` asks for the lock that `holder` has. */
  private waitsFor(waiter: Link, holder: Link): Condition {
    if (!conflict(asHeld(waiter.request), holder.held)) return FALSE;
    return sameLock(this.scope.bases, waiter.view.term(waiter.request.address), holder.view.term(holder.held.address));
  }

  /** No lock is held by both, which also rules out a cycle inside a common outer lock. */
  private holdApart(left: Link, right: Link): Condition[] {
    const [own, theirs] = [left, right].map(({ request, view }) =>
      holdingAt(request)
        .held.filter(({ what, enters }) => GATES.includes(what) && isInside(enters[0], this.scope.region))
        .map(({ what, address, counts, enters }) => ({
          what,
          enters,
          address: view.term(address),
          when: view.condition(given(counts[0], request.guard)),
        })),
    );
    return own.flatMap((one) =>
      theirs
        .filter((match) => conflict(one, match))
        .map((match) => not(all([one.when, match.when, sameLock(this.scope.bases, one.address, match.address)]))),
    );
  }

  /** Leaves out the edges that cannot be on a cycle, and returns those that can follow each of the rest. */
  private successors(edges: Edge[]): Map<Edge, Edge[]> {
    // Which lock an edge holds or wants rests on that lock's kind, address and mode alone, and many edges share those.
    const lockOf = ({ what, address }: Held | AcquireRelease): string => `${what} ${address.id}`,
      keyOf = (lock: Held | AcquireRelease): string =>
        `${lockOf(lock)} ${isShared('enters' in lock ? lock : asHeld(lock))}`;
    const holders = [...groupBy(edges, ({ held }) => keyOf(held)).values()].map((own) => ({
      own,
      link: this.link(own[0]),
    }));
    const positions = new Map(edges.map((edge, position) => [edge, position])),
      next = new Map<Edge, Edge[]>();
    const variable = holders.filter(({ link }) => !isFixed(link.held.address)),
      named = groupBy(holders, ({ link }) => lockOf(link.held));
    for (const waiting of groupBy(edges, ({ request }) => keyOf(request)).values()) {
      const waiter = this.link(waiting[0]),
        same = named.get(lockOf(waiter.request)) ?? [];
      const later = (isFixed(waiter.request.address) ? [...variable, ...same] : holders)
        .filter(({ link }) => this.waitsFor(waiter, link) !== FALSE)
        .flatMap(({ own }) => own)
        .sort((left, right) => (positions.get(left) ?? 0) - (positions.get(right) ?? 0));
      for (const edge of waiting) next.set(edge, later);
    }
    // Edges that wait for one lock share their list of successors, so the search for a way back goes by lists.
    const reachable = new Map<Edge[], Set<Edge[]>>(),
      listsWith = new Map<Edge, Edge[][]>();
    const lists = [...new Set(next.values())];
    for (const list of lists) for (const edge of list) remembered(listsWith, edge, () => []).push(list);
    const isOnCycle = (start: Edge): boolean => {
      const first = next.get(start) ?? [];
      const reached = (): Set<Edge[]> => {
        const found = new Set([first]);
        for (const list of found) for (const edge of list) found.add(next.get(edge) ?? first);
        return found;
      };
      return (listsWith.get(start) ?? []).some((list) => remembered(reachable, first, reached).has(list));
    };
    const cyclic = new Set(edges.filter(isOnCycle)),
      kept = new Map(lists.map((list) => [list, list.filter((edge) => cyclic.has(edge))]));
    return new Map([...cyclic].map((edge) => [edge, kept.get(next.get(edge) ?? []) ?? []]));
  }

  /** Locks that are always taken by rising address, or always by falling, form no cycle of any length. */
  private isSorted(edges: Edge[]): boolean {
    const never = ({ held, request, when }: Edge, rising: boolean): boolean => {
      const against = rising ? less(request.address, held.address) : less(held.address, request.address);
      return this.scope.solve([against, when], this.scope.existence(request)).kind === 'none';
    };
    return [true, false].some((rising) => edges.every((edge) => never(edge, rising)));
  }

  /** Where the thread's number alone picks the locks, their order can be written out and sorted. */
  private hasRanking(edges: Edge[]): boolean {
    const { region, requested = Infinity } = this.scope;
    if (requested > MOST_THREADS_LISTED) return false;
    const views = Array.from({ length: requested }, (_, own) => new Substitution([[region.thread, constant(own)]]));
    let order = edges.flatMap(({ held, request, when }) =>
      views
        .filter((view) => view.condition(when) !== FALSE)
        .map((view) => [held, request].map(({ address }) => view.term(address))),
    );
    if (!order.flat().every(isFixed)) return false;
    for (let size = Infinity; order.length < size;) {
      const wanted = new Set(order.map(([, later]) => later));
      size = order.length;
      order = order.filter(([earlier]) => wanted.has(earlier));
    }
    return order.length === 0;
  }

  /** Whether each thread of the chain can wait for the next, and with `closed` the last for the first. */
  private ask(chain: Link[], closed: boolean): Answer & { isVague: boolean } {
    const { scope } = this,
      waits = (closed ? chain : chain.slice(0, -1)).map((link, index) =>
        this.waitsFor(link, chain[(index + 1) % chain.length]),
      );
    const isVague = waits.some(({ opaque }) => opaque);
    if (waits.includes(FALSE)) return { kind: 'none', isVague };
    const together = chain.flatMap((link, index) =>
      chain.slice(0, index).flatMap((earlier) => [concurrent(scope, earlier, link), ...this.holdApart(earlier, link)]),
    );
    const essential = [...waits, ...chain.map(({ view, when }) => view.condition(when)), ...together],
      background = chain.flatMap(({ request, view }) => scope.existence(request, view));
    return { ...(closed ? scope.ask(essential, background) : scope.solve(essential, background)), isVague };
  }

  /** Returns whether longer chains that start like this one are worth trying. */
  private close(chain: Link[]): boolean {
    const { kind, isVague, doubt } = this.ask(chain, true);
    if (kind === 'witness')
      this.report(chain, isVague ? 'the data never has two threads take the same locks in opposite orders' : doubt);
    if (kind === 'undecided') this.unfinished ??= chain;
    if (kind !== 'none' || chain.length >= (this.scope.requested ?? Infinity)) return false;
    if (this.ask(chain, false).kind === 'none') return false;
    const mayGrow = chain.length < (isVague ? LONGEST_CYCLE_OF_DATA : LONGEST_CYCLE);
    if (!mayGrow) this.unfinished ??= chain;
    return mayGrow;
  }

  /** A search that its budget has ended leaves a possible finding, unless it has found a cycle. */
  private reportUnfinished([{ held, request, when }]: Edge[]): void {
    const taker = takerOf(held, when),
      { survival, branches } = this.scope,
      reach = survival.reach(request, when);
    const places: Waypoint[] = [
      [request, `a thread waits for ${lockName(request)}`],
      [taker, `while it holds ${lockName(taker)}, taken here`],
    ];
    this.found.push({
      rule: 'lock-deadlock',
      variable: lockVariable(request),
      summary: 'the order of the locks has cycles, and the budget did not suffice to rule them all out',
      places,
      doubt: 'the threads never close one of those cycles',
      witness: '',
      likelihood: branches.probability(reach, request),
      paths: [branches.path(reach, places.toReversed())],
      help: 'take the locks in one order everywhere',
    });
  }

  private report(chain: Link[], doubt: string | undefined): void {
    const { scope } = this,
      { survival, branches } = scope;
    const sides = chain.map(({ held, request, when }) => {
      const taker = takerOf(held, when),
        reach = survival.reach(request, when);
      const unsure =
        unseenRelease(scope, held, when, request) ?? unfollowedOrder(scope, request) ?? scope.doubt(reach, request);
      return { taker, request, reach, unsure, has: lockName(taker), wants: lockName(request) };
    });
    const distinct = sides.filter(
      (side, index) => sides.findIndex(({ request }) => request === side.request) === index,
    );
    for (const { request } of chain) this.reported.add(request.site.instruction);
    const [{ has, wants, request }] = sides,
      alike = has === wants;
    this.found.push({
      rule: 'lock-deadlock',
      variable: lockVariable(request),
      summary: alike
        ? `the locks '${lockVariable(request)}' are taken in no fixed order`
        : chain.length === 2
          ? `${has} and ${wants} are taken in both orders`
          : `${has} and ${wants} are part of a cycle of ${chain.length} locks`,
      places: distinct.flatMap((side): Waypoint[] => [
        [side.request, `a thread waits for ${side.wants}`],
        [side.taker, `while it holds ${side.has}, taken here`],
      ]),
      doubt: distinct.map(({ unsure }) => unsure).find(Boolean) ?? doubt,
      witness:
        chain.length === 2
          ? '2 threads each hold the lock that the other waits for'
          : `${chain.length} threads each hold the lock that the next waits for`,
      likelihood: distinct.reduce((product, side) => product * branches.probability(side.reach, side.request), 1),
      paths: distinct.map((side) =>
        branches.path(side.reach, [
          [side.taker, `takes ${side.has}`],
          [side.request, `waits for ${side.wants}`],
        ]),
      ),
      help: alike ? 'take the lock with the lower index first' : 'take the locks in one order everywhere',
    });
  }

  /** Short cycles first. Each is tried from its earliest edge only. */
  private search(all: Edge[]): void {
    const next = this.successors(all),
      edges = [...next.keys()],
      { effort } = this.scope,
      lastSample = effort.samples + MOST_SAMPLES;
    const positions = new Map(edges.map((edge, position) => [edge, position]));
    if (this.isSorted(edges) || this.hasRanking(edges)) return;
    const chains = edges.map((edge) => [edge]);
    for (const chain of chains) {
      for (const edge of next.get(chain[chain.length - 1]) ?? []) {
        const longer = [...chain, edge];
        if (effort.samples > lastSample) return void (this.unfinished = longer);
        if ((positions.get(edge) ?? 0) < (positions.get(chain[0]) ?? 0)) continue;
        if (longer.some(({ request }) => this.reported.has(request.site.instruction))) continue;
        if (!this.close(longer.map((one) => this.link(one)))) continue;
        if (chains.length < edges.length + MOST_CHAINS) chains.push(longer);
        else this.unfinished ??= longer;
      }
    }
  }

  run(edges: Edge[]): void {
    this.search(edges);
    if (this.found.length === 0 && this.unfinished !== undefined) this.reportUnfinished(this.unfinished);
  }
}

export function lockCycles(scope: Scope, locks: Locks): Deadlock[] {
  const edges = locks.requests
    .filter((request) => teamOf(request) === scope.region)
    .flatMap((request) =>
      locks
        .heldIn(holdingAt(request), request)
        .map((held) => ({ held, request, when: and(held.counts[0], request.guard) })),
    )
    .filter(
      ({ held, request, when }) =>
        when !== FALSE && held.address !== request.address && !locks.isHandedOver(held, request, when),
    );
  const search = new CycleSearch(scope);
  search.run(edges);
  return search.found;
}
