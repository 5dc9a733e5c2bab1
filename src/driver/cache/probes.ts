// The headers whose existence a compile may have asked about with `__has_include`. One that was missing is in no list
// of dependencies, yet its arrival changes the IR.

import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { attempt } from '../refusal.js';

const PROBE = /__has_(?:include(?:_next)?|embed)\s*\(\s*(?:["<]([^">\n]+)|\w)/g;
const HEADER_NAME = /["<]([\w./+-]+)[">]/g;

interface Probes {
  names: string[];
  /** Some probe has a macro for its argument. */
  isIndirect: boolean;
}

/** Reads each header once, so it lives no longer than one check. */
export class ProbeScanner {
  private readonly scanned = new Map<string, Probes>();

  /** The paths at which a new file would change an answer. Undefined if the preprocessor computes some name. */
  pathsFor(user: string[], system: string[], searched: string[], flags: string[]): string[] | undefined {
    const all = [...user, ...system].map((file) => this.probesOf(file));
    const names = all.flatMap((probes) => probes.names);
    if (all.some(({ isIndirect }) => isIndirect)) {
      // The name reaches the probe through a macro, so it stands in some other line for the preprocessor.
      const lines = user.flatMap((file) => textOf(file).match(/^[ \t]*#[ \t]*(if|elif|define)\b.*/gm) ?? []);
      if (lines.some((line) => /^\s*#\s*(el)?if.*__has_include\w*\s*\(\s*\w+\s*\(/.test(line))) return undefined;
      for (const [, name] of [...lines, ...flags].join('\n').matchAll(HEADER_NAME)) names.push(name);
    }
    const folders = new Set([...searched, ...user.map(dirname)]);
    return [...new Set(names)].flatMap((name) => [...folders].map((folder) => resolve(folder, name)));
  }

  private probesOf(file: string): Probes {
    let probes = this.scanned.get(file);
    if (!probes) {
      const names = Array.from(textOf(file).matchAll(PROBE), (match): string | undefined => match[1]);
      const literal = names.flatMap((name) => (name ? Buffer.from(name, 'latin1').toString() : []));
      this.scanned.set(file, (probes = { names: literal, isIndirect: literal.length < names.length }));
    }
    return probes;
  }
}

function textOf(file: string): string {
  return attempt(() => readFileSync(file, 'latin1').replace(/\\\r?\n/g, '')) ?? '';
}
