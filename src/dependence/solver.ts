// Decides whether conditions can hold together. isl finds an integer point of the linear part; whatever that point
// gets wrong (a disjunction, a choice, a product, two loads from one address) is split into cases, and so on.
// An empty answer is a proof. A point that gets nothing wrong is a witness.
import { FALSE, holds, impliedLiterals, nonNegative, type Condition } from '../terms/condition.js';
import { scale, shift } from '../terms/term.js';
import { definitionOf, fixFactor, functionLemma, productLemma, type Cases, type Properties } from './lemmas.js';
import { System } from './system.js';
import { Valuation } from './valuation.js';

export interface Problem {
  /** What a proof is likely to rest on. */
  essential: readonly Condition[];
  background: readonly Condition[];
  properties?: Properties;
}

export type Outcome = { kind: 'none' } | { kind: 'witness'; values: Valuation } | { kind: 'undecided' };

/** Counts isl's samples, so that budgets do not depend on the machine. */
export interface Effort {
  queries: number;
  samples: number;
}

const NONE: Outcome = { kind: 'none' },
  UNDECIDED: Outcome = { kind: 'undecided' };
const MOST_SAMPLES = 1500;
const SAMPLES_PER_ENTRY = 40;
const MOST_FACTOR_VALUES = 4;

function split(condition: Condition, values: Valuation): Cases {
  const unequal = impliedLiterals(condition).find(
    ({ test, positive }) => test.equality && !positive && values.test(test),
  )?.test;
  if (unequal !== undefined)
    return [[nonNegative(shift(scale(unequal.term, -1), -1))], [nonNegative(shift(unequal.term, -1))]];
  // The tests above the first real fork are in the system already.
  let fork = condition;
  while (fork.test !== undefined && (fork.high === FALSE || fork.low === FALSE))
    fork = fork.high === FALSE ? fork.low : fork.high;
  return fork.test === undefined
    ? []
    : [
        [holds(fork.test), fork.high],
        [holds(fork.test, false), fork.low],
      ];
}

class Search {
  readonly system = new System();
  private samples = 0;
  /** Obligations that have been split on the way here; their cases stand for them. */
  private readonly discharged: Condition[] = [];

  constructor(
    private readonly properties: Properties,
    private readonly effort: Effort,
  ) {}

  private broken(obligations: Condition[], values: Valuation): Condition | undefined {
    return obligations.find((condition) => !this.discharged.includes(condition) && !values.condition(condition));
  }

  private explore(cases: Cases, obligations: Condition[], tries: (index: number) => number): Outcome {
    let outcome = NONE;
    for (const [index, conditions] of cases.entries()) {
      if (conditions.includes(FALSE)) continue;
      const undo = this.system.mark();
      for (const condition of conditions) this.system.assume(condition, obligations);
      const found = this.run(tries(index));
      undo();
      if (found.kind === 'witness') return found;
      if (found !== NONE) outcome = found;
    }
    return outcome;
  }

  private discharge(condition: Condition, obligations: Condition[], values: Valuation, tries: number): Outcome {
    const cases = split(condition, values),
      whole = cases[0]?.length === 2;
    // A fork's cases leave out the inequalities above it, which stay obligations of their own.
    const unequal = whole ? impliedLiterals(condition).filter(({ test, positive }) => test.equality && !positive) : [];
    if (whole) this.discharged.push(condition);
    const outcome = this.explore(
      cases.map((one) => [...one, ...unequal.map(({ test }) => holds(test, false))]),
      obligations,
      () => tries,
    );
    if (whole) this.discharged.pop();
    return outcome;
  }

  run(tries: number): Outcome {
    const { system } = this;
    const entries = system.atoms.reduce(
      (sum, atom) => sum + (atom.kind === 'variable' ? (atom.family.entries?.length ?? 0) : 0),
      0,
    );
    if (++this.samples > MOST_SAMPLES + SAMPLES_PER_ENTRY * entries) return UNDECIDED;
    this.effort.samples++;
    const point = system.sample();
    if (point === 'empty') return NONE;
    if (point === 'too-hard') return UNDECIDED;
    const values = new Valuation([...system.atoms], point),
      keep = (): number => tries;

    const essential = this.broken(system.essential, values);
    if (essential !== undefined) return this.discharge(essential, system.essential, values, tries);
    for (const atom of system.atoms) {
      if (atom.kind === 'variable' || system.defined.includes(atom) || values.atom(atom) === values.meaning(atom))
        continue;
      const cases = definitionOf(atom);
      if (cases === undefined) continue;
      system.defined.push(atom);
      return this.explore(cases, system.essential, keep);
    }
    const lemma = productLemma(system, values);
    if (lemma !== undefined) return this.explore(lemma, system.essential, keep);
    const background = this.broken(system.background, values);
    if (background !== undefined) return this.discharge(background, system.background, values, tries);
    const congruence = functionLemma(system, values, this.properties);
    if (congruence !== undefined) return this.explore(congruence, system.essential, keep);
    const fixed = fixFactor(system, values);
    if (fixed === undefined) return { kind: 'witness', values };
    return tries > MOST_FACTOR_VALUES
      ? UNDECIDED
      : this.explore(fixed, system.essential, (index) => tries + Math.sign(index));
  }
}

export function solve({ essential, background, properties = (): [] => [] }: Problem, effort: Effort): Outcome {
  if (essential.includes(FALSE) || background.includes(FALSE)) return NONE;
  effort.queries++;
  const search = new Search(properties, effort),
    { system } = search;
  for (const condition of essential) system.assume(condition, system.essential);
  for (const condition of background) system.assume(condition, system.background);
  return search.run(0);
}
