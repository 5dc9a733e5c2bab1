// One pass over the timeline, which sorts the accesses by block and side and applies each directive to the tables. A
// block is given up at the first thing that may bear on its maps and cannot be followed.
import type { Event, Gap, Timeline } from '../../checks/flow/timeline.js';
import { holds } from '../../checks/outline.js';
import type { Effort } from '../../dependence/solver.js';
import { groupBy } from '../../model/group-by.js';
import type { Access, MapItem } from '../../model/steps.js';
import type { Built } from '../../openmp/build-model.js';
import { pointOf } from '../../source/sites.js';
import type { Base } from '../../symbolic/bases.js';
import { alternativesOf, placeOf } from '../../symbolic/place.js';
import { FALSE, and } from '../../terms/condition.js';
import { ZERO, isConstant, subtract, type Term, type UninterpretedFunction, type Variable } from '../../terms/term.js';
import { isDeclaredTarget, sizeOf } from './blocks.js';
import { BlockTable, sectionOf, type DeviceEvent, type Mapping, type Section } from './table.js';

export interface Touch extends Event<Access> {
  base: Variable;
  /** The launch of the kernel that makes it. */
  kernel: DeviceEvent | undefined;
  mappings: readonly Mapping[];
}

export interface Block {
  base: Base;
  /** One of the pointers that it stands for. */
  sample: Variable;
  table: BlockTable;
  touches: Touch[];
  sections: Section[];
  /** The offsets of the pointers in it that are attached on the device. */
  attached: Term[];
  /** No code out of sight can have mapped it. */
  isInSight: boolean;
  /** The index of the event from which on nothing is known of it. */
  lostAt: number;
}

/** A section that does not fit the table as it is. */
export interface Misfit {
  kind: 'absent' | 'extends';
  section: Section;
  block: Block;
  mapping?: Mapping;
}

export class Trace {
  readonly blocks = new Map<UninterpretedFunction, Block>();
  readonly misfits: Misfit[] = [];
  /** The calls that were skipped, each with the kernel that it is in. */
  readonly skipped: (Event & Pick<Touch, 'kernel'>)[] = [];
  private readonly devices = new Set<Term>();
  private readonly lostBases = new Map<Base, number>();
  private kernel: DeviceEvent | undefined;
  private gaps: Gap[] = [];
  private allLostAt = Infinity;
  private exposedLostAt = Infinity;

  constructor(
    private readonly built: Built,
    timeline: Timeline,
    private readonly effort: Effort,
  ) {
    for (const event of timeline.events) {
      this.moveTo(event);
      const { step, index } = event;
      if (step.kind === 'access') this.touch({ ...event, step });
      else if (step.kind === 'device') this.apply({ ...event, step });
      else if (step.kind === 'unknown' && step.limit !== undefined)
        this.skipped.push({ ...event, kernel: this.kernel });
      else if (step.kind === 'recursive-call') this.skipped.push({ ...event, kernel: this.kernel });
      else if (step.kind === 'unknown' || step.kind === 'assumption') {
        this.exposedLostAt = Math.min(this.exposedLostAt, index);
        for (const handed of (step.kind === 'unknown' && step.handed) || [])
          this.lose(this.blockOf(handed, event), index);
      }
    }
    for (const block of this.blocks.values()) {
      const { exposed, kind, symbol } = block.base,
        isReachable = kind === 'global' ? symbol?.linkage !== 'internal' : exposed || kind === 'pointer';
      this.lose(
        block,
        Math.min(
          this.allLostAt,
          this.lostBases.get(block.base) ?? Infinity,
          isReachable ? this.exposedLostAt : Infinity,
        ),
      );
    }
  }

  private lose(block: Block, index: number): void {
    block.lostAt = Math.min(block.lostAt, index);
  }

  private loseReachable({ base }: Block, index: number): void {
    const reachable = new Set([base]);
    for (const holder of reachable) {
      this.lostBases.set(holder, this.lostBases.get(holder) ?? index);
      for (const held of holder.holds) reachable.add(held);
    }
    this.exposedLostAt = Math.min(this.exposedLostAt, index);
  }

  private moveTo({ gap, index }: Event): void {
    if (gap === this.gaps.at(0)) return;
    const open: Gap[] = [];
    for (let one = gap; one !== undefined; one = one.outer) open.push(one);
    for (const closed of this.gaps.filter((one) => !open.includes(one)))
      for (const block of this.blocks.values()) if (!block.table.closeGap(closed)) this.lose(block, index);
    this.gaps = open;
  }

  private blockOf(sample: Variable, { step }: Event): Block {
    let block = this.blocks.get(sample.family);
    if (block !== undefined) return block;
    const { machine } = this.built,
      base = machine.bases.of(sample),
      isInSight = machine.environment.fromStart || base.kind === 'stack' || base.kind === 'heap';
    block = {
      base,
      sample,
      table: new BlockTable(this.effort),
      touches: [],
      sections: [],
      attached: [],
      isInSight,
      lostAt: Infinity,
    };
    this.blocks.set(sample.family, block);
    const isDeclared = base.kind === 'global' && base.symbol && isDeclaredTarget(base.symbol, pointOf(step).frame),
      size = sizeOf(base);
    if (isDeclared === undefined) this.lose(block, 0);
    else if (isDeclared && size !== undefined) block.table.declare(sample, size);
    return block;
  }

  private touch(event: Event<Access>): void {
    const base = event.view.base(event.step.base),
      { touches, table } = this.blockOf(base, event);
    touches.push({ ...event, base, kernel: this.kernel, mappings: table.mappings });
  }

  private sectionsOf(item: MapItem, event: DeviceEvent): Section[] {
    return alternativesOf(event.view.term(item.address)).flatMap(([when, address]) => {
      const place = placeOf(address),
        guard = and(event.guard, when);
      if (place === undefined && !isConstant(address) && item.role === 'maps')
        this.allLostAt = Math.min(this.allLostAt, event.index);
      return place === undefined || guard === FALSE ? [] : sectionOf(item, event, place.base, place.offset, guard);
    });
  }

  /** The order of the directives is not known where several threads or activations run them, or several devices. */
  private isFollowable({ step, levels, view }: DeviceEvent): boolean {
    this.devices.add(view.term(step.device));
    const isByOne = holds(step, 'single', 'master'),
      isRepeated = levels.some(
        ({ container }) =>
          container.kind === 'recursion' || (container.kind === 'team' && container.construct !== 'serial' && !isByOne),
      );
    return (
      step.items !== undefined &&
      this.devices.size === 1 &&
      !isRepeated &&
      (this.kernel === undefined || step.action === 'finish')
    );
  }

  private apply(event: DeviceEvent): void {
    const { step, index, view } = event,
      items = step.items ?? [];
    if (!this.isFollowable(event)) this.allLostAt = Math.min(this.allLostAt, index);
    if (step.action === 'launch' || step.action === 'finish')
      this.kernel = step.action === 'launch' ? event : undefined;
    for (const { pointer } of items) {
      const place = pointer && placeOf(view.term(pointer));
      if (place !== undefined) this.blockOf(place.base, event).attached.push(place.offset);
    }
    const sections = items.flatMap((item) => (item.role === 'attaches' ? [] : this.sectionsOf(item, event)));
    for (const own of groupBy(sections, ({ base }) => base.family).values()) {
      const block = this.blockOf(own[0].base, event),
        mapped = own.filter(({ item, low, high }) => item.role === 'maps' && low !== high);
      block.sections.push(...own);
      if (own.some(({ item }) => item.isRevealed)) this.lose(block, index);
      if (own.some(({ item }) => item.hasMapper)) this.loseReachable(block, index);
      if (mapped.length > 0 || own.some(({ item }) => item.isRevealed)) this.loseAliases(block, event);
      for (const gap of this.gaps) block.table.openGap(gap);
      if (block.lostAt <= index) continue;
      if (step.action === 'update') for (const section of mapped) this.update(block, section);
      else this.count(block, mapped, step.action === 'enter' || step.action === 'launch');
    }
  }

  private loseAliases(block: Block, { index, guard }: DeviceEvent): void {
    for (const other of this.blocks.values()) {
      const mayBeMapped = other.table.live(guard).length > 0 || (other.lostAt <= index && other.sections.length > 0);
      if (other === block || !mayBeMapped || this.built.bases.overlap(block.sample, other.sample) !== 'possible')
        continue;
      this.lose(block, index);
      this.lose(other, index);
    }
  }

  private update(block: Block, section: Section): void {
    if (block.table.live(section.guard).length === 0) this.misfits.push({ kind: 'absent', section, block });
    block.table.update(section, !block.isInSight);
  }

  private count(block: Block, sections: readonly Section[], enters: boolean): void {
    const { table } = block,
      groups: Section[][] = [];
    // A structure comes before its members.
    for (const section of sections) {
      const whole = groups.find(
        ([first]) =>
          !(first.item.isImplicit && table.live(first.guard).length > 0) &&
          first.base === section.base &&
          first.guard === section.guard &&
          subtract(section.low, first.low).min >= 0 &&
          (subtract(first.high, section.high).min >= 0 || section.low === first.low),
      );
      if (whole?.push(section) === undefined) groups.push([section]);
    }
    for (const group of groups) {
      const [section] = group,
        found = table.find(section);
      if (found === 'unclear') return this.lose(block, section.event.index);
      const mapping = found === 'absent' ? undefined : found;
      if (mapping === undefined && (!enters || group.some(({ item }) => item.mustBePresent)))
        this.misfits.push({ kind: 'absent', section, block });
      if (mapping !== undefined && enters && !section.item.isImplicit && subtract(section.high, mapping.high).min > 0)
        this.misfits.push({ kind: 'extends', section, block, mapping });
      if (enters) table.enter(group, mapping);
      else if (mapping !== undefined) table.exit(group, mapping);
    }
  }
}

/** The kernel's sections in the block that it gets a copy of, or a pointer to, without mapping them. */
export function unmappedSections({ sections }: Block, kernel: DeviceEvent | undefined): Section[] {
  return sections.filter(({ event, item }) => event === kernel && (item.role !== 'maps' || item.size === ZERO));
}
