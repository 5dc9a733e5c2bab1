// Boolean formulas over comparisons of terms, as binary decision diagrams. Equal formulas are the same object, so
// the conditions of the two arms of an `if` add up to the condition before it without any search.
import { divideExactly, freshId, isConstant, makeTerm, scale, shift, strideOf, type Term } from './term.js';

/** `term = 0` or `term >= 0`. The coefficients have no common divisor, and the first is positive. */
export interface Test {
  readonly id: number;
  readonly term: Term;
  readonly equality: boolean;
}

export interface Condition {
  readonly id: number;
  /** Absent in TRUE and FALSE. The newest test is on top, so adding one to a long path condition takes one step. */
  readonly test: Test | undefined;
  readonly high: Condition;
  readonly low: Condition;
  readonly varies: number;
  readonly opaque: boolean;
  /** The number of tests if it were written out as a tree. */
  readonly weight: number;
}

export class ConditionTooLarge extends Error {}

const MOST_NODES = 1_500_000;
const tests = new Map<number, Test>();
const nodes = new Map<string, Condition>();
const selections = new Map<string, Condition>();

function leaf(): Condition {
  const made = { id: freshId(), test: undefined, varies: 0, opaque: false, weight: 0 };
  return Object.assign(made, { high: made as Condition, low: made as Condition });
}

export const TRUE = leaf();
export const FALSE = leaf();

export function forgetConditions(): void {
  tests.clear();
  nodes.clear();
  selections.clear();
}

function node(test: Test, high: Condition, low: Condition): Condition {
  if (high === low) return high;
  const key = `${test.id},${high.id},${low.id}`;
  let known = nodes.get(key);
  if (known === undefined) {
    if (nodes.size > MOST_NODES) throw new ConditionTooLarge();
    const varies = test.term.varies | high.varies | low.varies;
    known = {
      id: freshId(),
      test,
      high,
      low,
      varies,
      opaque: test.term.opaque || high.opaque || low.opaque,
      weight: 1 + high.weight + low.weight,
    };
    nodes.set(key, known);
  }
  return known;
}

export function holds(test: Test, positive = true): Condition {
  return positive ? node(test, TRUE, FALSE) : node(test, FALSE, TRUE);
}

function testOf(term: Term, equality: boolean): Test {
  const key = equality ? -term.id : term.id;
  let test = tests.get(key);
  if (test === undefined) tests.set(key, (test = { id: freshId(), term, equality }));
  return test;
}

/** `term >= 0`, taking the atoms as they are. `compare.ts` also looks into choices. */
export function nonNegative(term: Term): Condition {
  if (term.min >= 0) return TRUE;
  if (term.max < 0) return FALSE;
  const positive = term.coefficients[0] > 0;
  const oriented = positive ? term : shift(scale(term, -1), -1);
  const stride = strideOf(oriented);
  const reduced =
    stride === 1
      ? oriented
      : makeTerm(
          Math.floor(oriented.constant / stride),
          oriented.atoms,
          oriented.coefficients.map((value) => value / stride),
        );
  return holds(testOf(reduced, false), positive);
}

/** `term = 0`, taking the atoms as they are. */
export function isZero(term: Term): Condition {
  if (term.min > 0 || term.max < 0) return FALSE;
  if (isConstant(term)) return TRUE;
  if (term.min === 0) return nonNegative(scale(term, -1));
  if (term.max === 0) return nonNegative(term);
  const stride = strideOf(term) * Math.sign(term.coefficients[0]);
  return term.constant % stride === 0 ? holds(testOf(divideExactly(term, stride), true)) : FALSE;
}

function rank(condition: Condition): number {
  return condition.test?.id ?? 0;
}

function arm(condition: Condition, test: Test, positive: boolean): Condition {
  return condition.test !== test ? condition : positive ? condition.high : condition.low;
}

export function select(condition: Condition, whenTrue: Condition, whenFalse: Condition): Condition {
  if (whenTrue === condition) whenTrue = TRUE;
  if (whenFalse === condition) whenFalse = FALSE;
  if (condition.test === undefined || whenTrue === whenFalse) return condition === FALSE ? whenFalse : whenTrue;
  if (whenTrue === TRUE && whenFalse === FALSE) return condition;
  const key = `${condition.id},${whenTrue.id},${whenFalse.id}`;
  let result = selections.get(key);
  if (result === undefined) {
    let test = condition.test;
    if (whenTrue.test !== undefined && whenTrue.test.id > test.id) test = whenTrue.test;
    if (whenFalse.test !== undefined && whenFalse.test.id > test.id) test = whenFalse.test;
    const high = select(arm(condition, test, true), arm(whenTrue, test, true), arm(whenFalse, test, true));
    const low = select(arm(condition, test, false), arm(whenTrue, test, false), arm(whenFalse, test, false));
    result = node(test, high, low);
    if (selections.size > MOST_NODES) selections.clear();
    selections.set(key, result);
  }
  return result;
}

export function not(condition: Condition): Condition {
  return select(condition, FALSE, TRUE);
}

export function and(left: Condition, right: Condition): Condition {
  return select(left, right, FALSE);
}

export function or(left: Condition, right: Condition): Condition {
  return select(left, TRUE, right);
}

/** `left` and not `right` */
export function without(left: Condition, right: Condition): Condition {
  return select(right, FALSE, left);
}

export function all(conditions: readonly Condition[]): Condition {
  return conditions.reduce(and, TRUE);
}

export function any(conditions: readonly Condition[]): Condition {
  return conditions.reduce(or, FALSE);
}

/** A simpler condition that agrees with `condition` wherever `known` holds (Coudert and Madre's restrict). */
export function given(condition: Condition, known: Condition, memo = new Map<string, Condition>()): Condition {
  const { test } = condition;
  if (known.test === undefined || test === undefined) return condition;
  if (condition === known) return TRUE;
  const key = `${condition.id},${known.id}`;
  let result = memo.get(key);
  if (result === undefined) {
    const high = arm(known, test, true),
      low = arm(known, test, false);
    if (rank(known) > test.id) result = given(condition, or(known.high, known.low), memo);
    else if (low === FALSE) result = given(condition.high, high, memo);
    else if (high === FALSE) result = given(condition.low, low, memo);
    else result = node(test, given(condition.high, high, memo), given(condition.low, low, memo));
    memo.set(key, result);
  }
  return result;
}

export interface Literal {
  test: Test;
  positive: boolean;
}

/** The tests that have the same outcome on every way to TRUE. */
export function impliedLiterals(condition: Condition, memo = new Map<Condition, Literal[]>()): Literal[] {
  const literals: Literal[] = [];
  let rest = condition;
  while (rest.test !== undefined && (rest.high === FALSE || rest.low === FALSE)) {
    literals.push({ test: rest.test, positive: rest.low === FALSE });
    rest = rest.low === FALSE ? rest.high : rest.low;
  }
  if (rest.test === undefined) return literals;
  let common = memo.get(rest);
  if (common === undefined) {
    const low = impliedLiterals(rest.low, memo);
    common = impliedLiterals(rest.high, memo).filter(({ test, positive }) =>
      low.some((other) => other.test === test && other.positive === positive),
    );
    memo.set(rest, common);
  }
  return literals.concat(common);
}

export function testsIn(condition: Condition): Set<Test> {
  const found = new Set<Test>();
  const seen = new Set([condition]);
  for (const { test, high, low } of seen) {
    if (test === undefined) continue;
    found.add(test);
    seen.add(high).add(low);
  }
  return found;
}
