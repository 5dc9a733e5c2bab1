// The accesses of a routine of linear algebra: any one element of each vector and matrix that it is given.
import type { Algebra, Extent, Operand } from '../library/effect.js';
import { multiply } from '../terms/arithmetic.js';
import { atMost, choose, equal, flag, less, maximum } from '../terms/compare.js';
import { FALSE, TRUE, all, any, not, select, type Condition } from '../terms/condition.js';
import { ONE, ZERO, add, constant, scale, shift, type Term } from '../terms/term.js';
import { observe, peek, touchElement } from './accesses.js';
import type { CallPoint } from './hooks.js';
import type { Machine } from './machine.js';
import { stepped } from './sections.js';

/** The letters of the Fortran interface and of LAPACKE, and the constants of CBLAS that mean the same. */
const PLAIN = ['N', 'n', 'L', 'l', 'A', 'a', 111, 141],
  NOT_COMPUTED = ['N', 'n', 'O', 'o'],
  UPPER = ['U', 'u', 121],
  LOWER = ['L', 'l', 122],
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

  private isLetter(arg: number): boolean {
    return this.isByReference(arg) || this.at.instruction.args[arg].type.size === 1;
  }

  private number(arg: number): Term {
    return this.isByReference(arg) ? peek(this.machine, this.args[arg], this.algebra.sizes[arg]) : this.args[arg];
  }

  private says(arg: number | undefined, codes: (string | number)[]): Condition {
    if (arg === undefined) return FALSE;
    const meant = codes.filter((code) => (typeof code === 'string') === this.isLetter(arg));
    const numbers = meant.map((code) => (typeof code === 'string' ? code.charCodeAt(0) : code));
    return any(numbers.map((code) => equal(this.number(arg), constant(code))));
  }

  private extent(extent: Extent, key: string): Term {
    switch (extent.kind) {
      case 'argument':
        return this.number(extent.arg);
      case 'one less':
        return shift(this.number(extent.arg), -1);
      case 'at least one':
        return maximum(this.number(extent.arg), ONE);
      case 'unknown':
        return this.machine.fresh(this.at, `extent ${key}`, 'unknown', undefined, 1);
      case 'choice':
        return choose(this.says(extent.option, PLAIN), this.extent(extent.plain, key), this.extent(extent.other, key));
      default: {
        const [first, second] = extent.args.map((arg) => this.number(arg));
        return extent.kind === 'larger' ? maximum(first, second) : choose(atMost(first, second), first, second);
      }
    }
  }

  private inTriangle({ uplo, diagonal }: Operand, [row, column]: Term[]): Condition {
    if (uplo === undefined) return TRUE;
    const gap = flag(this.says(diagonal, UNIT_DIAGONAL));
    const inLower = select(this.says(uplo, LOWER), atMost(add(column, gap), row), TRUE);
    return select(this.says(uplo, UPPER), atMost(add(row, gap), column), inLower);
  }

  private touch(operand: Operand): void {
    const { machine, at, algebra } = this,
      { arg, writes, extents } = operand,
      size = constant(operand.size),
      step = operand.step === undefined ? ONE : this.number(operand.step);
    const isComputed = not(this.says(operand.job, NOT_COMPUTED));
    if (extents[0]?.kind === 'unknown') {
      const length = multiply(size, this.extent(extents[0], `${arg}`));
      return touchElement(machine, at, { address: this.args[arg], size: length, when: isComputed }, writes, arg);
    }
    if (extents.length === 0)
      return touchElement(machine, at, { address: this.args[arg], size, when: TRUE }, writes, arg);
    const indices = extents.map((_, dimension) => machine.fresh(at, `${arg}[${dimension}]`, 'input', undefined, 0)),
      exists = indices.map((index, dimension) => less(index, this.extent(extents[dimension], `${arg}`)));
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
      when = all([
        ...exists,
        isComputed,
        this.inTriangle(operand, indices),
        indices.length === 1 ? TRUE : less(ZERO, step),
      ]);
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
