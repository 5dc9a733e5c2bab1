// Finds the parallel constructs of a program, each of which gets a verdict.
import { CallGraph, callsIn, functionsOf, isOutlined } from '../cfg/call-graph.js';
import { calleeName } from '../cfg/callee.js';
import { prepare } from '../cfg/prepare.js';
import type { NaturalLoop, PreparedFunction, Sequence } from '../cfg/prepared.js';
import type { DebugLocation } from '../ir/debug-info.js';
import type { Instruction, IrFunction, Module, Program, Value } from '../ir/syntax.js';
import type { Position, RegionKind } from '../model/results.js';
import { callsRuntime, operandFor, runtimeCallOf, runtimeNames, type RuntimeOperation } from './abi.js';
import { kernelSiteOf, type KernelSite } from './kernels.js';
import { resumed } from './quirks/untied.js';
import type { SourceProvider } from './source-provider.js';

/** Where a construct is, as a unit's summary keeps it. A function is given by its name. */
export interface RegionSite<Function = string> {
  kind: RegionKind;
  position: Position;
  /** The function that holds it, which may be an outlined one, and the function of the source that holds that. */
  owner: Function;
  host: Function;
  /** Its number among the constructs of its owner. */
  number: number;
  /** It is the first worksharing loop of a function, and stands for a team that calls that function. */
  isOrphan: boolean;
  /** What a team runs. */
  body: Function | undefined;
  /** For a construct in a template that runs a kernel which it is given. */
  kernel?: KernelSite;
}

export interface LinkedSite extends RegionSite<IrFunction> {
  /** Where the directive is, if `position` is that of the user's kernel. */
  wrapper?: Position;
}

export interface Construct extends LinkedSite {
  /** The runtime call that starts it, or the `simd` loop. */
  mark: object;
  call: Instruction | undefined;
  /** The last line of its body. */
  lastLine(): number;
}

/** Flang 22 tests the `if` clause of `simd` at the top of the body, and does not ask for that loop to be vectorised. */
export function simdCondition({ source, blocks }: PreparedFunction, loop: NaturalLoop): Value | undefined {
  if (source.module.language !== 'fortran' || loop.hints?.parallelAccesses !== true) return undefined;
  const body = blocks[loop.header.successors[0]].successors.find((index) => loop.blocks.has(index)),
    test = body === undefined ? undefined : blocks[body].instructions.at(-1);
  return test?.op === 'branch' && test.debug === loop.header.instructions.at(-1)?.debug ? test.condition : undefined;
}

/** `#pragma clang loop` writes the same hints, but only an OpenMP loop has clang's `.omp.iv`. */
export function isSimd(prepared: PreparedFunction, loop: NaturalLoop): boolean {
  const { source, valueOf, blocks } = prepared;
  if (loop.hints?.vectorizeEnable !== true) return simdCondition(prepared, loop) !== undefined;
  // In `distribute parallel for simd`, clang also marks the loop over chunks. No `simd` loop may hold a `parallel`.
  const forks = (call: Instruction): boolean => runtimeCallOf(call)?.starts === 'parallel';
  if ([...loop.blocks].some((index) => blocks[index].instructions.some(forks))) return false;
  if (!source.module.hasDebugInfo) return loop.hints.parallelAccesses || loop.hints.vectorizeWidth !== undefined;
  if (source.module.language === 'fortran') return loop.header.phis.length > 0 && loop.header.instructions.length === 1;
  return (
    loop.header.phis.some((phi) => valueOf.get(phi.result)?.name === '.omp.iv') ||
    (source.module.optimised && source.body().declarations.some(({ variable }) => variable.name === '.omp.iv'))
  );
}

export function simdLocation({ source, blocks }: PreparedFunction, loop: NaturalLoop): DebugLocation | undefined {
  const entry = loop.header.predecessors.find((index) => !loop.blocks.has(index)) ?? loop.header.index;
  const inside = [...loop.blocks].sort((one, other) => one - other).flatMap((index) => blocks[index].instructions);
  const located = [...blocks[entry].instructions.toReversed(), ...loop.header.instructions, ...inside].find(
    ({ debug }) => (source.module.location(debug)?.line ?? 0) > 0,
  );
  return loop.hints?.start ?? source.module.location(located?.debug ?? -1);
}

/** A `target nowait` task runs beside its creator even where there is no team. */
export function isTargetTask({ call }: Construct): boolean {
  return callsRuntime(call, 'newTargetTask');
}

export function loopsIn(sequence: Sequence): NaturalLoop[] {
  return sequence.flatMap((item) => ('header' in item ? [item, ...loopsIn(item.sequence)] : []));
}

interface Found extends Pick<Construct, 'kind' | 'mark' | 'call' | 'isOrphan'> {
  location: DebugLocation | undefined;
  body: string | undefined;
}

/** A team of one is begun by one call, and its body is called by a later one. */
function bodyOf(call: Instruction, later: Instruction[], { symbols }: Module): string | undefined {
  const operands = callsRuntime(call, 'beginSerial')
    ? later.flatMap((other) => (other.op === 'call' ? other.callee : []))
    : [operandFor(call, 'body') ?? []].flat();
  return operands.map(calleeName).find((name) => {
    const symbol = symbols.get(name ?? '');
    return symbol?.kind === 'function' && isOutlined(symbol);
  });
}

const LOOP_STARTS: RuntimeOperation[] = ['beginStatic', 'beginDynamic'];

const found = new WeakMap<PreparedFunction, Found[]>();

function constructsIn(owner: IrFunction, source: SourceProvider): Found[] {
  const prepared = prepare(resumed(owner));
  let constructs = found.get(prepared);
  if (constructs !== undefined) return constructs;
  found.set(prepared, (constructs = []));
  for (const { instructions } of prepared.blocks) {
    for (const [index, call] of instructions.entries()) {
      const kind = runtimeCallOf(call)?.starts;
      if (kind === undefined) continue;
      const body = bodyOf(call, callsRuntime(call, 'beginSerial') ? instructions.slice(index) : [], owner.module);
      constructs.push({ kind, mark: call, call, isOrphan: false, location: source.locationOf(owner, call), body });
    }
  }
  for (const loop of loopsIn(prepared.sequence).filter((one) => isSimd(prepared, one)))
    constructs.push({
      kind: 'simd',
      isOrphan: false,
      mark: loop,
      call: undefined,
      location: simdLocation(prepared, loop),
      body: undefined,
    });
  const call = isOutlined(owner)
    ? undefined
    : prepared.blocks.flatMap((block) => block.instructions).find((one) => callsRuntime(one, ...LOOP_STARTS));
  if (call !== undefined)
    constructs.push({
      kind: 'parallel',
      mark: call,
      call,
      isOrphan: true,
      location: source.locationOf(owner, call),
      body: undefined,
    });
  return constructs;
}

export function regionSitesOf(module: Module, source: SourceProvider): RegionSite[] {
  const starters = runtimeNames(
      ({ starts, operation }) => starts !== undefined || LOOP_STARTS.includes(operation),
    ).filter((name) => module.symbols.has(name)),
    { hasVectorLoops } = module;
  if (starters.length === 0 && !hasVectorLoops) return [];
  const graph = new CallGraph(
    callsIn({ modules: [module], resolve: (_, name) => module.symbols.get(name) as IrFunction }),
  );
  const sites: RegionSite[] = [];
  for (const owner of functionsOf(module)) {
    const references = owner.references();
    if (!hasVectorLoops && !starters.some((name) => references.has(name))) continue;
    for (const [number, { kind, location, body, isOrphan }] of constructsIn(owner, source).entries()) {
      // Without debug info, a number keeps the constructs of a file apart.
      const { file, line, column } = location ?? {
        file: module.sourceFile ?? module.name,
        line: 0,
        column: sites.length + 1,
      };
      const host = graph.hostOf(owner),
        runs = module.symbols.get(body ?? '');
      sites.push({
        kind,
        position: { file, line, column },
        owner: owner.name,
        host: host.name,
        number,
        isOrphan,
        body,
        kernel: kernelSiteOf(host, runs?.kind === 'function' ? runs : owner, graph),
      });
    }
  }
  return sites;
}

/** The sites in the user's code, in the functions that the linker keeps. */
export function linkSites(
  program: Program,
  sitesOf: (module: Module) => RegionSite[],
  isUserCode: (file: string) => boolean,
): LinkedSite[] {
  return program.modules.flatMap((module) =>
    sitesOf(module).flatMap((site) => {
      const own = (name: string): IrFunction => module.symbols.get(name) as IrFunction,
        host = own(site.host);
      const moved = site.kernel &&
        isUserCode(site.kernel.position.file) && { position: site.kernel.position, wrapper: site.position };
      if (program.resolve(module, site.host) !== host || !(moved || isUserCode(site.position.file))) return [];
      return {
        ...site,
        ...moved,
        host,
        owner: own(site.owner),
        body: site.body === undefined ? undefined : own(site.body),
      };
    }),
  );
}

export function constructAt(site: LinkedSite, source: SourceProvider): Construct {
  const { owner, position, number } = site,
    { mark, call } = constructsIn(owner, source)[number];
  const lastLine = (): number => {
    const { blocks } = prepare(resumed(owner)),
      instructions = call ? [call] : [...(mark as NaturalLoop).blocks].flatMap((index) => blocks[index].instructions);
    return site.wrapper ? position.line : source.lastLineOf(owner, instructions, position.file);
  };
  return { ...site, mark, call, lastLine };
}
