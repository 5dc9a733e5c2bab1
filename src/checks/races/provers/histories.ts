// Puts the histories of lost values to the solver: who stored an array's entries, and how a running value steps. It
// also proves that such values never decrease, by asking about two neighbours, which stands for an induction.
import { remembered } from '../../../concurrency/remembered.js';
import { solve } from '../../../dependence/solver.js';
import { groupBy } from '../../../model/group-by.js';
import { containersOf } from '../../../model/model.js';
import { atMost, equal, less } from '../../../terms/compare.js';
import { TRUE, all, and, any, impliedLiterals, implies, type Condition } from '../../../terms/condition.js';
import { atomsWithin, variablesIn, variablesWithin } from '../../../terms/substitute.js';
import {
  ZERO,
  add,
  makeUninterpreted,
  ofAtom,
  shift,
  variable,
  type Atom,
  type Term,
  type UninterpretedFunction,
  type Variable,
} from '../../../terms/term.js';
import type { History, Told } from '../../../terms/types.js';
import { relevantTo } from '../../existence.js';
import { unknownsOf, type Query } from '../conflict.js';
import type { Lemma, Prover, ProverFor, Subject } from './prover.js';

/** How many values are explained for one question, and through how many others at most. */
const MOST_VALUES = 28,
  MOST_CLAUSES = 160,
  DEEPEST = 4;
/** With more values of one sequence, their pairs are too many to order. */
const MOST_ORDERED = 8;

/** The solver takes it that a divisor is not 0, and an index is in its table, which only holds where they are used. */
function isPartial(atom: Atom): boolean {
  if (atom.kind === 'variable') return atom.family.entries !== undefined;
  return (atom.kind === 'quotient' || atom.kind === 'remainder') && atom.divisor.min <= 0;
}

/** The clauses of the values' histories, and of those of the values that they came from. */
function unfold(
  start: readonly Variable[],
  certain: ReadonlySet<Atom>,
): { clauses: Condition[]; unfolded: Variable[] } {
  const depths = new Map(start.map((atom) => [atom, 0])),
    clauses: Condition[] = [],
    unfolded: Variable[] = [];
  for (const [atom, depth] of depths) {
    const { family, args } = atom,
      isSafe =
        family.history !== undefined &&
        [...atomsWithin(args, true)].every((part) => certain.has(part) || !isPartial(part)),
      told = isSafe ? family.history?.at(args) : undefined;
    if (told === undefined || told.clauses.length === 0) continue;
    if (clauses.length + told.clauses.length > MOST_CLAUSES) break;
    clauses.push(...told.clauses);
    if (unfolded.push(atom) === MOST_VALUES) break;
    for (const source of depth < DEEPEST ? variablesWithin(told.sources) : [])
      if (!depths.has(source)) depths.set(source, depth + 1);
  }
  return { clauses, unfolded };
}

/** The histories of a loop's values only speak of the iterations that there are. */
function iterationsOf({ pair: { first, second, views } }: Query): Condition[] {
  return [first, second].flatMap((access, side) =>
    containersOf(access).flatMap((loop) =>
      loop.kind === 'loop'
        ? views[side].condition(atMost(loop.counter, add(loop.worksharing?.start ?? ZERO, loop.repeats)))
        : [],
    ),
  );
}

const anyNumber = (): Term => variable(makeUninterpreted('unknown'));
const positionOf = ({ args }: Variable): Term => args[args.length - 1];

/** The first of a loop's values is 0, and so is mostly not among those of a question. */
function withFirst(atoms: Variable[]): Variable[] {
  const [{ family, args }] = atoms,
    isAlone = family.history?.domain !== undefined && args.length === 1;
  return isAlone ? [...new Set([...atoms, ...variablesIn([variable(family, [ZERO])])])] : atoms;
}

class Histories implements Prover {
  private readonly trends = new Map<UninterpretedFunction, number | undefined>();
  private readonly lemmas = new WeakMap<Query, Lemma[]>();
  /** The parts of the question in hand that are sure to have a value. */
  private certain = new Set<Atom>();

  constructor(private readonly subject: Subject) {}

  /** The least step from the value at `args` to its neighbour: 1 if it always rises, 0 if it never falls. */
  private leastStep({ family }: Variable, step: number, args: readonly Term[], known: Condition[]): number | undefined {
    const here = variable(family, args),
      next = variable(family, args.with(-1, shift(args[args.length - 1], step))),
      background = [...known, ...unfold(variablesWithin([next, here]), this.certain).clauses];
    const isAtLeast = (least: number): boolean =>
      solve({ essential: [less(next, shift(here, least))], background }, this.subject.effort).kind === 'none';
    return !isAtLeast(0) ? undefined : Number(isAtLeast(1));
  }

  /** A running value is asked about once, for any iteration. */
  private trendOfRunning(atom: Variable, domain: NonNullable<History['domain']>): number | undefined {
    if (!this.trends.has(atom.family)) {
      const args = atom.args.map(() => variable(makeUninterpreted('unknown', { min: 0 }))),
        following = args.with(-1, shift(args[args.length - 1], 1));
      this.trends.set(atom.family, this.leastStep(atom, 1, args, [domain(args), domain(following)]));
    }
    return this.trends.get(atom.family);
  }

  /** An array is asked about between the entries that the question holds, since others may never have been set. */
  private trendOfArray(atoms: readonly Variable[], step: number, known: Condition[]): number | undefined {
    const [first] = atoms,
      positions = atoms.map(positionOf),
      position = add(positions[0], anyNumber(), step),
      between = [
        any(positions.map((other) => atMost(other, position))),
        any(positions.map((other) => less(position, other))),
      ];
    return this.leastStep(first, step, first.args.with(-1, position), [...between, ...known]);
  }

  /** Each value's neighbour lies between it and any later one, which ties the end of a row to the next row's start. */
  private ordering(atoms: readonly Variable[], known: () => Condition[]): Told {
    const { family } = atoms[0],
      { history } = family;
    if (history === undefined || history.step === 0 || atoms.length < 2 || atoms.length > MOST_ORDERED)
      return { clauses: [], sources: [] };
    const { step, domain } = history,
      least = domain ? this.trendOfRunning(atoms[0], domain) : this.trendOfArray(atoms, step, known());
    if (least === undefined) return { clauses: [], sources: [] };
    const neighbours = atoms.map((atom) => variable(family, atom.args.with(-1, shift(positionOf(atom), step))));
    const clauses = atoms.flatMap((low, at) =>
      atoms.flatMap((high) => {
        const alike = low.args.slice(0, -1).map((argument, index) => equal(argument, high.args[index])),
          premise = all([
            ...alike,
            less(positionOf(low), positionOf(high)),
            domain?.(low.args) ?? TRUE,
            domain?.(high.args) ?? TRUE,
          ]),
          rises = and(atMost(shift(ofAtom(low), least), neighbours[at]), atMost(neighbours[at], ofAtom(high)));
        return low === high ? [] : implies(premise, rises);
      }),
    );
    const areAdjacent = neighbours.some((one) => atoms.includes(one.atoms[0] as Variable));
    return { clauses, sources: [...atoms.map(ofAtom), ...(areAdjacent ? [] : neighbours)] };
  }

  lemmasFor(query: Query): Lemma[] {
    return remembered(this.lemmas, query, () => this.findLemmas(query));
  }

  private findLemmas(query: Query): Lemma[] {
    const asked = unknownsOf(query);
    if (asked.every(({ family }) => family.history === undefined)) return [];
    const literals = [...query.overlapping, ...query.background].flatMap(impliedLiterals);
    this.certain = atomsWithin(
      literals.map(({ test }) => test.term),
      false,
    );
    const { unfolded } = unfold(asked, this.certain);
    if (unfolded.length === 0) return [];
    const iterations = iterationsOf(query),
      sequenceOf = (atom: Variable): string | undefined => {
        const { family, args, varies } = atom;
        if (family.history?.domain !== undefined) return `${family.id}`;
        const version = args.slice(0, -1).map(({ id }) => id);
        return varies !== 0 && asked.includes(atom)
          ? [family.id, positionOf(atom).base?.id, ...version].join()
          : undefined;
      };
    const orders = [...groupBy(unfolded, sequenceOf).values()].map((atoms) =>
      this.ordering(withFirst(atoms), () =>
        relevantTo(
          atoms.map((atom) => atMost(ZERO, positionOf(atom))),
          [...query.background, ...iterations],
        ),
      ),
    );
    const { clauses } = unfold([...asked, ...variablesWithin(orders.flatMap(({ sources }) => sources))], this.certain);
    return [{ conditions: [...iterations, ...orders.flatMap((order) => order.clauses), ...clauses] }];
  }
}

export const histories: ProverFor = (subject) => new Histories(subject);
