// Numbers drawn from a shared counter that only ever goes up are all different:
//
//   #pragma omp atomic capture      or      #pragma omp critical
//   slot = next++;
//
// If the counter's updates do not exclude each other, that is a race of its own.
import { isAccess, stepsIn, type Bases } from '../../model/model.js';
import type { Access, Container } from '../../model/steps.js';
import { FALSE } from '../../terms/condition.js';
import { isConstant, soleAtom, subtract, type UninterpretedFunction, type Term } from '../../terms/term.js';

/** The counter's value before the write and the least that the write adds, if it raises the counter. */
function fetchAndAdd(write: Access): [Term, number] | undefined {
  if (write.adds !== undefined) return write.adds.min > 0 && write.value ? [write.value, write.adds.min] : undefined;
  const {
    parent: { body },
    base,
    offset,
    value,
  } = write;
  if (write.atomic !== undefined || value === undefined || !value.opaque) return undefined;
  // The read must follow the taking of the lock, with nothing but plain accesses on the way to the write.
  let read: Access | undefined,
    index = write.index - 1;
  for (let step = body[index]; step?.kind === 'access' && step.atomic === undefined; step = body[--index])
    if (step.base === base && step.offset === offset) read = step;
  const start = body[index];
  if (start?.kind !== 'enter' || !['critical', 'lock', 'mutex'].includes(start.what) || start.guard !== write.guard)
    return undefined;
  const before = read?.writes === false ? read.value : undefined,
    step = before ? subtract(value, before).min : 0;
  return before !== undefined && step > 0 ? [before, step] : undefined;
}

/** With the least distance between two numbers of each. */
export function ticketFamilies(region: Container, bases: Bases): Map<UninterpretedFunction, number> {
  const writes = [...stepsIn(region)].filter(isAccess).filter((access) => access.writes);
  const isCounter = ({ base, offset, size }: Access): boolean =>
    (base.varies | offset.varies) === 0 && size.constant >= 4;
  return new Map(
    writes.filter(isCounter).flatMap((draw): [UninterpretedFunction, number][] => {
      const [drawn, step = 0] = fetchAndAdd(draw) ?? [],
        atom = drawn && soleAtom(drawn);
      if (atom?.kind !== 'variable') return [];
      const onlyRises = writes.every((write) => {
        if (fetchAndAdd(write) !== undefined) return true;
        const { identical, otherwise } = bases.relate(write.base, draw.base);
        const elsewhere =
          write.base === draw.base &&
          isConstant(write.offset) &&
          Math.abs(write.offset.constant - draw.offset.constant) >= Math.max(write.size.max, draw.size.max);
        // An overlap that is assumed away is listed when the two writes are compared.
        return (
          elsewhere ||
          (identical === FALSE && (otherwise !== 'possible' || !bases.tagsMayAlias(write.aliasTag, draw.aliasTag)))
        );
      });
      return onlyRises ? [[atom.family, step]] : [];
    }),
  );
}
