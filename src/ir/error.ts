// The one error that the reader throws for input that is not well-formed IR.

/** Bodies and metadata are read on demand, so this can also come from a module that `parseModule` accepted. */
export class IrError extends Error {
  /** The `name` given to `parseModule`. */
  readonly unit: string;
  /** Counted from 1. */
  readonly line: number;

  constructor(unit: string, line: number, cause: string) {
    super(`invalid LLVM IR at line ${line}: ${cause}`);
    this.name = 'IrError';
    this.unit = unit;
    this.line = line;
  }
}
