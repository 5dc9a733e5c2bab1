// The model checker's entry. It is large and rarely needed, so callers load it lazily.
import type { Program } from '../ir/syntax.js';
import type { RegionResult, Results } from '../model/results.js';
import { byCause, byPosition, isReported, runExploration, userFileTest, type Exploration } from './exploration.js';
import { EXPLORE_BUDGETS, type ExploreOptions } from './options.js';
import type { Region } from './regions.js';

export type { Budgets, ExploreOptions } from './options.js';
export { refine } from './refine.js';

/** Runs the program from `main` under every schedule that matters, within the bounds in `options`. */
export function explore(program: Program, options: ExploreOptions): Results {
  const isUserFile = userFileTest(options);
  const isListed = ({ file, standsAlone }: Region): boolean =>
    standsAlone && isUserFile(file) && (options.onlyFiles?.includes(file) ?? true);
  const exploration = runExploration(program, options, {
    budgets: EXPLORE_BUDGETS,
    tracks: () => true,
    isSettled: (regions) => regions.all.every((region) => region.racy || !isListed(region)),
  });
  const { doubt, settled, errors, statistics } = exploration;
  const regions = exploration.regions.all.filter(isListed).sort(byPosition);
  return {
    findings: byCause(exploration.findings.filter((finding) => isReported(options, finding))),
    regions: regions.map((region) => verdictOf(region, exploration)),
    errors,
    warnings: doubt && !settled && regions.length > 0 ? [`exploration stopped because ${doubt}`] : [],
    statistics,
  };
}

function verdictOf({ file, line, column, kind, racy, reached }: Region, { doubt, bounds }: Exploration): RegionResult {
  const region = { file, line, column, kind, assumptions: [] };
  if (racy) return { ...region, verdict: 'race' };
  if (doubt) return { ...region, verdict: 'unknown', reason: `exploration stopped because ${doubt}` };
  if (!reached) return { ...region, verdict: 'unknown', reason: 'no run with this input executes it in parallel' };
  return { ...region, verdict: 'bounded', reason: bounds };
}
