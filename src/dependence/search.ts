// The search for a witness, by cases. Each refuted case says which premises its refutation rests on. If the case itself
// is not among them, the same refutation holds for its siblings, and the search jumps back over them.
import { isEnumerable } from '../terms/compare.js';
import { FALSE, holds, impliedLiterals, nonNegative, type Condition, type Test } from '../terms/condition.js';
import { variablesOf } from '../terms/substitute.js';
import { isConstant, ofAtom, scale, shift, type Atom } from '../terms/term.js';
import { definitionOf, dividesByVariable, divisionLemma } from './definitions.js';
import { functionLemma, tableLemma, type Cases, type Properties } from './lemmas.js';
import { fixFactor, productLemma, signLemma } from './products.js';
import { System, keyOf, type Obligation, type Reasons } from './system.js';
import { Valuation } from './valuation.js';

export interface Limits {
  samples: number;
  /** Those of isl, for one sample. */
  operations: number;
}

export type Found = { kind: 'none'; reasons: Reasons } | { kind: 'witness'; values: Valuation } | { kind: 'undecided' };

const UNDECIDED: Found = { kind: 'undecided' };

const SAMPLES_PER_ENTRY = 80;
/** The operations that isl does in the time of one ordinary sample. */
const OPERATIONS_PER_SAMPLE = 40;
/** What a sample that isl gives up on takes from the budget of its question. */
const HARD_SAMPLE = 200;
const MOST_FACTOR_VALUES = 4;
/** In tests. Larger obligations are only taken apart one at a time. */
const LIGHT_CLAUSE = 12;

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

/** Of inequalities and equations, which the system takes as they are. */
function isConjunction(condition: Condition): boolean {
  let rest = condition;
  while (rest.test !== undefined && (rest.low === FALSE || (rest.high === FALSE && !rest.test.equality)))
    rest = rest.low === FALSE ? rest.high : rest.low;
  return rest.test === undefined;
}

/** A maximum or a flag, as opposed to a value that was loaded after many stores. */
function isPlainChoice(atom: Atom): boolean {
  return atom.kind === 'choice' && (atom.weight <= 2 || atom.varies === 0 || isEnumerable(ofAtom(atom)));
}

function isLinear(atom: Atom): boolean {
  return !dividesByVariable(atom);
}

export class Search {
  /** The work done, in samples. */
  cost = 0;
  private readonly system = new System();
  /** What has no variable in common with the question is left out until a sample breaks it. */
  private readonly waiting: Obligation[] = [];
  private spent = 0;
  /** The length of the longest constant table met, each of whose entries may have to be tried. */
  private entries = 0;
  /** Obligations that have been split on the way here; their cases stand for them. */
  private readonly discharged: Condition[] = [];
  /** The bit for the next case that is opened. The lower ones are the problem's conditions and the cases around it. */
  private nextReason: Reasons = 1n;

  constructor(
    essential: readonly Condition[],
    background: readonly Condition[],
    private readonly properties: Properties,
    private readonly limits: Limits,
  ) {
    const { system } = this,
      asked = new Set(essential.flatMap(variablesOf));
    for (const condition of essential) system.assume(condition, system.essential, this.takeReason());
    for (const condition of background) {
      if (variablesOf(condition).some((atom) => asked.has(atom) || properties(atom.family).length > 0))
        system.assume(condition, system.background, this.takeReason());
      else this.waiting.push({ condition, reasons: this.takeReason() });
    }
  }

  private takeReason(): Reasons {
    const reason = this.nextReason;
    this.nextReason <<= 1n;
    return reason;
  }

  /**
   * One of the cases holds, for the given `reasons`. `enter` is told which is next, and returns how many values of
   * factors have been tried on the way to it.
   */
  private explore(cases: Cases, reasons: Reasons, obligations: Obligation[], enter: (index: number) => number): Found {
    const own = this.takeReason();
    let outcome: Found = { kind: 'none', reasons };
    for (const [index, conditions] of cases.entries()) {
      if (conditions.includes(FALSE)) continue;
      const undo = this.system.mark();
      for (const condition of conditions) this.system.assume(condition, obligations, own);
      const found = this.run(enter(index));
      undo();
      if (found.kind === 'witness' || (found.kind === 'none' && (found.reasons & own) === 0n)) {
        outcome = found;
        break;
      }
      if (found.kind === 'undecided') outcome = found;
      else if (outcome.kind === 'none') outcome = { kind: 'none', reasons: outcome.reasons | (found.reasons & ~own) };
    }
    this.nextReason = own;
    return outcome;
  }

  /** Adds what holds without cases. Whoever opened the case in hand takes it back. */
  private add(obligations: Obligation[], tries: number): Found | undefined {
    for (const { condition, reasons } of obligations) this.system.assume(condition, this.system.background, reasons);
    return obligations.length === 0 ? undefined : this.run(tries);
  }

  private undefinedAmong(atoms: readonly Atom[], values: Valuation): Atom[] {
    return atoms.filter((atom) => !this.system.defined.includes(atom) && values.atom(atom) !== values.meaning(atom));
  }

  /** Quotients by a number need no cases, so they are all added at once. */
  private defineQuotients(values: Valuation, tries: number): Found | undefined {
    const { system } = this;
    const wrong = this.undefinedAmong(
      system.atoms.filter((atom) => atom.kind === 'quotient' && atom.floor && isConstant(atom.divisor)),
      values,
    );
    system.defined.push(...wrong);
    return this.add(
      wrong.flatMap((atom) =>
        (definitionOf(atom)?.[0] ?? []).map((condition) => ({ condition, reasons: system.originOf(atom) })),
      ),
      tries,
    );
  }

  /** Choices come before remainders, which make the points hard to find. */
  private define(
    atoms: readonly Atom[],
    obligations: Obligation[],
    values: Valuation,
    tries: number,
  ): Found | undefined {
    const wrong = this.undefinedAmong(
      atoms.filter(({ kind }) => kind !== 'variable' && kind !== 'product' && kind !== 'sum'),
      values,
    );
    const atom = wrong.find(({ kind }) => kind === 'choice') ?? wrong.at(0),
      cases = atom && definitionOf(atom);
    if (atom === undefined || cases === undefined) return undefined;
    this.system.defined.push(atom);
    // That a divisor is not 0 only follows from the division being made.
    return this.explore(cases, this.system.originOf(atom), obligations, () => tries);
  }

  /** Adds the obligations that have only one case left. If many hang on one test, that is decided first. */
  private propagate(values: Valuation, tries: number): Found | undefined {
    const { system } = this,
      broken = system.background.filter(
        ({ condition }) => condition.weight <= LIGHT_CLAUSE && !values.condition(condition),
      );
    if (broken.length < 2) return undefined;
    const residues = broken.map((obligation) => system.residue(obligation)),
      forced = residues.filter(({ condition }) => isConjunction(condition));
    if (forced.length > 0) return this.add(forced, tries);
    const firsts = residues.flatMap(({ condition }) => condition.test ?? []),
      uses = new Map<number, number>();
    for (const first of firsts) uses.set(keyOf(first), (uses.get(keyOf(first)) ?? 0) + 1);
    const most = Math.max(...uses.values()),
      test = firsts.find((first) => uses.get(keyOf(first)) === most);
    if (most < 3 || test === undefined || test.equality) return undefined;
    return this.explore([[holds(test)], [holds(test, false)]], 0n, system.background, () => tries);
  }

  private discharge(obligations: Obligation[], values: Valuation, tries: number): Found | undefined {
    const broken = obligations.find(
      ({ condition }) => !this.discharged.includes(condition) && !values.condition(condition),
    );
    if (broken === undefined) return undefined;
    const { condition, reasons } = broken,
      cases = split(condition, values, this.system),
      whole = cases[0]?.length === 2;
    // A fork's cases leave out the inequalities above it, which stay obligations of their own.
    const unequal = whole ? impliedLiterals(condition).filter(({ test, positive }) => test.equality && !positive) : [];
    if (whole) this.discharged.push(condition);
    const outcome = this.explore(
      cases.map((one) => [...one, ...unequal.map(({ test }) => holds(test, false))]),
      reasons,
      obligations,
      () => tries,
    );
    if (whole) this.discharged.pop();
    return outcome;
  }

  /** What a proof is likely to need is tried first, since every split that it does not need may double the work. */
  private refine(values: Valuation, tries: number): Found | undefined {
    const { system } = this,
      { essential, background } = system;
    const byCases = (cases: Cases | undefined): Found | undefined =>
      cases && this.explore(cases, 0n, essential, () => tries);
    // The halves of a table's window are all the cases only within that window, which earlier cases chose.
    const table = (): Found | undefined => {
      const lemma = tableLemma(system, values);
      if (lemma === undefined) return undefined;
      return this.explore(lemma.cases, this.nextReason - 1n, essential, (index) => {
        system.windows.push(lemma.windows[index]);
        return tries;
      });
    };
    const admit = (): Found | undefined => {
      const broken = this.waiting.filter(
        ({ condition }) => !values.condition(condition) && !background.some((known) => known.condition === condition),
      );
      return this.add(broken, tries);
    };
    // A clause may hold only for the default values of variables that the system does not have yet.
    const spokenOf = (): Atom[] => essential.flatMap(({ condition }) => variablesOf(condition));
    const mentioned = new Set(system.central),
      central = system.atoms.filter((atom) => mentioned.has(atom));
    return (
      admit() ??
      this.defineQuotients(values, tries) ??
      this.discharge(essential, values, tries) ??
      byCases(signLemma(system.atoms, values)) ??
      byCases(divisionLemma(system.atoms, values)) ??
      this.define(central.filter(isLinear), essential, values, tries) ??
      byCases(productLemma(system, values, 'distances')) ??
      byCases(functionLemma(central, values, this.properties)) ??
      table() ??
      this.define(system.atoms.filter(isPlainChoice), background, values, tries) ??
      this.propagate(values, tries) ??
      this.discharge(background, values, tries) ??
      byCases(functionLemma([...new Set([...system.atoms, ...spokenOf()])], values, this.properties)) ??
      this.define(system.atoms.filter(isLinear), background, values, tries) ??
      this.define(central, essential, values, tries) ??
      this.define(system.atoms, background, values, tries) ??
      byCases(productLemma(system, values, 'all'))
    );
  }

  run(tries = 0): Found {
    const { system, limits } = this;
    this.entries = Math.max(this.entries, system.windows.at(-1)?.atom.family.entries?.length ?? 0);
    if (this.spent >= limits.samples + SAMPLES_PER_ENTRY * this.entries) return UNDECIDED;
    const sampled = system.sample(limits.operations),
      isHard = sampled.kind === 'too-hard';
    this.spent += sampled.cost + (isHard ? HARD_SAMPLE : 0);
    this.cost += sampled.cost + (isHard ? Math.ceil(limits.operations / OPERATIONS_PER_SAMPLE) : 0);
    if (sampled.kind !== 'point') return isHard ? UNDECIDED : { kind: 'none', reasons: sampled.reasons };
    const values = new Valuation([...system.atoms], sampled.point),
      refined = this.refine(values, tries);
    if (refined !== undefined) return refined;
    const fixed = fixFactor(system, values);
    if (fixed === undefined) return { kind: 'witness', values };
    return tries > MOST_FACTOR_VALUES
      ? UNDECIDED
      : this.explore(fixed, 0n, system.essential, (index) => tries + Math.sign(index));
  }
}
