// Which accesses of a region an assertion speaks of, so that a run can check it.
import { isContentFact, operandsOfFact, type DataFact } from '../../facts/fact.js';
import { accessPath, names, type AccessPath } from '../../facts/path.js';
import { isAccess, stepsIn, type Bases } from '../../model/model.js';
import type { Vouched } from '../../model/results.js';
import type { Access } from '../../model/steps.js';
import { isConstant, soleAtom } from '../../terms/term.js';
import type { Region } from '../candidates.js';
import type { Premises } from './premises.js';

function pathsOf(access: Access, premises: Premises): AccessPath[] {
  const { name, label } = access.spelling(),
    atom = access.writes || access.value === undefined ? undefined : soleAtom(access.value),
    isEntry = atom?.kind === 'variable' && !isConstant(access.offset);
  return [...[name, label().name].map(accessPath), ...(isEntry ? premises.pathsOf(atom.family) : [])];
}

export function vouchedIn(
  region: Region,
  facts: readonly DataFact[],
  { source }: Bases,
  premises: Premises,
): Vouched[] {
  if (facts.length === 0) return [];
  const own = [...stepsIn(region)].filter(isAccess).filter((access) => source.isUsersCode(access)),
    outer = region.kind === 'root' ? undefined : region.site;
  return facts.map((fact) => ({
    fact,
    accesses: operandsOfFact(fact).flatMap((path, operand) => {
      const named = own.filter(
          (access) =>
            (fact.kind === 'disjoint' || (!access.writes && access.value?.base === undefined)) &&
            pathsOf(access, premises).some((one) => names(path, one)),
        ),
        // What else goes by an array's name is its pointer or its descriptor.
        entries = named.filter(({ offset }) => !isConstant(offset)),
        isArray = entries.length > 0 || fact.kind === 'disjoint' || (isContentFact(fact) && fact.kind !== 'bounded');
      return (isArray ? entries : named).map((access) => ({
        operand,
        instruction: source.instructionOf(access),
        calls: access.site.stack(outer).map(({ line }) => line),
      }));
    }),
  }));
}
