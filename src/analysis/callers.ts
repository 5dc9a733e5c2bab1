// Asks the callers about what a region leaves open, by evaluating it again from further out, where sizes and pointers
// are known. The climb goes through any number of callers and to any depth while they prove the region. Its budget is
// the region's own, and is charged only for the ways that do not, so one hopeless caller ends it.
import { prepare } from '../cfg/prepare.js';
import type { Checked } from '../checks/region.js';
import { isAboutOverlap } from '../facts/fact.js';
import type { IrFunction } from '../ir/syntax.js';
import type { Construct } from '../openmp/find-constructs.js';
import type { Attempt, Attempts } from './attempt.js';
import { assumes, combine, doubted, isProved, isSettled, prospectOf, refine } from './checked.js';
import type { Inputs } from './inputs.js';
import type { SideCalls } from './side-calls.js';

/** The work for the ways that prove nothing, by how likely the callers are to matter. */
const WORK = { good: 30_000, fair: 6_000, poor: 2_500, contents: 10_000 };
/** For all ways together. */
const MOST_WORK = 2_000_000;
const OVERDRAFT = 3;
const FROM_MAIN = { perCall: 10_000, sampleBudget: 20_000 };
const FROM_CALLERS = { perCall: 1_000, sampleBudget: 2_000 };

/** The constructs of one directive, such as the two teams of an `if` clause, with their results. */
export type Line = Map<Construct, Checked>;

/** What some ways to the region give. It is `complete` if those are all the ways that were asked about. */
interface Ways {
  results: Line;
  complete: boolean;
}

export interface Means {
  attempts: Attempts;
  inputs: Inputs;
  sideCalls: SideCalls;
}

const NOTHING: Ways = { results: new Map(), complete: false };

/** An `if` clause that is always false leaves only the team of one on that line. */
export function resultIn({ checked, failure }: Attempt, construct: Construct): Checked | undefined {
  const { kind, owner, position } = construct,
    isTwin = (other: Construct): boolean =>
      other.kind === kind && other.owner === owner && other.position.line === position.line && position.line > 0;
  return checked.get(construct) ?? (failure ? undefined : [...checked].find(([other]) => isTwin(other))?.[1]);
}

/** Whether callers could still prove it, or show that a subscript leaves the bounds that it is assumed to keep. */
function isOpen(checked: Checked): boolean {
  return !isProved(checked) || assumes(checked, 'in-bounds');
}

function hasRace({ results }: Ways): boolean {
  return [...results.values()].some(({ verdict }) => verdict === 'race');
}

function refined(known: Line, { results, complete }: Ways): Line {
  const all = new Map(results);
  for (const [construct, checked] of known) {
    const further = results.get(construct);
    all.set(construct, further === undefined ? checked : refine(checked, further, complete));
  }
  return all;
}

class Climb {
  private readonly attempts: Attempts;
  private readonly constructs: Construct[];
  private readonly host: IrFunction;
  private readonly leading: ReadonlySet<IrFunction>;
  private readonly known = new Map<IrFunction, Ways>();
  private readonly lastWork: number;
  private readonly isAboutOverlap: boolean;
  private readonly needsContents: boolean;
  private left: number;

  /** `cost` is the work of checking the region once. */
  constructor(
    private readonly means: Means,
    line: Line,
    private readonly cost: number,
    private readonly budget: number,
  ) {
    const { attempts } = means;
    this.attempts = attempts;
    this.constructs = [...line.keys()];
    this.host = this.constructs[0].host;
    this.leading = attempts.view.graph.ancestorsOf(this.constructs.map(({ owner }) => owner));
    this.isAboutOverlap = [...line.values()].some(({ findings }) =>
      findings.some(({ needs }) => isAboutOverlap(needs)),
    );
    this.needsContents = [...line.values()].some((one) => prospectOf(one) === 'poor');
    this.lastWork = attempts.work + MOST_WORK;
    this.left = budget;
  }

  private budgetsAt(root: IrFunction): typeof FROM_MAIN {
    return root === this.attempts.view.program.main ? FROM_MAIN : FROM_CALLERS;
  }

  private isAffordable(root: IrFunction): boolean {
    const { inputs, sideCalls } = this.means,
      { left } = this;
    return (
      this.attempts.work < this.lastWork &&
      inputs.isWithin(root, this.host, this.cost, left) &&
      sideCalls.fitIn(root, this.budgetsAt(root).perCall, left)
    );
  }

  private evaluate(root: IrFunction, covering: 'calls by name' | 'all calls' | 'calls from outside'): Ways {
    const { attempts, constructs } = this,
      { graph, program } = attempts.view,
      { work } = attempts;
    const { perCall, sampleBudget } = this.budgetsAt(root),
      sideCallBudget = this.means.sideCalls.budgets(this.leading, perCall);
    // An evaluation that is cut short is wasted, so it gets more than it was expected to take.
    const start = {
      root,
      host: this.host,
      trusts: covering === 'calls from outside' ? ('all' as const) : undefined,
      stepBudget: OVERDRAFT * Math.max(this.budget, this.left),
      sideCallBudget,
      sampleBudget,
    };
    const attempt = attempts.run(start, constructs),
      { skipped, handedOn, failure } = attempt;
    this.left -= attempts.work - work;
    // Calls through pointers may also be made by skipped code, by libraries, and when the program ends.
    const isCalledUnseen = (callee: IrFunction): boolean =>
      graph.isAddressTaken(callee) &&
      (skipped.size > 0 || handedOn.includes(callee) || program.destructors.includes(callee));
    // The root has unknown arguments, and so stands for its own recursive calls too.
    const isMissed = (callee: IrFunction): boolean => skipped.has(callee) && (callee !== root || root === program.main);
    const complete =
      failure === undefined &&
      ![...this.leading].some((callee) => isMissed(callee) || (covering === 'all calls' && isCalledUnseen(callee)));
    const results = constructs.flatMap((construct): [Construct, Checked][] => {
      const checked = complete ? resultIn(attempt, construct) : attempt.checked.get(construct);
      return checked === undefined ? [] : [[construct, checked]];
    });
    return { results: new Map(results), complete };
  }

  /** One evaluation covers all the ways of a program that is small enough, or whose way to the region is. */
  fromMain(): Ways {
    const {
      graph,
      program: { main },
    } = this.attempts.view;
    const reaches = main !== undefined && (this.leading.has(main) || graph.isAddressTaken(this.host));
    // Only a program that is seen from its start shows what its arrays hold.
    if (this.needsContents) this.left = Math.max(this.left, WORK.contents);
    const ways = reaches && this.isAffordable(main) ? this.evaluate(main, 'all calls') : NOTHING;
    this.left = this.budget;
    return ways;
  }

  private callersOf(callee: IrFunction): IrFunction[] {
    const { graph } = this.attempts.view;
    return [...new Set(graph.callersOf(callee).map((caller) => graph.hostOf(caller)))];
  }

  private isExported(callee: IrFunction): boolean {
    const { program, noteRead } = this.attempts.view;
    if (program.main !== undefined || callee.linkage !== 'external') return false;
    if (!callee.name.startsWith('_ZN')) return true;
    noteRead(callee);
    const self = [...prepare(callee).valueOf.values()].find(({ name }) => name === 'this')?.type;
    return !(self?.kind === 'pointer' && self.target?.kind === 'record' && self.target.isLocal);
  }

  /** The outermost function that all ways through this one pass, as far as it is affordable. */
  private topOfChain(start: IrFunction): IrFunction {
    const chain = new Set([start]);
    let top = start;
    for (const callee of chain) {
      const callers =
        this.isExported(callee) || this.attempts.view.graph.isAddressTaken(callee) ? [] : this.callersOf(callee);
      if (callers.length === 1 && !chain.has(callers[0]) && this.isAffordable(callers[0]))
        chain.add((top = callers[0]));
    }
    return top;
  }

  /** The ways through a caller: as the caller itself knows them, or else as its own callers do. */
  private through(caller: IrFunction): Ways {
    let ways = this.known.get(caller);
    if (ways !== undefined) return ways;
    // A function that leads to itself is not covered by its other callers.
    this.known.set(caller, NOTHING);
    const { left } = this;
    if (!this.isAffordable(caller)) return NOTHING;
    ways = this.evaluate(caller, 'calls by name');
    if (ways.complete && !hasRace(ways) && [...ways.results.values()].some(isOpen)) {
      const top = this.topOfChain(caller),
        higher = top === caller ? this.above(caller) : this.through(top);
      ways = { results: refined(ways.results, higher), complete: true };
    }
    if (ways.complete && ![...ways.results.values()].some(isOpen)) this.left = left;
    this.known.set(caller, ways);
    return ways;
  }

  /** All the ways into the function. */
  above(callee: IrFunction): Ways {
    const callers = this.callersOf(callee),
      isExported = this.isExported(callee);
    // Nothing more is known of a library's users, except that they are assumed to pass pointers that do not overlap.
    if (callers.length === 0 || (isExported && !this.isAboutOverlap)) return NOTHING;
    const all: Ways = { results: new Map(), complete: !this.attempts.view.graph.isAddressTaken(callee) };
    const include = ({ results, complete }: Ways): void => {
      for (const [construct, checked] of results)
        all.results.set(construct, combine(all.results.get(construct), checked));
      all.complete &&= complete;
    };
    const isHopeless = callers.some((caller) => !this.known.has(caller) && !this.isAffordable(caller));
    for (const caller of callers) {
      // With a way left out there is no proof, and only a race to be found.
      if (isHopeless || !all.complete) this.left = Math.min(this.left, WORK.fair);
      include(hasRace(all) ? NOTHING : this.through(caller));
    }
    if (isExported && all.complete)
      include(this.isAffordable(callee) ? this.evaluate(callee, 'calls from outside') : NOTHING);
    return all;
  }
}

export function askCallers(means: Means, line: Line, cost: number): Line {
  const [{ host }] = line.keys(),
    results = [...line.values()];
  if (host === means.attempts.view.program.main || results.every((one) => isSettled(one) && isProved(one))) return line;
  const climb = new Climb(means, line, cost, Math.max(...results.map((one) => WORK[prospectOf(one)])));
  const tried = [climb.fromMain()];
  let known = refined(line, tried[0]);
  if (!tried[0].complete && !hasRace(tried[0]) && [...known.values()].some(isOpen)) {
    tried.push(climb.above(host));
    known = refined(known, tried[1]);
  }
  // A race is no definite one if no way leads to it, or if it needs other arguments than every call in sight has.
  for (const [construct, checked] of known) {
    const seen = tried.flatMap(({ results }) => results.get(construct) ?? []);
    if (seen.length > 0 ? seen.every(isProved) : tried.some(({ complete }) => complete))
      known.set(construct, doubted(checked, { kind: seen.length > 0 ? 'calls-as-seen' : 'unreached' }));
  }
  return known;
}
