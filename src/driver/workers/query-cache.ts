// Keeps the result of each query with its inputs, so that an edit has only the regions that it bears on checked again.

import { readFileSync } from 'node:fs';
import type { Inputs } from '../../analysis/inputs.js';
import type { ProgramIndex, Query } from '../../analysis/program-index.js';
import { InputStore, type StoredInputs, type Versions } from '../../analysis/stored-inputs.js';
import { parseModule } from '../../ir/module.js';
import type { Module } from '../../ir/syntax.js';
import { coverageOf } from '../../model/merge.js';
import type { Results } from '../../model/results.js';
import type { Cache } from '../cache/cache.js';
import { contentHash } from '../cache/hashes.js';
import { BUILD } from '../package.js';
import { attempt } from '../refusal.js';

interface Entry {
  inputs: StoredInputs;
  results: Results;
}

export type UnitVersions = Pick<Versions, 'idOf' | 'stampOf' | 'pointerStampOf'>;

export class QueryCache {
  private readonly store: InputStore;
  private readonly common: string;
  private readonly onlyFiles: string[] | undefined;

  /** `name` tells the program from the others of its build. */
  constructor(
    private readonly cache: Cache,
    index: ProgramIndex,
    private readonly units: UnitVersions,
    name: string,
  ) {
    const earlier = (stamp: string): Module | undefined => {
      return attempt(() => parseModule(readFileSync(cache.pathOf(`${stamp.split('-')[0]}.ll`), 'utf8'), stamp));
    };
    this.store = new InputStore(index, { ...units, earlier, digest: contentHash });
    // Which regions are reported does not bear on any of them, and a moved comment is seen as a change to its unit.
    const { onlyFiles, shard: _shard, assertions, ...options } = index.options;
    this.onlyFiles = onlyFiles;
    const asserted = assertions.map((assertion) => ({ ...assertion, line: assertion.line !== undefined }));
    this.common = contentHash(JSON.stringify([BUILD, name, options, asserted]));
  }

  private keyOf({ host, sites, wanted, rule }: Query): string {
    const places = sites.map(({ kind, position }) => [kind, position]);
    const parts = [
      this.common,
      this.units.idOf(host.module),
      host.name,
      places,
      wanted,
      rule && [rule, this.onlyFiles],
    ];
    return `query ${contentHash(JSON.stringify(parts))}`;
  }

  /** Unless `maySolve`, a result that rests on pointers that have changed counts as missing. */
  read(query: Query, maySolve: boolean): Results | undefined {
    const key = this.keyOf(query);
    const entry = this.cache.read<Entry>(key);
    if (!entry || attempt(() => this.store.validity(entry.inputs, maySolve)) !== 'holds') return undefined;
    const inputs = this.store.renewed(entry.inputs);
    if (inputs) this.cache.write(key, { ...entry, inputs } satisfies Entry);
    return {
      ...entry.results,
      statistics: { ...coverageOf(entry.results), 'regions from the cache': entry.results.regions.length },
    };
  }

  write(query: Query, inputs: Inputs, results: Results): void {
    this.cache.write(this.keyOf(query), { inputs: this.store.store(inputs), results } satisfies Entry);
  }
}
