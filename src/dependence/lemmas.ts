// True statements that rule out a sample point which ignores what some atom means. Each is a list of cases.
import { isZero, nonNegative, not, type Condition } from '../terms/condition.js';
import {
  constant,
  ofAtom,
  shift,
  subtract,
  type Atom,
  type UninterpretedFunction,
  type Term,
  type Variable,
} from '../terms/term.js';
import type { System } from './system.js';
import type { Valuation } from './valuation.js';

export type Cases = Condition[][];

/**
 * What is taken to be true of the entries of an array. A `fetch-and-add` result is a step apart in any two
 * instances.
 */
export type Property =
  | { kind: 'distinct' }
  | { kind: 'fetch-and-add'; step: number }
  | { kind: 'increasing' }
  | { kind: 'at-most'; limit: number };
export type Properties = (family: UninterpretedFunction) => readonly Property[];

// These leave choices as they are, unlike the comparisons that the evaluator uses.
export const same = (left: Term, right: Term): Condition => isZero(subtract(left, right));
export const atMost = (left: Term, right: Term): Condition => nonNegative(subtract(right, left));
export const less = (left: Term, right: Term): Condition => atMost(shift(left, 1), right);

/** The cases of "the premises give the conclusions", if the sample breaks that. */
export function implication(premises: Condition[], conclusions: Condition[], values: Valuation): Cases | undefined {
  const holds = (condition: Condition): boolean => values.condition(condition);
  if (!premises.every(holds) || conclusions.every(holds)) return undefined;
  return [[...premises, ...conclusions], ...premises.map((premise) => [not(premise)])];
}

/** Halves the part of a constant table that an index may lie in, with the range of the values in each half. */
export function tableLemma(
  system: System,
  values: Valuation,
): { cases: Cases; windows: System['windows'] } | undefined {
  const wrong = system.atoms.flatMap((atom) => {
    if (atom.kind !== 'variable' || atom.family.entries === undefined) return [];
    const { entries } = atom.family,
      window = system.windows.findLast((known) => known.atom === atom);
    return entries[values.term(atom.args[0])] === values.atom(atom)
      ? []
      : [{ atom, entries, from: window?.from ?? 0, to: window?.to ?? entries.length }];
  });
  if (wrong.length === 0) return undefined;
  const { atom, entries, from, to } = wrong.reduce((widest, next) =>
    next.to - next.from > widest.to - widest.from ? next : widest,
  );
  const middle = (from + to) >> 1,
    self = ofAtom(atom),
    [index] = atom.args;
  const windows = [
    { atom, from, to: middle },
    { atom, from: middle, to },
  ].filter((half) => half.from < half.to);
  const cases = windows.map((half) => {
    const part = entries.slice(half.from, half.to);
    return [
      atMost(constant(half.from), index),
      less(index, constant(half.to)),
      atMost(constant(Math.min(...part)), self),
      atMost(self, constant(Math.max(...part))),
    ];
  });
  return { cases, windows };
}

const permutations = new WeakMap<UninterpretedFunction, Property[]>();

function tableProperties(family: UninterpretedFunction): Property[] {
  let properties = permutations.get(family);
  if (properties === undefined) {
    properties = new Set(family.entries).size === family.entries?.length ? [{ kind: 'distinct' }] : [];
    permutations.set(family, properties);
  }
  return properties;
}

function pairLemma(
  left: Variable,
  right: Variable,
  values: Valuation,
  properties: readonly Property[],
): Cases | undefined {
  const first = ofAtom(left),
    second = ofAtom(right),
    gap = values.atom(left) - values.atom(right);
  if (gap !== 0 && values.sameArguments(left, right)) {
    const differing = left.args.flatMap((argument, index) =>
      argument === right.args[index] ? [] : [[argument, right.args[index]]],
    );
    return [
      ...differing.flatMap(([one, other]) => [[less(one, other)], [less(other, one)]]),
      [...differing.map(([one, other]) => same(one, other)), same(first, second)],
    ];
  }
  if (properties.length === 0 || left.args.length === 0) return undefined;
  const { step } = properties.find((property) => property.kind === 'fetch-and-add') ?? { step: 0 };
  if (Math.abs(gap) < step && !values.sameArguments(left, right)) {
    const alike = left.args.map((argument, index) => same(argument, right.args[index]));
    return [[atMost(shift(first, step), second)], [atMost(shift(second, step), first)], alike];
  }
  // For a load the last argument is the address. Other values are told apart by any of their arguments.
  const loaded = left.family.role === 'load',
    [one, other] = [left, right].map(({ args }) => args[args.length - 1]);
  const order = Math.sign(values.term(one) - values.term(other));
  if (
    gap === 0 &&
    (loaded ? order !== 0 : !values.sameArguments(left, right)) &&
    properties.some(({ kind }) => kind === 'distinct')
  ) {
    const alike = loaded ? [same(one, other)] : left.args.map((argument, index) => same(argument, right.args[index]));
    return [[less(first, second)], [less(second, first)], alike];
  }
  if (order * gap < 0 && properties.some(({ kind }) => kind === 'increasing')) {
    return [
      [atMost(one, other), atMost(first, second)],
      [less(other, one), atMost(second, first)],
    ];
  }
  return undefined;
}

/** A function gives equal results for equal arguments, and has the properties that it is said to have. */
export function functionLemma(atoms: readonly Atom[], values: Valuation, propertiesOf: Properties): Cases | undefined {
  const variables = atoms.filter((atom) => atom.kind === 'variable');
  const met = new Map<UninterpretedFunction, Variable[]>();
  for (const atom of variables) {
    const { family } = atom,
      properties = family.entries === undefined ? propertiesOf(family) : tableProperties(family);
    for (const property of properties) {
      if (property.kind === 'at-most' && values.atom(atom) > property.limit)
        return [[atMost(ofAtom(atom), constant(property.limit))]];
    }
    for (const earlier of met.get(family) ?? []) {
      const cases = pairLemma(earlier, atom, values, properties);
      if (cases !== undefined) return cases;
    }
    if (met.get(family)?.push(atom) === undefined) met.set(family, [atom]);
  }
  return undefined;
}
