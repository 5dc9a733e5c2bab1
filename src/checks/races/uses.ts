// All the accesses that a race's finding stands for. It shows one pair of them.
import { remembered } from '../../concurrency/remembered.js';
import { isAccess, stepsIn } from '../../model/model.js';
import type { Access } from '../../model/steps.js';
import type { Race } from './conflict.js';

const known = new WeakMap<Race, Access[]>();

export function usesIn(race: Race): Access[] {
  return remembered(known, race, () => {
    const { parallelism, first, second } = race.pair,
      region = parallelism.kind === 'tasks' ? parallelism.team : parallelism.container,
      { base, spelling } = race.write,
      { name } = spelling();
    // The members of a struct share its base, and only the one of this name is meant.
    const isMember = /[.%>]/.test(name),
      verdicts = new Map<object, boolean>(),
      hasName = (access: Access): boolean =>
        remembered(verdicts, access.site.instruction, () => access.spelling().name === name);
    return [...stepsIn(region)].filter(isAccess).filter((access) => {
      if (access === first || access === second) return true;
      const { family } = access.base;
      return family === base.family
        ? !isMember || hasName(access)
        : family === first.base.family || family === second.base.family;
    });
  });
}
