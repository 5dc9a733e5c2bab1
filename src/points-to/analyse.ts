// The points-to analysis of a program, from the summaries of its units. Nothing is computed until an answer needs it.
import type { IrFunction, IrGlobal, Module, Program } from '../ir/syntax.js';
import type { LibraryEffect } from '../library/effect.js';
import type { Node } from './blocks.js';
import type { PointerFlowExtension } from './extension.js';
import { defaultLimits, type Limits } from './limits.js';
import { overlapOf, worst } from './overlap.js';
import type { Displacement, Overlap, PointerFacts, Site, Targets } from './pointer-facts.js';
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

const mostComparedCalls = 500;

/** A set that is computed on first use. */
class Answer implements Targets {
  private node: Node | undefined;
  private parts: Node[] | undefined;

  /** `byCall` is for targets that depend on which call to `entry` is running: it gives a set for each, or none. */
  constructor(
    readonly id: number,
    private readonly compute: (solution: Solution) => Node,
    readonly byCall?: { entry: IrFunction; split: (solution: Solution) => Node[] },
  ) {}

  all(solution: Solution): Node {
    return (this.node ??= this.compute(solution));
  }

  each(solution: Solution): Node[] {
    return (this.parts ??= this.byCall?.split(solution) ?? []);
  }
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
    const split = (solution: Solution): Node[] => {
      const calls = solution.callsTo(entry);
      if (calls.length < 2 || calls.length > mostComparedCalls) return [];
      return calls.map((args) => solution.settle([args.at(index, 0)]));
    };
    return this.answer((solution) => this.ofLocal(entry, index).all(solution), { entry, split });
  }

  ofGlobal(global: IrGlobal): Targets {
    return this.answer((solution) => solution.ofGlobal(global));
  }

  ofAllocation(site: Site, calls: readonly Site[]): Targets {
    return this.answer((solution) => solution.ofAllocation(site, calls));
  }

  load(targets: Targets, at: Displacement): Targets {
    const from = targets as Answer;
    const split = (solution: Solution): Node[] => from.each(solution).map((one) => solution.load(one, at));
    const byCall = from.byCall && { entry: from.byCall.entry, split };
    return this.answer((solution) => solution.load(from.all(solution), at), byCall);
  }

  overlap(leftTargets: Targets, rightTargets: Targets): Overlap {
    const [left, right] = [leftTargets as Answer, rightTargets as Answer];
    return this.ask('possible', (solution) => {
      const [ours, theirs] = [left, right].map((answer) => solution.extentOf(answer.all(solution)));
      const overall = overlapOf(ours, theirs);
      if (overall === 'never' || ours.isEmpty || !left.byCall || left.byCall.entry !== right.byCall?.entry)
        return overall;
      const [lefts, rights] = [left, right].map((answer) => answer.each(solution).map((one) => solution.extentOf(one)));
      // A call that passes null for both says nothing about the others.
      return lefts.length === 0
        ? overall
        : worst(lefts.map((one, call) => (one.isEmpty ? 'never' : overlapOf(one, rights[call]))));
    });
  }

  ownsTargets(from: Targets, at: Displacement): Overlap {
    return this.about(from, 'possible', (solution, node) => solution.ownsTargets(node, at));
  }

  functions(targets: Targets): IrFunction[] | undefined {
    return this.about(targets, undefined, (solution, node) => solution.functions(node));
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

  private answer(compute: (solution: Solution) => Node, byCall?: Answer['byCall']): Answer {
    return new Answer(this.answerCount++, compute, byCall);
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
