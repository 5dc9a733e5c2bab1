// Finds which C++ units import which others' modules, since clang needs each of those compiled first.

import { readText } from '../files.js';
import { attempt } from '../refusal.js';
import type { Unit } from './unit.js';

const DECLARATION =
  /(?:^|;)[ \t]*(export\s+)?(module|import)\s*(?<=\s|(?=:))([\w.]*)\s*(?::\s*([\w.]+)\s*)?(?=;|\[\[)/gm;

interface Scan {
  provides?: string;
  imports: string[];
}

function scan({ file }: Unit): Scan {
  const text = attempt(() => readText(file))?.replace(/\/\/.*|\/\*[^]*?\*\//g, '') ?? '';
  const found: Scan = { imports: [] };
  let own = '';
  for (const [, exported, keyword, name, partition] of text.matchAll(DECLARATION)) {
    if (keyword === 'module' && name) own = name;
    const full = partition ? `${own}:${partition}` : name;
    // `module m;` starts an implementation, which imports its interface.
    if (keyword === 'module' && name && (exported || partition)) found.provides = full;
    else if (full && partition !== 'private') found.imports.push(full);
  }
  return found;
}

function mayUseModules({ dialect, flags }: Unit): boolean {
  return dialect === 'module' || flags.some((flag) => /^--?std=\w+\+\+2/.test(flag));
}

/** `units` with their `imports`. `others` are not checked, but may supply modules. */
export function withImports(units: Unit[], others: Unit[] = []): Unit[] {
  const all = [...units, ...others].filter(({ language }) => language === 'c++');
  if (!all.some(mayUseModules)) return units;
  const scans = new Map(all.map((unit) => [unit, scan(unit)]));
  const resolved = new Map<Unit, Unit>();
  const resolve = (unit: Unit): Unit => {
    const { provides, imports = [] } = scans.get(unit) ?? {};
    if (resolved.has(unit) || (!provides && imports.length === 0)) return resolved.get(unit) ?? unit;
    // A cycle ends here, and clang reports it.
    resolved.set(unit, unit);
    const providers = imports.flatMap((name) => {
      const candidates = all.filter((other) => other !== unit && scans.get(other)?.provides === name);
      const linked = candidates.find(({ targets }) => targets?.some((target) => unit.targets?.includes(target)));
      return candidates.length > 0 ? [[name, resolve(linked ?? candidates[0])] as const] : [];
    });
    const dialect = provides ? 'module' : unit.dialect;
    resolved.set(unit, { ...unit, dialect, imports: Object.fromEntries(providers) });
    return resolved.get(unit) as Unit;
  };
  return units.map(resolve);
}
