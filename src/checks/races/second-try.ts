// Asks a question that has given no proof again: with what the provers know of its values, and at length.
import type { Effort, Outcome } from '../../dependence/solver.js';
import { ask, restsOnData, type Query } from './conflict.js';
import type { Prover } from './provers/prover.js';

/** The samples that a region may spend on tries that fail. After the first, there is no verdict left to gain. */
const MOST_WASTED = 600;
/** The same for tries on hulls, whose halves are still tried after that. */
const MOST_WASTED_ON_HULLS = 200;

export class SecondTry {
  private wasted = 0;
  private wastedOnHulls = 0;

  constructor(
    private readonly prover: Required<Prover>,
    private readonly effort: Effort,
  ) {}

  /** Returns the question with the lemmas that prove it. `first` is what came of it without. */
  prove(query: Query, first: Outcome): Query | undefined {
    const { effort } = this,
      { samples } = effort;
    if (query.briefly) return undefined;
    const isWorthIt = this.wasted < MOST_WASTED && (!query.hulls || this.wastedOnHulls < MOST_WASTED_ON_HULLS),
      lemmas = isWorthIt ? this.prover.lemmasFor(query) : [],
      wasCutShort = isWorthIt && first.kind === 'undecided' && !query.hulls && restsOnData(query);
    const informed: Query = {
      ...query,
      background: [...query.background, ...lemmas.flatMap(({ conditions }) => conditions)],
      isSecondTry: true,
    };
    if ((lemmas.length > 0 || wasCutShort) && ask(informed, effort).kind === 'none') return informed;
    this[query.hulls ? 'wastedOnHulls' : 'wasted'] += effort.samples - samples;
    return undefined;
  }
}
