// The points-to analysis of a program, from the summaries of its units. Nothing is computed until an answer needs it.
import type { IrFunction, IrGlobal, Module, Program } from '../ir/syntax.js';
import type { LibraryEffect } from '../library/effect.js';
import type { Node } from './blocks.js';
import type { PointerFlowExtension } from './extension.js';
import type { Arguments } from './instances.js';
import { defaultLimits, type Limits } from './limits.js';
import { overlapOf, worst } from './overlap.js';
import type { Displacement, Overlap, PointerFacts, Site, Targets, Writers } from './pointer-facts.js';
import { Session } from './session.js';
import type { Solution } from './solution.js';
import type { PointerSummary } from './unit-summary.js';

/** `summaryOf` is called at most once for each unit. Only a question reads a body, and only one that it names. */
export function analysePointers(
  program: Program,
  summaryOf: (module: Module) => PointerSummary,
  effects: (name: string) => LibraryEffect | undefined,
  extension: PointerFlowExtension,
  limits: Partial<Limits> = {},
): PointerFacts {
  return new Facts(new Session(program, summaryOf, effects, extension, { ...defaultLimits, ...limits }), undefined);
}

/** How targets are found from one of the arguments of the call to `entry` that is running. */
interface FromArgument {
  entry: IrFunction;
  index: number;
  loads: readonly Displacement[];
}

/** A set that is computed on first use. */
class Answer implements Targets {
  private node: Node | undefined;
  private readonly parts = new Map<Arguments, Node[]>();

  constructor(
    readonly id: number,
    private readonly compute: (solution: Solution) => Node,
    readonly from?: FromArgument,
  ) {}

  all(solution: Solution): Node {
    return (this.node ??= this.compute(solution));
  }

  /** The part of it that comes from one argument of one call. */
  part(solution: Solution, args: Arguments, index: number): Node {
    const known = this.parts.get(args) ?? [];
    this.parts.set(args, known);
    const loads = this.from?.loads ?? [];
    return (known[index] ??= loads.reduce((node, at) => solution.load(node, at), solution.settle([args.at(index, 0)])));
  }
}

/** The sets that the two can be at one time: a pair for each call that decides them, or else both as a whole. */
function casesOf(solution: Solution, left: Answer, right: Answer): [Node, Node][] {
  const [ours, theirs] = [left.from, right.from];
  const pairs =
    ours && ours.entry === theirs?.entry
      ? solution.pairsFor(ours.entry, [ours.index, theirs.index], ours.loads.length + theirs.loads.length === 0)
      : [];
  if (pairs.length === 0) return [[left.all(solution), right.all(solution)]];
  return pairs.map(({ args, indices }) => [
    left.part(solution, args, indices[0]),
    right.part(solution, args, indices[1]),
  ]);
}

class Facts implements PointerFacts {
  private readonly locals = new Map<IrFunction, Map<number, Answer>>();
  private answerCount = 0;

  constructor(
    private readonly session: Session,
    private readonly entry: IrFunction | undefined,
  ) {}

  startingAt(entry: IrFunction): PointerFacts {
    return new Facts(this.session, entry);
  }

  ofLocal(owner: IrFunction, local: number): Answer {
    const known = this.locals.get(owner) ?? new Map<number, Answer>();
    const answer = known.get(local) ?? this.answer((solution) => solution.ofLocal(owner, local));
    this.locals.set(owner, known.set(local, answer));
    return answer;
  }

  ofParameter(entry: IrFunction, index: number): Targets {
    return this.answer((solution) => this.ofLocal(entry, index).all(solution), { entry, index, loads: [] });
  }

  ofGlobal(global: IrGlobal): Targets {
    return this.answer((solution) => solution.ofGlobal(global));
  }

  ofAllocation(site: Site, calls: readonly Site[]): Targets {
    return this.answer((solution) => solution.ofAllocation(site, calls));
  }

  load(targets: Targets, at: Displacement): Targets {
    const holder = targets as Answer;
    const from = holder.from && { ...holder.from, loads: [...holder.from.loads, at] };
    return this.answer((solution) => solution.load(holder.all(solution), at), from);
  }

  overlap(leftTargets: Targets, rightTargets: Targets): Overlap {
    const [left, right] = [leftTargets as Answer, rightTargets as Answer];
    return this.ask('possible', (solution) => {
      const [ours, theirs] = [left, right].map((answer) => solution.extentOf(answer.all(solution)));
      const overall = overlapOf(ours, theirs);
      if (overall === 'never' || ours.isEmpty) return overall;
      const cases = casesOf(solution, left, right).map((nodes) => nodes.map((node) => solution.extentOf(node)));
      // A call that passes null for both says nothing about the others.
      return worst(cases.map(([one, two]) => (one.isEmpty ? 'never' : overlapOf(one, two))));
    });
  }

  isSeenToOverlap(left: Targets, right: Targets): boolean {
    return this.ask(false, (solution) =>
      casesOf(solution, left as Answer, right as Answer).some(([one, two]) => {
        const extent = solution.extentOf(one);
        // One value that is passed twice meets itself, however little is known of it.
        return one === two ? !extent.isEmpty && one !== solution.anything : extent.meets(solution.extentOf(two));
      }),
    );
  }

  ownsTargets(from: Targets, at: Displacement): Overlap {
    return this.about(from, 'possible', (solution, node) => solution.ownsTargets(node, at));
  }

  functions(targets: Targets): IrFunction[] | undefined {
    return this.about(targets, undefined, (solution, node) => solution.functions(node));
  }

  overriders(className: string, slot: number): IrFunction[] {
    return this.session.hierarchy.overriders(className, slot);
  }

  invokers(signature: string): IrFunction[] {
    return this.session.hierarchy.invokers(signature);
  }

  writersOf(targets: Targets, at: Displacement, size: number): Writers | undefined {
    return this.about(targets, undefined, (solution, node) => solution.writersOf(node, at, size));
  }

  mayMeet(
    left: Targets,
    leftAt: Displacement,
    leftSize: number,
    right: Targets,
    rightAt: Displacement,
    rightSize: number,
  ): boolean {
    return this.about(left, true, (solution, node) =>
      solution.mayMeet(node, leftAt, leftSize, (right as Answer).all(solution), rightAt, rightSize),
    );
  }

  atStart(targets: Targets): boolean {
    return this.about(targets, false, (solution, node) => solution.atStart(node));
  }

  neverWritten(global: IrGlobal): boolean {
    return this.session.unwritten.has(global);
  }

  mayWrite(callee: IrFunction, targets: Targets, at: Displacement, size: number): Overlap {
    const cheap = this.session.writesWithoutSolving(callee);
    return cheap ?? this.about(targets, 'possible', (solution, node) => solution.mayWrite(callee, node, at, size));
  }

  isCoarse(targets: Targets): boolean {
    return this.about(targets, true, (solution, node) => solution.isCoarse(node));
  }

  statistics(): Record<string, number> {
    return this.session.statistics();
  }

  private answer(compute: (solution: Solution) => Node, from?: FromArgument): Answer {
    return new Answer(this.answerCount++, compute, from);
  }

  private about<Result>(
    targets: Targets,
    unknown: Result,
    question: (solution: Solution, node: Node) => Result,
  ): Result {
    return this.ask(unknown, (solution) => question(solution, (targets as Answer).all(solution)));
  }

  private ask<Result>(unknown: Result, question: (solution: Solution) => Result): Result {
    return this.session.ask(this.entry, question) ?? unknown;
  }
}
