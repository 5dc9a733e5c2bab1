// Numbers drawn from a shared counter that only ever goes up are all different:
//
//   #pragma omp atomic capture
//   slot = next++;
import { isAccess, stepsIn, type Bases } from '../model/model.js';
import type { Container } from '../model/steps.js';
import { FALSE } from '../terms/condition.js';
import { isConstant, soleAtom, type Family } from '../terms/term.js';

export function ticketFamilies(region: Container, bases: Bases): Set<Family> {
  const writes = [...stepsIn(region)].filter(isAccess).filter((access) => access.writes);
  return new Set(
    writes.flatMap((draw) => {
      const atom = draw.value && soleAtom(draw.value);
      if (draw.adds === undefined || atom?.kind !== 'variable' || (draw.base.varies | draw.offset.varies) !== 0)
        return [];
      const onlyRises = writes.every((write) => {
        if (write.adds !== undefined && write.adds.min > 0) return true;
        const { identical, otherwise } = bases.relate(write.base, draw.base);
        const elsewhere =
          write.base === draw.base &&
          isConstant(write.offset) &&
          Math.abs(write.offset.constant - draw.offset.constant) >= Math.max(write.size.max, draw.size.max);
        return (
          elsewhere ||
          (identical === FALSE && (otherwise === 'never' || !bases.tagsMayAlias(write.aliasTag, draw.aliasTag)))
        );
      });
      return onlyRises ? [atom.family] : [];
    }),
  );
}
