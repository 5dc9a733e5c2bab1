// Reads the tables in which flang describes each derived type to its runtime. The positions and codes are those of
// flang's module `__fortran_type_info`.
import type { IrFunction, IrSymbol, Module, Program, Value } from '../../../ir/syntax.js';
import type { Binding } from '../../../library/effect.js';

export interface Component {
  kind: 'data' | 'pointer' | 'allocatable';
  offset: number;
  /** With the padding after it. */
  size: number;
  rank: number;
  type: DerivedType | undefined;
}

export interface DerivedType {
  name: string;
  size: number;
  parent: DerivedType | undefined;
  components: Component[];
  /** The kinds of procedure that it binds itself. */
  bindings: Set<Binding>;
  /** Its type-bound procedures, by slot. */
  procedures: (IrFunction | undefined)[];
}

const TYPE_FIELDS = { procedures: 0, size: 2, components: 6, specials: 8, hasParent: 10 },
  COMPONENT_FIELDS = { genre: 1, rank: 4, offset: 6, type: 8 };
const GENRES: Record<number, Component['kind']> = { 1: 'data', 2: 'pointer', 5: 'pointer' };
const LAST_ASSIGNMENT = 2,
  LAST_INPUT_OUTPUT = 6;
/** Flang 19 joins the parts of the name with dots, and flang 22 with `X`. */
const TABLE_NAME = /E[.X]dt[.X]([^.X]+)/;

export function partOf(value: Value | undefined, index: number): Value | undefined {
  return value?.kind === 'aggregate' ? value.elements.at(index) : undefined;
}

export function numberIn(value: Value | undefined): number {
  return value?.kind === 'int' ? Number(value.value) : 0;
}

export class TypeTables {
  private readonly types = new Map<IrSymbol, DerivedType>();
  private every: DerivedType[] | undefined;

  constructor(private readonly program: Program) {}

  private symbolAt(pointer: Value | undefined): IrSymbol | undefined {
    return pointer?.kind === 'global' ? this.program.resolve(pointer.module, pointer.name) : undefined;
  }

  private entriesOf(descriptor: Value | undefined): Value[] {
    const symbol = this.symbolAt(partOf(descriptor, 0));
    return symbol?.kind === 'variable' && symbol.initializer?.kind === 'aggregate' ? symbol.initializer.elements : [];
  }

  at(pointer: Value | undefined): DerivedType | undefined {
    return this.of(this.symbolAt(pointer));
  }

  of(symbol: IrSymbol | undefined): DerivedType | undefined {
    const name = TABLE_NAME.exec(symbol?.name ?? '')?.[1];
    if (name === undefined || symbol?.kind !== 'variable' || symbol.initializer === undefined) return undefined;
    const known = this.types.get(symbol);
    if (known !== undefined) return known;
    const table = symbol.initializer,
      size = numberIn(partOf(table, TYPE_FIELDS.size));
    const type: DerivedType = { name, size, parent: undefined, components: [], bindings: new Set(), procedures: [] };
    this.types.set(symbol, type);
    type.procedures = this.entriesOf(partOf(table, TYPE_FIELDS.procedures)).map((entry) => {
      const address = partOf(partOf(entry, 0), 0),
        procedure =
          address?.kind === 'expression' && address.operation.op === 'cast'
            ? this.symbolAt(address.operation.value)
            : undefined;
      return procedure?.kind === 'function' ? procedure : undefined;
    });
    for (const special of this.entriesOf(partOf(table, TYPE_FIELDS.specials))) {
      const which = numberIn(partOf(special, 0));
      type.bindings.add(which <= LAST_ASSIGNMENT ? 'assignment' : which <= LAST_INPUT_OUTPUT ? 'io' : 'final');
    }
    const entries = this.entriesOf(partOf(table, TYPE_FIELDS.components)),
      offsets = entries.map((entry) => numberIn(partOf(entry, COMPONENT_FIELDS.offset)));
    type.components = entries.map((entry, index) => ({
      kind: GENRES[numberIn(partOf(entry, COMPONENT_FIELDS.genre))] ?? 'allocatable',
      offset: offsets[index],
      size: (offsets.at(index + 1) ?? size) - offsets[index],
      rank: numberIn(partOf(entry, COMPONENT_FIELDS.rank)),
      type: this.at(partOf(partOf(entry, COMPONENT_FIELDS.type), 0)),
    }));
    if (numberIn(partOf(table, TYPE_FIELDS.hasParent)) !== 0) type.parent = type.components.at(0)?.type;
    return type;
  }

  /** For a structure of the IR, whose name ends in `T` and that of the type. */
  ofStructure(module: Module, structure: string): DerivedType | undefined {
    const [, scope, name] = /^%?(_Q.*)T([^A-Z]+)$/.exec(structure) ?? [];
    const table = [`${scope}EXdtX${name}`, `${scope}E.dt.${name}`].find((spelt) => module.symbols.has(spelt));
    return table === undefined ? undefined : this.of(this.program.resolve(module, table));
  }

  /** The program's own. */
  all(): DerivedType[] {
    const { program } = this;
    return (this.every ??= [
      ...new Set(
        program.modules
          .filter(({ language }) => language === 'fortran')
          .flatMap((module) =>
            [...module.symbols.keys()]
              .filter((name) => TABLE_NAME.test(name) && !name.startsWith('_QM__fortran_'))
              .flatMap((name) => this.of(program.resolve(module, name)) ?? []),
          ),
      ),
    ]);
  }

  /** The type and all that extend it. */
  family(type: DerivedType): DerivedType[] {
    const family = new Set([type]);
    for (const member of family) for (const other of this.all()) if (other.parent === member) family.add(other);
    return [...family];
  }
}

const tables = new WeakMap<Program, TypeTables>();

export function typeTablesOf(program: Program): TypeTables {
  let known = tables.get(program);
  if (known === undefined) tables.set(program, (known = new TypeTables(program)));
  return known;
}
