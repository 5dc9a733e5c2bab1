// A cheap test before isl: propagates bounds on single variables through the rows. Crossed bounds show that there is
// no point. Otherwise it fixes one variable after another at its value nearest zero, which often reaches a point. All
// that this does not settle goes to isl.

import { floorDivide, isSafe, type ReducedSystem } from './isl-presolve.js';

/** Bounds can creep towards each other by one for ever. */
const MAX_PASSES = 8;

/** constant + sum of coefficient * variable >= 0 */
interface Inequality {
  constant: number;
  variables: number[];
  coefficients: number[];
}

function sparse(row: number[], sign: number): Inequality {
  const inequality: Inequality = { constant: sign * row[0], variables: [], coefficients: [] };
  for (let column = 1; column < row.length; column++) {
    if (row[column] === 0) continue;
    inequality.variables.push(column - 1);
    inequality.coefficients.push(sign * row[column]);
  }
  return inequality;
}

class Bounds {
  readonly low: number[];
  readonly high: number[];
  private changed = false;

  constructor(count: number, private readonly rows: Inequality[]) {
    this.low = new Array<number>(count).fill(-Infinity);
    this.high = new Array<number>(count).fill(Infinity);
  }

  /** The largest value of a term; infinite where it has none. */
  private peak(coefficient: number, variable: number): number {
    return coefficient * (coefficient > 0 ? this.high[variable] : this.low[variable]);
  }

  /** False if the row cannot hold. A row whose sums might be inexact tells nothing. */
  private tighten({ constant, variables, coefficients }: Inequality): boolean {
    let sum = constant;
    let magnitude = Math.abs(constant);
    let open = -1;
    for (let at = 0; at < variables.length; at++) {
      const peak = this.peak(coefficients[at], variables[at]);
      if (peak !== Infinity) {
        sum += peak;
        magnitude += Math.abs(peak);
      } else if (open < 0) {
        open = at;
      } else {
        return true;
      }
    }
    if (!isSafe(magnitude)) return true;
    if (open >= 0) return this.limit(coefficients[open], variables[open], sum);
    return sum >= 0 && variables.every((variable, at) =>
      this.limit(coefficients[at], variable, sum - this.peak(coefficients[at], variable)));
  }

  /** Takes in that coefficient * variable + rest >= 0. */
  private limit(coefficient: number, variable: number, rest: number): boolean {
    const { low, high } = this;
    const bound = floorDivide(rest, Math.abs(coefficient));
    if (coefficient > 0 ? -bound <= low[variable] : bound >= high[variable]) return true;
    if (coefficient > 0) low[variable] = -bound;
    else high[variable] = bound;
    this.changed = true;
    return low[variable] <= high[variable];
  }

  propagate(): boolean {
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      this.changed = false;
      for (const row of this.rows) if (!this.tighten(row)) return false;
      if (!this.changed) break;
    }
    return true;
  }
}

function holds({ constant, variables, coefficients }: Inequality, point: number[]): boolean {
  const terms = [constant, ...variables.map((variable, at) => coefficients[at] * point[variable])];
  return isSafe(terms.reduce((sum, term) => sum + Math.abs(term), 0)) && terms.reduce((sum, term) => sum + term) >= 0;
}

export function settleByBounds(system: ReducedSystem): number[] | 'empty' | undefined {
  const { variableCount, equalities, inequalities } = system;
  const rows = [
    ...inequalities.map((row) => sparse(row, 1)), ...equalities.flatMap((row) => [sparse(row, 1), sparse(row, -1)]),
  ];
  const bounds = new Bounds(variableCount, rows);
  const { low, high } = bounds;
  if (!bounds.propagate()) return 'empty';
  for (let variable = 0; variable < variableCount; variable++) {
    const free = low[variable] < high[variable];
    // Adding zero turns -0 into 0.
    low[variable] = high[variable] = Math.min(Math.max(0, low[variable]), high[variable]) + 0;
    if (free && !bounds.propagate()) return undefined;
  }
  return rows.every((row) => holds(row, low)) ? low : undefined;
}
