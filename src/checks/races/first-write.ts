// A write that only happens after a test of its own object cannot be what makes that test succeed the first time:
//
//   if (buffer.size() < n) buffer.resize(n);    // never taken, if the buffer starts out large enough
import type { Pair } from '../../concurrency/pair.js';
import { isAccess, stepsIn } from '../../model/model.js';
import type { Access, Container } from '../../model/steps.js';
import { equal } from '../../terms/compare.js';
import type { Condition } from '../../terms/condition.js';
import { variablesIn, variablesOf } from '../../terms/substitute.js';
import { isConstant, type Variable } from '../../terms/term.js';

const known = new WeakMap<Container, Map<Variable, Access[]>>();

function accessesTo(region: Container, base: Variable): Access[] {
  const byBase = known.get(region) ?? new Map<Variable, Access[]>();
  known.set(region, byBase);
  const accesses = byBase.get(base) ?? [...stepsIn(region)].filter(isAccess).filter((step) => step.base === base);
  byBase.set(base, accesses);
  return accesses;
}

/** If all writes to the object are of that kind: that what this one tests still has the values from the start. */
export function firstWriteConditions({ parallelism, first, second, views }: Pair): Condition[] {
  const write = first.writes ? first : second;
  if (parallelism.kind !== 'threads' || write.base.varies !== 0 || !isConstant(write.offset)) return [];
  const accesses = accessesTo(parallelism.container, write.base);
  const testedBy = ({ guard }: Access): Access[] => {
    const tested = new Set(variablesOf(guard).filter(({ opaque, varies }) => opaque && varies !== 0));
    return accesses.filter(
      ({ writes, value, offset }) =>
        !writes && value !== undefined && isConstant(offset) && variablesIn([value]).some((atom) => tested.has(atom)),
    );
  };
  if (!accesses.every((access) => !access.writes || testedBy(access).length > 0)) return [];
  const offsets = new Set<number>();
  return testedBy(write).flatMap((read) => {
    const isFirst = !offsets.has(read.offset.constant),
      initial = isFirst ? read.initialValue() : undefined;
    offsets.add(read.offset.constant);
    return initial && read.value ? views[write === first ? 0 : 1].condition(equal(read.value, initial)) : [];
  });
}
