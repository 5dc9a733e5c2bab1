// Which functions have to do with devices, and with variables that each thread has a copy of, by the symbols alone.
import type { CallGraph } from '../cfg/call-graph.js';
import type { IrFunction, IrGlobal, IrSymbol, Program } from '../ir/syntax.js';
import { DEVICE_OPERATIONS, runtimeNames, type RuntimeOperation } from '../openmp/abi.js';

export function callersOfRuntime(
  operations: readonly RuntimeOperation[],
  graph: CallGraph,
  external: (name: string) => IrSymbol | undefined,
): IrFunction[] {
  const names = runtimeNames(({ operation }) => operations.includes(operation)).filter((name) => graph.mentions(name));
  return [...new Set(names.flatMap((name) => external(name) ?? []).flatMap((symbol) => graph.usersOf(symbol)))];
}

/** `main`, or else the functions that nothing calls, as far as they lead to a device directive. */
export function entriesToDevices(
  { main }: Program,
  graph: CallGraph,
  external: (name: string) => IrSymbol | undefined,
): IrFunction[] {
  const leading = graph.ancestorsOf(callersOfRuntime(DEVICE_OPERATIONS, graph, external));
  return main !== undefined && leading.has(main)
    ? [main]
    : [...leading].filter((one) => graph.callersOf(one).length === 0);
}

/** By function: those that it or its callees name. */
export function threadLocalsByUser({ modules, resolve }: Program, graph: CallGraph): Map<IrFunction, IrGlobal[]> {
  const askers = runtimeNames(({ operation }) => operation === 'threadPrivate'),
    found = new Set<IrSymbol>();
  for (const module of modules) {
    const { symbols } = module,
      asks = askers.some((name) => symbols.has(name));
    for (const symbol of symbols.values()) {
      // The runtime finds the copies of `x` through a variable `x.cache`.
      const isCached = asks && (symbols.has(`${symbol.name}.cache`) || symbols.has(`${symbol.name}.cache.`));
      if (symbol.kind === 'variable' && (symbol.threadLocal || isCached)) found.add(resolve(module, symbol.name));
    }
  }
  const byUser = new Map<IrFunction, IrGlobal[]>();
  for (const symbol of found)
    for (const user of graph.ancestorsOf(graph.usersOf(symbol)))
      if (symbol.kind === 'variable') byUser.set(user, [...(byUser.get(user) ?? []), symbol]);
  return byUser;
}
