// Checks each construct from its own function first, which proves it for all callers. What is not settled there is
// tried again from further out, where sizes and pointers are known: from `main`, or else from the callers.
import type { Checked } from '../checks/region.js';
import { canBeAsserted, isAboutOverlap } from '../facts/fact.js';
import type { IrFunction } from '../ir/syntax.js';
import { severity } from '../model/merge.js';
import type { Finding } from '../model/results.js';
import type { Construct } from '../openmp/find-constructs.js';
import { combine, unknown, type Attempt, type Session, type Start } from './session.js';

const LOCAL = { stepBudget: 5_000_000, sideCallBudget: 1_500, sampleBudget: 20_000 };
const FROM_MAIN = { stepBudget: 30_000, sideCallBudget: 10_000, sampleBudget: 20_000 };
const FROM_CALLERS = { stepBudget: 8_000, sideCallBudget: 1_000, sampleBudget: 2_000 };
/** What `main` gets when nothing but an assumption or a fact about data is open, which it seldom settles. */
const FEW_STEPS = 6_000;
/** For all the attempts from callers together, which get a quarter of the work done before them on top. */
const WORK_FOR_CALLERS = 8_000;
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

/** An `if` clause that is always false leaves only the team of one on that line. */
function serialTwin({ checked }: Attempt, { kind, owner, position }: Construct): Checked | undefined {
  return [...checked].find(
    ([other]) =>
      other.kind === kind && other.owner === owner && other.position.line === position.line && position.line > 0,
  )?.[1];
}

function asUnreached(checked: Checked): Checked {
  const findings = checked.findings.map((finding): Finding =>
    finding.certainty === 'possible'
      ? finding
      : { ...finding, certainty: 'possible', message: `possible ${finding.message}`, needs: [{ kind: 'unreached' }] },
  );
  return { ...checked, findings, verdict: checked.verdict === 'race' ? 'possible-race' : checked.verdict };
}

function checkLocally(session: Session, host: IrFunction, constructs: Construct[]): [Construct, Checked][] {
  const budgets = host === session.program.main ? { ...LOCAL, sideCallBudget: FROM_MAIN.sideCallBudget } : LOCAL;
  const attempt = session.attempt({ root: host, ...budgets }, constructs);
  return constructs.map((construct) => {
    const reached =
      attempt.checked.get(construct) ?? (attempt.failure === undefined ? serialTwin(attempt, construct) : undefined);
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
    const checked = alone.checked.get(construct) ?? (failure === undefined ? dead : unknown(failure));
    return [construct, attempt.failure === undefined && attempt.skipped.size === 0 ? asUnreached(checked) : checked];
  });
}

function isSettled({ verdict, assumptions, findings }: Checked): boolean {
  return (
    verdict === 'race-free' &&
    findings.length === 0 &&
    assumptions.every(({ fact, asserted }) => asserted || (fact.kind !== 'disjoint' && fact.kind !== 'in-bounds'))
  );
}

function isWorthEffort({ verdict, findings, deadlocks = [] }: Checked): boolean {
  return (
    deadlocks.length > 0 ||
    verdict === 'unknown' ||
    findings.some(({ needs }) => !canBeAsserted(needs) || isAboutOverlap(needs))
  );
}

function assumesApart({ assumptions }: Checked): boolean {
  return assumptions.some(({ fact, asserted }) => !asserted && fact.kind === 'disjoint');
}

/** Whether a context shows that pointers which were assumed not to overlap lead into one array. */
function refutes(refined: Checked, known: Checked): boolean {
  const meets = ({ needs }: Finding): boolean => !canBeAsserted(needs);
  return known.verdict === 'race-free' && assumesApart(known) && refined.findings.some(meets);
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

/** What all contexts rule out is dropped. A definite deadlock in one of them is one, whatever the others are like. */
function deadlocksOf(known: Checked, refined: Checked, complete: boolean): Finding[] {
  const { deadlocks = [] } = refined;
  if (complete && (refined.reason === undefined || refined.reason === known.reason)) return deadlocks;
  return [...(known.deadlocks ?? []), ...deadlocks.filter(({ certainty }) => complete || certainty === 'definite')];
}

/** The functions `levels` calls above the construct's own. With `open`, a library's users can call those in between. */
function rootsAbove(
  session: Session,
  { host }: Construct,
  levels: number,
  throughExports: boolean,
): { roots: IrFunction[]; between: Set<IrFunction>; open: boolean } | undefined {
  const { graph, program } = session,
    between = new Set<IrFunction>();
  const isExported = ({ linkage }: IrFunction): boolean => program.main === undefined && linkage === 'external';
  let roots = [host];
  for (let level = 0; level < levels; level++) {
    const climbs = roots.filter(
      (root) =>
        graph.callersOf(root).length > 0 && !graph.isAddressTaken(root) && (throughExports || !isExported(root)),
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
  return roots.length > MOST_CALLERS || roots.some((root) => between.has(root))
    ? undefined
    : { roots, between, open: [...between].some(isExported) };
}

class Refinement {
  private readonly open: Set<Construct>;

  constructor(
    private readonly session: Session,
    private readonly results: Map<Construct, Checked>,
  ) {
    const { main } = session.program;
    this.open = new Set(
      [...results]
        .filter(([{ host }, checked]) => host !== main && (!isSettled(checked) || !!checked.deadlocks?.length))
        .map(([construct]) => construct),
    );
  }

  private worthwhile(): Construct[] {
    return [...this.results]
      .filter(([construct, checked]) => this.open.has(construct) && isWorthEffort(checked))
      .map(([construct]) => construct);
  }

  private refine(construct: Construct, refined: Checked | undefined, complete: boolean): void {
    const known = this.results.get(construct);
    if (known === undefined || refined === undefined) return;
    // A race in one context is a race, whatever the others are like.
    const races =
      refined.verdict === 'race' || refutes(refined, known) ? refined : complete ? better(known, refined) : known;
    this.results.set(construct, {
      ...(isSettled(known) ? known : races),
      deadlocks: deadlocksOf(known, refined, complete),
    });
    if (refined.verdict === 'race' || (complete && refined.verdict === 'race-free')) this.open.delete(construct);
  }

  fromMain(main: IrFunction): void {
    const { session } = this,
      { graph } = session;
    const lines = new Set([...this.open].map(({ position }) => `${position.file}:${position.line}`));
    const twins = [...this.results.keys()].filter(
      ({ kind, position }) => kind === 'parallel' && lines.has(`${position.file}:${position.line}`),
    );
    const reachable = [...new Set([...this.open, ...twins])].filter(
      ({ host }) => graph.ancestorsOf([host]).has(main) || graph.isAddressTaken(host),
    );
    const stepBudget = this.worthwhile().length > 0 ? FROM_MAIN.stepBudget : FEW_STEPS;
    // The way from `main` is longer than the regions' own functions, so it is not even tried for a large program.
    if (reachable.length === 0 || 2 * session.work > stepBudget) return;
    const attempt = session.attempt({ root: main, ...FROM_MAIN, stepBudget }, reachable);
    for (const construct of reachable) {
      const complete = covers(session, attempt, graph.ancestorsOf([construct.owner]));
      this.refine(
        construct,
        attempt.checked.get(construct) ?? (complete ? serialTwin(attempt, construct) : undefined),
        complete,
      );
      if (complete) this.open.delete(construct);
    }
  }

  /**
   * A proof that assumes parameters apart is tried against the callers too, where that is cheap or seems called
   * for.
   */
  fromCallers(levels: number, lastWork: number): void {
    const { session } = this,
      isSmall = session.work < FEW_STEPS,
      suspects = [...this.results]
        .filter(
          ([construct, checked]) =>
            levels === 1 &&
            this.open.has(construct) &&
            assumesApart(checked) &&
            (isSmall || session.graph.isGivenOneArrayTwice(construct.host)),
        )
        .map(([construct]) => construct);
    const above = new Map(
      [...suspects, ...this.worthwhile()].map((construct) => [
        construct,
        rootsAbove(session, construct, levels, suspects.includes(construct)),
      ]),
    );
    const byRoot = groupBy([...above.keys()], (construct) => above.get(construct)?.roots ?? []),
      attempts = new Map<IrFunction, Attempt>();
    for (const [construct, way] of above) {
      if (way === undefined) continue;
      const own = way.roots.flatMap((root) => {
        if (!attempts.has(root) && session.work < lastWork)
          attempts.set(root, session.attempt({ root, ...FROM_CALLERS }, byRoot.get(root) ?? []));
        return attempts.get(root) ?? [];
      });
      const refined = own
        .flatMap(({ checked }) => checked.get(construct) ?? [])
        .reduce<Checked | undefined>(combine, undefined);
      this.refine(
        construct,
        refined,
        !way.open && own.length === way.roots.length && own.every((attempt) => covers(session, attempt, way.between)),
      );
    }
  }
}

export function checkInContext(session: Session, constructs: readonly Construct[]): Map<Construct, Checked> {
  const results = new Map(
    [...groupBy(constructs, ({ host }) => [host])].flatMap(([host, own]) => checkLocally(session, host, own)),
  );
  const refinement = new Refinement(session, results),
    lastWork = session.work * 1.25 + WORK_FOR_CALLERS;
  if (session.program.main !== undefined) refinement.fromMain(session.program.main);
  for (let levels = 1; levels <= MOST_LEVELS; levels++) refinement.fromCallers(levels, lastWork);
  return results;
}
