// What the user's assertions about several values at once say of the values in one question: relations, and entries
// that are distinct within a row or a colour.
import { parallelismBit } from '../../concurrency/pair.js';
import { remembered } from '../../concurrency/remembered.js';
import type { DistinctWithin, JointFact } from '../../facts/fact.js';
import { accessPath, names, type AccessPath } from '../../facts/path.js';
import { quantitiesOf, type Quantity, type Relation, type Side, type Sign } from '../../facts/relation.js';
import { groupBy } from '../../model/group-by.js';
import { isAccess, stepsIn, type Bases } from '../../model/model.js';
import type { Access } from '../../model/steps.js';
import { multiply } from '../../terms/arithmetic.js';
import { atMost, choose, differ, equal, less } from '../../terms/compare.js';
import { FALSE, all, implies, or, type Condition } from '../../terms/condition.js';
import { variablesIn, variablesOf, variablesWithin } from '../../terms/substitute.js';
import { ZERO, add, constant, isConstant, ofAtom, shift, type Term, type Variable } from '../../terms/term.js';
import type { Region } from '../candidates.js';
import type { Query } from './conflict.js';
import type { Premises } from './premises.js';

/** A number with a name in the source. */
export interface Named {
  value: Term;
  /** Its own name, then those that callers know it by. */
  paths: readonly AccessPath[];
}

const COMPARISONS: Record<Sign, (left: Term, right: Term) => Condition> = {
  '<': less,
  '<=': atMost,
  '==': equal,
  '>=': (left, right) => atMost(right, left),
  '>': (left, right) => less(right, left),
};

/** A byte or a short is read as a signed number, whatever its type. */
function withoutSign(value: Term): Term {
  const isNarrow = value.min < 0 && value.max === -value.min - 1 && value.max < 2 ** 16;
  return isNarrow ? choose(less(value, ZERO), shift(value, -2 * value.min), value) : value;
}

/** The numbers that a question speaks of, with the subscripts that they are read at. */
export function numbersIn(conditions: readonly Condition[]): Variable[] {
  return variablesWithin(conditions.flatMap(variablesOf).map(ofAtom)).filter(
    ({ family }) => !family.pointer && family.role !== 'instance',
  );
}

export class Statements {
  private reads: Access[] | undefined;
  private readonly scalars = new WeakMap<Query, Named[]>();

  constructor(
    private readonly region: Region,
    private readonly bases: Bases,
    private readonly premises: Premises,
  ) {}

  /** The region's reads of numbers. */
  private allReads(): Access[] {
    return (this.reads ??= [...stepsIn(this.region)]
      .filter(isAccess)
      .filter(({ writes, value }) => !writes && value !== undefined && value.base === undefined && !isConstant(value)));
  }

  /** The values that are the same in both instances, among those that the question's numbers make up. */
  scalarsOf(query: Query): Named[] {
    return remembered(this.scalars, query, () => this.findScalars(query));
  }

  private findScalars(query: Query): Named[] {
    const { pair, overlapping, background } = query,
      bit = parallelismBit(pair.parallelism),
      atoms = numbersIn([...overlapping, ...background]).filter(({ varies }) => varies < bit);
    const reads = this.allReads().filter(
      (read) =>
        read.value!.varies < bit &&
        variablesIn([read.value!]).every((atom) => atoms.includes(atom)) &&
        this.bases.source.isUsersCode(read),
    );
    const values = new Set([...reads.map(({ value }) => value!), ...atoms.map(ofAtom)]);
    return [...values].flatMap((value) => {
      const labels = reads.filter((read) => read.value === value).map((read) => read.spelling().label()),
        atom = atoms.find((one) => ofAtom(one) === value),
        // An entry of an array is no scalar, though its subscript is the same in both instances.
        isEntry = labels.some(({ element = '' }) => /[\])]$/.test(element));
      const own = [...labels.map(({ name }) => name), this.bases.source.holderOf(value, pair.first) ?? []].flat(),
        paths = [...new Set(own)].map(accessPath).concat(atom ? this.premises.pathsOf(atom.family) : []);
      return paths.length > 0 && !isEntry ? { value, paths } : [];
    });
  }

  entriesOf({ overlapping, background }: Query): (Named & { atom: Variable })[] {
    return numbersIn([...overlapping, ...background])
      .filter(({ family }) => family.role === 'load' || family.role === 'table')
      .map((atom) => ({ atom, value: ofAtom(atom), paths: this.premises.pathsOf(atom.family) }));
  }

  /**
   * An operand that leaves out the start of a path is about the members of one object at a time. A name that stands
   * for two values there, like the parameter of a function that is called twice, cannot be compared with another.
   */
  private bindings(quantities: readonly Quantity[], query: Query): Term[][] {
    const [scalars, entries] = [this.scalarsOf(query), this.entriesOf(query)];
    let partial: { owner: string; values: Term[] }[] = [{ owner: '', values: [] }];
    for (const { of, isEach } of quantities) {
      const matches = (isEach ? entries : scalars).flatMap(({ value, paths }) => {
        const path = paths.find((one) => names(of, one));
        return path === undefined ? [] : { value, owner: path.steps.slice(0, -of.steps.length).join('.') };
      });
      const clear = [...groupBy(matches, ({ owner }) => owner).values()].flatMap((alike) =>
        isEach || quantities.length === 1 || alike.length === 1 ? alike : [],
      );
      partial = partial.flatMap(({ owner, values }) =>
        clear
          .filter((match) => match.owner === owner || match.owner === '' || owner === '')
          .map((match) => ({ owner: owner || match.owner, values: [...values, match.value] })),
      );
    }
    return partial.map(({ values }) => values);
  }

  private ofRelation(relation: Relation, query: Query): Condition[] {
    const quantities = quantitiesOf(relation),
      placeOf = ({ of, isEach }: Quantity): number =>
        quantities.findIndex((one) => one.of.text === of.text && one.isEach === isEach);
    const conditionFor = (values: readonly Term[]): Condition => {
      const termOf = (side: Side): Term =>
        side
          .map(({ factor, quantities: factors }) =>
            factors.reduce((product, one) => multiply(product, values[placeOf(one)]), constant(factor)),
          )
          .reduce((sum, product) => add(sum, product), ZERO);
      const sides = relation.sides.map(termOf);
      return all(relation.signs.map((sign, index) => COMPARISONS[sign](sides[index], sides[index + 1])));
    };
    // What cannot hold would prove anything.
    return this.bindings(quantities, query)
      .map((values) => or(conditionFor(values), conditionFor(values.map(withoutSign))))
      .filter((condition) => condition !== FALSE);
  }

  private ofDistinctWithin({ of, within }: DistinctWithin, query: Query): Condition[] {
    const [, other] = query.pair.views,
      isCalled = (operand: AccessPath) => (named: Named) => named.paths.some((path) => names(operand, path));
    const entries = this.entriesOf(query),
      keys = [...entries, ...this.scalarsOf(query)].filter(isCalled(within)).map(({ value }) => value),
      ours = keys.filter((key) => keys.includes(other.term(key)));
    // Both instances must look at the same keys, each in its own place.
    if (ours.length === 0 || keys.some((key) => !ours.some((own) => own === key || other.term(own) === key))) return [];
    const together = all(ours.map((key) => equal(key, other.term(key)))),
      atoms = entries.filter(isCalled(of)).map(({ atom }) => atom);
    return atoms.flatMap((one, index) =>
      atoms.slice(0, index).flatMap((two) => {
        const [here, there] = [one, two].map(({ args }) => args[args.length - 1]);
        return one.family === two.family && here.base === there.base
          ? implies(all([together, differ(here, there)]), differ(ofAtom(one), ofAtom(two)))
          : [];
      }),
    );
  }

  conditionsOf(fact: JointFact, query: Query): Condition[] {
    return fact.kind === 'relation' ? this.ofRelation(fact, query) : this.ofDistinctWithin(fact, query);
  }
}
