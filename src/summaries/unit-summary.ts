// What the analysis knows of a unit without reading its bodies again. It depends only on the unit and its source.
import type { Module } from '../ir/syntax.js';
import { regionSitesOf, type RegionSite } from '../openmp/find-constructs.js';
import { summarisePointers, type PointerSummary } from '../points-to/unit-summary.js';
import { sourceProvider } from '../source/provider.js';

/** Each part is plain data. */
export interface SummaryParts {
  sites: RegionSite[];
  pointers: PointerSummary;
}

/** Works out each part when it is first asked for, unless it is among those that were stored. */
export class UnitSummary {
  constructor(
    private readonly module: Module,
    readonly parts: Partial<SummaryParts> = {},
  ) {}

  sites(): RegionSite[] {
    return (this.parts.sites ??= regionSitesOf(this.module, sourceProvider));
  }

  pointers(): PointerSummary {
    return (this.parts.pointers ??= summarisePointers(this.module));
  }
}

export function summariser(): (module: Module) => UnitSummary {
  const known = new Map<Module, UnitSummary>();
  return (module) => {
    let summary = known.get(module);
    if (summary === undefined) known.set(module, (summary = new UnitSummary(module)));
    return summary;
  };
}
