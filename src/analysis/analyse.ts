// The static check of one program.
import { spellAssumption, spellNeeds } from '../facts/wording.js';
import type { Program } from '../ir/syntax.js';
import { emptyResults, mergeResults } from '../model/merge.js';
import type { AnalysisOptions } from '../model/options.js';
import type { Results } from '../model/results.js';
import type { Construct } from '../openmp/find-constructs.js';
import { checkInContext } from './contexts.js';
import { Session } from './session.js';

/** The constructs of one source line stay together, so that a shard has the whole of each verdict. */
function selected(constructs: Construct[], { onlyFiles, shard }: AnalysisOptions): Construct[] {
  const inFiles = constructs.filter(({ position }) => onlyFiles?.includes(position.file) ?? true);
  if (shard === undefined) return inFiles;
  const keyOf = ({ position: { file, line } }: Construct): string => `${file}:${line}`;
  const numbers = new Map([...new Set(inFiles.map(keyOf))].sort().map((key, number) => [key, number]));
  return inFiles.filter((construct) => (numbers.get(keyOf(construct)) ?? 0) % shard.count === shard.index);
}

export function analyse(program: Program, options: AnalysisOptions): Results {
  const session = new Session(program, options),
    { graph, constructs } = session;
  const wanted = selected(constructs, options),
    regions = wanted.filter(({ kind }) => kind !== 'task');
  const checked = checkInContext(session, regions);
  // A task belongs to the region that reaches it. The first task of a function that none reaches stands for the rest.
  const forks = new Set(
    constructs.filter(({ kind }) => kind === 'parallel' || kind === 'teams').map(({ owner }) => owner),
  );
  const isEnclosed = ({ mark, owner }: Construct): boolean =>
    session.enclosedTasks.has(mark) ||
    (wanted.length < constructs.length &&
      [...graph.ancestorsOf(graph.callersOf(owner))].some((caller) => forks.has(caller)));
  for (const entry of checkInContext(
    session,
    wanted.filter((task) => task.kind === 'task' && !isEnclosed(task)),
  ))
    checked.set(...entry);

  const { queries, samples } = session.effort;
  return mergeResults([
    {
      ...emptyResults(),
      findings: [...checked.values()]
        .flatMap(({ findings, deadlocks = [] }) => [...findings, ...deadlocks])
        .map((finding) => ({ ...finding, ...(finding.needs && spellNeeds(finding.needs)) })),
      regions: [...checked].map(([{ position, kind }, { findings, deadlocks, limit, ...result }]) => ({
        ...position,
        kind,
        ...result,
        assumptions: result.assumptions.map(spellAssumption),
      })),
      statistics: { ...session.statistics, 'solver queries': queries, 'isl samples': samples },
    },
  ]);
}
