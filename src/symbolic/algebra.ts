// The accesses of a routine of linear algebra: any one element of each vector and matrix that it is given.
import type { Algebra, Choice, Operand } from '../library/effect.js';
import { multiply } from '../terms/arithmetic.js';
import { atMost, choose, equal, flag, less, maximum } from '../terms/compare.js';
import { FALSE, TRUE, all, any, not, select, type Condition } from '../terms/condition.js';
import { ZERO, add, constant, scale, type Term } from '../terms/term.js';
import { observe, peek, touchElement } from './accesses.js';
import type { CallPoint } from './hooks.js';
import type { Machine } from './machine.js';
import { stepped } from './sections.js';

/** The letters of the Fortran interface, and the constants of CBLAS that mean the same. */
const NOT_TRANSPOSED_OR_LEFT = ['N', 'n', 'L', 'l', 111, 141],
  UPPER = ['U', 'u', 121],
  UNIT_DIAGONAL = ['U', 'u', 132],
  ROW_MAJOR = [101];

class AlgebraCall {
  constructor(
    private readonly machine: Machine,
    private readonly at: CallPoint,
    private readonly algebra: Algebra,
    private readonly args: Term[],
  ) {}

  private isByReference(arg: number): boolean {
    return this.at.instruction.args[arg].type.kind === 'pointer';
  }

  private number(arg: number): Term {
    return this.isByReference(arg) ? peek(this.machine, this.args[arg], this.algebra.sizes[arg]) : this.args[arg];
  }

  private says(arg: number | undefined, codes: (string | number)[]): Condition {
    if (arg === undefined) return FALSE;
    const meant = codes.filter((code) => (typeof code === 'string') === this.isByReference(arg));
    const numbers = meant.map((code) => (typeof code === 'string' ? code.charCodeAt(0) : code));
    return any(numbers.map((code) => equal(this.number(arg), constant(code))));
  }

  private extent(extent: number | Choice): Term {
    if (typeof extent === 'number') return this.number(extent);
    const { option, plain, other } = extent;
    return choose(this.says(option, NOT_TRANSPOSED_OR_LEFT), this.number(plain), this.number(other));
  }

  private inTriangle({ uplo, diagonal }: Operand, [row, column]: Term[]): Condition {
    if (uplo === undefined) return TRUE;
    const gap = flag(this.says(diagonal, UNIT_DIAGONAL));
    return select(this.says(uplo, UPPER), atMost(add(row, gap), column), atMost(add(column, gap), row));
  }

  private touch(operand: Operand): void {
    const { machine, at, algebra } = this,
      { arg, writes, extents } = operand,
      size = constant(algebra.size),
      step = this.number(operand.step);
    const indices = extents.map((_, dimension) => machine.fresh(at, `${arg}[${dimension}]`, 'input', undefined, 0)),
      exists = indices.map((index, dimension) => less(index, this.extent(extents[dimension])));
    const rowMajor = this.says(algebra.layout, ROW_MAJOR),
      [row, column] = indices;
    // A negative increment goes through the same elements backwards.
    const steps: [Term, Term][] =
      indices.length === 1
        ? [[row, multiply(size, maximum(step, scale(step, -1)))]]
        : [
            [choose(rowMajor, column, row), size],
            [choose(not(rowMajor), column, row), multiply(size, step)],
          ];
    const address = stepped(machine, this.args[arg], steps),
      when = all([...exists, this.inTriangle(operand, indices), indices.length === 1 ? TRUE : less(ZERO, step)]);
    touchElement(machine, at, { address, size, when }, writes, arg);
  }

  apply(): void {
    const { machine, at, args } = this,
      { sizes, operands } = this.algebra;
    for (const [arg, size] of sizes.entries()) {
      if (this.isByReference(arg) && !operands.some((operand) => operand.arg === arg))
        observe(machine, at, args[arg], constant(size), false, { through: at.instruction.args[arg] });
    }
    for (const operand of operands) this.touch(operand);
  }
}

/** Returns false if the call has other arguments than the routine of that name. */
export function applyAlgebra(machine: Machine, at: CallPoint, algebra: Algebra, args: Term[]): boolean {
  const { sizes, hidden, operands } = algebra;
  if (args.length !== sizes.length && args.length !== sizes.length + hidden) return false;
  if (operands.some(({ arg }) => at.instruction.args[arg].type.kind !== 'pointer')) return false;
  new AlgebraCall(machine, at, algebra, args).apply();
  return true;
}
