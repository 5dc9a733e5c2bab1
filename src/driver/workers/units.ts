// The units that one worker has open. It holds the summaries of all, and the text of those that it has used lately.

import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { parseModule } from '../../ir/module.js';
import type { Module } from '../../ir/syntax.js';
import { StoredUnit } from '../../summaries/stored-unit.js';
import type { SymbolTable } from '../../summaries/symbol-table.js';
import { type SummaryParts, UnitSummary } from '../../summaries/unit-summary.js';
import { contentHash } from '../cache/hashes.js';
import { MEGABYTE } from '../limits.js';
import { attempt } from '../refusal.js';
import type { JobUnit } from './protocol.js';

/** Of IR text. What is parsed from it takes several times as much. */
const LOADED_BYTES = 48 * MEGABYTE;

interface SummaryFile {
  table: SymbolTable;
  parts: Partial<SummaryParts>;
  pointerStamp: string | undefined;
  warnings: string[];
}

function warningsAbout(module: Module): string[] {
  const name = basename(module.name);
  const optimised =
    `${name} is optimised IR: the optimiser may have removed or moved racy accesses, so the verdicts ` +
    'are about this IR and not its source; check the source, or emit with -O1 -Xclang -disable-llvm-passes';
  const bare =
    `${name} has no debug info: findings lack lines and variable names, and simd loops may go unseen; ` +
    'emit it with -g';
  return [...(module.optimised ? [optimised] : []), ...(module.hasDebugInfo ? [] : [bare])];
}

export class OpenUnit {
  readonly module: Module;
  readonly summary: UnitSummary;
  readonly warnings: string[];
  private stamp: string | undefined;

  /** Throws `IrError` for text that is not IR. */
  constructor({ file, path, text, isGiven, summary }: JobUnit) {
    const stored = summary === undefined ? undefined : attempt(() => deserialize(readFileSync(summary)) as SummaryFile);
    const read = (): string => text ?? readFileSync(path, 'utf8');
    this.module = summary === undefined ? parseModule(read(), file) : new StoredUnit(file, read, stored?.table);
    this.summary = new UnitSummary(this.module, stored?.parts);
    this.warnings = stored?.warnings ?? (isGiven ? warningsAbout(this.module) : []);
    this.stamp = stored?.pointerStamp;
  }

  get pointerStamp(): string {
    return (this.stamp ??= contentHash(
      JSON.stringify(this.summary.pointers(), (_, value: unknown) => {
        return ArrayBuffer.isView(value)
          ? contentHash(new Uint8Array(value.buffer, value.byteOffset, value.byteLength))
          : value;
      }),
    ));
  }

  save(path: string, whole: boolean): void {
    const { module, summary, warnings } = this;
    if (!(module instanceof StoredUnit)) return;
    summary.sites();
    const pointerStamp = whole ? this.pointerStamp : undefined;
    const file: SummaryFile = { table: module.table, parts: summary.parts, pointerStamp, warnings };
    writeFileSync(`${path}.partial`, serialize(file));
    renameSync(`${path}.partial`, path);
  }
}

export class OpenUnits {
  private readonly byPath = new Map<string, OpenUnit>();
  /** Those with text, the one used longest ago first. */
  private readonly loaded = new Set<StoredUnit>();

  get(unit: JobUnit): OpenUnit {
    let open = this.byPath.get(unit.path);
    if (!open) this.byPath.set(unit.path, (open = new OpenUnit(unit)));
    return open;
  }

  /** To be called between two pieces of work. */
  dropOldText(): void {
    for (const { module } of this.byPath.values()) {
      if (!(module instanceof StoredUnit) || !module.isUsed) continue;
      module.isUsed = false;
      this.loaded.delete(module);
      this.loaded.add(module);
    }
    let excess = [...this.loaded].reduce((sum, { loadedBytes }) => sum + loadedBytes, -LOADED_BYTES);
    for (const module of this.loaded) {
      // The last two may well be needed next, however large they are.
      if (excess <= 0 || this.loaded.size <= 2) break;
      excess -= module.loadedBytes;
      module.drop();
      this.loaded.delete(module);
    }
  }
}
