// The static check of one program, all in this thread and with no cache.
import type { Program } from '../ir/syntax.js';
import { emptyResults, mergeResults } from '../model/merge.js';
import type { AnalysisOptions } from '../model/options.js';
import type { Results } from '../model/results.js';
import { summariser } from '../summaries/unit-summary.js';
import { Inputs } from './inputs.js';
import { ProgramIndex } from './program-index.js';
import { answer } from './query.js';

export function analyse(program: Program, options: AnalysisOptions): Results {
  const index = new ProgramIndex(program, summariser(), options);
  const answers = index.queries.map((query) => answer(index, query, new Inputs(index)));
  return mergeResults([...answers, { ...emptyResults(), statistics: index.statistics }]);
}
