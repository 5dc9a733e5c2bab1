// Checks each construct from its own function first, which proves it for all callers. What is not settled there is
// tried again from further out, where sizes and pointers are known: from `main`, or else from the callers.
import type { Checked } from '../checks/region.js';
import type { IrFunction } from '../ir/syntax.js';
import { severity } from '../model/merge.js';
import type { Construct } from '../openmp/constructs.js';
import { combine, unknown, type Attempt, type Session, type Start } from './session.js';

const LOCAL = { stepBudget: 5_000_000, sideCallBudget: 1_500 };
const WHOLE_PROGRAM = { stepBudget: 150_000, sideCallBudget: 10_000 };
const SMALL_PROGRAM = { stepBudget: 6_000, sideCallBudget: 6_000 };
const CALLERS = { stepBudget: 60_000, sideCallBudget: 3_000 };
const MOST_CALLERS = 6,
  MOST_LEVELS = 2;

function groupBy<Key>(
  constructs: readonly Construct[],
  keysOf: (construct: Construct) => Key[],
): Map<Key, Construct[]> {
  const groups = new Map<Key, Construct[]>();
  for (const construct of constructs) {
    for (const key of keysOf(construct))
      if (groups.get(key)?.push(construct) === undefined) groups.set(key, [construct]);
  }
  return groups;
}

function checkLocally(session: Session, host: IrFunction, constructs: Construct[]): [Construct, Checked][] {
  const budgets = host === session.program.main ? { ...LOCAL, sideCallBudget: WHOLE_PROGRAM.sideCallBudget } : LOCAL;
  const attempt = session.attempt({ root: host, ...budgets }, constructs);
  return constructs.map((construct) => {
    const reached = attempt.checked.get(construct);
    if (reached !== undefined && !attempt.skipped.has(construct.owner)) return [construct, reached];
    // Its function could not be followed up to it, or never gets there: knowing nothing of that function is safe.
    const start: Start = {
      root: construct.owner,
      only: construct.kind === 'task' ? undefined : construct.call,
      ...LOCAL,
    };
    const alone = session.attempt(start, [construct]),
      failure = alone.failure ?? attempt.failure;
    const dead: Checked = { verdict: 'race-free', assumptions: [], findings: [] };
    return [construct, alone.checked.get(construct) ?? (failure === undefined ? dead : unknown(failure))];
  });
}

function isSettled({ verdict, assumptions, findings }: Checked): boolean {
  return (
    verdict === 'race-free' && findings.length === 0 && assumptions.every((text) => !/overlap$|its bounds$/.test(text))
  );
}

/** What rests on data or on an assumption is rarely settled by knowing more, unless the program is small. */
function isWorthEffort({ verdict, findings }: Checked): boolean {
  return (
    verdict === 'unknown' ||
    findings.some(({ assertion }) => assertion === undefined || assertion.startsWith('disjoint'))
  );
}

/** Whether the attempt met the construct in every context that its root can give it. */
function covers(session: Session, { skipped, failure }: Attempt, between: ReadonlySet<IrFunction>): boolean {
  if (failure !== undefined || [...between].some((callee) => skipped.has(callee))) return false;
  return skipped.size === 0 || ![...between].some((callee) => session.graph.isAddressTaken(callee));
}

/** A result from further out knows more, but may have lost track of something on the way. */
function better(known: Checked, refined: Checked): Checked {
  if (refined.verdict === 'race' || refined.verdict === 'race-free') return refined;
  if (refined.verdict === 'unknown' && known.verdict !== 'unknown') return known;
  return known.verdict === 'race' || severity(refined.verdict) <= severity(known.verdict) ? refined : known;
}

/** The functions `levels` calls above the construct's own, if nothing else can call those in between. */
function rootsAbove(
  session: Session,
  { host }: Construct,
  levels: number,
): { roots: IrFunction[]; between: Set<IrFunction> } | undefined {
  const { graph, program } = session,
    between = new Set<IrFunction>();
  let roots = [host];
  for (let level = 0; level < levels; level++) {
    const climbs = roots.filter(
      (root) =>
        graph.callersOf(root).length > 0 &&
        !graph.isAddressTaken(root) &&
        (program.main !== undefined || root.linkage !== 'external'),
    );
    if (climbs.length === 0) return undefined;
    for (const root of climbs) between.add(root);
    roots = [
      ...new Set(
        roots.flatMap((root) =>
          climbs.includes(root) ? graph.callersOf(root).map((caller) => graph.hostOf(caller)) : [root],
        ),
      ),
    ];
  }
  return roots.length > MOST_CALLERS || roots.some((root) => between.has(root)) ? undefined : { roots, between };
}

export function checkInContext(session: Session, constructs: readonly Construct[]): Map<Construct, Checked> {
  const {
    graph,
    program: { main },
  } = session;
  const results = new Map(
    [...groupBy(constructs, ({ host }) => [host])].flatMap(([host, own]) => checkLocally(session, host, own)),
  );
  const open = new Set(
    [...results].filter(([{ host }, checked]) => host !== main && !isSettled(checked)).map(([construct]) => construct),
  );
  const worthwhile = new Set(
    [...results].filter(([, checked]) => isWorthEffort(checked)).map(([construct]) => construct),
  );
  const refine = (construct: Construct, refined: Checked | undefined, complete: boolean): void => {
    const known = results.get(construct);
    if (known === undefined || refined === undefined) return;
    // A race in one context is a race, whatever the others are like.
    if (complete) results.set(construct, better(known, refined));
    else if (refined.verdict === 'race') results.set(construct, refined);
    if (refined.verdict === 'race' || (complete && refined.verdict === 'race-free')) open.delete(construct);
  };

  const reachable = [...open].filter(
    ({ host }) => main !== undefined && (graph.ancestorsOf([host]).has(main) || graph.isAddressTaken(host)),
  );
  if (main !== undefined && reachable.length > 0) {
    const small = session.attempt({ root: main, ...SMALL_PROGRAM }, reachable),
      hard = reachable.filter((construct) => worthwhile.has(construct));
    const again = small.failure !== undefined && hard.length > 0;
    const attempt = again ? session.attempt({ root: main, ...WHOLE_PROGRAM }, hard) : small;
    for (const construct of again ? hard : reachable) {
      const complete = covers(session, attempt, graph.ancestorsOf([construct.owner]));
      refine(construct, attempt.checked.get(construct), complete);
      if (complete) open.delete(construct);
    }
  }
  for (const construct of open) if (!worthwhile.has(construct)) open.delete(construct);
  for (let levels = 1; levels <= MOST_LEVELS; levels++) {
    const above = new Map([...open].map((construct) => [construct, rootsAbove(session, construct, levels)]));
    const attempts = new Map(
      [...groupBy([...open], (construct) => above.get(construct)?.roots ?? [])].map(([root, own]) => [
        root,
        session.attempt({ root, ...CALLERS }, own),
      ]),
    );
    for (const [construct, way] of above) {
      const own = way?.roots.flatMap((root) => attempts.get(root) ?? []) ?? [];
      const refined = own
        .flatMap(({ checked }) => checked.get(construct) ?? [])
        .reduce<Checked | undefined>(combine, undefined);
      refine(construct, refined, way !== undefined && own.every((attempt) => covers(session, attempt, way.between)));
    }
  }
  return results;
}
