// One question to the solver: can these two instances exist, be concurrent, and touch the same byte?
import { parallelismBit, type Pair } from '../../concurrency/pair.js';
import { inSameTurn } from '../../concurrency/same-turn.js';
import type { Properties } from '../../dependence/lemmas.js';
import { solve, type Effort, type Outcome } from '../../dependence/solver.js';
import type { Valuation } from '../../dependence/valuation.js';
import type { Fact } from '../../facts/fact.js';
import type { Certainty } from '../../model/results.js';
import type { Access } from '../../model/steps.js';
import type { Condition } from '../../terms/condition.js';
import { variablesOf, variablesWithin } from '../../terms/substitute.js';
import { ofAtom, type Term, type Variable } from '../../terms/term.js';
import { relevantTo } from '../existence.js';

export interface Query {
  pair: Pair;
  /** That they touch the same byte, and the terms that this compares. */
  overlapping: Condition[];
  compared: Term[];
  /** That they are concurrent. */
  concurrent: Condition[];
  /** That they exist. */
  background: Condition[];
  /** What the user has asserted of their values. */
  stated?: Condition[];
  properties: Properties;
  /** The addresses are hulls of several accesses, which are asked about in halves if this proves nothing. */
  hulls: boolean;
  /** Only a proof is of use, and a long search is unlikely to find one. */
  briefly?: boolean;
  /** It is worth a long search even if it rests on data. */
  isSecondTry?: boolean;
}

export interface Judgement {
  certainty: Certainty;
  values?: Valuation;
  /** For a possible race: what would make the code safe. */
  needs?: readonly Fact[];
}

/** Finding out what a possible race needs takes many questions, so it waits until the race is sure to be reported. */
export interface Pending extends Omit<Judgement, 'needs'> {
  needs?: () => readonly Fact[];
}

export interface Racers {
  rule: 'data-race' | 'order-race';
  pair: Pair;
  write: Access;
}

export type Race = Racers & Judgement;

/** Whether an address is read from memory or otherwise unknown, and not the same in both instances. */
export function restsOnData({ compared, pair }: Query): boolean {
  const bit = parallelismBit(pair.parallelism);
  return compared.some(
    ({ opaque, atoms }) =>
      opaque && atoms.some((atom) => atom.kind === 'variable' && atom.opaque && atom.varies >= bit),
  );
}

/** The values that the addresses rest on, then those that the guards tie to them. */
export function unknownsOf({ overlapping, concurrent, background }: Query): Variable[] {
  const central = new Set([...overlapping, ...concurrent].flatMap(variablesOf)),
    tied = background.map(variablesOf).filter((atoms) => atoms.some((atom) => central.has(atom)));
  return variablesWithin([...central, ...tied.flat()].map(ofAtom)).filter(
    ({ family }) => family.role !== 'instance' && !family.pointer,
  );
}

export function ask(query: Query, effort: Effort, extra: Condition[] = [], properties = query.properties): Outcome {
  const together = [...extra, ...(query.stated ?? []), ...query.overlapping, ...query.concurrent],
    aligned = inSameTurn(query.pair, query.concurrent);
  // The conditions for concurrency stay too, so that a witness has a value for each counter.
  const essential = aligned ? [...together.map((one) => aligned.condition(one)), ...query.concurrent] : together,
    background = aligned ? query.background.map((one) => aligned.condition(one)) : query.background;
  return solve(
    {
      essential,
      background: relevantTo(essential, background),
      properties,
      briefly: query.hulls || query.briefly === true || (query.isSecondTry !== true && restsOnData(query)),
    },
    effort,
  );
}
