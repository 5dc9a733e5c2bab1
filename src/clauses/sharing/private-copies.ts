// The faults of one private copy: it is read before it is written, what it is given is lost, or it is a reduction's and
// is used as no reduction can be.
import type { Operator } from '../../model/source.js';
import { pointOf } from '../../source/sites.js';
import type { Frame } from '../../symbolic/frame.js';
import { FALSE, without } from '../../terms/condition.js';
import { isOnlyComparedWith, isStated } from '../reads.js';
import { accessAt } from '../setting.js';
import { isLoop, type Copy } from './copies.js';
import { spellOperator, withClause, type Fault } from './findings.js';
import { samePart, type AccessEvent, type Flows, type Storage } from './flows.js';
import type { Misuse } from './reductions.js';
import { outlives } from './suspects.js';

/** The last writes of a copy that are tried as the value which is expected afterwards. */
const MOST_WRITES = 3;

/** A copy in one evaluation of its construct. */
export class CopyInstance {
  private readonly stated: AccessEvent[];

  constructor(
    private readonly flows: Flows,
    private readonly copy: Copy,
    private readonly frame: Frame,
    private readonly storage: Storage,
  ) {
    this.stated = flows.accessesTo(storage).filter((event) => isStated(event.step, copy.variable.line));
  }

  private get note(): string {
    const { clauses, name } = this.copy;
    return clauses.length > 0
      ? `its '${clauses[0]}' clause makes the copy`
      : `it makes a copy of '${name}' without being asked`;
  }

  /** The operator, if the copy is only ever updated with one. */
  private accumulator(): Operator | undefined {
    const updates = this.stated.flatMap(({ step }) =>
        step.writes ? [this.flows.built.bases.source.updateOf(step)] : [],
      ),
      operator = updates.at(0)?.operator;
    const isOwn = ({ step }: AccessEvent): boolean => step.writes || updates.some((update) => update?.includes(step));
    return updates.every((update) => update?.operator === operator && !update?.captured) && this.stated.every(isOwn)
      ? operator
      : undefined;
  }

  private canReduce(): boolean {
    return (
      this.copy.directive.words.has('parallel') || this.copy.directive.words.has('teams') || isLoop(this.copy.directive)
    );
  }

  unsetRead(): Fault | undefined {
    const { flows, copy, storage } = this,
      { name, directive, clauses, variable } = copy;
    const reads = flows.readsOf(storage, variable.line),
      writers = reads.length > 0 ? flows.writersOf(storage, reads[0]) : [],
      sure = reads.find((one) => flows.isUnwritten(one, writers));
    const read =
      sure ??
      (hasDefault(copy) ? reads.find((one) => flows.isUnwritten(one, writers, { choosesData: true })) : undefined);
    if (read === undefined) return undefined;
    const operator = this.canReduce() ? this.accumulator() : undefined,
      replaces = clauses.includes('private') ? 'private' : undefined;
    const isOnlyRead =
      !copy.isScalar && writers.length === 0 && !/^(for|do|sections|single|simd)$/.test(directive.name);
    return {
      variable: name,
      directive,
      message: `the private copy of '${name}' ${sure ? 'is' : 'may be'} read before it is written`,
      condition: sure ? undefined : 'the data has every thread write it before this read',
      locations: [accessAt(read.step)],
      note: this.note,
      ...(operator
        ? withClause(copy, `'${name}' only accumulates a result`, 'reduction', { replaces: clauses[0], operator })
        : isOnlyRead
          ? withClause(copy, `'${name}' is only read`, 'shared', { replaces })
          : withClause(copy, 'to start each copy from the value before the construct', 'firstprivate', { replaces })),
    };
  }

  private original(): Storage | undefined {
    const { flows, copy } = this,
      declared = copy.originals.at(-1);
    let frame: Frame | undefined = this.frame;
    while (frame !== undefined && frame.source !== declared?.piece.source) frame = frame.caller?.frame;
    if (frame === undefined || declared === undefined) return undefined;
    const { machine } = flows.built,
      { root } = declared;
    const address =
      typeof root === 'number'
        ? frame.values[root]
        : machine.permanent(machine.environment.program.resolve(frame.source.module, root), false);
    return flows.storageAt(address, copy.variable.type?.size);
  }

  private cureForLoss(operator: Operator | undefined): Pick<Fault, 'help' | 'cure' | 'rule'> {
    const { copy } = this,
      { name, directive, clauses } = copy,
      [replaces] = clauses as (string | undefined)[];
    const rule = directive.name === 'target' && replaces === undefined && !isIndex(copy) ? 'data-mapping' : undefined;
    if (operator !== undefined && this.canReduce())
      return { rule, ...withClause(copy, `'${name}' only accumulates a result`, 'reduction', { replaces, operator }) };
    if (rule !== undefined) return { rule, help: `to bring the value back, add 'map(tofrom: ${name})'` };
    if (isLoop(directive))
      return withClause(copy, "to keep the last iteration's value", 'lastprivate', {
        replaces: replaces === 'private' ? replaces : undefined,
      });
    return directive.name === 'task'
      ? withClause(copy, 'to let the task write the original', 'shared', { replaces })
      : { help: `let one thread write the original '${name}'` };
  }

  lostValue(): Fault | undefined {
    const { flows, copy, storage } = this,
      { name, directive, variable } = copy,
      original = this.original();
    const writes = isIndex(copy)
        ? flows.accessesTo(storage).filter(({ step }) => step.writes)
        : this.stated.filter(({ step }) => step.writes),
      last = writes.at(-1);
    if (original === undefined || last === undefined || original.base === storage.base) return undefined;
    const operator = this.accumulator(),
      reads = flows.readsOf(original, variable.line, last.index),
      writers = reads.length > 0 ? flows.writersOf(original, reads[0]) : [];
    // A copy that the construct makes use of may be there to spare the original, whose old value is then meant.
    const isPointless =
        operator !== undefined || (this.stated.every(({ step }) => step.writes) && !storage.base.exposed),
      isNeverSet =
        original.base.kind === 'stack' && !outlives(copy) && writers.every(({ index }) => index > last.index);
    const isLastValue = isLoop(directive) && (copy.startsUnset || isIndex(copy));
    const fault = { variable: name, directive, note: this.note, ...this.cureForLoss(operator) },
      before = flows.accessesTo(original).findLast(({ step, index }) => step.writes && index < last.index);
    const expectsOldValue = ({ step }: AccessEvent): boolean => isOnlyComparedWith(step, before?.step.value),
      isInLoop =
        last.levels.slice(
          last.levels.findLastIndex(({ container }) => container.kind === 'team' || container.kind === 'task') + 1,
        ).length > 0,
      mayBeMeant = copy.clauses.length > 0 && !isNeverSet && !isLoop(directive) && !isInLoop;
    if (reads.some(expectsOldValue)) return undefined;
    for (const write of isPointless || isNeverSet || isLastValue ? writes.slice(-MOST_WRITES).reverse() : []) {
      const read = reads.find((one) =>
        flows.isUnwritten(one, writers, { since: write, needs: [samePart(write, storage, one, original)] }),
      );
      if (read === undefined) continue;
      const locations = [accessAt(read.step), accessAt(write.step, 'this write goes to the copy')];
      return {
        ...fault,
        message: `'${name}' is read after the construct, which has only written a private copy`,
        condition: mayBeMeant ? 'the value from before the construct is the one that is meant' : undefined,
        locations,
      };
    }
    return operator !== undefined && !copy.startsUnset && outlives(copy) && flows.canHappen(last)
      ? {
          ...fault,
          message: `what is accumulated in the private copy of '${name}' is lost`,
          locations: [accessAt(last.step)],
        }
      : undefined;
  }

  misused(misuse: Misuse): Fault | undefined {
    const { flows, copy } = this,
      { name, directive } = copy;
    const event = this.stated.find(
      ({ step }) =>
        pointOf(step).instruction.debug === misuse.debug && step.writes === (misuse.kind !== 'running-value'),
    );
    const loop = event?.levels
      .map(({ container }) => container)
      .findLast((one) => one.kind === 'loop' && (one.worksharing ?? one.simd));
    if (event === undefined || loop?.kind !== 'loop' || !flows.canHappen(event)) return undefined;
    const declared = spellOperator(directive, misuse.declared),
      fault = {
        variable: name,
        directive,
        locations: [accessAt(event.step)],
        note: `the copies are combined with '${declared}'`,
      };
    switch (misuse.kind) {
      case 'other-operator': {
        const used = spellOperator(directive, misuse.used);
        return {
          ...fault,
          message: `'${name}' is reduced with '${declared}', but updated with '${used}'`,
          ...(this.accumulator() === misuse.used
            ? withClause(copy, 'the clause must have the operator of the updates', 'reduction', {
                replaces: 'reduction',
                operator: misuse.used,
              })
            : { help: `update '${name}' with one operator only` }),
        };
      }
      case 'overwritten':
        // One iteration in all may be meant to set it.
        if (without(loop.continues, event.step.guard) !== FALSE) return undefined;
        return {
          ...fault,
          message: `'${name}' is reduced with '${declared}', but each iteration overwrites it`,
          ...withClause(copy, `update it with '${declared}', or to keep the last iteration's value`, 'lastprivate', {
            replaces: 'reduction',
          }),
        };
      case 'running-value':
        return {
          ...fault,
          message: `the running value of '${name}' is used, but is only one thread's part of the reduction`,
          help: "for a prefix sum, use 'reduction(inscan, ...)' with a 'scan' directive, or a second loop",
        };
    }
  }
}

/** Whether a scalar is given a value before the construct, which suggests that some path is meant to keep it. */
function hasDefault({ isScalar, originals, directive }: Copy): boolean {
  return (
    isScalar &&
    originals.some(({ piece, root }) =>
      piece.usesOf(root).some(({ kind, line }) => kind === 'writes' && line > 0 && line < directive.line),
    )
  );
}

function isIndex({ clauses, directive, ownUses }: Copy): boolean {
  return (
    clauses.length === 0 &&
    isLoop(directive) &&
    ownUses.every(({ kind, line }) => kind !== 'writes' || line <= directive.line + 1)
  );
}
