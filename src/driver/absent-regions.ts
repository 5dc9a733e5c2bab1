// Makes a region unknown if it reaches the stand-in for a Fortran module that could not be read. Clauses and
// conditions that rest on the module are missing from such a region, so its findings cannot be trusted either.

import type { Position, Results } from '../model/results.js';
import { absentModuleOf } from './compilers/fortran/stand-ins.js';

const lineOf = ({ file, line }: Position): string => `${file}:${line}`;

export function withAbsentModules(results: Results): Results {
  const unknown = new Set<string>();
  const regions = results.regions.map((region) => {
    const module = region.unresolved?.map(absentModuleOf).find((name) => name !== undefined);
    if (module === undefined) return region;
    unknown.add(lineOf(region));
    const reason = `it depends on module '${module}', which flang cannot read without its source`;
    const help = `add the source of module '${module}' to the inputs`;
    return { ...region, verdict: 'unknown' as const, reason, help, assumptions: [] };
  });
  return { ...results, regions, findings: results.findings.filter(({ region }) => !unknown.has(lineOf(region))) };
}
