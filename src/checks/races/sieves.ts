// Rules out pairs in bulk, so that an object with many accesses does not cost the square of their number. Each sieve
// looks at every group once, and says of whole classes what a refutation or the solver would say of each pair in them.
import { locksetOf } from '../../concurrency/exclusion.js';
import { isShared } from '../../concurrency/locksets.js';
import { parallelismBit, type Parallelism } from '../../concurrency/pair.js';
import { phaseOf } from '../../concurrency/phases.js';
import { commonPinsOf } from '../../concurrency/same-thread.js';
import type { Engine } from '../../model/options.js';
import type { Access } from '../../model/steps.js';
import { TRUE, given } from '../../terms/condition.js';
import { gcd, partsWhere, strideOf, subtract } from '../../terms/term.js';
import { inTask, type Region } from '../candidates.js';
import type { Account } from './account.js';
import { hullOf, type Group } from './groups.js';
import { disjointIntervals, maskWhere, sharingLabel, type Mask, type Relation } from './masks.js';
import type { Prover } from './provers/prover.js';
import { unorderedTasks } from './task-sieve.js';

/** With fewer groups than this, their pairs cost less than the provers, the graph of tasks, or sifting two objects. */
export const FEW_GROUPS = 12;

export interface Sifting {
  region: Region;
  prover: Required<Prover>;
  engine: Engine;
  /** Whether accesses that exclude each other are of interest too. */
  orderRaces: boolean;
  account?: Account;
}

/** The groups that each may race with: on another thread or lane, and as a task of the same thread. */
export type Rivals = (index: number) => { peers: Mask; tasks: Mask };

interface Sieve {
  /** Whether it also keeps apart the tasks of one thread. */
  holdsForTasks: boolean;
  /** The engine that leaves this argument out. */
  notIn: Engine;
  /** For each group, those that it cannot race with. `accesses` has the first member of each. */
  apart(accesses: readonly Access[], sifting: Sifting, groups: readonly Group[]): Relation | undefined;
}

/** The widest way in which two instances of the region's steps differ. */
function widestIn(region: Region): Parallelism {
  if (region.kind === 'root') return { kind: 'tasks', container: region, across: false, team: region };
  return region.kind === 'team' ? { kind: 'threads', container: region } : { kind: 'lanes', container: region };
}

function haveOneBase(accesses: readonly Access[], region: Region): boolean {
  const [{ base }] = accesses;
  return base.varies < parallelismBit(widestIn(region)) && accesses.every((access) => access.base === base);
}

const inOtherPhases: Sieve['apart'] = (accesses, { region }) => {
  if (region.kind !== 'team') return undefined;
  const phases = accesses.map((access) => phaseOf(region, access)),
    counted = disjointIntervals(phases.map(({ interval }) => interval));
  const together = sharingLabel(phases.map(({ starts }) => starts ?? [])),
    placed = maskWhere(phases, ({ starts }) => starts !== undefined);
  return (index) => counted(index) | (phases[index].starts === undefined ? 0n : placed & ~together(index));
};

const onOneThread: Sieve['apart'] = (accesses, { region }) =>
  region.kind === 'team' ? sharingLabel(accesses.map((access) => commonPinsOf(region, access))) : undefined;

const excluded: Sieve['apart'] = (accesses, { region, orderRaces }) => {
  const widest = widestIn(region),
    bit = parallelismBit(widest);
  const locksOf = (access: Access): string[] =>
    locksetOf(access, widest)
      .filter((held) => !isShared(held))
      .filter(({ address, counts }) => address.varies < bit && given(counts[0], access.guard) === TRUE)
      .map(({ what, address }) => `${what} ${address.id}`);
  return sharingLabel(
    accesses.map((access) => [
      ...(access.atomic === undefined ? [] : ['atomic']),
      ...(orderRaces ? [] : locksOf(access)),
    ]),
  );
};

/** Compares offsets modulo the stride that they all have, which tells apart constant subscripts and struct members. */
const atOtherOffsets: Sieve['apart'] = (accesses, { region }, groups) => {
  if (!haveOneBase(accesses, region)) return undefined;
  const bit = parallelismBit(widestIn(region)),
    origin = partsWhere(accesses[0].offset, ({ varies }) => varies < bit);
  const stride = accesses.reduce((common, { offset }) => gcd(common, strideOf(subtract(offset, origin))), 0);
  return disjointIntervals(
    groups.map(({ members }) => {
      const { offset, size } = hullOf(members),
        start = stride === 0 ? offset.constant : ((offset.constant % stride) + stride) % stride;
      return stride === 0 || start + size.max <= stride ? [start, start + size.max - 1] : [-Infinity, Infinity];
    }),
  );
};

const inOneClass: Sieve['apart'] = (accesses, { region, prover }, groups) => {
  if (groups.length < FEW_GROUPS || !haveOneBase(accesses, region)) return undefined;
  const labels = new Map(groups.map((group): [Group, Group[][]] => [group, []]));
  for (const members of prover.partition(groups)) for (const group of members) labels.get(group)?.push(members);
  return sharingLabel([...labels.values()]);
};

/** Cheapest first. */
const SIEVES: readonly Sieve[] = [
  { apart: inOtherPhases, holdsForTasks: true, notIn: 'polyhedral' },
  { apart: excluded, holdsForTasks: true, notIn: 'polyhedral' },
  { apart: onOneThread, holdsForTasks: false, notIn: 'polyhedral' },
  { apart: atOtherOffsets, holdsForTasks: true, notIn: 'mhp' },
  { apart: inOneClass, holdsForTasks: false, notIn: 'mhp' },
];

/** With `shared`, other threads or lanes can reach the memory. A sieve is only made once some pair is left for it. */
export function sift(groups: readonly Group[], shared: boolean, sifting: Sifting): Rivals {
  const { region, engine, account } = sifting,
    accesses = groups.map(({ members }) => members[0]);
  const sieves = SIEVES.filter(({ notIn }) => notIn !== engine),
    made = new Map<Sieve, Relation | undefined>();
  const everything = maskWhere(groups, () => true),
    unordered =
      engine === 'polyhedral' || groups.length < FEW_GROUPS ? (): Mask => everything : unorderedTasks(region, accesses);
  return (index) => {
    let peers = shared && region.kind !== 'root' ? everything : 0n,
      tasks = unordered(index);
    if (account && tasks !== everything && inTask(region, accesses[index])) account.credit(unorderedTasks);
    for (const sieve of sieves) {
      if (peers === 0n && (tasks === 0n || !sieve.holdsForTasks)) continue;
      if (!made.has(sieve)) made.set(sieve, sieve.apart(accesses, sifting, groups));
      const kept = ~(made.get(sieve)?.(index) ?? 0n);
      if (account && ((peers | (sieve.holdsForTasks ? tasks : 0n)) & ~kept & everything) !== 0n)
        account.credit(sieve.apart);
      peers &= kept;
      if (sieve.holdsForTasks) tasks &= kept;
    }
    return { peers, tasks };
  };
}
