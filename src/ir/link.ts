// Links units into programs. Each `main` gets the units that a static linker would pull in for it, and what is left
// over forms libraries. Where several units define a function and the build does not tell which is linked, there is a
// program for each, so that a race under any of the definitions is found.
import { dirname } from 'node:path';
import type { IrFunction, IrSymbol, Module, Program } from './syntax.js';

/** A name that a unit offers to others. */
interface Export {
  symbol: IrSymbol;
  strong: boolean;
}

/** The build's names for the programs and libraries that a unit is linked into; empty where it does not tell. */
export type TargetsOf = (module: Module) => readonly string[];

/** Up to this many programs, every combination of rival definitions is linked. Beyond it, each is linked once. */
const MAX_COMBINATIONS = 8;

export function linkPrograms(modules: Module[], targetsOf: TargetsOf = () => []): Program[] {
  if (modules.length === 0) return [];
  const exports = new Map(modules.map((module) => [module, exportsOf(module)]));
  const mains = modules.filter((module) => exports.get(module)?.get('main')?.symbol.kind === 'function');
  const linker = new Linker(exports, mains, targetsOf);
  // With one `main` the units are one program, unless some of them cannot be linked together.
  const extras = mains.length === 1 ? modules : [];
  const groups = mains.flatMap((main) => {
    return linker.variants(main, (chosen) => linker.withCompatible(linker.withNeeded([main, ...chosen]), extras));
  });
  const placed = new Set(groups.flat());
  for (const module of modules) {
    if (placed.has(module)) continue;
    const rest = modules.filter((other) => !placed.has(other));
    const libraries = linker.variants(module, (chosen) => linker.withNeeded(linker.withCompatible(chosen, rest)));
    for (const member of libraries.flat()) placed.add(member);
    groups.push(...libraries);
  }
  return groups.map((group) => {
    const members = new Set(group);
    return linkProgram(modules.filter((module) => members.has(module)), group, exports);
  });
}

/** The ways to take at most one unit from each list, without the way that takes none. */
function selections(lists: Module[][]): Module[][] {
  if (lists.reduce((count, list) => count * (list.length + 1), 1) > MAX_COMBINATIONS) {
    const longest = Math.max(...lists.map((list) => list.length));
    return Array.from({ length: longest }, (_, at) => lists.flatMap((list) => list[at] ?? []));
  }
  const extend = (ways: Module[][], list: Module[]): Module[][] => {
    return [...ways, ...ways.flatMap((way) => list.map((module) => [...way, module]))];
  };
  return lists.reduce(extend, [[]]).slice(1);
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
  private readonly providers = new Map<string, Module[]>();
  private readonly needs = new Map<Module, Set<Module>>();

  constructor(
    private readonly exports: Map<Module, Map<string, Export>>,
    private readonly mains: Module[],
    private readonly targetsOf: TargetsOf,
  ) {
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

  /** The group that `link` makes by itself, and those that it makes when rival definitions are put first. */
  variants(root: Module, link: (chosen: Module[]) => Module[]): Module[][] {
    const groups: Module[][] = [];
    const tried = new Set<Module>();
    const pending: Module[][] = [[]];
    for (const chosen of pending) {
      const group = link(chosen);
      const rivals = this.rivalsIn(group, root, tried);
      groups.push(group);
      for (const selection of selections(rivals)) pending.push([...selection, ...chosen]);
    }
    return groups;
  }

  /** For each member whose definitions other members use, the units not `tried` yet that could stand in for it. */
  private rivalsIn(group: Module[], root: Module, tried: Set<Module>): Module[][] {
    const resolved = new Set<string>();
    const lists: Module[][] = [];
    for (const member of group) {
      const rivals = new Set<Module>();
      for (const name of this.strongNames(member)) {
        if (resolved.has(name)) continue;
        resolved.add(name);
        const isContested = (this.providers.get(name)?.length ?? 0) > 1 && !this.mains.includes(member);
        if (!isContested) continue;
        const isUser = (other: Module): boolean => other.symbols.has(name) && !this.defines(other, name);
        const user = group.find(isUser);
        if (!user) continue;
        tried.add(member);
        for (const rival of this.candidates(name, this.mains.includes(root) ? root : user)) {
          // Old C defines a variable in every unit, so only the same source with other flags may mean another value.
          const differs = member.symbols.get(name)?.kind === 'function' || rival.name === member.name;
          if (differs && !tried.has(rival) && !this.belongsElsewhere(rival, root)) rivals.add(rival);
        }
      }
      for (const rival of rivals) tried.add(rival);
      if (rivals.size > 0) lists.push([...rivals]);
    }
    return lists;
  }

  /** Whether another program, in a folder nearer to the unit, needs it: as in a suite with a `solve` for each. */
  private belongsElsewhere(module: Module, root: Module): boolean {
    return !this.shareTarget(module, root) && this.mains.some((main) => {
      if (folderDistance(main, module) >= folderDistance(root, module)) return false;
      if (!this.needs.has(main)) this.needs.set(main, new Set(this.withNeeded([main])));
      return this.needs.get(main)?.has(module);
    });
  }

  private shareTarget(left: Module, right: Module): boolean {
    return this.targetsOf(left).some((target) => this.targetsOf(right).includes(target));
  }

  private defines(module: Module, name: string): boolean {
    return this.exports.get(module)?.get(name)?.strong ?? false;
  }

  /** The units from which the program of `root` may take a name. */
  private candidates(name: string, root: Module): Module[] {
    const all = this.providers.get(name) ?? [];
    const strong = all.filter((module) => this.defines(module, name));
    const best = strong.length > 0 ? strong : all;
    const linked = best.length > 1 ? best.filter((module) => this.shareTarget(module, root)) : [];
    return linked.length > 0 ? linked : best;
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
    const [root] = members;
    const candidates = this.candidates(name, root);
    if (candidates.length <= 1) return candidates[0];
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
  return !holder.strong && left.kind === 'variable' && right.kind === 'variable' && left.size > right.size;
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
    constructors: structorsOf(modules, resolve, false),
    destructors: structorsOf(modules, resolve, true),
  };
}

function structorsOf(modules: Module[], resolve: Program['resolve'], atExit: boolean): IrFunction[] {
  return modules
    .flatMap((module) => module.structors().map((entry) => ({ ...entry, symbol: resolve(module, entry.name) })))
    .filter((entry) => entry.atExit === atExit)
    .sort((left, right) => left.priority - right.priority)
    .flatMap(({ symbol }) => (symbol.kind === 'function' ? symbol : []));
}
