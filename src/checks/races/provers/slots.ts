// Settles an array in one pass over its accesses, if each stays within a slot that belongs to its iteration:
//
//   a[i][k]                  the iteration's own subscript, in the same dimension of every access
//   a[16 * i + k]            a range of subscripts, for `k` from 0 to 15
//   q(m, i, j, k)            several subscripts that tell the iterations of `collapse(2)` apart together
import { scheduleOf, type Schedule } from '../../../concurrency/schedules.js';
import { coordinatesOf, type Range } from '../../../dependence/overlap.js';
import { solve } from '../../../dependence/solver.js';
import { atMost, differ, equal } from '../../../terms/compare.js';
import { FALSE, TRUE, and, not, type Condition } from '../../../terms/condition.js';
import {
  ONE,
  ZERO,
  add,
  coefficientOf,
  constant,
  partsWhere,
  shift,
  subtract,
  type Term,
} from '../../../terms/term.js';
import { existenceOf, relevantTo } from '../../existence.js';
import { trustedBounds } from '../bounds.js';
import { groupBy, hullOf, type Group } from '../groups.js';
import type { ProverFor, Subject } from './prover.js';

/** A group whose accesses are made by the iterations of a schedule, with its subscripts. */
interface Footprint {
  group: Group;
  schedule: Schedule;
  /** Innermost first, under names that mean the same dimension for every access to the array. */
  coordinates: [string, Range][];
  /** Whether comparing them one by one rests on subscripts that are only assumed to be in range. */
  assumed: boolean;
}

function footprintOf({ region, effort }: Subject, group: Group): Footprint[] {
  const [access] = group.members,
    schedule = scheduleOf(region, access);
  if (schedule === undefined || access.base.varies >= schedule.bit) return [];
  const { bounds, assumed, element } = trustedBounds(group.members, effort),
    layout = element && [element.origin, ...element.dimensions.map(({ stride }) => stride)];
  if (element === undefined || !layout?.every(({ varies }) => varies < schedule.bit)) {
    const coordinates = coordinatesOf(hullOf(group.members), bounds).reverse();
    return [{ group, schedule, coordinates, assumed: assumed.length > 0 }];
  }
  const shape = layout.map(({ id }) => id).join();
  const coordinates = element.dimensions.map(({ index }, at): [string, Range] => [
    `${shape} ${at}`,
    { offset: index, size: ONE },
  ]);
  return [{ group, schedule, coordinates: coordinates.reverse(), assumed: element.assumed }];
}

/** In the dimension with this name, iteration `i` owns the `|step|` values from `origin + step * i` on. */
interface Slot {
  key: string;
  schedule: string;
  name: string;
  step: number;
  origin: Term;
}

/** The slots that the footprint's own subscripts suggest. */
function slotsSuggestedBy({ schedule, coordinates }: Footprint): Slot[] {
  return coordinates.flatMap(([name, { offset }]) => {
    const step = coefficientOf(offset, schedule.loop.counter.atoms[0]);
    if (step === 0) return [];
    const origin = shift(
      partsWhere(offset, (atom) => atom.varies < schedule.bit),
      Math.floor(offset.constant / Math.abs(step)) * Math.abs(step),
    );
    return [{ key: [schedule.key, name, step, origin.id].join(), schedule: schedule.key, name, step, origin }];
  });
}

function staysIn({ effort }: Subject, { group, schedule, coordinates }: Footprint, slot: Slot): boolean {
  const range = coordinates.find(([name]) => name === slot.name)?.[1];
  if (range === undefined || schedule.key !== slot.schedule) return false;
  const within = subtract(add(range.offset, schedule.loop.counter, -slot.step), slot.origin),
    essential = [not(and(atMost(ZERO, within), atMost(add(within, range.size), constant(Math.abs(slot.step)))))];
  if (essential[0] === FALSE || essential[0] === TRUE) return essential[0] === FALSE;
  const background = relevantTo(essential, existenceOf(group.members[0], effort));
  return solve({ essential, background, briefly: true }, effort).kind === 'none';
}

/** A loop over the rest of a tile does not show the tile in its subscript, so it is tried in the commonest slot. */
function slotsOf(subject: Subject, footprints: readonly Footprint[]): Map<Footprint, Slot | undefined> {
  const suggested = footprints.map((footprint) =>
    slotsSuggestedBy(footprint).find((slot) => staysIn(subject, footprint, slot)),
  );
  const [commonest] = [...groupBy(suggested, (slot) => slot?.key).values()].reduce(
    (most, next) => (next.length > most.length ? next : most),
    [undefined],
  );
  const fallback = (footprint: Footprint): Slot | undefined =>
    commonest !== undefined && staysIn(subject, footprint, commonest) ? commonest : undefined;
  return new Map(footprints.map((footprint, index) => [footprint, suggested[index] ?? fallback(footprint)]));
}

/** The subscripts that change with the iteration, and with no loop inside it. */
function ownSubscripts({ schedule, coordinates }: Footprint): [string, Range][] {
  const { varies: bit } = schedule.loop.counter;
  return coordinates.filter(([, { offset, size }]) => size === ONE && offset.varies >= bit && offset.varies < 2 * bit);
}

/** Whether no two iterations agree in all of the subscripts that the footprints have in common. */
function tellIterationsApart({ effort }: Subject, footprints: Footprint[]): boolean {
  const { loop, other } = footprints[0].schedule;
  const existence = footprints
    .map(({ group }): Condition[] => existenceOf(group.members[0], effort))
    .reduce((common, next) => common.filter((condition) => next.includes(condition)));
  const essential = [
    ...ownSubscripts(footprints[0]).map(([, { offset }]) => equal(offset, other.term(offset))),
    differ(loop.counter, other.term(loop.counter)),
  ];
  const background = relevantTo(essential, [...existence, ...existence.map((condition) => other.condition(condition))]);
  return solve({ essential, background }, effort).kind === 'none';
}

function partition(subject: Subject, groups: readonly Group[]): Group[][] {
  const footprints = groups.flatMap((group) => footprintOf(subject, group)),
    slots = slotsOf(subject, footprints);
  const byRange = groupBy(footprints, (footprint) => slots.get(footprint)?.key);
  const bySubscripts = groupBy(footprints, (footprint) => {
    const own = slots.get(footprint) === undefined ? ownSubscripts(footprint) : [];
    if (own.length === 0) return undefined;
    return [footprint.schedule.loop.counter.id, ...own.flatMap(([name, { offset }]) => [name, offset.id])].join();
  });
  const isWritten = (members: Footprint[]): boolean => members.some(({ group }) => group.writes);
  const classes = [
    ...[...byRange.values()].filter(isWritten),
    ...[...bySubscripts.values()].filter((members) => isWritten(members) && tellIterationsApart(subject, members)),
  ];
  for (const footprint of classes.flat()) {
    if (footprint.assumed && slots.get(footprint)?.name !== 'whole')
      subject.premises.assumeInBounds(footprint.group.members[0]);
  }
  return classes.map((members) => members.map(({ group }) => group));
}

export const ownSlots: ProverFor = (subject) => ({ partition: (groups) => partition(subject, groups) });
