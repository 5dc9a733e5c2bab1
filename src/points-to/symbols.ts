// Finds a linked symbol's entry in the summary of its unit.
import type { IrFunction, IrGlobal, IrSymbol, Module, Program } from '../ir/syntax.js';
import type { Constraints, Signature, Variable } from './constraints.js';
import { Decoder } from './encoding.js';
import { type PointerSummary, unknownSignature } from './unit-summary.js';

export class Symbols {
  private readonly summaries = new Map<Module, PointerSummary>();
  private readonly starts = new Map<Module, Map<string, number>>();
  private readonly signatures = new Map<IrFunction, Signature>();
  private linked: IrSymbol[] | undefined;
  private adjusts: boolean | undefined;
  private bound: IrSymbol[] | undefined;

  constructor(
    readonly program: Program,
    private readonly summarise: (module: Module) => PointerSummary,
  ) {}

  summaryOf(module: Module): PointerSummary {
    let summary = this.summaries.get(module);
    if (!summary) this.summaries.set(module, (summary = this.summarise(module)));
    return summary;
  }

  signatureOf(source: IrFunction): Signature {
    let signature = this.signatures.get(source);
    if (!signature)
      this.signatures.set(source, (signature = this.entryOf(source)?.readSignature() ?? unknownSignature));
    return signature;
  }

  /** Decoded anew each time. Missing for a function whose body could not be read. */
  constraintsOf(source: IrFunction): Constraints | undefined {
    const entry = this.entryOf(source);
    entry?.readSignature();
    return entry?.readConstraints();
  }

  /** Missing for a literal, and for a variable that no unit defines. */
  variableOf(global: IrGlobal): Variable | undefined {
    return global.defined ? this.entryOf(global)?.readVariable() : undefined;
  }

  /** Each symbol that linking kept, once. */
  all(): IrSymbol[] {
    if (this.linked) return this.linked;
    const symbols = new Set<IrSymbol>();
    for (const module of this.program.modules) {
      for (const name of this.summaryOf(module).names) symbols.add(this.program.resolve(module, name));
    }
    return (this.linked = [...symbols]);
  }

  /** The procedures that are bound to Fortran types. */
  bindings(): IrSymbol[] {
    return (this.bound ??= this.program.modules.flatMap((module) => {
      const { names, bindings } = this.summaryOf(module);
      return bindings.map((index) => this.program.resolve(module, names[index]));
    }));
  }

  adjustsThis(): boolean {
    return (this.adjusts ??= this.program.modules.some((module) => this.summaryOf(module).adjustsThis));
  }

  private entryOf({ module, name }: IrSymbol): Decoder | undefined {
    const { names, starts, code } = this.summaryOf(module);
    let byName = this.starts.get(module);
    if (!byName) {
      this.starts.set(module, (byName = new Map()));
      for (let index = 0; index < names.length; index++)
        if (starts[index] >= 0) byName.set(names[index], starts[index]);
    }
    const start = byName.get(name);
    return start === undefined ? undefined : new Decoder(code, names, start);
  }
}
