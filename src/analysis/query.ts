// Answers one query. Each construct is checked from its own function first, which proves it for all callers. What that
// does not settle is put to the callers. The result depends on nothing but what `Inputs` records.
import type { Checked } from '../checks/region.js';
import { sharedNamesIn } from '../clauses/sharing/shared-names.js';
import { isCoarseOverlap } from '../facts/fact.js';
import { spellAssumption, spellNeeds } from '../facts/wording.js';
import type { IrFunction } from '../ir/syntax.js';
import { emptyResults, positionKey } from '../model/merge.js';
import type { Position, Results } from '../model/results.js';
import { constructAt, type Construct } from '../openmp/find-constructs.js';
import { sourceProvider } from '../source/provider.js';
import { Attempts, type Attempt, type Start } from './attempt.js';
import { askCallers, resultIn, type Line } from './callers.js';
import { doubted } from './checked.js';
import { answerClauses } from './clause-queries.js';
import { withSettled } from './explanations.js';
import type { Inputs } from './inputs.js';
import type { ProgramIndex, Query } from './program-index.js';
import { SideCalls } from './side-calls.js';

const LOCAL = { stepBudget: 5_000_000, sideCallBudget: (): number => 1_500, sampleBudget: 20_000 };
/** Nothing comes before `main`, so the calls in it are the only place to learn the sizes. */
const IN_MAIN = { ...LOCAL, sideCallBudget: (): number => 10_000 };

/** For a construct that the evaluation of its function has missed, knowing nothing of that function is safe. */
function localResult(attempts: Attempts, attempt: Attempt, construct: Construct): Checked {
  const { kind, owner, call } = construct,
    reached = resultIn(attempt, construct);
  if (reached !== undefined && !attempt.skipped.has(owner)) return reached;
  const start: Start = { root: owner, only: kind === 'task' || construct.isOrphan ? undefined : call, ...LOCAL },
    alone = attempts.run(start, [construct]);
  const dead: Checked = { verdict: 'race-free', assumptions: [], findings: [] },
    checked = alone.checked.get(construct) ?? alone.failure ?? attempt.failure ?? dead;
  return attempt.failure === undefined && attempt.skipped.size === 0
    ? doubted(checked, { kind: 'unreached' })
    : checked;
}

function byLine(constructs: readonly Construct[]): Construct[][] {
  const lines = new Map<string, Construct[]>();
  for (const construct of constructs) {
    const { position } = construct,
      key = positionKey(position.line === 0 ? position : { ...position, column: 0 });
    if (lines.get(key)?.push(construct) === undefined) lines.set(key, [construct]);
  }
  return [...lines.values()];
}

function check(
  attempts: Attempts,
  inputs: Inputs,
  host: IrFunction,
  all: Construct[],
  wanted: Construct[],
  explains = false,
): Line {
  if (wanted.length === 0) return new Map();
  const start = { root: host, ...(host === inputs.view.program.main ? IN_MAIN : LOCAL) },
    attempt = attempts.run(start, all, wanted),
    sideCalls = new SideCalls(inputs, host, attempt.entryReads);
  const results: Line = new Map(
    byLine(wanted).flatMap((constructs) => {
      const line = new Map(constructs.map((construct) => [construct, localResult(attempts, attempt, construct)])),
        cost = constructs.reduce((sum, construct) => sum + (attempt.costs.get(construct) ?? 0), 0);
      const final = [...(constructs[0].isOrphan ? line : askCallers({ attempts, inputs, sideCalls }, line, cost))];
      return explains ? final.map(([one, checked]) => [one, withSettled(one, line.get(one), checked)] as const) : final;
    }),
  );
  return results;
}

function resultsOf(checked: [Construct, Checked][], statistics: Results['statistics']): Results {
  const findings = checked.flatMap(([, { findings, deadlocks = [] }]) => [...findings, ...deadlocks]);
  return {
    ...emptyResults(),
    findings: findings.map(({ needs, ...finding }) =>
      needs
        ? { ...finding, ...spellNeeds(needs), ...(finding.condition && { condition: finding.condition }) }
        : finding,
    ),
    regions: checked.map(
      ([
        { position, kind },
        { verdict, reason, help, limit, graph, usage, explanation, assumptions, unresolved, vouched = [] },
      ]) => ({
        ...position,
        kind,
        verdict,
        reason,
        help,
        explanation,
        limit,
        graph,
        usage,
        unresolved,
        assumptions: assumptions.map(spellAssumption),
        ...(vouched.length > 0 && { vouched }),
      }),
    ),
    statistics: {
      ...statistics,
      'findings on coarse pointers': findings.filter(({ needs }) => needs?.some(isCoarseOverlap)).length,
    },
  };
}

/** `onRegion` hears of each region as its check starts. */
export function answer(index: ProgramIndex, query: Query, inputs: Inputs, onRegion?: (at: Position) => void): Results {
  if (query.rule !== undefined) return answerClauses(index, query, inputs);
  const attempts = new Attempts(index, inputs.view, ({ position }) => onRegion?.(position)),
    constructs = query.sites.map((site) => constructAt(site, sourceProvider)),
    wanted = query.wanted.map((number) => constructs[number]);
  // A task or a loop outside any region is evaluated apart from the rest, in a team that is out of sight.
  const sortOf = ({ kind, isOrphan }: Construct): string => (isOrphan ? 'loop' : kind === 'task' ? 'task' : 'region');
  const lines = ['region', 'task', 'loop'].map((sort) => {
    const isOfKind = (construct: Construct): boolean => sortOf(construct) === sort;
    return check(
      attempts,
      inputs,
      query.host,
      constructs.filter(isOfKind),
      wanted.filter(isOfKind),
      index.options.explain,
    );
  });
  const checked = lines.flatMap((line) => [...line]),
    results = resultsOf(checked, attempts.statistics);
  for (const [at, [construct]] of index.options.usage ? checked.entries() : [])
    results.regions[at].sharedNames = sharedNamesIn(construct, inputs.threadLocalsIn(query.host));
  return results;
}
