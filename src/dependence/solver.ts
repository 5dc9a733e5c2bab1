// Decides whether conditions can hold together. isl finds an integer point of the linear part; whatever that point
// gets wrong (a disjunction, a choice, a product, two loads from one address) is split into cases, and so on.
// An empty answer is a proof. A point that gets nothing wrong is a witness.
import { FALSE, holds, impliedLiterals, nonNegative, type Condition, type Test } from '../terms/condition.js';
import { variablesOf } from '../terms/substitute.js';
import { isConstant, scale, shift, type Atom } from '../terms/term.js';
import {
  definitionOf,
  fixFactor,
  functionLemma,
  productLemma,
  quotientLemma,
  tableLemma,
  type Cases,
  type Properties,
} from './lemmas.js';
import { System } from './system.js';
import { Valuation } from './valuation.js';

export interface Problem {
  /** What a proof is likely to rest on. */
  essential: readonly Condition[];
  background: readonly Condition[];
  properties?: Properties;
  /** Give up early, because a witness would say no more than not finding a proof does. */
  briefly?: boolean;
}

export type Outcome = { kind: 'none' } | { kind: 'witness'; values: Valuation } | { kind: 'undecided' };

/** Counts isl's samples, so that budgets do not depend on the machine. */
export interface Effort {
  queries: number;
  samples: number;
}

const NONE: Outcome = { kind: 'none' },
  UNDECIDED: Outcome = { kind: 'undecided' };
/** The samples for a problem, and isl's operations for each. */
const THOROUGH = { samples: 800, operations: 8000 },
  BRIEF = { samples: 48, operations: 500 };
const SAMPLES_PER_ENTRY = 80;
/** What a sample that isl gives up on counts as. */
const HARD_SAMPLE = 200;
const MOST_FACTOR_VALUES = 4;

/** Of "the threads differ" and "the iterations differ", only the one that the addresses mention is likely to refute. */
function mostConstrained(tests: Test[], { terms }: System): Test {
  if (tests.length === 1) return tests[0];
  const uses = tests.map(
    ({ term }) => terms.filter(({ atoms }) => atoms.some((atom) => term.atoms.includes(atom))).length,
  );
  return tests[uses.indexOf(Math.max(...uses))];
}

function split(condition: Condition, values: Valuation, system: System): Cases {
  const broken = impliedLiterals(condition).filter(
    ({ test, positive }) => test.equality && !positive && values.test(test),
  );
  if (broken.length > 0) {
    const { term } = mostConstrained(
      broken.map(({ test }) => test),
      system,
    );
    return [[nonNegative(shift(scale(term, -1), -1))], [nonNegative(shift(term, -1))]];
  }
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
  readonly waiting: Condition[] = [];
  private samples = 0;
  /** The length of the longest constant table met, each of whose entries may have to be tried. */
  private entries = 0;
  /** Obligations that have been split on the way here; their cases stand for them. */
  private readonly discharged: Condition[] = [];

  constructor(
    private readonly properties: Properties,
    private readonly effort: Effort,
    private readonly budget: typeof THOROUGH,
  ) {}

  private broken(obligations: Condition[], values: Valuation): Condition | undefined {
    return obligations.find((condition) => !this.discharged.includes(condition) && !values.condition(condition));
  }

  /** `enter` is told which case is next, and returns how many values of factors have been tried on the way to it. */
  private explore(cases: Cases, obligations: Condition[], enter: (index: number) => number): Outcome {
    let outcome = NONE;
    for (const [index, conditions] of cases.entries()) {
      if (conditions.includes(FALSE)) continue;
      const undo = this.system.mark();
      for (const condition of conditions) this.system.assume(condition, obligations);
      const found = this.run(enter(index));
      undo();
      if (found.kind === 'witness') return found;
      if (found !== NONE) outcome = found;
    }
    return outcome;
  }

  private undefinedAmong(atoms: readonly Atom[], values: Valuation): Atom[] {
    return atoms.filter((atom) => !this.system.defined.includes(atom) && values.atom(atom) !== values.meaning(atom));
  }

  /** Quotients by a number need no cases, so they are all added at once. */
  private defineQuotients(values: Valuation, tries: number): Outcome | undefined {
    const { atoms, defined, background } = this.system;
    const wrong = this.undefinedAmong(
      atoms.filter((atom) => atom.kind === 'quotient' && atom.floor && isConstant(atom.divisor)),
      values,
    );
    if (wrong.length === 0) return undefined;
    defined.push(...wrong);
    return this.explore([wrong.flatMap((atom) => definitionOf(atom)?.[0] ?? [])], background, () => tries);
  }

  /** Choices come before remainders, which make the points hard to find. */
  private define(
    atoms: readonly Atom[],
    obligations: Condition[],
    values: Valuation,
    tries: number,
  ): Outcome | undefined {
    const wrong = this.undefinedAmong(
      atoms.filter(({ kind }) => kind !== 'variable' && kind !== 'product' && kind !== 'sum'),
      values,
    );
    const atom = wrong.find(({ kind }) => kind === 'choice') ?? wrong.at(0),
      cases = atom && definitionOf(atom);
    if (atom === undefined || cases === undefined) return undefined;
    this.system.defined.push(atom);
    return this.explore(cases, obligations, () => tries);
  }

  private discharge(condition: Condition, obligations: Condition[], values: Valuation, tries: number): Outcome {
    const cases = split(condition, values, this.system),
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

  /** What a proof is likely to need is tried first, since every split that it does not need doubles the work. */
  private refine(values: Valuation, tries: number): Outcome | undefined {
    const { system } = this,
      { essential, background } = system;
    const byCases = (cases: Cases | undefined): Outcome | undefined =>
      cases && this.explore(cases, essential, () => tries);
    const oblige = (obligations: Condition[]): Outcome | undefined => {
      const condition = this.broken(obligations, values);
      return condition && this.discharge(condition, obligations, values, tries);
    };
    const table = (): Outcome | undefined => {
      const lemma = tableLemma(system, values);
      return (
        lemma && this.explore(lemma.cases, essential, (index) => system.windows.push(lemma.windows[index]) && tries)
      );
    };
    const admit = (): Outcome | undefined => {
      const broken = this.waiting.filter(
        (condition) => !background.includes(condition) && !values.condition(condition),
      );
      return broken.length === 0 ? undefined : this.explore([broken], background, () => tries);
    };
    const central = system.atoms.filter((atom) => system.central.includes(atom));
    return (
      admit() ??
      this.defineQuotients(values, tries) ??
      oblige(essential) ??
      byCases(quotientLemma(system.atoms, values)) ??
      this.define(central, essential, values, tries) ??
      byCases(productLemma(system, values)) ??
      byCases(functionLemma(central, values, this.properties)) ??
      table() ??
      this.define(system.atoms, background, values, tries) ??
      oblige(background) ??
      byCases(functionLemma(system.atoms, values, this.properties))
    );
  }

  run(tries: number): Outcome {
    const { system } = this;
    this.entries = Math.max(this.entries, system.windows.at(-1)?.atom.family.entries?.length ?? 0);
    if (++this.samples > this.budget.samples + SAMPLES_PER_ENTRY * this.entries) return UNDECIDED;
    this.effort.samples++;
    const point = system.sample(this.budget.operations);
    if (point === 'empty') return NONE;
    if (point === 'too-hard') {
      this.samples += HARD_SAMPLE;
      this.effort.samples += (HARD_SAMPLE * this.budget.operations) / THOROUGH.operations;
      return UNDECIDED;
    }
    const values = new Valuation([...system.atoms], point),
      refined = this.refine(values, tries);
    if (refined !== undefined) return refined;
    const fixed = fixFactor(system, values);
    if (fixed === undefined) return { kind: 'witness', values };
    return tries > MOST_FACTOR_VALUES
      ? UNDECIDED
      : this.explore(fixed, system.essential, (index) => tries + Math.sign(index));
  }
}

export function solve(
  { essential, background, properties = (): [] => [], briefly = false }: Problem,
  effort: Effort,
): Outcome {
  if (essential.includes(FALSE) || background.includes(FALSE)) return NONE;
  effort.queries++;
  const search = new Search(properties, effort, briefly ? BRIEF : THOROUGH),
    { system } = search;
  for (const condition of essential) system.assume(condition, system.essential);
  // What has no variable in common with the question is left out until a sample breaks it.
  const asked = new Set(essential.flatMap(variablesOf));
  for (const condition of background) {
    if (variablesOf(condition).some((atom) => asked.has(atom) || properties(atom.family).length > 0))
      system.assume(condition, system.background);
    else search.waiting.push(condition);
  }
  return search.run(0);
}
