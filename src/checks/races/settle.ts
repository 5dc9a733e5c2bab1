// A finding stands for all the races on one array, and its offer comes from the first. So the array is checked again
// with the offer taken as true, until nothing is left or no assertion helps.
import { canBeAsserted, type DataFact } from '../../facts/fact.js';
import { accessPath } from '../../facts/path.js';
import type { Race } from './conflict.js';

const MOST_ROUNDS = 4;

/** An array that must be apart from several others is better said to be apart from all. */
function joined(known: readonly DataFact[], added: readonly DataFact[], { write }: Race): DataFact[] {
  const all = [...known, ...added],
    overlaps = all.filter((fact) => fact.kind === 'disjoint').filter(({ paths }) => paths.length > 1);
  if (overlaps.length < 2) return all;
  const of = accessPath(write.spelling().label().name),
    isCoarse = overlaps.some((fact) => fact.isCoarse === true);
  return [...all.filter((fact) => !overlaps.some((one) => one === fact)), { kind: 'unaliased', of, isCoarse }];
}

/** `remaining` gives the race that is left on the same array once the facts are taken as true. */
export function settled(race: Race, remaining: (facts: readonly DataFact[]) => Race | undefined): Race {
  if (!canBeAsserted(race.needs)) return race;
  let needs = race.needs;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const left = remaining(needs);
    if (left === undefined) return { ...race, needs };
    if (!canBeAsserted(left.needs)) return left;
    const known = new Set(needs.map((fact) => JSON.stringify(fact))),
      added = left.needs.filter((fact) => !known.has(JSON.stringify(fact)));
    if (added.length === 0) break;
    needs = joined(needs, added, race);
  }
  return { ...race, needs: [{ kind: 'index-separates' }] };
}
