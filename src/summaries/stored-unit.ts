// A unit that stands on its symbol table. Its text is read when more than that is asked for, and can be dropped again.
import type { DebugLocation, DebugSubprogram, DebugVariable } from '../ir/debug-info.js';
import { parseModule } from '../ir/module.js';
import type { FunctionBody, IrFunction, IrGlobal, IrSymbol, Module, Parameter, Type, Value } from '../ir/syntax.js';
import { symbolTableOf, type FunctionEntry, type SymbolTable, type VariableEntry } from './symbol-table.js';

export class StoredUnit implements Module {
  readonly sourceFile: string | undefined;
  readonly language: Module['language'];
  readonly hasDebugInfo: boolean;
  readonly symbols = new Map<string, IrSymbol>();
  readonly aliases = new Map<string, IrSymbol['linkage']>();
  readonly table: SymbolTable;
  /** The length of the text that it holds. */
  loadedBytes = 0;
  /** Set whenever the text is used, so that the owner can tell which units to drop. */
  isUsed = false;
  private parsed: Module | undefined;

  /** Without a `table`, the text is read at once to make one. */
  constructor(
    readonly name: string,
    private readonly read: () => string,
    table?: SymbolTable,
  ) {
    this.table = table ??= symbolTableOf(this.loaded());
    ({ sourceFile: this.sourceFile, language: this.language, hasDebugInfo: this.hasDebugInfo } = table);
    for (const entry of table.entries) {
      const symbol = entry.kind === 'function' ? new StoredFunction(this, entry) : new StoredGlobal(this, entry);
      this.symbols.set(entry.name, symbol);
    }
    for (const { name, linkage, entry } of table.aliases) {
      this.aliases.set(name, linkage);
      this.symbols.set(name, this.symbols.get(table.entries[entry].name) as IrSymbol);
    }
  }

  loaded(): Module {
    this.isUsed = true;
    if (this.parsed === undefined) {
      const text = this.read();
      this.parsed = parseModule(text, this.name, this);
      this.loadedBytes = text.length;
    }
    return this.parsed;
  }

  /** Bodies are new objects afterwards, so this must not happen while a region is being checked. */
  drop(): void {
    this.parsed = undefined;
    this.loadedBytes = 0;
  }

  namesOf(numbers: readonly number[]): Set<string> {
    const { entries, aliases } = this.table;
    return new Set(numbers.map((number) => (entries[number] ?? aliases[number - entries.length]).name));
  }

  get optimised(): boolean {
    return this.loaded().optimised;
  }

  get hasVectorLoops(): boolean {
    return this.loaded().hasVectorLoops;
  }

  functionsInData(): readonly string[] {
    return this.table.functionsInData;
  }

  structors(): SymbolTable['structors'] {
    return this.table.structors;
  }

  location(debug: number): DebugLocation | undefined {
    return this.loaded().location(debug);
  }

  directiveNotes(): ReturnType<Module['directiveNotes']> {
    return this.loaded().directiveNotes();
  }
}

abstract class StoredSymbol<Entry extends FunctionEntry | VariableEntry, Loaded extends IrSymbol> {
  readonly kind: Entry['kind'];
  readonly name: string;
  readonly linkage: IrSymbol['linkage'];
  readonly defined: boolean;

  constructor(
    readonly module: StoredUnit,
    protected readonly entry: Entry,
  ) {
    ({ kind: this.kind, name: this.name, linkage: this.linkage, defined: this.defined } = entry);
  }

  protected get loaded(): Loaded {
    return this.module.loaded().symbols.get(this.name) as Loaded;
  }
}

class StoredFunction extends StoredSymbol<FunctionEntry, IrFunction> implements IrFunction {
  get parameters(): Parameter[] {
    return this.loaded.parameters;
  }

  get result(): Type {
    return this.loaded.result;
  }

  get variadic(): boolean {
    return this.loaded.variadic;
  }

  get attributes(): ReadonlySet<string> {
    return this.loaded.attributes;
  }

  get subprogram(): DebugSubprogram | undefined {
    return this.loaded.subprogram;
  }

  get blockCount(): number {
    return this.entry.blockCount;
  }

  body(): FunctionBody {
    return this.loaded.body();
  }

  references(): ReadonlySet<string> {
    return this.module.loadedBytes > 0 ? this.loaded.references() : this.module.namesOf(this.entry.references);
  }

  addressesTaken(): ReadonlySet<string> {
    return this.module.namesOf(this.entry.addressesTaken);
  }
}

class StoredGlobal extends StoredSymbol<VariableEntry, IrGlobal> implements IrGlobal {
  get size(): number {
    return this.entry.size;
  }

  get constant(): boolean {
    return this.entry.constant;
  }

  get threadLocal(): boolean {
    return this.entry.threadLocal;
  }

  get type(): Type {
    return this.loaded.type;
  }

  get initializer(): Value | undefined {
    return this.loaded.initializer;
  }

  get variable(): DebugVariable | undefined {
    return this.loaded.variable;
  }

  variables(): ReturnType<IrGlobal['variables']> {
    return this.loaded.variables();
  }
}
