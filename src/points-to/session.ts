// What is worked out once for a program: the linked functions, and the solutions for its used and its unused code.
import type { IrFunction, Module, Program } from '../ir/syntax.js';
import type { LibraryEffect } from '../library/effect.js';
import { attempt } from './attempt.js';
import { Exposure } from './blocks.js';
import { Callees } from './callees.js';
import type { PointerFlowExtension } from './extension.js';
import { Hierarchy } from './hierarchy.js';
import type { Limits } from './limits.js';
import { Linker, Unreadable } from './link.js';
import { UnwrittenGlobals } from './never-written.js';
import type { Overlap } from './pointer-facts.js';
import { Solution } from './solution.js';
import { Solver } from './solver.js';
import { Symbols } from './symbols.js';
import { type PointerSummary, symbolsIn } from './unit-summary.js';

export class Session {
  readonly unwritten: UnwrittenGlobals;
  readonly hierarchy: Hierarchy;
  private readonly symbols: Symbols;
  private readonly callees: Callees;
  private readonly linker: Linker;
  /** `undefined` for one that failed. */
  private readonly solutions = new Map<'used' | 'unused', Solution | undefined>();
  private solveTime = 0;
  private questionTime = 0;

  constructor(
    private readonly program: Program,
    summaryOf: (module: Module) => PointerSummary,
    effects: (name: string) => LibraryEffect | undefined,
    extension: PointerFlowExtension,
    private readonly limits: Limits,
  ) {
    this.symbols = new Symbols(program, summaryOf);
    this.callees = new Callees(this.symbols, effects, extension);
    this.linker = new Linker(this.symbols, this.callees, limits.heaviestClone);
    this.hierarchy = new Hierarchy(this.symbols);
    this.unwritten = new UnwrittenGlobals(this.symbols, this.callees);
  }

  /** Asks the solution that covers `entry`, if there is one. */
  ask<Result>(entry: IrFunction | undefined, question: (solution: Solution) => Result): Result | undefined {
    const used = this.solved('used', (solver) => this.enterProgram(solver));
    const part = !used || !entry || used.reaches(entry) ? 'used' : 'unused';
    const solution = used && this.solved(part, (solver) => this.enterUnusedCode(solver, used));
    if (!solution) return undefined;
    const began = performance.now();
    const answered = attempt(Unreadable, () => ({ answer: question(solution) }));
    if (!answered) this.solutions.set(part, undefined);
    this.questionTime += performance.now() - began;
    return answered?.answer;
  }

  /** A function without a body may write anything, and one that writes only to its own frame nothing. */
  writesWithoutSolving(callee: IrFunction): Overlap | undefined {
    if (this.callees.ofFunction(callee).kind !== 'defined') return 'possible';
    return attempt(Unreadable, () => this.linker.of(callee))?.writes === 0 ? 'never' : undefined;
  }

  statistics(): Record<string, number> {
    if (this.solutions.size === 0) return {};
    const solvers = [...this.solutions.values()].flatMap((solution) => solution?.solver ?? []);
    const sum = (count: (solver: Solver) => number): number => solvers.reduce((total, one) => total + count(one), 0);
    return {
      'points-to solve ms': this.solveTime,
      'points-to questions ms': this.questionTime,
      'points-to steps': sum(({ graph }) => graph.steps),
      'points-to contexts': sum(({ calls }) => calls.instanceCount),
      'points-to merged sets': sum(({ memory }) => memory.groups.count),
      'points-to failures': this.solutions.size - solvers.length,
    };
  }

  private solved(part: 'used' | 'unused', enter: (solver: Solver) => void): Solution | undefined {
    if (this.solutions.has(part)) return this.solutions.get(part);
    const began = performance.now();
    const solution = attempt(Unreadable, () => {
      const solver = new Solver(this.symbols, this.callees, this.linker, this.limits);
      enter(solver);
      return new Solution(solver);
    });
    this.solutions.set(part, solution);
    this.solveTime += performance.now() - began;
    return solution;
  }

  private definedFunctions(): IrFunction[] {
    return this.symbols.all().filter((symbol): symbol is IrFunction => symbol.kind === 'function' && symbol.defined);
  }

  private enterProgram(solver: Solver): void {
    const { main, constructors, destructors } = this.program;
    const entries = main ? [main] : this.definedFunctions().filter(({ linkage }) => linkage === 'external');
    for (const entry of [...constructors, ...entries, ...destructors]) solver.enter(entry, Exposure.Callers, !main);
    if (!main) solver.exposeGlobals();
  }

  /** Code that is never called is analysed apart, like a library, so that it cannot blur the facts about the rest. */
  private enterUnusedCode(solver: Solver, used: Solution): void {
    const unused = this.definedFunctions().filter((entry) => !used.reaches(entry));
    const named = new Set<unknown>();
    for (const entry of unused) {
      for (const name of symbolsIn(this.symbols.constraintsOf(entry))) {
        if (name !== entry.name) named.add(this.program.resolve(entry.module, name));
      }
    }
    solver.exposeGlobals(true);
    for (const entry of unused) if (!named.has(entry)) solver.enter(entry, Exposure.Callers, false);
  }
}
