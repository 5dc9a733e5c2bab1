// A region in a template such as `parallel_for(n, [&](int i) { ... })` is one region for each kernel that it is given.
// Finds the place where the user hands the kernel over, which is where such a region gets its verdict.
import type { CallGraph } from '../cfg/call-graph.js';
import { calleeName } from '../cfg/callee.js';
import type { DebugType } from '../ir/debug-info.js';
import type { IrFunction } from '../ir/syntax.js';
import type { Position } from '../model/results.js';

/** How many functions are looked at between a region and its kernel. */
const MOST_FUNCTIONS = 64;

/** A lambda, or a class with a call operator. */
interface Kernel {
  call: IrFunction;
  /** How the name of a template that is instantiated with it spells it. */
  spelling: RegExp;
  isLambda: boolean;
}

export interface KernelSite {
  position: Position;
  /** The function of the source that holds the place. */
  function: string;
}

function recordName(type: DebugType | undefined): string | undefined {
  return type?.kind === 'pointer' ? recordName(type.target) : type?.kind === 'record' ? type.name : undefined;
}

/** The classes of its parameters, `this` first. That of a lambda has an empty name. */
function classesOf(owner: IrFunction): string[] {
  const parameters = owner.body().declarations.slice(0, owner.parameters.length);
  return parameters.flatMap(({ variable }) => recordName(variable.type) ?? []);
}

const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** The call operator of a class that returns something is more likely a subscript, as in `matrix(i, j)`. */
function kernelOf(call: IrFunction): Kernel | undefined {
  const { subprogram, result } = call;
  if (subprogram?.name.startsWith('operator()') !== true) return undefined;
  const [name = ''] = classesOf(call),
    { file, line } = subprogram;
  if (name !== '')
    return result.kind === 'void'
      ? { call, spelling: new RegExp(`\\b${escaped(name)}(?!\\w)`), isLambda: false }
      : undefined;
  return {
    call,
    spelling: new RegExp(`\\b${escaped(file.slice(file.lastIndexOf('/') + 1))}:${line}:`),
    isLambda: true,
  };
}

function isInstantiatedWith(owner: IrFunction, { spelling }: Kernel): boolean {
  const names = [owner.subprogram?.name ?? '', ...classesOf(owner)];
  return names.some((name) => name.includes('<') && spelling.test(name.slice(name.indexOf('<'))));
}

/** The name of a static member of a class template does not show the class's arguments, but its parameters do. */
function handsOn(owner: IrFunction, kernel: Kernel): boolean {
  const takes = (name: string): boolean => (kernel.isLambda ? name === '' : kernel.spelling.test(name));
  const isMethodOfOne = owner.subprogram?.name.startsWith('operator()') === true;
  return (
    isInstantiatedWith(owner, kernel) ||
    (owner.linkage !== 'external' && classesOf(owner).slice(Number(isMethodOfOne)).some(takes))
  );
}

/** The kernels that the region's body calls through inline code, nearest first. */
function kernelsFrom(body: IrFunction): Kernel[] {
  const reached = new Set([body]);
  for (const owner of reached) {
    for (const name of reached.size < MOST_FUNCTIONS ? owner.references() : []) {
      const callee = owner.module.symbols.get(name);
      if (callee?.kind === 'function' && callee.defined && callee.linkage !== 'external') reached.add(callee);
    }
  }
  return [...reached].flatMap((owner) => kernelOf(owner) ?? []);
}

function callsOf(callee: IrFunction, caller: IrFunction): Position[] {
  const calls = caller.body().blocks.flatMap(({ instructions }) => instructions);
  return calls.flatMap((call) => {
    const at =
      call.op === 'call' && caller.module.symbols.get(calleeName(call.callee) ?? '') === callee
        ? caller.module.location(call.debug)
        : undefined;
    return at === undefined ? [] : { file: at.file, line: at.line, column: at.column };
  });
}

/** The one call that hands the kernel over, or the kernel itself if there are several. Absent for any other region. */
export function kernelSiteOf(host: IrFunction, body: IrFunction, graph: CallGraph): KernelSite | undefined {
  const isTemplate =
      host.module.language === 'c++' &&
      [host.subprogram?.name ?? '', ...classesOf(host)].some((name) => name.includes('<')),
    kernels = isTemplate ? kernelsFrom(body) : [];
  let kernel = kernels.find((one) => isInstantiatedWith(host, one));
  if (kernel === undefined) return undefined;
  const wrappers = new Set([host]),
    sites: KernelSite[] = [];
  for (const wrapper of wrappers) {
    for (const caller of graph.callersOf(wrapper)) {
      const owner = graph.hostOf(caller),
        handed = kernels.find((one) => handsOn(owner, one));
      // A wrapper may itself wrap the user's kernel in a lambda of its own.
      kernel = kernels.findLast((one) => isInstantiatedWith(owner, one)) ?? kernel;
      if (handed !== undefined) wrappers.add(owner);
      else
        sites.push(
          ...callsOf(wrapper, caller).map((position) => ({ position, function: owner.subprogram?.name ?? owner.name })),
        );
    }
  }
  if (
    sites.length > 0 &&
    sites.every(({ position: { file, line } }) => file === sites[0].position.file && line === sites[0].position.line)
  )
    return sites[0];
  const { file = '', line = 0, name = '' } = kernel.call.subprogram ?? {};
  return { position: { file, line, column: 0 }, function: name };
}
