// The runtime's table of mapped sections, along a timeline. A reference count is a list of conditions, of which the nth
// says when it is above n, so one pass serves all paths. It leaves a history of allocations and copies for each block.
import type { Event, Gap } from '../../checks/flow/timeline.js';
import { solve, type Effort } from '../../dependence/solver.js';
import type { DeviceStep, MapItem } from '../../model/steps.js';
import { atMost, less } from '../../terms/compare.js';
import { FALSE, TRUE, and, any, not, or, select, without, type Condition } from '../../terms/condition.js';
import { ZERO, add, type Term, type Variable } from '../../terms/term.js';

export type DeviceEvent = Event<DeviceStep>;

/** From byte `low` of a block up to `high`. */
export interface Range {
  low: Term;
  high: Term;
}

/** An item on one path, with its place in a block. */
export interface Section extends Range {
  item: MapItem;
  event: DeviceEvent;
  base: Variable;
  guard: Condition;
}

export interface Mapping extends Range {
  base: Variable;
  /** The section that made it. A `declare target` variable has none, and never loses its mapping. */
  made: Section | undefined;
  above: readonly Condition[];
}

export interface Transfer extends Range {
  kind: 'allocates' | 'to' | 'from';
  section: Section;
  guard: Condition;
}

/** A section whose `to` or `from` had no effect, because of the reference count. */
export interface Omission {
  kind: 'to' | 'from';
  section: Section;
}

export function contains({ low, high }: Range, offset: Term): Condition {
  return and(atMost(low, offset), less(offset, high));
}

export function whenPresent({ above }: Mapping): Condition {
  return above.at(0) ?? FALSE;
}

export function sectionOf(item: MapItem, event: DeviceEvent, base: Variable, low: Term, guard: Condition): Section {
  return { item, event, base, guard, low, high: add(low, event.view.term(item.size)) };
}

/** All that is mapped of the blocks that one allocation, variable or pointer stands for. */
export class BlockTable {
  /** It is replaced, never changed, so that an access can keep the one of its time. */
  mappings: readonly Mapping[] = [];
  readonly transfers: Transfer[] = [];
  readonly omissions: Omission[] = [];
  /** The counts before each open gap. */
  private readonly before = new Map<Gap, readonly Mapping[]>();

  constructor(private readonly effort: Effort) {}

  private isAlways(claim: Condition, { guard, low, high }: Section): boolean {
    const essential = [not(claim), less(low, high)];
    return claim === TRUE || solve({ essential, background: [guard], briefly: true }, this.effort).kind === 'none';
  }

  live(guard: Condition): Mapping[] {
    return this.mappings.filter((mapping) => and(whenPresent(mapping), guard) !== FALSE);
  }

  /** The mapping that the section lies in, if it may be present. The standard lets no section overlap one in part. */
  find(section: Section): Mapping | 'absent' | 'unclear' {
    const { base, low, high, guard } = section;
    const others = this.live(guard).filter((one) =>
      one.base !== base
        ? one.base.family.role !== 'block'
        : !this.isAlways(or(atMost(one.high, low), atMost(high, one.low)), section),
    );
    if (others.length === 0) return 'absent';
    const [found] = others;
    if (others.length > 1 || found.base !== base) return 'unclear';
    if (found.low === low && found.high === high) return found;
    const isInside = found.low === low || this.isAlways(and(atMost(found.low, low), less(low, found.high)), section);
    return (isInside || section.item.isImplicit) && without(guard, whenPresent(found)) === FALSE ? found : 'unclear';
  }

  private replace(old: Mapping | undefined, mapping: Mapping): Mapping {
    const above = mapping.above.filter((condition) => condition !== FALSE),
      trimmed = { ...mapping, above };
    this.mappings = [...this.mappings.filter((one) => one !== old), ...(above.length > 0 ? [trimmed] : [])];
    return trimmed;
  }

  declare(base: Variable, size: Term): void {
    this.replace(undefined, { base, low: ZERO, high: size, made: undefined, above: [TRUE] });
  }

  private copy(kind: 'to' | 'from', section: Section, when: Condition): void {
    const guard = and(section.guard, section.item.always ? TRUE : when);
    if (guard !== FALSE) this.transfers.push({ kind, section, guard, low: section.low, high: section.high });
    if (guard !== section.guard) this.omissions.push({ kind, section });
  }

  /** The sections of one directive that lie in one mapping count as one reference. The first is the largest. */
  enter(sections: readonly Section[], found: Mapping | undefined): void {
    const [first] = sections,
      { guard, base, low, high } = first,
      old = found ?? { base, low, high, made: first, above: [] },
      isNew = not(whenPresent(old));
    if (and(guard, isNew) !== FALSE)
      this.transfers.push({ kind: 'allocates', section: first, guard: and(guard, isNew), low, high });
    for (const section of sections) if (section.item.to) this.copy('to', section, isNew);
    if (old.made === undefined) return;
    this.replace(found, {
      ...old,
      above: [TRUE, ...old.above].map((fewer, at) => select(guard, fewer, old.above.at(at) ?? FALSE)),
    });
  }

  exit(sections: readonly Section[], found: Mapping): void {
    const [{ guard }] = sections,
      { above, made } = found,
      deletes = sections.some(({ item }) => item.deletes),
      stays = (at: number): Condition => (made === undefined ? TRUE : deletes ? FALSE : (above.at(at + 1) ?? FALSE));
    for (const section of sections)
      if (section.item.from) this.copy('from', { ...section, guard: and(guard, whenPresent(found)) }, not(stays(0)));
    this.replace(found, { ...found, above: above.map((now, at) => select(guard, stays(at), now)) });
  }

  /** With `mayBePresent`, code out of sight may have mapped the block. */
  update(section: Section, mayBePresent: boolean): void {
    const present = mayBePresent ? TRUE : any(this.mappings.map(whenPresent));
    for (const kind of ['to', 'from'] as const)
      if (section.item[kind]) this.copy(kind, { ...section, guard: and(section.guard, present) }, TRUE);
  }

  openGap(gap: Gap): void {
    if (!this.before.has(gap)) this.before.set(gap, this.mappings);
  }

  /** Whether an iteration in the gap has left the counts as they were, so that any number of them does. */
  closeGap(gap: Gap): boolean {
    const before = this.before.get(gap);
    if (before === undefined) return true;
    const countsOf = (mappings: readonly Mapping[]): string =>
      mappings
        .flatMap(({ base, low, high, above }) =>
          above
            .map((one) => and(one, gap.continues))
            .flatMap((one, at) => (one === FALSE ? [] : `${base.id} ${low.id} ${high.id} ${at} ${one.id}`)),
        )
        .sort()
        .join();
    const isBalanced = countsOf(before) === countsOf(this.mappings);
    if (isBalanced) this.mappings = before;
    return isBalanced;
  }
}
