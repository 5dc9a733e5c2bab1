// Links units into programs. A compile database does not say what is linked with what, so each `main` gets the
// units that a static linker would pull in for it, and what is left over forms libraries.
import { dirname } from 'node:path';
import type { IrFunction, IrSymbol, Module, Program, Value } from './syntax.js';

/** A name that a unit offers to others. */
interface Export {
  symbol: IrSymbol;
  strong: boolean;
}

export function linkPrograms(modules: Module[]): Program[] {
  if (modules.length === 0) return [];
  const exports = new Map(modules.map((module) => [module, exportsOf(module)]));
  const mains = modules.filter((module) => exports.get(module)?.get('main')?.symbol.kind === 'function');
  const linker = new Linker(exports, mains);
  const groups = mains.length === 1 ? [] : mains.map((main) => linker.withNeeded([main]));
  // With one `main` the units are one program, unless some of them cannot be linked together.
  if (mains.length === 1) groups.push(linker.withCompatible(linker.withNeeded(mains), modules));
  const placed = new Set(groups.flat());
  for (const module of modules) {
    if (placed.has(module)) continue;
    const rest = modules.filter((other) => !placed.has(other));
    const library = linker.withNeeded(linker.withCompatible([module], rest));
    for (const member of library) placed.add(member);
    groups.push(library);
  }
  return groups.map((group) => {
    const members = new Set(group);
    return linkProgram(modules.filter((module) => members.has(module)), group, exports);
  });
}

function linkageOfName(module: Module, name: string, symbol: IrSymbol): IrSymbol['linkage'] {
  return module.aliases?.get(name) ?? symbol.linkage;
}

function exportsOf(module: Module): Map<string, Export> {
  const exports = new Map<string, Export>();
  for (const [name, symbol] of module.symbols) {
    const linkage = linkageOfName(module, name, symbol);
    if (symbol.defined && linkage !== 'internal') exports.set(name, { symbol, strong: linkage === 'external' });
  }
  return exports;
}

class Linker {
  private readonly exports: Map<Module, Map<string, Export>>;
  private readonly providers = new Map<string, Module[]>();

  constructor(exports: Map<Module, Map<string, Export>>, mains: Module[]) {
    this.exports = exports;
    const withMain = new Set(mains);
    for (const [module, names] of exports) {
      if (withMain.has(module)) continue;
      for (const name of names.keys()) {
        const providers = this.providers.get(name);
        if (providers) providers.push(module);
        else this.providers.set(name, [module]);
      }
    }
  }

  /** `roots` and the units that define what they leave undefined, in the order in which they are needed. */
  withNeeded(roots: Module[]): Module[] {
    const members = new Set(roots);
    const strongNames = new Set(roots.flatMap((root) => this.strongNames(root)));
    for (const member of members) {
      for (const [name, symbol] of member.symbols) {
        if (symbol.defined || strongNames.has(name)) continue;
        const provider = this.choose(name, member, members);
        if (!provider || members.has(provider)) continue;
        members.add(provider);
        for (const added of this.strongNames(provider)) strongNames.add(added);
      }
    }
    return [...members];
  }

  /** `group` and those of `candidates` that define nothing a second time. */
  withCompatible(group: Module[], candidates: Module[]): Module[] {
    const members = new Set(group);
    const strongNames = new Set(group.flatMap((member) => this.strongNames(member)));
    for (const candidate of candidates) {
      const names = this.strongNames(candidate);
      // Only functions count: C that was built with -fcommon defines its variables in every unit.
      const clashes = names.some((name) => strongNames.has(name) && candidate.symbols.get(name)?.kind === 'function');
      if (members.has(candidate) || clashes) continue;
      members.add(candidate);
      for (const name of names) strongNames.add(name);
    }
    return [...members];
  }

  private strongNames(module: Module): string[] {
    return [...this.exports.get(module) ?? []].filter(([, { strong }]) => strong).map(([name]) => name);
  }

  private choose(name: string, user: Module, members: Set<Module>): Module | undefined {
    const all = this.providers.get(name) ?? [];
    const strong = all.filter((module) => this.exports.get(module)?.get(name)?.strong);
    const candidates = strong.length > 0 ? strong : all;
    if (candidates.length <= 1) return candidates[0];
    const [root] = members;
    const distance = (module: Module): number => 1000 * folderDistance(root, module) + folderDistance(user, module);
    return candidates.find((module) => members.has(module))
      ?? candidates.reduce((best, module) => (distance(module) < distance(best) ? module : best));
  }
}

/** Steps up to the common folder weigh more than steps down from it. */
function folderDistance(from: Module, to: Module): number {
  const [left, right] = [from, to].map((module) => dirname(module.sourceFile ?? module.name).split('/'));
  let shared = 0;
  while (shared < left.length && left[shared] === right[shared]) shared++;
  return 30 * (left.length - shared) + right.length - shared;
}

function outranks(candidate: Export, holder: Export): boolean {
  if (candidate.strong !== holder.strong) return candidate.strong;
  const [left, right] = [candidate.symbol, holder.symbol];
  // Units may give a common block different lengths.
  return !holder.strong && left.kind === 'variable' && right.kind === 'variable' && left.type.size > right.type.size;
}

/** Of two equal definitions, the one that comes first in `precedence` wins. */
function linkProgram(modules: Module[], precedence: Module[], exports: Map<Module, Map<string, Export>>): Program {
  const definitions = new Map<string, Export>();
  for (const module of precedence) {
    for (const [name, candidate] of exports.get(module) ?? []) {
      const holder = definitions.get(name);
      if (!holder || outranks(candidate, holder)) definitions.set(name, candidate);
    }
  }
  const declarations = new Map<string, IrSymbol>();
  const resolve = (module: Module, name: string): IrSymbol => {
    const own = module.symbols.get(name);
    if (own && linkageOfName(module, name, own) === 'internal') return own;
    const symbol = definitions.get(name)?.symbol;
    // An alias may stand for a weak function of which another unit's copy won.
    if (symbol) return symbol.linkage === 'weak' ? definitions.get(symbol.name)?.symbol ?? symbol : symbol;
    if (!declarations.has(name)) {
      const first = modules.find((unit) => unit.symbols.get(name)?.defined === false)?.symbols.get(name) ?? own;
      if (!first) throw new Error(`'${name}' is not a symbol of ${module.name}`);
      declarations.set(name, first);
    }
    return declarations.get(name) as IrSymbol;
  };
  const main = definitions.get('main')?.symbol;
  return {
    modules,
    resolve,
    main: main?.kind === 'function' ? main : undefined,
    constructors: constructorsOf(modules, resolve),
  };
}

/** `@llvm.global_ctors` is an array of `{ priority, function, data }`. */
function constructorsOf(modules: Module[], resolve: Program['resolve']): IrFunction[] {
  const entries = modules.flatMap((module) => {
    const table = module.symbols.get('llvm.global_ctors');
    return table?.kind === 'variable' ? elementsOf(table.initializer) : [];
  });
  return entries
    .flatMap((entry) => {
      const [priority, target] = elementsOf(entry);
      const symbol = target?.kind === 'global' ? resolve(target.module, target.name) : undefined;
      if (symbol?.kind !== 'function') return [];
      return [{ priority: priority.kind === 'int' ? Number(priority.value) : 0, symbol }];
    })
    .sort((left, right) => left.priority - right.priority)
    .map(({ symbol }) => symbol);
}

function elementsOf(value: Value | undefined): Value[] {
  return value?.kind === 'aggregate' ? value.elements : [];
}
