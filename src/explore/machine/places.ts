// Numbers for where the program is. A site is one instruction; a place is a site together with the calls that led
// to it. A function's context is the place of its call, and 0 is no place.
import type { PreparedFunction } from '../../cfg/prepared.js';
import type { DebugLocation } from '../../ir/debug-info.js';
import type { Instruction } from '../../ir/syntax.js';

export interface Site {
  owner: PreparedFunction;
  instruction: Instruction;
}

/** As a site: the context is already the whole place. */
export const NO_SITE = -1;

export class Places {
  /** Numbered within a function in the order of its code. */
  readonly sites: Site[] = [];
  private readonly siteOfPlace = [NO_SITE];
  private readonly contextOfPlace = [0];
  /** By site. Most are reached from one context many times in a row. */
  private readonly lastContext: number[] = [];
  private readonly lastPlace: number[] = [];
  private readonly byContext: (Map<number, number> | undefined)[] = [];

  addSite(owner: PreparedFunction, instruction: Instruction): number {
    this.lastContext.push(-1);
    this.lastPlace.push(0);
    this.byContext.push(undefined);
    return this.sites.push({ owner, instruction }) - 1;
  }

  at(site: number, context: number): number {
    if (site === NO_SITE) return context;
    return this.lastContext[site] === context ? this.lastPlace[site] : this.lookUp(site, context);
  }

  siteNumber(place: number): number {
    return this.siteOfPlace[place];
  }

  site(place: number): Site | undefined {
    return this.sites[this.siteOfPlace[place]];
  }

  context(place: number): number {
    return this.contextOfPlace[place];
  }

  location(place: number): DebugLocation | undefined {
    const site = this.site(place);
    return site?.owner.source.module.location(site.instruction.debug);
  }

  private lookUp(site: number, context: number): number {
    const known = (this.byContext[site] ??= new Map());
    let place = known.get(context);
    if (place === undefined) {
      // A recursive call folds onto its first occurrence, or there would be a place for every call made.
      for (place = context; place !== 0 && this.siteOfPlace[place] !== site;) place = this.contextOfPlace[place];
      if (place === 0) {
        place = this.siteOfPlace.push(site) - 1;
        this.contextOfPlace.push(context);
      }
      known.set(context, place);
    }
    this.lastContext[site] = context;
    return (this.lastPlace[site] = place);
  }
}
