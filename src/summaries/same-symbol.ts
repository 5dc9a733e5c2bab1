// Whether a symbol is the same in two builds of its unit: its code or data, its types, and all that the debug info says
// of it. The text cannot tell, because an edit anywhere renumbers the metadata and the attributes of the whole unit.
import { isOutlined } from '../cfg/call-graph.js';
import type { IrSymbol, Module } from '../ir/syntax.js';

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

/** With the getters that a class gives it. */
function keysOf(value: object): string[] {
  const prototype = Object.getPrototypeOf(value) as object;
  if (prototype === Object.prototype) return Object.keys(value);
  const members = Object.entries(Object.getOwnPropertyDescriptors(prototype));
  return [...Object.keys(value), ...members.filter(([, { get }]) => get !== undefined).map(([key]) => key)];
}

export class UnitComparison {
  private readonly results = new Map<string, boolean>();
  /** The pairs that are equal, or are taken to be while they are compared, since types may hold themselves. */
  private readonly paired = new Map<object, object>();

  constructor(
    private readonly before: Module,
    private readonly after: Module,
  ) {}

  /** The constants and the outlined functions that a function names count as parts of it. */
  isSame(name: string): boolean {
    let same = this.results.get(name);
    if (same === undefined) {
      const parts = new Set([name]);
      for (const part of parts) for (const inner of this.partsOf(part)) parts.add(inner);
      same = [...parts].every((part) => this.equal(describe(this.before, part), describe(this.after, part)));
      if (!same) this.paired.clear();
      this.results.set(name, same);
    }
    return same;
  }

  private partsOf(name: string): string[] {
    const { symbols } = this.after,
      symbol = symbols.get(name);
    const isPart = (other: IrSymbol | undefined): boolean =>
      other?.kind === 'function' ? isOutlined(other) : other?.constant === true && other.linkage === 'internal';
    return symbol?.kind === 'function' ? [...symbol.references()].filter((other) => isPart(symbols.get(other))) : [];
  }

  private equal(left: unknown, right: unknown): boolean {
    const pending = [[left, right]];
    for (let pair = pending.pop(); pair !== undefined; pair = pending.pop()) {
      const [one, other] = pair;
      if (Object.is(one, other)) continue;
      if (!isObject(one) || !isObject(other)) return false;
      if (this.paired.get(one) === other) continue;
      this.paired.set(one, other);
      if (Symbol.iterator in one && Symbol.iterator in other) {
        const [ours, theirs] = [one, other].map((items) => [...(items as Iterable<unknown>)]);
        if (ours.length !== theirs.length) return false;
        ours.forEach((item, index) => pending.push([item, theirs[index]]));
        continue;
      }
      for (const key of new Set([...keysOf(one), ...keysOf(other)])) {
        if (key === 'debug')
          pending.push([this.before.location(one.debug as number), this.after.location(other.debug as number)]);
        else if (key !== 'module') pending.push([one[key], other[key]]);
      }
    }
    return true;
  }
}

function describe(module: Module, name: string): object | undefined {
  const symbol = module.symbols.get(name);
  if (symbol === undefined) return undefined;
  const common = [module.language, module.optimised, symbol.name, symbol.linkage, symbol.defined];
  if (symbol.kind === 'variable') {
    const { type, constant, threadLocal, initializer, variable } = symbol;
    return [common, type, constant, threadLocal, initializer, variable];
  }
  const { parameters, result, variadic, attributes, subprogram, defined } = symbol;
  return [common, parameters, result, variadic, attributes, subprogram, defined && symbol.body()];
}
