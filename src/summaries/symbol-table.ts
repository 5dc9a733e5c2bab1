// What linking and the call graph need of a unit, as plain data: its symbols, and which of them each function names.
import type { IrSymbol, Module, Structor } from '../ir/syntax.js';

interface Entry extends Pick<IrSymbol, 'name' | 'linkage' | 'defined'> {
  kind: IrSymbol['kind'];
}

/** Symbols are named by their numbers in the table. */
export interface FunctionEntry extends Entry {
  kind: 'function';
  blockCount: number;
  references: number[];
  addressesTaken: number[];
}

export interface VariableEntry extends Entry {
  kind: 'variable';
  size: number;
  constant: boolean;
  threadLocal: boolean;
}

export interface SymbolTable extends Pick<Module, 'sourceFile' | 'language' | 'hasDebugInfo'> {
  entries: (FunctionEntry | VariableEntry)[];
  /** Each alias, with the number of the entry that it stands for. Aliases are numbered after the entries. */
  aliases: { name: string; linkage: IrSymbol['linkage']; entry: number }[];
  functionsInData: readonly string[];
  structors: readonly Structor[];
}

export function symbolTableOf(module: Module): SymbolTable {
  const { sourceFile, language, hasDebugInfo } = module,
    aliases = [...(module.aliases ?? [])],
    symbols = [...module.symbols].filter(([name]) => module.aliases?.has(name) !== true).map(([, symbol]) => symbol),
    numbers = new Map(
      [...symbols.map(({ name }) => name), ...aliases.map(([name]) => name)].map((name, at) => [name, at]),
    );
  const numbered = (names: Iterable<string>): number[] => [...names].map((name) => numbers.get(name) ?? -1);
  const entryOf = (symbol: IrSymbol): FunctionEntry | VariableEntry => {
    const { name, linkage, defined } = symbol;
    if (symbol.kind === 'variable') {
      const { kind, size, constant, threadLocal } = symbol;
      return { kind, name, linkage, defined, size, constant, threadLocal };
    }
    const [references, addressesTaken] = [symbol.references(), symbol.addressesTaken()].map(numbered);
    return { kind: symbol.kind, name, linkage, defined, blockCount: symbol.blockCount, references, addressesTaken };
  };
  return {
    sourceFile,
    language,
    hasDebugInfo,
    entries: symbols.map(entryOf),
    aliases: aliases.map(([name, linkage]) => ({
      name,
      linkage,
      entry: numbers.get(module.symbols.get(name)?.name ?? '') ?? -1,
    })),
    functionsInData: module.functionsInData(),
    structors: module.structors(),
  };
}
