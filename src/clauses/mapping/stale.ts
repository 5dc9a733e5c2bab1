// Where the value that a read gets has come from. The search goes back from the read on its own side, and crosses over
// at each copy to that side. It is a fault to come to a write on the other side, or to the allocation of the device's
// copy.
import { commonLevels, mayPrecede, mayTouchRange } from '../../checks/flow/extent.js';
import type { Event } from '../../checks/flow/timeline.js';
import type { Witnesses } from '../../checks/flow/witness.js';
import { pointOf } from '../../source/sites.js';
import { FALSE, all, and, any, without, type Condition } from '../../terms/condition.js';
import { add, isConstant, type Term } from '../../terms/term.js';
import { isOnlyComparedWith, isUsed } from '../reads.js';
import { contains, whenPresent, type Transfer } from './table.js';
import { unmappedSections, type Block, type Touch } from './trace.js';

/** How often the search crosses over, and how many writes it tries as the cause. */
const MOST_CROSSINGS = 6,
  MOST_CAUSES = 12;

/** One for each iteration that a loop is unrolled into. */
const TRIES_OF_A_WRITE = 3;

export type Side = 'host' | 'device';

/** Something that may change a copy. A `private` write goes to a kernel's own copy of a scalar. */
export type Change =
  | { kind: 'write' | 'private'; side: Side; event: Touch }
  | { kind: 'unclear'; side: Side; event: Event }
  | { kind: 'transfer'; side: Side; event: Event; transfer: Transfer };

export interface Staleness {
  cause: Change;
  /** The copies that carry the wrong value to the read, the last one first. */
  carriers: Transfer[];
  /** The read and what leads to it are under tests that were not followed, and may never hold together. */
  isDoubtful?: boolean;
}

interface Path {
  side: Side;
  /** The search is before this change. */
  position: number;
  needs: Condition[];
  carriers: Transfer[];
  passed: Change[];
}

export function sideOf({ kernel }: Pick<Touch, 'kernel'>): Side {
  return kernel === undefined ? 'host' : 'device';
}

export function offsetOf({ step, view }: Touch): Term {
  return view.term(step.offset);
}

/** When the byte is in a section that is mapped as the access runs. */
export function whenMapped({ mappings, base }: Touch, offset: Term): Condition {
  return any(mappings.filter((one) => one.base === base).map((one) => and(whenPresent(one), contains(one, offset))));
}

export function isCopied(block: Block, { kernel }: Touch): boolean {
  return unmappedSections(block, kernel).some(({ item }) => item.role !== 'maps');
}

/** `others` may write the block in ways that were not followed. */
export function historyOf(block: Block, others: readonly (Event & Pick<Touch, 'kernel'>)[]): Change[] {
  const writes = block.touches.flatMap((event): Change[] => {
    if (!event.step.writes) return [];
    if (!isCopied(block, event)) return [{ kind: 'write', side: sideOf(event), event }];
    const isScalar =
      pointOf(event.step).frame.source.module.language === 'fortran' &&
      isConstant(event.step.offset) &&
      unmappedSections(block, event.kernel).every(({ item }) => item.isImplicit);
    return isScalar ? [{ kind: 'private', side: 'device', event }] : [];
  });
  return [
    ...writes,
    ...others.map((event): Change => ({ kind: 'unclear', side: sideOf(event), event })),
    ...block.table.transfers.map((transfer): Change => ({
      kind: 'transfer',
      side: transfer.kind === 'from' ? 'host' : 'device',
      event: { ...transfer.section.event, guard: transfer.guard },
      transfer,
    })),
  ].sort((left, right) => left.event.index - right.event.index);
}

export class StaleSearch {
  private readonly offset: Term;
  private readonly cures = new Map<Change, Condition>();
  private readonly later: Change[];
  private doubtful: Staleness | undefined;
  private causesLeft = MOST_CAUSES;

  constructor(
    private readonly witnesses: Witnesses,
    private readonly block: Block,
    private readonly history: readonly Change[],
    private readonly read: Touch,
  ) {
    this.offset = offsetOf(read);
    this.later = history.filter(
      ({ event, side }) => event.index > read.index && side === sideOf(read) && commonLevels(event, read) > 0,
    );
  }

  find(): Staleness | undefined {
    const { read, history } = this,
      side = sideOf(read),
      position = history.findLastIndex(({ event }) => event.index < read.index) + 1;
    const own = history.slice(0, position).findLast((change) => change.side === side && change.kind === 'write')
      ?.event.step;
    if (own?.kind === 'access' && own.offset === read.step.offset && isOnlyComparedWith(read.step, own.value))
      return undefined;
    return (
      this.from({
        side,
        position,
        needs: side === 'device' ? [whenMapped(read, this.offset)] : [],
        carriers: [],
        passed: [],
      }) ?? this.doubtful
    );
  }

  private cureBy(change: Change): Condition {
    let cure = this.cures.get(change);
    if (cure === undefined) {
      const byte = { base: this.read.base, offset: this.offset };
      cure =
        change.kind === 'transfer'
          ? mayTouchRange(change.event, change.transfer, byte.offset)
          : mayPrecede(change.event, this.read, byte);
      this.cures.set(change, cure);
    }
    return cure;
  }

  private isCause(cause: Change, { needs, passed, carriers }: Path, more: Condition): boolean {
    const { read } = this;
    const causes = [cause.event, ...carriers.map(({ section, guard }) => ({ ...section.event, guard }))];
    if (more === FALSE || and(cause.event.guard, read.guard) === FALSE) return false;
    const isDoubtful = causes.some((one) => this.witnesses.mayExclude(read, one));
    if ((isDoubtful && this.doubtful !== undefined) || this.causesLeft-- <= 0) return false;
    const follows = ({ event }: Change): boolean =>
      commonLevels(event, read) === read.levels.length && without(event.guard, read.guard) === FALSE;
    const holds = this.witnesses.holds({
      read,
      causes,
      needs: [...needs, more],
      cures: [...passed, ...this.later.filter((one) => !follows(one))].map((one) => this.cureBy(one)),
      laterCures: this.later.filter(follows).map((one) => this.cureBy(one)),
    });
    if (holds && isDoubtful) this.doubtful = { cause, carriers, isDoubtful };
    return holds && !isDoubtful;
  }

  private isWrittenBy(change: Change & { event: Touch }, path: Path): boolean {
    const { event, kind } = change,
      low = offsetOf(event),
      range = { low, high: add(low, event.view.term(event.step.size)) };
    const isMapped = kind === 'write' && change.side === 'device' ? [whenMapped(event, this.offset)] : [];
    return (
      event.base === this.read.base && this.isCause(change, path, all([contains(range, this.offset), ...isMapped]))
    );
  }

  private through(change: Change & { kind: 'transfer' }, path: Path): Staleness | undefined {
    const { transfer } = change,
      { carriers, needs, side, passed } = path,
      inside = contains(transfer, this.offset);
    if (transfer.kind === 'allocates') {
      const matters = this.block.isInSight && this.block.attached.length === 0 && isUsed(this.read.step);
      return matters && this.isCause(change, path, inside) ? { cause: change, carriers } : undefined;
    }
    if (carriers.length === MOST_CROSSINGS || inside === FALSE) return undefined;
    return this.from({
      ...path,
      side: side === 'host' ? 'device' : 'host',
      needs: [...needs, inside],
      carriers: [...carriers, transfer],
      passed: [...passed],
    });
  }

  private from(start: Path): Staleness | undefined {
    const { read, history } = this,
      { side, carriers } = start,
      passed = [...start.passed],
      happens = all([read.guard, ...carriers.map(({ guard }) => guard)]),
      tried = new Map<object, number>();
    for (let position = start.position - 1; position >= 0 && this.causesLeft > 0; position--) {
      const change = history[position],
        path = { ...start, position, passed },
        isExact = change.event.gap === undefined;
      if (change.side !== side) {
        const { instruction } = change.event.step.site;
        if (!isExact || change.kind === 'transfer' || change.kind === 'unclear') continue;
        if (tried.get(instruction) === TRIES_OF_A_WRITE) continue;
        if (and(change.event.guard, happens) === FALSE) continue;
        tried.set(instruction, (tried.get(instruction) ?? 0) + 1);
        if (this.isWrittenBy(change, path)) return { cause: change, carriers };
      } else if (change.kind === 'transfer') {
        if (change.transfer.section.base !== read.base && read.base.family.role === 'block') continue;
        const found = isExact && change.transfer.section.base === read.base ? this.through(change, path) : undefined;
        if (found !== undefined) return found;
        passed.push(change);
        if (without(and(happens, all(start.needs)), this.cureBy(change)) === FALSE) return undefined;
      } else if (change.kind !== 'private') {
        passed.push(change);
        if (change.kind === 'unclear' && without(happens, change.event.guard) === FALSE) return undefined;
      }
    }
    return undefined;
  }
}
