// The functions that a call on an object from outside the program may reach, if the object is of a class in sight. The
// summaries of the tables of virtual functions and of the type descriptions say all that this needs.
import type { IrFunction, IrGlobal } from '../ir/syntax.js';
import { pointerSize } from './offsets.js';
import type { Symbols } from './symbols.js';

export class Hierarchy {
  private tables: IrGlobal[] | undefined;

  constructor(private readonly symbols: Symbols) {}

  /** Whether the type description, by its name, is that of the class or of one derived from it. */
  private derives(table: IrGlobal, description: string, pattern: RegExp): boolean {
    if (pattern.test(description)) return true;
    const symbol = this.symbols.program.resolve(table.module, description),
      parts = symbol.kind === 'variable' ? (this.symbols.variableOf(symbol)?.addresses ?? []) : [];
    return parts.some(({ name }) => name?.startsWith('_ZTI') && this.derives(symbol as IrGlobal, name, pattern));
  }

  /** `className` is the last part of the class's name. `slot` counts bytes from where objects point into a table. */
  overriders(className: string, slot: number): IrFunction[] {
    const { symbols } = this,
      own = `${className.length}${className}`,
      pattern = new RegExp(`^_ZTI(${own}(I.*)?|N.*${own}(I.*)?E)$`);
    this.tables ??= symbols
      .all()
      .filter(
        (symbol): symbol is IrGlobal => symbol.kind === 'variable' && symbol.defined && symbol.name.startsWith('_ZTV'),
      );
    const found = this.tables.flatMap((table) => {
      const entries = symbols.variableOf(table)?.addresses ?? [],
        starts = entries.filter(({ name }) => name?.startsWith('_ZTI') && this.derives(table, name, pattern));
      return starts.flatMap(({ at }) => {
        const name = entries.find((entry) => entry.at.start === at.start + pointerSize + slot)?.name,
          method =
            name === undefined || name.startsWith('__cxa_') ? undefined : symbols.program.resolve(table.module, name);
        return method?.kind === 'function' ? method : [];
      });
    });
    return [...new Set(found)];
  }

  /** What a `std::function` calls to run its callable. `signature` is the mangled type of its calls. */
  invokers(signature: string): IrFunction[] {
    const start = `_ZNSt17_Function_handlerI${signature}`;
    return this.symbols
      .all()
      .filter(
        (symbol): symbol is IrFunction =>
          symbol.kind === 'function' && symbol.name.startsWith(start) && symbol.name.includes('9_M_invoke'),
      );
  }
}
