// The parallel constructs of a program, and what the search has learnt of each.
import type { DebugLocation } from '../ir/debug-info.js';
import type { IrFunction, Program } from '../ir/syntax.js';
import type { Finding, Position, RegionKind } from '../model/results.js';
import { constructAt, linkSites, regionSitesOf } from '../openmp/find-constructs.js';
import { sourceProvider } from '../source/provider.js';

export interface Region extends Position {
  /** Its place in `Regions.all`. */
  index: number;
  kind: RegionKind;
  /** The function that holds it. */
  function: string;
  wrapper?: Finding['region']['wrapper'];
  /** A task that is only known to run inside other regions has no verdict of its own. */
  standsAlone: boolean;
  /** Whether a run went through it with checks on, and in parallel as far as the program allows. */
  reached: boolean;
  racy: boolean;
}

/** Without debug info there are no lines, and the column is a number that keeps constructs apart. */
export const lineKey = ({ file, line, column }: Position): string => `${line || -column} ${file}`;

const OUTERMOST_FIRST: RegionKind[] = ['teams', 'parallel', 'task', 'simd'];

export class Regions {
  readonly all: Region[] = [];
  private readonly byLine = new Map<string, Region>();
  /** By the runtime call or the loop that starts it. */
  private readonly byMark = new Map<object, Region>();

  scan(program: Program, isUserFile: (file: string) => boolean): void {
    for (const site of linkSites(program, (module) => regionSitesOf(module, sourceProvider), isUserFile)) {
      if (site.isOrphan) continue;
      const { kind, position, owner, host, mark } = constructAt(site, sourceProvider);
      const region = this.find(position) ?? this.add(kind, position, host, kind !== 'task' || owner === host);
      if (site.wrapper && site.kernel && !region.wrapper) {
        region.wrapper = { ...site.wrapper, function: region.function };
        region.function = site.kernel.function;
      }
      // The parts of a combined construct share a line, and are one region.
      if (OUTERMOST_FIRST.indexOf(kind) < OUTERMOST_FIRST.indexOf(region.kind)) region.kind = kind;
      region.standsAlone ||= kind === 'teams' || kind === 'parallel';
      this.byMark.set(mark, region);
    }
  }

  find(position: Position): Region | undefined {
    return this.byLine.get(lineKey(position));
  }

  /** A construct that the scan has left out, as one in a system header, gets a region without a verdict. */
  at(kind: RegionKind, mark: object, owner: IrFunction, location: DebugLocation | undefined): Region {
    let region = this.byMark.get(mark);
    if (!region) {
      const position = location ?? { file: owner.module.name, line: 0, column: 0 };
      region = this.find(position) ?? this.add(kind, position, owner, false);
      this.byMark.set(mark, region);
    }
    return region;
  }

  private add(kind: RegionKind, { file, line, column }: Position, host: IrFunction, standsAlone: boolean): Region {
    const name = host.subprogram?.name ?? host.name;
    const index = this.all.length;
    const region = { index, file, line, column, kind, function: name, standsAlone, reached: false, racy: false };
    this.all.push(region);
    this.byLine.set(lineKey(region), region);
    return region;
  }
}
