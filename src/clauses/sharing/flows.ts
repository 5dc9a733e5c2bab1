// Questions about the values of variables, put to the model of a whole function.
import { commonLevels, mayPrecede, type Byte } from '../../checks/flow/extent.js';
import { Timeline, type Event } from '../../checks/flow/timeline.js';
import { Witnesses, type Claim } from '../../checks/flow/witness.js';
import type { IrFunction } from '../../ir/syntax.js';
import { groupBy } from '../../model/group-by.js';
import type { Access } from '../../model/steps.js';
import type { Built } from '../../openmp/build-model.js';
import { pointOf } from '../../source/sites.js';
import type { Base } from '../../symbolic/bases.js';
import type { Frame } from '../../symbolic/frame.js';
import { placeOf } from '../../symbolic/place.js';
import { asTerm } from '../../symbolic/values.js';
import { equal } from '../../terms/compare.js';
import { FALSE, without, type Condition } from '../../terms/condition.js';
import { isConstant, subtract, type Term, type UninterpretedFunction } from '../../terms/term.js';
import { isRead, isStated, isUsed } from '../reads.js';

/** The reads of one variable that are tried. */
const MOST_READS = 24;

/** A variable's bytes in a block. */
export interface Storage {
  base: Base;
  start: Term;
  size: number;
}

export type AccessEvent = Event<Access>;

function isAccessEvent(event: Event): event is AccessEvent {
  return event.step.kind === 'access';
}

export function byteOf({ step }: AccessEvent): Byte {
  return { base: step.base, offset: step.offset };
}

interface Terms extends Partial<Pick<Claim, 'needs' | 'choosesData'>> {
  since?: AccessEvent;
}

export class Flows {
  readonly timeline: Timeline;
  private readonly witnesses: Witnesses;
  private readonly accesses: Map<UninterpretedFunction, AccessEvent[]>;
  private readonly obstacles: Event[];
  private readonly frames: Map<IrFunction, Frame[]>;

  constructor(readonly built: Built) {
    this.timeline = new Timeline(built.root);
    const { events } = this.timeline;
    this.witnesses = new Witnesses(this.timeline, built.bases, built.machine.guard);
    this.accesses = groupBy(events.filter(isAccessEvent), ({ step }) => step.base.family);
    this.obstacles = events.filter(({ step }) => ['unknown', 'assumption', 'recursive-call'].includes(step.kind));
    const frames = new Set(events.map(({ step }) => pointOf(step).frame));
    for (const { caller } of frames) if (caller !== undefined) frames.add(caller.frame);
    this.frames = groupBy([...frames], ({ source }) => source);
  }

  framesOf(source: IrFunction): Frame[] {
    return this.frames.get(source) ?? [];
  }

  storageAt(address: Frame['values'][number], size: number | undefined): Storage | undefined {
    const place = placeOf(asTerm(address));
    return place && { base: this.built.machine.bases.of(place.base), start: place.offset, size: size || Infinity };
  }

  accessesTo({ base, start, size }: Storage): AccessEvent[] {
    return (this.accesses.get(base.family) ?? []).filter(({ step }) => {
      const distance = subtract(step.offset, start);
      return !isConstant(distance) || (distance.constant + step.size.max > 0 && distance.constant < size);
    });
  }

  /** One for each instruction, in the order in which they run. */
  readsOf(storage: Storage, declaredOn: number, after = -1, picks = (_: AccessEvent): boolean => true): AccessEvent[] {
    const reads = this.accessesTo(storage).filter((event) => event.index > after && picks(event) && isRead(event.step));
    return [...groupBy(reads, ({ step }) => step.site.instruction).values()]
      .map(([first]) => first)
      .filter((read) => isStated(read.step, declaredOn) && isUsed(read.step))
      .slice(0, MOST_READS);
  }

  /** All that may write the storage: accesses, also through other pointers, and what was not followed. */
  writersOf(storage: Storage, sample: AccessEvent): Event[] {
    const { base } = storage,
      { bases } = this.built,
      isNamed = base.kind === 'global' || base.kind === 'pointer';
    const aliased = [...this.accesses].flatMap(([family, events]) => {
      const overlap = family === base.family ? 'never' : bases.overlap(sample.step.base, events[0].step.base);
      return overlap === 'possible'
        ? events.filter(({ step }) => bases.tagsMayAlias(step.aliasTag, sample.step.aliasTag))
        : [];
    });
    const hidden = this.obstacles.filter(({ step }) => {
      if (step.kind === 'assumption') return base.kind === 'global' && base.symbol?.linkage !== 'internal';
      if (step.kind === 'unknown' && step.handed?.some(({ family }) => family === base.family)) return true;
      return isNamed || base.exposed || (step.kind === 'recursive-call' && base.stored);
    });
    return [...[...this.accessesTo(storage), ...aliased].filter(({ step }) => step.writes), ...hidden];
  }

  /** Whether there is a run in which no writer gets to the read's first byte before it does, or after `since`. */
  isUnwritten(read: AccessEvent, writers: readonly Event[], { since, needs = [], choosesData }: Terms = {}): boolean {
    const byte = byteOf(read),
      fixed = since === undefined ? 0 : commonLevels(since, read),
      cures: Condition[] = [],
      laterCures: Condition[] = [];
    for (const writer of writers) {
      if (writer === read || (since !== undefined && writer.index <= since.index)) continue;
      const cure = mayPrecede(writer, read, byte, fixed);
      const follows =
        writer.index > read.index &&
        commonLevels(writer, read) === read.levels.length &&
        without(writer.guard, read.guard) === FALSE;
      (follows ? laterCures : cures).push(cure);
    }
    if (since !== undefined && this.witnesses.mayExclude(read, since)) return false;
    return this.witnesses.holds({ read, causes: since ? [since] : [], needs, cures, laterCures, choosesData });
  }

  canHappen(event: AccessEvent): boolean {
    return this.witnesses.holds({ read: event, causes: [], needs: [], cures: [] });
  }
}

/** When two accesses are to the same part of their variables. */
export function samePart(write: AccessEvent, copy: Storage, read: AccessEvent, original: Storage): Condition {
  return equal(subtract(write.step.offset, copy.start), subtract(read.step.offset, original.start));
}
