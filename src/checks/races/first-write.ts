// A write that only happens after a test of its own object cannot be what makes that test succeed the first time:
//
//   if (buffer.size() < n) buffer.resize(n);    // never taken, if the buffer starts out large enough
//
// So the object must start out that way, which a witness cannot claim if the code before the region is lost.
import type { Pair } from '../../concurrency/pair.js';
import { remembered } from '../../concurrency/remembered.js';
import { groupBy } from '../../model/group-by.js';
import { compareSteps, isAccess, stepsIn } from '../../model/model.js';
import type { Access, Container } from '../../model/steps.js';
import { equal } from '../../terms/compare.js';
import { FALSE, holds, impliedLiterals, without, type Condition } from '../../terms/condition.js';
import { variablesIn, variablesOf } from '../../terms/substitute.js';
import { isConstant, type Variable } from '../../terms/term.js';

/** A shared object whose every write comes after a test of it. */
interface SelfTested {
  writes: Access[];
  /** The reads at constant offsets, by the unknowns in their values. */
  reads: Map<Variable, Access[]>;
}

function testedBy({ guard }: Access, { reads }: SelfTested): Access[] {
  return [...new Set(variablesOf(guard).flatMap((atom) => reads.get(atom) ?? []))];
}

function findSelfTested(region: Container): Map<Variable, SelfTested> {
  const shared = [...stepsIn(region)].filter(isAccess).filter(({ base }) => base.varies === 0),
    found = new Map<Variable, SelfTested>();
  for (const [base, accesses] of groupBy(shared, (access) => access.base)) {
    const object: SelfTested = { writes: accesses.filter(({ writes }) => writes), reads: new Map() };
    if (object.writes.length === 0 || object.writes.some(({ guard }) => !guard.opaque)) continue;
    for (const read of accesses.filter(({ writes, offset }) => !writes && isConstant(offset))) {
      for (const atom of variablesIn(read.value === undefined ? [] : [read.value]))
        if (atom.opaque) remembered(object.reads, atom, () => []).push(read);
    }
    if (object.writes.every((write) => testedBy(write, object).length > 0)) found.set(base, object);
  }
  return found;
}

function startsLost(read: Access): boolean {
  const initial = read.initialValue();
  const isLost = ({ family: { role, pointer, isLiteral, isLost, presumed } }: Variable): boolean =>
    presumed === undefined && (isLost || (role === 'unknown' && !pointer && !isLiteral));
  return initial !== undefined && variablesIn([initial]).some(isLost);
}

/** Whether it is part of a set-up that only the object's own data calls for, and that may be over already. */
function maySetUpAgain(access: Access, object: SelfTested): boolean {
  return impliedLiterals(access.guard).some(({ test, positive }) => {
    const atoms = variablesIn([test.term]);
    return (
      atoms.every((atom) => atom.varies === 0 || !atom.opaque || object.reads.has(atom)) &&
      atoms.some((atom) => object.reads.get(atom)?.some(startsLost)) &&
      object.writes.some(({ guard }) => without(guard, holds(test, positive)) === FALSE)
    );
  });
}

const known = new WeakMap<Container, Map<Variable, SelfTested>>();

/** That what the write tests still has the values from the start. FALSE is among them if those are not known. */
export function firstWriteConditions({ parallelism, first, second, views }: Pair): Condition[] {
  const write = first.writes ? first : second;
  if (parallelism.kind !== 'threads' || !write.guard.opaque) return [];
  const objects = remembered(known, parallelism.container, () => findSelfTested(parallelism.container)),
    own = isConstant(write.offset) ? objects.get(write.base) : undefined;
  if ([...objects.values()].some((object) => maySetUpAgain(write, object))) return [FALSE];
  const varying = (own ? testedBy(write, own) : []).filter(({ value }) => value?.varies !== 0);
  return [...groupBy(varying, ({ offset }) => offset).values()].flatMap((reads) => {
    const read = reads.reduce((earliest, one) => (compareSteps(one, earliest) < 0 ? one : earliest)),
      initial = read.initialValue();
    return initial && read.value ? views[write === first ? 0 : 1].condition(equal(read.value, initial)) : [];
  });
}
