// The branches of the source behind the tests of a guard: how likely each way is, and the path that they make.
// The odds are those of Wang and Huang, "Static Detection of Deadlocks in OpenMP Fortran Programs", Table 1.
import { containersOf } from '../../model/model.js';
import type { PathStep } from '../../model/results.js';
import type { Branch, BranchKind, AcquireRelease, Root, Site, Step, Team, Worksharing } from '../../model/steps.js';
import {
  FALSE,
  TRUE,
  and,
  given,
  holds,
  impliedLiterals,
  not,
  testsIn,
  type Condition,
  type Test,
} from '../../terms/condition.js';

const ODDS: Partial<Record<BranchKind, number>> = {
  loop: 0.8,
  'equal-reals': 0.1,
  'equal-pointers': 0.1,
  'non-negative': 0.8,
};

/** A step on a path, and what happens there. */
export type Waypoint = readonly [Step, string];

function lineOf(site: Site): string {
  const { file, line } = site.position();
  return `${file}:${line}`;
}

export class Branches {
  private readonly byTest = new Map<Test, Branch[]>();
  /** The lines of the worksharing constructs, and those on which a `sections` picks its section. */
  private readonly directives = new Map<string, AcquireRelease[]>();
  private readonly sections = new Set<string>();
  private readonly start: Site | undefined;

  /** `constructs` are the starts of the region's worksharing constructs. */
  constructor(
    region: Team | Root,
    constructs: readonly AcquireRelease[],
    loops: ReadonlyMap<Worksharing | undefined, Step>,
  ) {
    const first = region.kind === 'root' ? undefined : region.branch;
    let { branch } = containersOf(region).at(0) ?? region;
    for (; branch !== undefined && branch !== first; branch = branch.previous) {
      for (const test of testsIn(branch.condition))
        if (this.byTest.get(test)?.push(branch) === undefined) this.byTest.set(test, [branch]);
    }
    for (const start of constructs) {
      const loop = loops.get(start.worksharing);
      for (const line of [start, loop].flatMap((step) => (step?.site.position().line ? lineOf(step.site) : []))) {
        this.directives.set(line, [...(this.directives.get(line) ?? []), start]);
        if (start.worksharing?.construct === 'sections') this.sections.add(line);
      }
    }
    this.start = region.kind === 'root' ? undefined : region.site;
  }

  /** Many branches may make one test. The last before the step stands for them, or else the first after it. */
  private find(test: Test, step: Step): Branch | undefined {
    const latestFirst = this.byTest.get(test) ?? [],
      order = step.branch?.order ?? 0;
    return (
      latestFirst.find((branch) => branch.order <= order && and(branch.guard, step.guard) !== FALSE) ??
      latestFirst.findLast((branch) => branch.order > order)
    );
  }

  /** Whether the compiler made it, as it does to choose the thread of a `single` or to pass over an empty loop. */
  private isGenerated(branch: Branch): boolean {
    const line = lineOf(branch.site),
      isJustBefore = (start: AcquireRelease): boolean => {
        let last = start.branch;
        while (last !== undefined && last !== branch && lineOf(last.site) === line) last = last.previous;
        return last === branch;
      };
    return branch.kind()[0] === 'runtime' || this.sections.has(line) || !!this.directives.get(line)?.some(isJustBefore);
  }

  /** Whether the test only says that a loop or a construct runs at all. */
  isRoutine(test: Test, step: Step): boolean {
    const branch = this.find(test, step);
    return branch !== undefined && (branch.kind()[0] === 'loop' || this.isGenerated(branch));
  }

  /** The probability that the test holds; none if some thread is sure to go the way that matters. */
  private odds(test: Test, step: Step): number | undefined {
    const branch = this.find(test, step);
    if (branch !== undefined && this.isGenerated(branch)) return undefined;
    if (branch === undefined) return 0.5;
    // One comparison may come to several tests, as an unsigned one does. They share its odds.
    const [kind, outcome] = branch.kind(),
      literals = impliedLiterals(outcome ? branch.condition : not(branch.condition));
    if (literals.length < testsIn(branch.condition).size) return 0.5;
    const odds = (ODDS[kind] ?? 1 / branch.ways) ** (1 / literals.length);
    return literals.some((literal) => literal.test === test && literal.positive) ? odds : 1 - odds;
  }

  /** Branches are taken to be independent. `step` is where the condition is about. */
  probability(condition: Condition, step: Step): number {
    const memo = new Map([
      [TRUE, 1],
      [FALSE, 0],
    ]);
    const visit = (rest: Condition): number => {
      let result = memo.get(rest);
      if (result === undefined) {
        const odds = rest.test && this.odds(rest.test, step),
          high = visit(rest.high),
          low = visit(rest.low);
        memo.set(rest, (result = odds === undefined ? Math.max(high, low) : odds * high + (1 - odds) * low));
      }
      return result;
    };
    return visit(condition);
  }

  private describe(branch: Branch, outcome: boolean): string {
    const [kind, staying] = branch.kind(),
      line = branch.lineAfter(outcome);
    if (kind === 'loop') return outcome === staying ? 'runs the body of this loop' : 'leaves this loop';
    return line === undefined ? 'passes this branch' : `branches to line ${line}`;
  }

  /** One way to meet the condition, through the waypoints and the calls between. `prefers` picks among the ways. */
  path(condition: Condition, waypoints: readonly Waypoint[], prefers?: (test: Test) => boolean): PathStep[] {
    const [anchor] = waypoints[waypoints.length - 1],
      taken = new Set<Branch>();
    let way = TRUE;
    for (let rest = condition; rest.test !== undefined;) {
      const wanted = prefers?.(rest.test) ?? (this.odds(rest.test, anchor) ?? 1) >= 0.5,
        outcome = rest.low === FALSE || (rest.high !== FALSE && wanted),
        branch = this.find(rest.test, anchor);
      if (branch !== undefined && !this.isGenerated(branch)) taken.add(branch);
      way = and(way, holds(rest.test, outcome));
      rest = outcome ? rest.high : rest.low;
    }
    const stops = [
      ...[...taken].map((branch) => ({
        order: branch.order,
        site: branch.site,
        note: this.describe(branch, given(branch.condition, way) !== FALSE),
      })),
      ...waypoints.map(([{ branch, site }, note]) => ({ order: (branch?.order ?? 0) + 0.5, site, note })),
    ].sort((left, right) => left.order - right.order);
    return this.withCalls(stops);
  }

  private withCalls(stops: { site: Site; note: string }[]): PathStep[] {
    const path: PathStep[] = [];
    let open: string[] = [];
    for (const { site, note } of stops) {
      const calls = site.stack(this.start),
        keys = calls.map((call) => JSON.stringify(call));
      const fresh = keys.findIndex((key, depth) => key !== open[depth]);
      calls.forEach(({ file, line, column }, depth) => {
        const callee = calls.at(depth + 1)?.function ?? site.functionName();
        if (fresh >= 0 && depth >= fresh) path.push({ file, line, column, note: `calls '${callee}'` });
      });
      open = keys;
      path.push({ ...site.position(), note });
    }
    return path;
  }
}
