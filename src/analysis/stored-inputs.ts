// A query's inputs as plain data, and whether they still hold in a later version of the program.
import { isOutlined } from '../cfg/call-graph.js';
import type { IrSymbol, Module } from '../ir/syntax.js';
import { isRuntimeName } from '../openmp/abi.js';
import { UnitComparison } from '../summaries/same-symbol.js';
import { askAgain, type Asked, type Inputs } from './inputs.js';
import { PointerQuestions, type PointerQuestion } from './pointer-questions.js';
import type { ProgramIndex } from './program-index.js';

/** What the driver knows of the units. */
export interface Versions {
  /** The same for a unit in all versions of the program. */
  idOf(module: Module): string;
  /** Changes with the unit's IR and with its source. */
  stampOf(module: Module): string;
  /** The unit as it was under an earlier stamp, if that is still to be had. */
  earlier(stamp: string): Module | undefined;
  /** Changes when a unit's pointer summary does. */
  pointerStampOf(module: Module): string;
  digest(text: string): string;
}

export interface StoredInputs {
  /** The units that it read, with the names of the symbols. */
  units: { id: string; stamp: string; symbols: string[] }[];
  /** Of all the units, if it went through them all. */
  programStamp?: string;
  pointerStamp?: string;
  /** As JSON, in which a unit is `{ unit }` and a symbol `{ unit, name }`. */
  asked: string;
  pointerQuestions: string;
}

/** `undecided` is for inputs that hold if the points-to analysis, which has yet to run, answers as it did. */
export type Validity = 'holds' | 'broken' | 'undecided';

class Gone extends Error {}

export class InputStore {
  private readonly modules: Map<string, Module>;
  private readonly comparisons = new Map<string, UnitComparison | undefined>();
  private readonly stamps = new Map<string, string>();

  constructor(
    private readonly index: ProgramIndex,
    private readonly versions: Versions,
  ) {
    this.modules = new Map(index.program.modules.map((module) => [versions.idOf(module), module]));
  }

  private ofAll(kind: 'stampOf' | 'pointerStampOf'): string {
    const { versions } = this;
    let stamp = this.stamps.get(kind);
    if (stamp === undefined) {
      stamp = versions.digest([...this.modules].map(([id, module]) => id + versions[kind](module)).join());
      this.stamps.set(kind, stamp);
    }
    return stamp;
  }

  private encode(data: unknown): string {
    const { versions } = this;
    return JSON.stringify(data ?? null, (_, value: unknown) => {
      if (typeof value === 'number' && !Number.isFinite(value)) return { number: `${value}` };
      if (typeof value !== 'object' || value === null) return value;
      if ('symbols' in value) return { unit: versions.idOf(value as Module) };
      const symbol = value as IrSymbol;
      return 'linkage' in value ? { unit: versions.idOf(symbol.module), name: symbol.name } : value;
    });
  }

  /** Throws `Gone` if the program no longer has one of the units or symbols. */
  private decode<Data>(text: string): Data {
    return JSON.parse(text, (_, value: unknown) => {
      if (typeof value !== 'object' || value === null) return value;
      if ('number' in value) return Number(value.number);
      if (!('unit' in value)) return value;
      const module = this.modules.get(value.unit as string),
        found = 'name' in value ? module?.symbols.get(value.name as string) : module;
      if (found === undefined) throw new Gone();
      return found;
    }) as Data;
  }

  store({ read, readsAll, asked, pointerQuestions }: Inputs): StoredInputs {
    const { versions } = this,
      byUnit = new Map<Module, string[]>();
    for (const { module, name } of read) if (byUnit.get(module)?.push(name) === undefined) byUnit.set(module, [name]);
    return {
      units: [...byUnit].map(([module, symbols]) => ({
        id: versions.idOf(module),
        stamp: versions.stampOf(module),
        symbols,
      })),
      programStamp: readsAll ? this.ofAll('stampOf') : undefined,
      pointerStamp: pointerQuestions && this.ofAll('pointerStampOf'),
      asked: this.encode(asked),
      pointerQuestions: this.encode(pointerQuestions?.asked ?? []),
    };
  }

  /** With today's stamps, for inputs that hold. Undefined if they have those already. */
  renewed(stored: StoredInputs): StoredInputs | undefined {
    const units = stored.units.map((unit) => ({
        ...unit,
        stamp: this.versions.stampOf(this.modules.get(unit.id) as Module),
      })),
      pointerStamp = stored.pointerStamp && this.ofAll('pointerStampOf');
    const isSame =
      pointerStamp === stored.pointerStamp && units.every(({ stamp }, at) => stamp === stored.units[at].stamp);
    return isSame ? undefined : { ...stored, units, pointerStamp };
  }

  /** Directives and assertions are not in the IR, so code that has any is the same only if its source is. */
  private dependsOnText(symbol: IrSymbol | undefined): boolean {
    if (symbol?.kind !== 'function' || !symbol.defined) return false;
    const file = symbol.subprogram?.file;
    return (
      isOutlined(symbol) ||
      [...symbol.references()].some(isRuntimeName) ||
      this.index.isHost(symbol) ||
      this.index.options.assertions.some((assertion) => assertion.line !== undefined && assertion.file === file)
    );
  }

  private isUnchanged({ id, stamp, symbols }: StoredInputs['units'][number]): boolean {
    const { versions, comparisons } = this,
      module = this.modules.get(id);
    if (module === undefined || versions.stampOf(module) === stamp) return module !== undefined;
    if (symbols.some((name) => this.dependsOnText(module.symbols.get(name)))) return false;
    if (!comparisons.has(id + stamp)) {
      const before = versions.earlier(stamp);
      comparisons.set(id + stamp, before && new UnitComparison(before, module));
    }
    return symbols.every((name) => comparisons.get(id + stamp)?.isSame(name));
  }

  /** Only if `maySolve` is the points-to analysis run. */
  validity(stored: StoredInputs, maySolve: boolean): Validity {
    const { index } = this,
      isAsBefore = (now: unknown, before: unknown): boolean => this.encode(now) === this.encode(before);
    if (stored.programStamp !== undefined && stored.programStamp !== this.ofAll('stampOf')) return 'broken';
    if (!stored.units.every((unit) => this.isUnchanged(unit))) return 'broken';
    try {
      const asked = this.decode<Asked[]>(stored.asked);
      if (!asked.every(({ question, args, answer }) => isAsBefore(askAgain(index, question, args), answer)))
        return 'broken';
      if (stored.pointerStamp === undefined || stored.pointerStamp === this.ofAll('pointerStampOf')) return 'holds';
      if (!maySolve) return 'undecided';
      const pointers = new PointerQuestions(index.pointers());
      return this.decode<PointerQuestion[]>(stored.pointerQuestions).every(({ of, question, args, answer }) =>
        isAsBefore(pointers.ask(of, question, args), answer),
      )
        ? 'holds'
        : 'broken';
    } catch (error) {
      if (error instanceof Gone) return 'broken';
      throw error;
    }
  }
}
