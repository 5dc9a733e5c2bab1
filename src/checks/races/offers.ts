// Looks for a fact that the user could assert, and that would rule a possible race out.
import { parallelismBit } from '../../concurrency/pair.js';
import { remembered } from '../../concurrency/remembered.js';
import { scheduledAmong } from '../../concurrency/same-thread.js';
import { functionLemma, type Property } from '../../dependence/lemmas.js';
import type { Effort, Outcome } from '../../dependence/solver.js';
import type { Valuation } from '../../dependence/valuation.js';
import { isJointFact, type ContentFact, type JointFact } from '../../facts/fact.js';
import { accessPath, type AccessPath } from '../../facts/path.js';
import { numberSide, quantitySide, relationOf } from '../../facts/relation.js';
import { equal } from '../../terms/compare.js';
import { impliedLiterals } from '../../terms/condition.js';
import { variablesIn, variablesOf } from '../../terms/substitute.js';
import {
  constant,
  isConstant,
  ofAtom,
  type Term,
  type UninterpretedFunction,
  type Variable,
} from '../../terms/term.js';
import { ask, type Query } from './conflict.js';
import { nameOf, propertyOf } from './premises.js';
import type { Prover } from './provers/prover.js';
import { isUnknown } from './robust-witness.js';
import type { Named, Statements } from './stated.js';

export type Offer = ContentFact | JointFact;

/** How many are put to the solver, with a witness to sort them by and without. */
const MOST_TRIED = 8,
  MOST_TRIED_BLINDLY = 3;
const MOST_NAMES = 4;

function pathsOf(atoms: readonly Variable[]): AccessPath[] {
  return [...new Set(atoms.flatMap(({ family }) => nameOf(family) ?? []))].slice(0, MOST_NAMES).map(accessPath);
}

/** The row pointer that bounds the shared loop, and the colours that an iteration must have. */
function keysOf({ pair: { parallelism, first } }: Query): AccessPath[] {
  const { worksharing } = scheduledAmong(parallelism.container, first) ?? {},
    last = parallelism.kind === 'lanes' ? parallelism.container.last : worksharing?.last,
    bounds = variablesIn(last === undefined ? [] : [last]);
  const rows = bounds.filter((atom) => bounds.some((other) => other !== atom && other.family === atom.family)),
    colours = impliedLiterals(first.guard).flatMap(({ test, positive }) =>
      test.equality && positive && !isConstant(test.term) && test.term.atoms.length > 1
        ? variablesIn([test.term]).filter(({ varies }) => varies >= parallelismBit(parallelism))
        : [],
    );
  return pathsOf([...rows, ...colours].filter(({ family }) => family.role === 'load'));
}

/** `box * 64 + k` is safe if `k` stays below 64. */
function limitsIn({ compared }: Query): number[] {
  const strides = [...new Set(compared.flatMap(({ coefficients }) => coefficients.map(Math.abs)))],
    ratios = strides.flatMap((wide) =>
      strides.filter((narrow) => wide > narrow && wide % narrow === 0).map((narrow) => wide / narrow),
    );
  return [...new Set(ratios)]
    .sort((left, right) => right - left)
    .slice(0, 3)
    .flatMap((ratio) => [ratio, ratio - 1]);
}

export class Offers {
  constructor(
    private readonly statements: Statements,
    private readonly prover: Required<Prover>,
    private readonly effort: Effort,
  ) {}

  /** A stride must not be 0, and it or a distance must be no less than what is counted up to. */
  private relations(query: Query, subscripts: AccessPath[], lengths: AccessPath[]): Offer[][] {
    const bit = parallelismBit(query.pair.parallelism),
      scalars = this.statements.scalarsOf(query),
      among = (terms: readonly Term[]): Named[] =>
        scalars.filter(({ value }) => variablesIn([value]).every((atom) => variablesIn(terms).includes(atom)));
    const products = query.compared.flatMap(({ atoms }) =>
        atoms.filter((atom) => atom.kind === 'product' && atom.varies >= bit).map(ofAtom),
      ),
      strides = among(products).slice(0, MOST_NAMES),
      sizes = strides.length > 0 ? strides : among(query.compared).slice(0, MOST_NAMES);
    const positive = strides.map(({ paths }) => relationOf([quantitySide(paths[0]), numberSide(1)], ['>=']));
    const upper = sizes.flatMap((size) => {
      const limit = quantitySide(size.paths[0]),
        others = scalars.filter(({ paths }) => paths[0].text !== size.paths[0].text).slice(0, 2 * MOST_NAMES);
      return [
        ...subscripts.map((entry) => relationOf([quantitySide(entry, true), limit], ['<'])),
        ...lengths.map((entry) => relationOf([quantitySide(entry, true), limit], ['<='])),
        ...others.map(({ paths }) => relationOf([quantitySide(paths[0]), limit], ['<='])),
      ];
    });
    return [...positive, ...upper].map((one) => [one]);
  }

  /** The weaker of two facts comes first. */
  private candidates(query: Query): Offer[][] {
    const bit = parallelismBit(query.pair.parallelism),
      isEntry = ({ varies }: Variable): boolean => varies >= bit,
      inAddress = variablesIn(query.compared).filter(isUnknown),
      inGuards = query.background.flatMap(variablesOf).filter(isUnknown),
      arrays = pathsOf(inAddress.filter(isEntry));
    const increasing = arrays.map((of): Offer => ({ kind: 'monotone', of })),
      distinct = arrays.map((of): Offer => ({ kind: 'injective', of })),
      within = keysOf(query).flatMap((key) =>
        arrays
          .filter(({ text }) => text !== key.text)
          .map((of): Offer => ({ kind: 'distinct-within', of, within: key })),
      );
    const bounded = pathsOf([...inAddress, ...inGuards]).flatMap((of) =>
      limitsIn(query).map((limit): Offer => ({ kind: 'bounded', of, limit })),
    );
    const lengths = pathsOf(inGuards.filter((atom) => isEntry(atom) && !inAddress.includes(atom))),
      relations = this.relations(query, arrays, lengths),
      selecting = pathsOf(
        variablesIn(inAddress.filter(isEntry).flatMap(({ args }) => args))
          .filter(isUnknown)
          .filter(isEntry),
      );
    const pairs = [...selecting, ...arrays].flatMap((of) =>
      [...within, ...increasing, ...distinct, ...relations.flat()]
        .filter((other) => !('of' in other) || other.of.text !== of.text)
        .map((other): Offer[] => [{ kind: 'injective', of }, other]),
    );
    return [...[...increasing, ...within, ...distinct, ...bounded].map((one) => [one]), ...relations, ...pairs];
  }

  private assuming(facts: readonly Offer[], query: Query): Query {
    const stated = facts.filter(isJointFact).flatMap((fact) => this.statements.conditionsOf(fact, query));
    const properties = (family: UninterpretedFunction): Property[] => [
      ...query.properties(family),
      ...facts.flatMap((fact) => (!isJointFact(fact) && fact.of.text === nameOf(family) ? propertyOf(fact) : [])),
    ];
    return { ...query, stated: [...(query.stated ?? []), ...stated], properties };
  }

  /** A fact that the witness does not break cannot rule it out. */
  private isBroken(fact: Offer, query: Query, values: Valuation): boolean {
    if (isJointFact(fact)) return !this.statements.conditionsOf(fact, query).every((one) => values.condition(one));
    const atoms = this.statements.entriesOf(query).map(({ atom }) => atom),
      mentioned = [...atoms, ...variablesIn(query.compared), ...query.background.flatMap(variablesOf)];
    const own = [...new Set(mentioned)].filter(({ family }) => nameOf(family) === fact.of.text);
    return functionLemma(own, values, () => [propertyOf(fact)]) !== undefined;
  }

  /**
   * Whether the facts leave no two instances at all, or cannot hold of what the program has stored for two that meet.
   */
  private areContradicted(facts: readonly Offer[], query: Query): boolean {
    const known = this.prover.lemmasFor(query).flatMap(({ conditions }) => conditions);
    if (known.length === 0 && facts.every(({ kind }) => kind !== 'relation')) return false;
    const informed = { ...query, background: [...query.background, ...known], briefly: true },
      meeting = known.length > 0 ? ask(informed, this.effort) : undefined,
      values = meeting?.kind === 'witness' ? meeting.values : undefined;
    // The witness has no values for the tests that had no bearing on it.
    const background = informed.background.filter((one) => values?.condition(one) ?? true),
      areSizesFree = facts.some(({ kind }) => kind === 'relation'),
      fixed = [...new Set([...query.concurrent, ...background].flatMap(variablesOf))].filter(
        ({ family, args }) => family.role === 'instance' || (!areSizesFree && !family.pointer && args.length === 0),
      );
    const these = fixed.flatMap((atom) => (values ? equal(ofAtom(atom), constant(values.atom(atom))) : [])),
      assumed = this.assuming(facts, informed);
    return ask({ ...assumed, overlapping: [...these, ...background], background: [] }, this.effort).kind === 'none';
  }

  find(query: Query, outcome: Outcome): Offer[] | undefined {
    const broken = new Map<Offer, boolean>(),
      isPromising = (fact: Offer): boolean =>
        outcome.kind !== 'witness' || remembered(broken, fact, () => this.isBroken(fact, query, outcome.values));
    const promising = this.candidates(query).filter((facts) => facts.some(isPromising)),
      [related, others] = [true, false].map((wanted) =>
        promising
          .filter((facts) => facts.some(({ kind }) => kind === 'relation') === wanted)
          .slice(0, outcome.kind === 'witness' ? MOST_TRIED : MOST_TRIED_BLINDLY),
      );
    let briefly = outcome.kind === 'undecided';
    for (const facts of promising.filter((one) => related.includes(one) || others.includes(one))) {
      const { kind } = ask({ ...this.assuming(facts, query), briefly }, this.effort);
      if (kind === 'none' && !this.areContradicted(facts, query)) return facts;
      briefly ||= kind === 'undecided';
    }
    return undefined;
  }
}
