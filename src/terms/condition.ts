// Boolean formulas over comparisons of terms, as binary decision diagrams. Equal formulas are the same object, so
// the conditions of the two arms of an `if` add up to the condition before it without any search.
import { HashTable, mix } from './hash-table.js';
import { divideExactly, freshId, isConstant, makeTerm, scale, shift, strideOf, type Term } from './term.js';
import type { Condition, Literal, Test } from './types.js';
import { UNITS_TO_MAKE, charge } from './work.js';

export type { Condition, Literal, Test } from './types.js';

export class ConditionTooLarge extends Error {}

const MOST_NODES = 1_500_000;
/** Keeps weights small integers. */
const HEAVIEST = 2 ** 28;
const tests = new Map<number, Test>();
const nodes = new HashTable<Condition>();
/** Recent results of `select`, each after its three arguments. A new one takes the place of an old one. */
const SELECTIONS = 2 ** 10;
let selections = emptySelections(SELECTIONS);

function emptySelections(count: number): (Condition | undefined)[] {
  return new Array<Condition | undefined>(4 * count).fill(undefined);
}

function makeNode(
  hash: number,
  test: Test | undefined,
  high: Condition,
  low: Condition,
  varies: number,
  opaque: boolean,
  weight: number,
  termWeight: number,
): Condition {
  return {
    id: freshId(),
    hash,
    next: undefined,
    test,
    high,
    low,
    varies,
    opaque,
    weight,
    termWeight,
    variables: undefined,
    literals: undefined,
  };
}

function leaf(): Condition {
  const none = {} as Condition,
    made = makeNode(0, undefined, none, none, 0, false, 0, 0);
  return Object.assign(made, { high: made, low: made });
}

export const TRUE = leaf();
export const FALSE = leaf();

export function forgetConditions(): void {
  tests.clear();
  nodes.clear();
  selections = emptySelections(SELECTIONS);
}

function node(test: Test, high: Condition, low: Condition): Condition {
  if (high === low) return high;
  const hash = mix(mix(mix(0, test.id), high.id), low.id);
  for (let known = nodes.first(hash); known !== undefined; known = known.next)
    if (known.test === test && known.high === high && known.low === low) return known;
  charge(UNITS_TO_MAKE);
  if (nodes.size > MOST_NODES) throw new ConditionTooLarge();
  if (4 * nodes.size > selections.length) selections = emptySelections(selections.length);
  const varies = test.term.varies | high.varies | low.varies,
    opaque = test.term.opaque || high.opaque || low.opaque;
  const weight = Math.min(1 + high.weight + low.weight, HEAVIEST),
    termWeight = Math.max(test.term.weight, high.termWeight, low.termWeight);
  return nodes.add(makeNode(hash, test, high, low, varies, opaque, weight, termWeight));
}

export function holds(test: Test, positive = true): Condition {
  return positive ? node(test, TRUE, FALSE) : node(test, FALSE, TRUE);
}

function testOf(term: Term, equality: boolean): Test {
  const key = equality ? -term.id : term.id;
  let test = tests.get(key);
  if (test === undefined) tests.set(key, (test = { id: freshId(), term, equality, isRestated: false }));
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
  const cache = selections,
    slot = 4 * (mix(mix(mix(0, condition.id), whenTrue.id), whenFalse.id) & (cache.length / 4 - 1));
  const known = cache[slot + 3];
  if (known !== undefined && cache[slot] === condition && cache[slot + 1] === whenTrue && cache[slot + 2] === whenFalse)
    return known;
  charge(2);
  let test = condition.test;
  if (whenTrue.test !== undefined && whenTrue.test.id > test.id) test = whenTrue.test;
  if (whenFalse.test !== undefined && whenFalse.test.id > test.id) test = whenFalse.test;
  const high = select(arm(condition, test, true), arm(whenTrue, test, true), arm(whenFalse, test, true));
  const low = select(arm(condition, test, false), arm(whenTrue, test, false), arm(whenFalse, test, false));
  const result = node(test, high, low);
  cache[slot] = condition;
  cache[slot + 1] = whenTrue;
  cache[slot + 2] = whenFalse;
  return (cache[slot + 3] = result);
}

/**
 * The same condition in new tests, which come above all others. A diagram doubles with each pair of related tests that
 * its order keeps apart, as in `(a1 && b1) || (a2 && b2) || ...` when all the `a` were tested earlier for some other
 * purpose. Restated tests are in the order of their use. They mean to the solver what the old ones do, but diagrams
 * no longer see that they are the same.
 */
export function restated(condition: Condition): Condition {
  const tests = new Map<Test, Test>(),
    done = new Map<Condition, Condition>();
  for (const test of [...testsIn(condition)].sort((left, right) => left.id - right.id))
    tests.set(test, { id: freshId(), term: test.term, equality: test.equality, isRestated: true });
  const restate = (part: Condition): Condition => {
    const test = part.test && tests.get(part.test);
    if (test === undefined) return part;
    let result = done.get(part);
    if (result === undefined) done.set(part, (result = node(test, restate(part.high), restate(part.low))));
    return result;
  };
  return restate(condition);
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

/**
 * The premise comes above the conclusion, so the solver meets the terms of the conclusion only where the premise holds.
 * Elsewhere they may have no value, as a quotient by 0 has none.
 */
export function implies(premise: Condition, conclusion: Condition): Condition {
  return conclusion === TRUE ? TRUE : select(restated(premise), conclusion, TRUE);
}

export function all(conditions: readonly Condition[]): Condition {
  return conditions.reduce(and, TRUE);
}

export function any(conditions: readonly Condition[]): Condition {
  return conditions.reduce(or, FALSE);
}

/** A simpler condition that agrees with `condition` wherever `known` holds (Coudert and Madre's restrict). */
export function given(condition: Condition, known: Condition, memo?: Map<string, Condition>): Condition {
  const { test } = condition;
  if (known.test === undefined || test === undefined) return condition;
  if (condition === known) return TRUE;
  charge(4);
  if (rank(known) > test.id) return given(condition, or(known.high, known.low), memo);
  const high = arm(known, test, true),
    low = arm(known, test, false);
  if (low === FALSE) return given(condition.high, high, memo);
  if (high === FALSE) return given(condition.low, low, memo);
  const key = `${condition.id},${known.id}`;
  let result = (memo ??= new Map<string, Condition>()).get(key);
  if (result === undefined)
    memo.set(key, (result = node(test, given(condition.high, high, memo), given(condition.low, low, memo))));
  return result;
}

/** The tests that have the same outcome on every way to TRUE. */
export function impliedLiterals(condition: Condition): readonly Literal[] {
  if (condition.literals !== undefined) return condition.literals;
  const literals: Literal[] = [];
  let rest = condition;
  while (rest.test !== undefined && (rest.high === FALSE || rest.low === FALSE)) {
    literals.push({ test: rest.test, positive: rest.low === FALSE });
    rest = rest.low === FALSE ? rest.high : rest.low;
  }
  charge(literals.length);
  if (rest.test === undefined) return (condition.literals = literals);
  if (rest !== condition) return (condition.literals = literals.concat(impliedLiterals(rest)));
  const low = impliedLiterals(rest.low);
  return (condition.literals = impliedLiterals(rest.high).filter(({ test, positive }) =>
    low.some((other) => other.test === test && other.positive === positive),
  ));
}

export function testsIn(condition: Condition): Set<Test> {
  const found = new Set<Test>();
  const seen = new Set([condition]);
  for (const { test, high, low } of seen) {
    if (test === undefined) continue;
    charge(2);
    found.add(test);
    seen.add(high).add(low);
  }
  return found;
}
