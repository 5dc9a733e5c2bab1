// Cycles in the order of locks: threads that each hold one lock and wait for that of the next.
//
//   set(a); set(b);    beside    set(b); set(a);
//   set(fork[t]); set(fork[(t + 1) % 5]);
import { holdingAt, type Held } from '../../concurrency/locksets.js';
import { remembered } from '../../concurrency/remembered.js';
import { groupBy } from '../../model/group-by.js';
import { isInside, teamOf } from '../../model/model.js';
import type { AcquireRelease, ExclusionKind } from '../../model/steps.js';
import { less } from '../../terms/compare.js';
import { FALSE, all, and, given, not, type Condition } from '../../terms/condition.js';
import type { Waypoint } from './branches.js';
import { unfollowedOrder, unseenRelease } from './doubts.js';
import { concurrent, instanceOf, sameLock, type Instance } from './instances.js';
import { takerOf, type Locks } from './locks.js';
import type { Deadlock, Scope } from './scope.js';
import { lockName, lockVariable } from './wording.js';

const LONGEST_CYCLE = 8,
  LONGEST_CYCLE_OF_DATA = 3;
const MOST_CHAINS = 400,
  MOST_SAMPLES = 2000;
const GATES: readonly ExclusionKind[] = ['lock', 'nest-lock', 'critical', 'mutex', 'ordered'];

/** A request that is made with another lock held. */
interface Edge {
  held: Held;
  request: AcquireRelease;
  when: Condition;
}

type Link = Edge & Instance<AcquireRelease>;

/** A lock at a constant place in a variable, like that of a `critical`. It is no other lock of that sort. */
function isNamed({ address }: Held | AcquireRelease): boolean {
  const [atom] = address.atoms;
  return (
    address.atoms.length === 1 &&
    address.varies === 0 &&
    atom.kind === 'variable' &&
    atom.family.role === 'block' &&
    atom.args.length === 0
  );
}

class CycleSearch {
  readonly found: Deadlock[] = [];
  private readonly reported = new Set<object>();

  constructor(private readonly scope: Scope) {}

  private link(edge: Edge): Link {
    return { ...edge, ...instanceOf(this.scope.region, edge.request) };
  }

  /** When `waiter` asks for the lock that `holder` has. */
  private waitsFor(waiter: Link, holder: Link): Condition {
    if (waiter.request.what !== holder.held.what) return FALSE;
    return sameLock(this.scope.bases, waiter.view.term(waiter.request.address), holder.view.term(holder.held.address));
  }

  /** No lock is held by both, which also rules out a cycle inside a common outer lock. */
  private holdApart(left: Link, right: Link): Condition[] {
    const [own, theirs] = [left, right].map(({ request, view }) =>
      holdingAt(request)
        .held.filter(({ what, enters }) => GATES.includes(what) && isInside(enters[0], this.scope.region))
        .map(({ what, address, counts }) => ({
          what,
          address: view.term(address),
          when: view.condition(given(counts[0], request.guard)),
        })),
    );
    return own.flatMap((one) =>
      theirs
        .filter(({ what }) => what === one.what)
        .map((match) => not(all([one.when, match.when, sameLock(this.scope.bases, one.address, match.address)]))),
    );
  }

  /** Leaves out the edges that cannot be on a cycle, and returns those that can follow each of the rest. */
  private successors(edges: Edge[]): Map<Edge, Edge[]> {
    // Which lock an edge holds or wants rests on that lock's kind and address alone, and many edges share those.
    const keyOf = ({ what, address }: Held | AcquireRelease): string => `${what} ${address.id}`;
    const holders = [...groupBy(edges, ({ held }) => keyOf(held)).values()].map((own) => ({
      own,
      link: this.link(own[0]),
    }));
    const positions = new Map(edges.map((edge, position) => [edge, position])),
      next = new Map<Edge, Edge[]>();
    const variable = holders.filter(({ link }) => !isNamed(link.held)),
      named = new Map(holders.map((holder) => [keyOf(holder.link.held), holder]));
    for (const [key, waiting] of groupBy(edges, ({ request }) => keyOf(request))) {
      const waiter = this.link(waiting[0]),
        same = named.get(key);
      const later = (isNamed(waiter.request) ? [...variable, ...(same ? [same] : [])] : holders)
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

  /** Returns whether longer chains that start like this one are worth trying. */
  private close(chain: Link[]): boolean {
    const { scope } = this,
      waits = chain.map((link, index) => this.waitsFor(link, chain[(index + 1) % chain.length]));
    const vague = waits.some(({ opaque }) => opaque),
      mayGrow = chain.length < Math.min(scope.requested ?? Infinity, vague ? LONGEST_CYCLE_OF_DATA : LONGEST_CYCLE);
    if (waits.includes(FALSE)) return mayGrow;
    const together = chain.flatMap((link, index) =>
      chain.slice(0, index).flatMap((earlier) => [concurrent(scope, earlier, link), ...this.holdApart(earlier, link)]),
    );
    const answer = scope.ask(
      [...waits, ...chain.map(({ view, when }) => view.condition(when)), ...together],
      chain.flatMap(({ request, view }) => scope.existence(request, view)),
    );
    if (answer.kind !== 'witness') return answer.kind === 'none' && mayGrow;
    this.report(chain, vague ? 'the data never has two threads take the same locks in opposite orders' : answer.doubt);
    return false;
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
  run(all: Edge[]): void {
    const next = this.successors(all),
      edges = [...next.keys()],
      { effort } = this.scope,
      lastSample = effort.samples + MOST_SAMPLES;
    const positions = new Map(edges.map((edge, position) => [edge, position]));
    if (this.isSorted(edges)) return;
    const chains = edges.map((edge) => [edge]);
    for (const chain of chains) {
      for (const edge of next.get(chain[chain.length - 1]) ?? []) {
        const longer = [...chain, edge];
        if (effort.samples > lastSample) return;
        if ((positions.get(edge) ?? 0) < (positions.get(chain[0]) ?? 0)) continue;
        if (longer.some(({ request }) => this.reported.has(request.site.instruction))) continue;
        if (this.close(longer.map((one) => this.link(one))) && chains.length < edges.length + MOST_CHAINS)
          chains.push(longer);
      }
    }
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
