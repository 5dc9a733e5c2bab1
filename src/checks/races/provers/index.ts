// All provers, and the one prover that they make together.
import { fetchAndAdd } from './fetch-and-add.js';
import { histories } from './histories.js';
import type { Prover, ProverFor, Subject } from './prover.js';
import { ownSlots } from './slots.js';
import { swappedPointers } from './swaps.js';

const PROVERS: readonly ProverFor[] = [ownSlots, fetchAndAdd, swappedPointers, histories];

export function proversFor(subject: Subject): Required<Prover> {
  const { account } = subject.premises,
    provers = PROVERS.map((proverFor) => account?.watch(proverFor(subject), proverFor) ?? proverFor(subject));
  return {
    partition: (groups) => provers.flatMap((prover) => prover.partition?.(groups) ?? []),
    separates: (pair) => provers.some((prover) => prover.separates?.(pair)),
    lemmasFor: (query) => provers.flatMap((prover) => prover.lemmasFor?.(query) ?? []),
    propertiesOf: (values) => provers.flatMap((prover) => prover.propertiesOf?.(values) ?? []),
  };
}
