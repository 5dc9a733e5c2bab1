// Shrinks a sparse system before isl sees it, since isl's matrices are dense and its cost grows with their cube.
// A variable is removed only where that is exact over the integers and adds no rows:
//
//   x - 2i - 1 = 0       x is replaced by 2i + 1
//   i <= x, x <= n - 1   becomes i <= n - 1
//
// Afterwards each removed variable takes the value nearest zero that its rows allow, which makes witnesses small.
//
// What is left can be eliminated in the same way without those limits. That only keeps the rational shadow, so a
// contradiction is still a proof, but the point that comes of it has to be checked.

/** The sum of the terms and the constant is = 0 or >= 0. Numbers are safe integers; a variable may repeat. */
export interface LinearConstraint {
  terms: readonly (readonly [variable: number, coefficient: number])[];
  constant: number;
  equality: boolean;
}

export interface ReducedSystem {
  variableCount: number;
  /** Dense rows: the constant, then one coefficient for each variable that is left. */
  equalities: number[][];
  inequalities: number[][];
  /** Turns a point of this system into one of the original. Undefined if a value is not a safe integer. */
  extend(point: number[]): number[] | undefined;
  /** The constraints that its rows follow from. */
  sources(): Conflict;
  /** Goes on eliminating, inexactly. Gives a conflict or a point of the original system, if it comes to one. */
  eliminate(): number[] | Conflict | undefined;
}

/** The positions of some constraints that no point meets together. */
export interface Conflict {
  conflict: number[];
}

interface Row {
  /** Ascending, and none has coefficient zero. */
  variables: number[];
  coefficients: number[];
  constant: number;
  equality: boolean;
  removed: boolean;
  /** The position of the constraint that it is, or the two rows that it is a combination of. */
  source: number;
  left: Row | undefined;
  right: Row | undefined;
}

/** Inexact elimination stops once it has made this many rows. */
const MOST_DERIVED = 400;

export const isSafe = (value: number): boolean => Math.abs(value) <= Number.MAX_SAFE_INTEGER;

function coefficientOf({ variables, coefficients }: Row, variable: number): number {
  let at = 0;
  while (at < variables.length && variables[at] !== variable) at++;
  return coefficients[at];
}

function gcd(a: number, b: number): number {
  while (b !== 0) {
    const rest = a % b;
    a = b;
    b = rest;
  }
  return Math.abs(a);
}

/** For a positive divisor. `Math.floor(a / b)` can round the quotient the wrong way near 2^53. */
export function floorDivide(dividend: number, divisor: number): number {
  const rest = dividend % divisor;
  return (dividend - rest) / divisor - (rest < 0 ? 1 : 0);
}

/** `a * b + c * d`, or NaN where that might be inexact. */
function exactSum(a: number, b: number, c: number, d: number): number {
  const sum = a * b + c * d;
  return isSafe(a * b) && isSafe(c * d) && isSafe(sum) ? sum : NaN;
}

function toRow(
  { terms, constant, equality }: LinearConstraint,
  source: number,
  variableCount: number,
): Row | undefined {
  const variables: number[] = [];
  const coefficients: number[] = [];
  if (!Number.isInteger(constant)) return undefined;
  for (let index = 0; index < terms.length; index++) {
    const variable = terms[index][0];
    const coefficient = terms[index][1];
    if (!(variable >= 0 && variable < variableCount)) throw new RangeError(`no variable ${variable}`);
    if (!Number.isInteger(coefficient) || Math.abs(coefficient) > 2 ** 53) return undefined;
    if (coefficient === 0) continue;
    let at = variables.length;
    while (at > 0 && variables[at - 1] >= variable) at--;
    if (at === variables.length) {
      variables.push(variable);
      coefficients.push(coefficient);
    } else if (variables[at] !== variable) {
      variables.splice(at, 0, variable);
      coefficients.splice(at, 0, coefficient);
    } else if (!isSafe((coefficients[at] += coefficient))) {
      return undefined;
    } else if (coefficients[at] === 0) {
      variables.splice(at, 1);
      coefficients.splice(at, 1);
    }
  }
  if (Math.abs(constant) > 2 ** 53) return undefined;
  return { variables, coefficients, constant, equality, removed: false, source, left: undefined, right: undefined };
}

/** `first * left + second * right`, or undefined where a number would be inexact. */
function combine(first: number, left: Row, second: number, right: Row): Row | undefined {
  const constant = exactSum(first, left.constant, second, right.constant);
  if (Number.isNaN(constant)) return undefined;
  const variables: number[] = [];
  const coefficients: number[] = [];
  for (let i = 0, j = 0; i < left.variables.length || j < right.variables.length;) {
    const fromLeft = i < left.variables.length ? left.variables[i] : Infinity;
    const fromRight = j < right.variables.length ? right.variables[j] : Infinity;
    const coefficient = exactSum(
      first,
      fromLeft <= fromRight ? left.coefficients[i++] : 0,
      second,
      fromRight <= fromLeft ? right.coefficients[j++] : 0,
    );
    if (Number.isNaN(coefficient)) return undefined;
    if (coefficient === 0) continue;
    variables.push(fromLeft < fromRight ? fromLeft : fromRight);
    coefficients.push(coefficient);
  }
  const equality = left.equality && right.equality;
  return { variables, coefficients, constant, equality, removed: false, source: -1, left, right };
}

function sourcesOf(rows: Row[]): Conflict {
  const reached = new Set(rows);
  const conflict: number[] = [];
  for (const { source, left, right } of reached) {
    if (left && right) reached.add(left).add(right);
    else conflict.push(source);
  }
  return { conflict };
}

/** Whether two inequalities differ in their constants alone. */
function areParallel(a: Row, b: Row): boolean {
  if (a.variables.length !== b.variables.length) return false;
  for (let at = 0; at < a.variables.length; at++) {
    if (a.variables[at] !== b.variables[at] || a.coefficients[at] !== b.coefficients[at]) return false;
  }
  return true;
}

class Presolver {
  contradiction: Row | undefined;
  private readonly rows: Row[] = [];
  private readonly uses: Row[][] = [];
  /** Each removed variable, with the rows that bound it then. */
  private readonly removals: { variable: number; rows: Row[] }[] = [];

  constructor(private readonly variableCount: number) {
    for (let variable = 0; variable < variableCount; variable++) this.uses.push([]);
  }

  add(row: Row): void {
    let divisor = 0;
    for (let at = 0; at < row.coefficients.length && divisor !== 1; at++) divisor = gcd(row.coefficients[at], divisor);
    if (divisor === 0) {
      if (row.equality ? row.constant !== 0 : row.constant < 0) this.contradiction ??= row;
      return;
    }
    if (divisor > 1) {
      if (row.equality && row.constant % divisor !== 0) this.contradiction ??= row;
      row.constant = floorDivide(row.constant, divisor);
      row.coefficients = row.coefficients.map((coefficient) => coefficient / divisor);
    }
    if (!row.equality) {
      for (const other of this.uses[row.variables[0]]) {
        if (other.removed || other.equality || !areParallel(row, other)) continue;
        if (other.constant <= row.constant) return;
        other.removed = true;
      }
    }
    this.rows.push(row);
    for (const variable of row.variables) this.uses[variable].push(row);
  }

  reduce(): void {
    // Substitution appends rows, and the loop visits those too.
    for (const row of this.rows) if (row.equality && !row.removed && !this.contradiction) this.substitute(row);
    for (let before = -1; before !== this.removals.length;) {
      before = this.removals.length;
      for (let variable = this.variableCount - 1; variable >= 0 && !this.contradiction; variable--) {
        if (this.uses[variable].length > 0) this.project(variable);
      }
    }
  }

  private rowsWith(variable: number): Row[] {
    const rows = this.uses[variable];
    let kept = 0;
    for (const row of rows) if (!row.removed) rows[kept++] = row;
    if (kept < rows.length) rows.length = kept;
    return rows;
  }

  private replace(variable: number, old: Row[], derived: (Row | undefined)[]): void {
    if (!derived.every((row) => row !== undefined)) return;
    this.removals.push({ variable, rows: old });
    this.uses[variable] = [];
    for (const row of old) row.removed = true;
    for (const row of derived) this.add(row);
  }

  private substitute(equality: Row): void {
    const at = equality.coefficients.findLastIndex((coefficient) => Math.abs(coefficient) === 1);
    if (at < 0) return;
    const variable = equality.variables[at];
    const rows = this.rowsWith(variable);
    const derived = rows
      .filter((row) => row !== equality)
      .map((row) => combine(1, row, -coefficientOf(row, variable) * equality.coefficients[at], equality));
    this.replace(variable, rows, derived);
  }

  /** Fourier-Motzkin elimination, which is exact when one bound of each pair has a unit coefficient (Pugh, 1991). */
  private project(variable: number, exactly = true): void {
    const rows = this.rowsWith(variable);
    const lower: Row[] = [];
    const upper: Row[] = [];
    for (const row of rows) {
      if (row.equality) return;
      (coefficientOf(row, variable) > 0 ? lower : upper).push(row);
    }
    if (rows.length === 0 || (exactly && lower.length * upper.length > rows.length)) return;
    const derived: (Row | undefined)[] = [];
    for (const low of lower) {
      for (const high of upper) {
        const up = coefficientOf(low, variable);
        const down = -coefficientOf(high, variable);
        if (exactly && up !== 1 && down !== 1) return;
        derived.push(combine(down, low, up, high));
      }
    }
    this.replace(variable, rows, derived);
  }

  /** The variable whose elimination makes the fewest rows, preferring those where it is exact. */
  private cheapest(): { variable: number; rows: number } | undefined {
    let best: { variable: number; rows: number } | undefined;
    let lowest = Infinity;
    for (let variable = this.variableCount - 1; variable >= 0; variable--) {
      const rows = this.rowsWith(variable);
      let lower = 0;
      let wideLower = 0;
      let wideUpper = 0;
      for (const row of rows) {
        const coefficient = coefficientOf(row, variable);
        if (coefficient > 0) lower++;
        if (coefficient > 1) wideLower++;
        if (coefficient < -1) wideUpper++;
      }
      const made = lower * (rows.length - lower);
      const cost = made - rows.length + (wideLower * wideUpper > 0 ? MOST_DERIVED : 0);
      if (rows.length > 0 && cost < lowest) [best, lowest] = [{ variable, rows: made }, cost];
    }
    return best;
  }

  private eliminate(): number[] | Conflict | undefined {
    const left = this.rows.filter((row) => !row.removed);
    const limit = this.rows.length + MOST_DERIVED;
    for (const row of left.filter(({ equality }) => equality)) {
      row.removed = true;
      const sides = [1, -1].map((sign) => combine(sign, row, 0, row));
      for (const side of sides) if (side) this.add({ ...side, equality: false });
    }
    for (let next = this.cheapest(); next && !this.contradiction; next = this.cheapest()) {
      if (this.rows.length + next.rows > limit) return undefined;
      this.project(next.variable, false);
      if (this.uses[next.variable].length > 0) return undefined;
    }
    if (this.contradiction) return sourcesOf([this.contradiction]);
    const values = this.completed(new Array<number>(this.variableCount).fill(0), this.removals);
    const isMet = (row: Row): boolean =>
      values !== undefined && (row.equality ? quotientAt(row, values, 1) === 0 : quotientAt(row, values, 1) >= 0);
    return left.every(isMet) ? values : undefined;
  }

  private completed(values: number[], removals: Presolver['removals']): number[] | undefined {
    for (const { variable, rows } of removals.toReversed()) values[variable] = nearestZero(variable, rows, values);
    return values.every(isSafe) ? values : undefined;
  }

  remainder(): ReducedSystem {
    const left = this.rows.filter((row) => !row.removed);
    const removals = [...this.removals];
    const kept: number[] = [];
    const columns = this.uses.map((rows, variable) => (rows.some((row) => !row.removed) ? kept.push(variable) : 0));
    const equalities: number[][] = [];
    const inequalities: number[][] = [];
    for (const row of left) {
      const dense = new Array<number>(kept.length + 1).fill(0);
      dense[0] = row.constant;
      row.variables.forEach((variable, at) => (dense[columns[variable]] = row.coefficients[at]));
      (row.equality ? equalities : inequalities).push(dense);
    }
    const extend = (point: number[]): number[] | undefined => {
      const values = new Array<number>(this.variableCount).fill(0);
      kept.forEach((variable, at) => (values[variable] = point[at]));
      return this.completed(values, removals);
    };
    const sources = (): Conflict => sourcesOf(left);
    return { variableCount: kept.length, equalities, inequalities, extend, sources, eliminate: () => this.eliminate() };
  }
}

/** The greatest integer at or below (the row's sum) / `divisor`; NaN or beyond the safe integers if out of range. */
function quotientAt(row: Row, values: number[], divisor: number): number {
  let sum = row.constant;
  for (let at = 0; at < row.variables.length; at++) {
    sum = exactSum(1, sum, row.coefficients[at], values[row.variables[at]]);
  }
  if (!Number.isNaN(sum)) return floorDivide(sum, divisor);
  if (!row.variables.every((variable) => isSafe(values[variable]))) return NaN;
  const wide = row.variables.reduce(
    (total, variable, at) => total + BigInt(row.coefficients[at]) * BigInt(values[variable]),
    BigInt(row.constant),
  );
  return Number(wide / BigInt(divisor) - (wide % BigInt(divisor) < 0n ? 1n : 0n));
}

/** `values[variable]` is still zero, so a row's sum is that of its other terms. */
function nearestZero(variable: number, rows: Row[], values: number[]): number {
  let lowest = -Infinity;
  let highest = Infinity;
  for (const row of rows) {
    const coefficient = coefficientOf(row, variable);
    const bound = -Math.sign(coefficient) * quotientAt(row, values, Math.abs(coefficient));
    if (coefficient > 0 || row.equality) lowest = Math.max(lowest, bound);
    if (coefficient < 0 || row.equality) highest = Math.min(highest, bound);
  }
  // Adding zero turns -0 into 0.
  return Math.min(Math.max(0, lowest), highest) + 0;
}

/** 'too-hard' here means a number that a double does not hold exactly. */
export function presolve(
  variableCount: number,
  constraints: readonly LinearConstraint[],
): ReducedSystem | Conflict | 'too-hard' {
  const presolver = new Presolver(variableCount);
  for (let position = 0; position < constraints.length; position++) {
    const row = toRow(constraints[position], position, variableCount);
    if (!row) return 'too-hard';
    presolver.add(row);
  }
  presolver.reduce();
  return presolver.contradiction ? sourcesOf([presolver.contradiction]) : presolver.remainder();
}
