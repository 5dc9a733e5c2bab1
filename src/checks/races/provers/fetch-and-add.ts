// The results of fetch-and-add on a shared counter that only ever goes up are all different:
//
//   #pragma omp atomic capture      or      #pragma omp critical
//   slot = next++;
//
// If the counter's updates do not exclude each other, that is a race of its own.
import { addressOf, isAccess, stepsIn, type Bases } from '../../../model/model.js';
import type { Access, Container } from '../../../model/steps.js';
import { soleAtom, subtract, type UninterpretedFunction, type Term } from '../../../terms/term.js';
import { mayClobber } from './clobbers.js';
import type { ProverFor } from './prover.js';

/** The counter's value before the write and the least that the write adds, if it raises the counter. */
function increase(write: Access): [Term, number] | undefined {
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

/** The results of each fetch-and-add, with the least distance between two of them. */
function uniqueResults(region: Container, bases: Bases): Map<UninterpretedFunction, number> {
  const writes = [...stepsIn(region)].filter(isAccess).filter((access) => access.writes),
    others = writes.filter((write) => increase(write) === undefined);
  const isCounter = ({ base, offset, size }: Access): boolean =>
    (base.varies | offset.varies) === 0 && size.constant >= 4;
  return new Map(
    writes.filter(isCounter).flatMap((update): [UninterpretedFunction, number][] => {
      const [result, step = 0] = increase(update) ?? [],
        atom = result && soleAtom(result);
      if (atom?.kind !== 'variable' || others.some((write) => mayClobber(bases, write, update))) return [];
      // One instruction may add to either of two counters, which give the same numbers.
      return writes.some((write) => write.value === result && addressOf(write) !== addressOf(update))
        ? []
        : [[atom.family, step]];
    }),
  );
}

export const fetchAndAdd: ProverFor = ({ region, bases }) => {
  let steps: Map<UninterpretedFunction, number> | undefined;
  return {
    propertiesOf: (values) => {
      const step = (steps ??= uniqueResults(region, bases)).get(values);
      return step === undefined ? [] : [{ kind: 'fetch-and-add', step }];
    },
  };
};
