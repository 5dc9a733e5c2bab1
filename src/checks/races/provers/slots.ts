// Settles an array in one pass over its accesses, if each stays within a slot that belongs to its iteration:
//
//   a[i][k]                  the iteration's own subscript, in the same dimension of every access
//   a[16 * i + k]            a range of subscripts, for `k` from 0 to 15
//   q(m, i, j, k)            several subscripts that tell the iterations of `collapse(2)` apart together
//   sums[omp_get_thread_num()][k]
import { scheduleOf, threadScheduleOf, type Schedule } from '../../../concurrency/schedules.js';
import { coordinatesOf, rowLengths, type Range } from '../../../dependence/overlap.js';
import { solve } from '../../../dependence/solver.js';
import { groupBy } from '../../../model/group-by.js';
import type { Access } from '../../../model/steps.js';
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
import type { Region } from '../../candidates.js';
import { existenceOf, relevantTo } from '../../existence.js';
import { hasDoubtedBound, trustedBounds } from '../bounds.js';
import { hullOf, type Group } from '../groups.js';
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

function ownerOf(region: Region, access: Access): Schedule | undefined {
  const namesThread = region.kind === 'team' && access.offset.atoms.includes(region.thread.atoms[0]);
  return namesThread ? threadScheduleOf(region) : scheduleOf(region, access);
}

/** The subscripts in which accesses agree, as `q(1, i, j)` and `q(2, i + 1, j)` do in `j`. */
function commonCoordinates([first, ...others]: [string, Range][][]): [string, Range][] {
  const isIn = ([name, { offset, size }]: [string, Range], coordinates: [string, Range][]): boolean =>
    coordinates.some(([other, range]) => other === name && range.offset === offset && range.size === size);
  return first.filter((coordinate) => others.every((coordinates) => isIn(coordinate, coordinates))).reverse();
}

function footprintOf({ region, effort }: Subject, group: Group, lengths: readonly number[]): Footprint[] {
  const [access] = group.members,
    schedule = ownerOf(region, access);
  if (schedule === undefined || access.base.varies >= schedule.bit) return [];
  if (group.members.some((member) => hasDoubtedBound(member, effort))) return [];
  const { bounds, element } = trustedBounds(group.members, effort),
    layout = element && [element.origin, ...element.dimensions.map(({ stride }) => stride)];
  if (element === undefined || !layout?.every(({ varies }) => varies < schedule.bit)) {
    const members = group.members.map((member) => trustedBounds([member], effort)),
      each = group.members.map((member, index) => coordinatesOf(member, members[index].bounds, lengths));
    const coordinates = [
      ...commonCoordinates(each),
      ...coordinatesOf(hullOf(group.members), bounds, lengths).reverse(),
    ];
    return [
      {
        group,
        schedule,
        coordinates: [...new Map(coordinates)],
        assumed: members.some(({ assumed }) => assumed.length > 0),
      },
    ];
  }
  // A dimension is the same one whatever those below it are like.
  const [origin, ...strides] = layout.map(({ id }) => id);
  const coordinates = element.dimensions.map(({ index }, at): [string, Range] => [
    [origin, ...strides.slice(at)].join(),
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
    const step = coefficientOf(offset, schedule.counter.atoms[0]);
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
  const within = subtract(add(range.offset, schedule.counter, -slot.step), slot.origin),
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
  const { varies: bit } = schedule.counter;
  return coordinates.filter(([, { offset, size }]) => size === ONE && offset.varies >= bit && offset.varies < 2 * bit);
}

/** Whether no two iterations agree in all of the subscripts that the footprints have in common. */
function tellIterationsApart({ effort }: Subject, footprints: Footprint[]): boolean {
  const { counter, other } = footprints[0].schedule;
  const existence = footprints
    .map(({ group }): Condition[] => existenceOf(group.members[0], effort))
    .reduce((common, next) => common.filter((condition) => next.includes(condition)));
  const essential = [
    ...ownSubscripts(footprints[0]).map(([, { offset }]) => equal(offset, other.term(offset))),
    differ(counter, other.term(counter)),
  ];
  const background = relevantTo(essential, [...existence, ...existence.map((condition) => other.condition(condition))]);
  return solve({ essential, background }, effort).kind === 'none';
}

function partition(subject: Subject, groups: readonly Group[]): Group[][] {
  const scheduled = groups.flatMap(({ members: [access] }) => (ownerOf(subject.region, access) ? [access] : [])),
    lengths = rowLengths(scheduled.flatMap((access) => trustedBounds([access], subject.effort).bounds));
  const footprints = groups.flatMap((group) => footprintOf(subject, group, lengths)),
    slots = slotsOf(subject, footprints);
  const byRange = groupBy(footprints, (footprint) => slots.get(footprint)?.key);
  const bySubscripts = groupBy(footprints, (footprint) => {
    const own = slots.get(footprint) === undefined ? ownSubscripts(footprint) : [];
    if (own.length === 0) return undefined;
    return [footprint.schedule.counter.id, ...own.flatMap(([name, { offset }]) => [name, offset.id])].join();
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
