import type { Bases } from '../model/model.js';
import type { RegionGraph } from '../model/results.js';
import type { Region } from './carriers.js';

export function graphOf(_region: Region, _name: string, _bases: Bases): RegionGraph | undefined {
  return undefined;
}
