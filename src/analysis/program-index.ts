// What is worked out once for a program from the summaries of its units: who calls whom, where pointers lead, and the
// queries that its regions make up. None of it depends on which queries are then answered.
import { CallGraph, callsIn, type Calls } from '../cfg/call-graph.js';
import { callersOfRuntime, entriesToDevices, threadLocalsByUser } from '../clauses/users.js';
import type { IrFunction, IrGlobal, IrSymbol, Module, Program } from '../ir/syntax.js';
import type { LibraryEffect } from '../library/effect.js';
import { effectOf } from '../library/table.js';
import type { AnalysisOptions } from '../model/options.js';
import { constructAt, linkSites, type LinkedSite } from '../openmp/find-constructs.js';
import { openMpPointerFlow } from '../openmp/pointer-flow.js';
import { analysePointers } from '../points-to/analyse.js';
import type { PointerFacts } from '../points-to/pointer-facts.js';
import { sourceProvider } from '../source/provider.js';
import type { UnitSummary } from '../summaries/unit-summary.js';
import type { Extent } from './assertion-scope.js';
import { Estimates } from './estimates.js';

/** The regions of one function, which one evaluation of it serves. */
export interface Query {
  host: IrFunction;
  /** All of them, and the numbers of those that are to be reported. */
  sites: LinkedSite[];
  wanted: number[];
  /** A query about the function's clauses has this rule, and no regions. */
  rule?: 'data-sharing' | 'data-mapping';
}

const lineOf = ({ position: { file, line } }: LinkedSite): string => `${file}:${line}`;

/** The constructs of one source line stay together, so that a shard has the whole of each verdict. */
function selected(sites: LinkedSite[], { onlyFiles, shard }: AnalysisOptions): LinkedSite[] {
  const inFiles = sites.filter(({ position }) => onlyFiles?.includes(position.file) ?? true);
  if (shard === undefined) return inFiles;
  const numbers = new Map([...new Set(inFiles.map(lineOf))].sort().map((key, number) => [key, number]));
  return inFiles.filter((site) => (numbers.get(lineOf(site)) ?? 0) % shard.count === shard.index);
}

/** The symbol of this name that units share, if any unit has it. */
export function externalIn(program: Program, name: string): IrSymbol | undefined {
  const user = program.modules.find(({ symbols }) => (symbols.get(name)?.linkage ?? 'internal') !== 'internal');
  return user && program.resolve(user, name);
}

export class ProgramIndex {
  readonly calls: Calls;
  readonly estimates: Estimates;
  readonly queries: Query[];
  private readonly graph: CallGraph;
  private readonly sites: LinkedSite[];
  private readonly hasOwnRows: boolean;
  private threadLocals: Map<IrFunction, IrGlobal[]> | undefined;
  private facts: PointerFacts | undefined;

  constructor(
    readonly program: Program,
    readonly summaryOf: (module: Module) => UnitSummary,
    readonly options: AnalysisOptions,
  ) {
    this.hasOwnRows = Object.keys(options.functions).length > 0;
    this.calls = callsIn(program);
    this.graph = new CallGraph(this.calls);
    this.estimates = new Estimates(program, this.graph);
    this.sites = linkSites(program, (module) => summaryOf(module).sites(), this.isUserCode);
    this.queries = this.withClauses(this.plan());
  }

  readonly isUserCode = (file: string): boolean =>
    !this.options.systemFolders.some((folder) => file.startsWith(folder.endsWith('/') ? folder : `${folder}/`));

  /** A task or an orphaned loop belongs to the regions that lead to it, and has a verdict only if there are none. */
  private plan(options = this.options): Query[] {
    const bodies = new Set(this.sites.flatMap(({ kind, body }) => (kind === 'task' ? [] : (body ?? []))));
    const orphans = new Set(this.sites.flatMap(({ isOrphan, host }) => (isOrphan ? host : [])));
    const isEnclosed = ({ kind, owner, isOrphan }: LinkedSite): boolean => {
      if (kind !== 'task' && !isOrphan) return false;
      // Of functions that call each other, none is checked as a part of another.
      const encloses = (caller: IrFunction): boolean =>
        bodies.has(caller) || (orphans.has(caller) && !(isOrphan && this.graph.ancestorsOf([caller]).has(owner)));
      return [...this.graph.ancestorsOf([owner])].some(encloses);
    };
    const sites = this.sites.filter((site) => !isEnclosed(site)),
      wanted = new Set(selected(sites, options)),
      queries = new Map<IrFunction, Query>();
    for (const site of sites) {
      const { host } = site,
        query = queries.get(host) ?? { host, sites: [], wanted: [] };
      if (wanted.has(site)) query.wanted.push(query.sites.length);
      query.sites.push(site);
      queries.set(host, query);
    }
    return [...queries.values()].filter((query) => query.wanted.length > 0);
  }

  /** That of a function follows the query of its regions, so that one worker has both. */
  private withClauses(queries: Query[]): Query[] {
    const { rules, shard } = this.options,
      external = (name: string): IrSymbol | undefined => externalIn(this.program, name),
      kernels = callersOfRuntime(['launchKernel'], this.graph, external).map((user) => this.graph.hostOf(user));
    const entries = entriesToDevices(this.program, this.graph, external);
    const isFirstShard = (shard?.index ?? 0) === 0,
      first = new Set(queries.flatMap(({ host, wanted }) => (wanted[0] === 0 ? host : []))),
      hosts = new Set([...this.sites.map(({ host }) => host), ...kernels]);
    for (const { host } of this.plan({ ...this.options, shard: undefined })) hosts.delete(host);
    const about = (rule: Query['rule'], host: IrFunction): Query[] =>
      rules.some((one) => one === rule || (one === 'data-mapping' && kernels.includes(host)))
        ? [{ host, sites: [], wanted: [], rule }]
        : [];
    return [
      ...queries.flatMap((query) => [query, ...(first.has(query.host) ? about('data-sharing', query.host) : [])]),
      ...(isFirstShard ? [...hosts].flatMap((host) => about('data-sharing', host)) : []),
      ...(isFirstShard && rules.includes('data-mapping') ? entries.flatMap((host) => about('data-mapping', host)) : []),
    ];
  }

  threadLocalsIn(host: IrFunction): IrGlobal[] {
    return (this.threadLocals ??= threadLocalsByUser(this.program, this.graph)).get(host) ?? [];
  }

  private ownRow(name: string): LibraryEffect | undefined {
    return Object.hasOwn(this.options.functions, name) ? this.options.functions[name] : undefined;
  }

  effectOf(callee: IrFunction): LibraryEffect | undefined {
    const { name, defined } = callee,
      // The name in the source takes the text of the callee's unit, which may not be needed otherwise.
      bySourceName = (): LibraryEffect | undefined =>
        this.hasOwnRows ? this.ownRow(callee.subprogram?.name ?? name) : undefined;
    const own = this.ownRow(name) ?? this.ownRow(name.replace(/_$/, '')) ?? bySourceName(),
      row = effectOf(name);
    return own ?? (!defined || row?.replacesBody === true ? row : undefined);
  }

  pointers(): PointerFacts {
    const rows = (name: string): LibraryEffect | undefined => {
      const own = this.ownRow(name);
      return own === undefined ? effectOf(name) : { ...own, replacesBody: true };
    };
    return (this.facts ??= analysePointers(
      this.program,
      (module) => this.summaryOf(module).pointers(),
      rows,
      openMpPointerFlow,
    ));
  }

  get statistics(): Record<string, number> {
    return this.facts?.statistics() ?? {};
  }

  isHost(symbol: IrFunction): boolean {
    return this.sites.some(({ host }) => host === symbol);
  }

  extentsIn(file: string): Extent[] {
    return this.sites
      .filter(({ position }) => position.file === file)
      .map((site) => ({ first: site.position.line, last: () => constructAt(site, sourceProvider).lastLine() }));
  }
}
