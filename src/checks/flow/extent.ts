// The bytes that an access may have touched before another one runs. The answers err towards "may".
import { instanceVariable } from '../../model/model.js';
import type { Loop, Worksharing } from '../../model/steps.js';
import { factorsOf, remainder } from '../../terms/arithmetic.js';
import { atMost, equal, less } from '../../terms/compare.js';
import { TRUE, all, and, any, holds, or, select, type Condition, type Test } from '../../terms/condition.js';
import { Substitution } from '../../terms/substitute.js';
import { ZERO, add, constant, isConstant, shift, strideOf, type Term, type Variable } from '../../terms/term.js';
import type { Event, Gap, Level } from './timeline.js';

/** One byte of a block. */
export interface Byte {
  base: Variable;
  offset: Term;
}

/** The condition with each picked test given whichever outcome makes it hold. */
export function forSome(condition: Condition, picks: (test: Test) => boolean): Condition {
  const known = new Map<Condition, Condition>();
  const visit = (node: Condition): Condition => {
    const { test } = node;
    if (test === undefined) return node;
    let result = known.get(node);
    if (result === undefined) {
      const [high, low] = [visit(node.high), visit(node.low)];
      known.set(node, (result = picks(test) ? or(high, low) : select(holds(test), high, low)));
    }
    return result;
  };
  return visit(condition);
}

function outermost(worksharing: Worksharing): Worksharing {
  return worksharing.outer === undefined ? worksharing : outermost(worksharing.outer);
}

/** The first and the last value of the counter, in all threads together. */
export function rangeOf({ worksharing, last }: Loop): [Term, Term | undefined] {
  return worksharing === undefined ? [ZERO, last] : [outermost(worksharing).first, outermost(worksharing).last];
}

/** 1 if the term grows with the counter and -1 if it falls, where other factors are sizes. */
function slopeOf(term: Term, counter: Term): number | undefined {
  let steepest = { degree: 0, sign: 0 };
  for (const [at, atom] of term.atoms.entries()) {
    if ((atom.varies & counter.varies) === 0) continue;
    const factors = factorsOf(atom),
      moving = factors.filter(({ varies }) => (varies & counter.varies) !== 0);
    if (moving.length !== 1 || moving[0] !== counter.atoms[0]) return undefined;
    if (factors.length > steepest.degree) steepest = { degree: factors.length, sign: Math.sign(term.coefficients[at]) };
  }
  return steepest.sign;
}

/** The least (`side` is -1) or greatest offset in all instances of the levels, if there is a formula for it. */
function extreme(offset: Term, levels: readonly Level[], side: number, bits: number): Term | undefined {
  let bound = offset;
  for (const { container, view } of levels.toReversed()) {
    if (container.kind !== 'loop') continue;
    const slope = slopeOf(bound, container.counter);
    if (slope === 0) continue;
    const end = slope === undefined ? undefined : rangeOf(container)[slope === side ? 1 : 0];
    if (end === undefined) return undefined;
    bound = new Substitution([[container.counter, view.term(end)]]).term(bound);
  }
  return (bound.varies & bits) === 0 ? bound : undefined;
}

function bitsOfGap(gap: Gap | undefined): number {
  return gap === undefined ? 0 : gap.counter.varies | bitsOfGap(gap.outer);
}

/**
 * When some instance of the event touches the byte, with the levels from number `free` on in any of their instances.
 * An event that is no access from the byte's own base is taken to touch it whenever it runs.
 */
export function mayTouch({ step, view, levels, guard, gap }: Event, byte: Byte, free = 0): Condition {
  const inner = levels.slice(free),
    bits = inner.reduce((sum, { container }) => sum | (instanceVariable(container)?.varies ?? 0), bitsOfGap(gap));
  const isFree = (term: Term): boolean => (term.varies & bits) !== 0,
    runs = forSome(guard, ({ term }) => isFree(term));
  if (step.kind !== 'access' || step.base.family !== byte.base.family) return runs;
  const offset = view.term(step.offset),
    size = view.term(step.size),
    stride = strideOf(offset);
  const low = extreme(offset, inner, -1, bits),
    high = extreme(add(offset, size), inner, 1, bits);
  // One member of each element of an array leaves the others alone.
  const isSparse = isConstant(size) && stride > size.constant;
  return all([
    runs,
    ...view.base(step.base).args.map((arg, at) => (isFree(arg) ? TRUE : equal(arg, byte.base.args[at]))),
    low === undefined ? TRUE : atMost(low, byte.offset),
    high === undefined ? TRUE : less(byte.offset, high),
    isSparse ? less(remainder(shift(byte.offset, -offset.constant), constant(stride), true), size) : TRUE,
  ]);
}

/** When an event that has to do with the bytes from `low` up to `high` runs, and the offset is one of them. */
export function mayTouchRange(
  { guard, gap }: Event,
  { low, high }: { low: Term; high: Term },
  offset: Term,
): Condition {
  const bits = bitsOfGap(gap),
    isFree = ({ varies }: Term): boolean => (varies & bits) !== 0;
  return all([
    forSome(guard, ({ term }) => isFree(term)),
    isFree(low) ? TRUE : atMost(low, offset),
    isFree(high) ? TRUE : less(offset, high),
  ]);
}

export function commonLevels(left: Event, right: Event): number {
  const differing = left.levels.findIndex((level, at) => level !== right.levels[at]);
  return differing < 0 ? left.levels.length : differing;
}

/**
 * When the write may have come before `moment`. A write that stands later counts only through earlier iterations of the
 * loops around both, since there is a run in which no other thread gets to it first. The outermost `fixed` levels are
 * taken not to have had earlier iterations.
 */
export function mayPrecede(write: Event, moment: Event, byte: Byte, fixed = 0): Condition {
  const common = write.levels.slice(0, commonLevels(write, moment)),
    isOwn = (instance: Term): boolean => (byte.base.varies & instance.varies) !== 0;
  const shared = common.findIndex(({ container }) => container.kind === 'team' && !isOwn(container.thread));
  const earlier = common.flatMap(({ container, view }, at) => {
    if (at < fixed || container.kind !== 'loop' || byte.base.args.includes(container.counter)) return [];
    const start = view.term(container.worksharing?.start ?? ZERO);
    return and(less(start, container.counter), mayTouch(write, byte, at));
  });
  return any(
    write.index < moment.index ? [mayTouch(write, byte, shared < 0 ? common.length : shared), ...earlier] : earlier,
  );
}
