// The reader's entry: IR text to a module whose bodies, initializers and metadata are read when first asked for.
import { readAttribute } from './attributes.js';
import { isComputation, readConstantExpression } from './computations.js';
import { Char, Cursor, printable, Source } from './cursor.js';
import type { DebugLocation } from './debug-info.js';
import { DebugReader } from './debug-reader.js';
import { readNotes, type DirectiveNote } from './directive-notes.js';
import { Layout } from './layout.js';
import { Metadata } from './metadata.js';
import { readOutline, type Entity, type Outline } from './outline.js';
import { LazyFunction, LazyGlobal, linkageOf, readGlobalWords, type Unit } from './symbols.js';
import type { IrSymbol, Module, Operation, Structor, Type, Value } from './syntax.js';
import { TypeReader } from './types.js';
import { readValue, type Scope } from './values.js';

/**
 * Throws `IrError` for text that is not IR or is cut short. `name` is what messages call the unit. `standIn` is a
 * module with the same symbols, which the operands are to belong to: one that outlives the text.
 */
export function parseModule(text: string, name: string, standIn?: Module): Module {
  return new LazyModule(new Source(text, name), standIn);
}

class LazyModule implements Module {
  readonly name: string;
  readonly sourceFile: string | undefined;
  readonly language: Module['language'];
  readonly hasDebugInfo: boolean;
  readonly symbols = new Map<string, IrSymbol>();
  readonly aliases = new Map<string, IrSymbol['linkage']>();
  readonly #unit: Unit;
  readonly #outline: Outline;
  #optimised: boolean | undefined;

  constructor(source: Source, standIn: Module | undefined) {
    const outline = readOutline(source);
    const layout = new Layout(outline.dataLayout);
    const metadata = new Metadata(source, outline.metadata);
    const debug = new DebugReader(metadata, outline.namedMetadata.get('llvm.dbg.cu'), layout.pointer.size);
    const scope = new ModuleScope(this, standIn ?? this, source, new TypeReader(layout, outline.types));
    this.#outline = outline;
    this.#unit = { module: this, source, scope, debug, attributeGroup: attributeGroups(source, outline) };
    this.name = source.name;
    this.sourceFile = debug.unitFile ?? outline.sourceFile;
    this.hasDebugInfo = debug.hasDebugInfo;
    this.language = debug.hasDebugInfo ? debug.language : guessLanguage(outline.sourceFile ?? '');
    for (const entity of outline.entities) this.#declare(entity, scope);
    scope.resolveAliases(this.symbols);
  }

  /**
   * Front ends never write `local_unnamed_addr`, and every optimisation pipeline infers it. Promoting variables to
   * registers alone leaves value records, which clang never writes either.
   */
  get optimised(): boolean {
    const { text } = this.#unit.source;
    return (this.#optimised ??= this.#outline.entities.some(({ kind, start, headerEnd, end }) => (kind === 'global'
      ? /^[\w ]* local_unnamed_addr /.test(text.slice(start, Math.min(end, start + 80)))
      : text.slice(start, headerEnd).includes(') local_unnamed_addr')))
      || (this.language !== 'fortran' && (this.symbols.has('llvm.dbg.value') || text.includes('    #dbg_value('))));
  }

  get hasVectorLoops(): boolean {
    const { text } = this.#unit.source;
    return text.includes('!"llvm.loop.vectorize.enable", i1 true')
      || (this.language === 'fortran' && text.includes('!"llvm.loop.parallel_accesses"'));
  }

  functionsInData(): string[] {
    const variables = [...this.symbols.values()].filter((symbol) => symbol instanceof LazyGlobal);
    return [...new Set(variables.flatMap((variable) => [...variable.functionsNamed()]))];
  }

  /** Each table is an array of `{ priority, function, data }`. */
  structors(): Structor[] {
    return [false, true].flatMap((atExit) => {
      const table = this.symbols.get(atExit ? 'llvm.global_dtors' : 'llvm.global_ctors');
      return elementsOf(table?.kind === 'variable' ? table.initializer : undefined).flatMap((entry) => {
        const [priority, target] = elementsOf(entry);
        if (target?.kind !== 'global') return [];
        return [{ name: target.name, priority: priority.kind === 'int' ? Number(priority.value) : 0, atExit }];
      });
    });
  }

  location(debug: number): DebugLocation | undefined {
    return this.#unit.debug.location(debug);
  }

  directiveNotes(): DirectiveNote[] {
    return readNotes(this.#unit.source.text);
  }

  #declare(entity: Entity, scope: ModuleScope): void {
    const { name } = entity;
    const cursor = new Cursor(this.#unit.source, entity.start);
    if (this.symbols.has(name) || this.aliases.has(name)) {
      // `@"\01f"` and `@f` are one symbol to the linker, and a unit may declare both.
      if (entity.kind === 'declare') return;
      if (this.symbols.get(name)?.defined !== false) cursor.fail(`'@${printable(name)}' is defined twice`);
    }
    const words = entity.kind === 'global' ? readGlobalWords(cursor) : undefined;
    if (!words || words.at(-1) === 'ifunc') {
      this.symbols.set(name, new LazyFunction(this.#unit, entity));
    } else if (words.at(-1) === 'alias') {
      this.aliases.set(name, linkageOf(words[0]));
      scope.aliasPositions.set(name, cursor.position);
    } else {
      this.symbols.set(name, new LazyGlobal(this.#unit, entity, words, cursor.position));
    }
  }
}

class ModuleScope implements Scope {
  readonly types: TypeReader;
  readonly aliasPositions = new Map<string, number>();
  private readonly module: Module;
  private readonly owner: Module;
  private readonly source: Source;
  private readonly values = new Map<string, Value>();

  constructor(module: Module, owner: Module, source: Source, types: TypeReader) {
    this.owner = owner;
    this.module = module;
    this.source = source;
    this.types = types;
  }

  global(cursor: Cursor): Value {
    return this.valueOf(cursor.name(), cursor.position);
  }

  local(cursor: Cursor): Value {
    return cursor.expected('a constant');
  }

  expression(cursor: Cursor, word: string): Operation | undefined {
    return readConstantExpression(cursor, this, word);
  }

  resolveAliases(symbols: Map<string, IrSymbol>): void {
    for (const [name, position] of this.aliasPositions) this.valueOf(name, position);
    for (const [name, position] of this.aliasPositions) {
      let base: Value | undefined = this.targetOf(position);
      while (base && !(base.kind === 'global' && symbols.has(base.name))) base = this.stepToBase(base);
      const symbol = base?.kind === 'global' ? symbols.get(base.name) : undefined;
      symbols.set(name, symbol ?? this.source.fail(position, `alias '@${printable(name)}' stands for no symbol`));
    }
  }

  private stepToBase(value: Value): Value | undefined {
    if (value.kind === 'global') return this.targetOf(this.aliasPositions.get(value.name) ?? 0);
    if (value.kind !== 'expression') return undefined;
    const { operation } = value;
    return operation.op === 'cast' ? operation.value : operation.op === 'getelementptr' ? operation.pointer : undefined;
  }

  private valueOf(name: string, usedAt: number): Value {
    let value = this.values.get(name);
    if (value) return value;
    const alias = this.aliasPositions.get(name);
    if (alias === undefined && !this.module.symbols.has(name)) {
      this.source.fail(usedAt, `'@${printable(name)}' is not defined`);
    }
    const target = alias === undefined ? undefined : this.targetOf(alias);
    // An alias for the inside of a variable is not that variable's symbol, so its uses get the address spelled out.
    const type = this.types.layout.pointer;
    value = target && hasOffset(target) ? target : { kind: 'global', type, name, module: this.owner };
    this.values.set(name, value);
    return value;
  }

  private targetOf(position: number): Value {
    const cursor = new Cursor(this.source, position);
    this.source.enter(position);
    this.types.read(cursor);
    cursor.expect(Char.comma);
    const start = cursor.position;
    const untyped = isComputation(cursor.word());
    cursor.position = start;
    const type: Type = untyped ? this.types.layout.pointer : this.types.read(cursor);
    const target = readValue(cursor, this, type);
    this.source.leave();
    return target;
  }
}

function elementsOf(value: Value | undefined): Value[] {
  return value?.kind === 'aggregate' ? value.elements : [];
}

function hasOffset(value: Value): boolean {
  return value.kind === 'expression' && (value.operation.op !== 'cast' || hasOffset(value.operation.value));
}

function attributeGroups(source: Source, outline: Outline): Unit['attributeGroup'] {
  const groups = new Map<number, string[]>();
  return (number, usedAt) => {
    let group = groups.get(number);
    if (!group) {
      const position = outline.attributeGroups.get(number) ?? source.fail(usedAt, `'#${number}' is not defined`);
      const cursor = new Cursor(source, position);
      cursor.expect(Char.openBrace);
      for (group = []; !cursor.accept(Char.closeBrace);) group.push(readAttribute(cursor));
      groups.set(number, group);
    }
    return group;
  };
}

function guessLanguage(file: string): Module['language'] {
  if (file === 'FIRModule' || /\.f(or|tn|\d\d)?$/i.test(file)) return 'fortran';
  if (/\.(C|cc|cp|cpp|cxx|c\+\+|ii)$/.test(file)) return 'c++';
  return /\.[ci]$/.test(file) ? 'c' : 'unknown';
}
