// One attempt to check some constructs from one starting point: evaluates the code, and checks the model.
import type { CallGraph } from '../cfg/call-graph.js';
import { checkRegion, type Checked } from '../checks/region.js';
import type { Effort } from '../dependence/solver.js';
import { IrError } from '../ir/error.js';
import type { Instruction, IrFunction, IrSymbol, Program } from '../ir/syntax.js';
import { stepsIn } from '../model/model.js';
import { buildModel, type Built } from '../openmp/build-model.js';
import type { WholeModel } from '../openmp/builder.js';
import { causeOf } from '../openmp/constructs/teams.js';
import type { Construct } from '../openmp/find-constructs.js';
import type { PointerFacts } from '../points-to/pointer-facts.js';
import { sourceProvider } from '../source/provider.js';
import { OverBudget } from '../symbolic/budget.js';
import { BEGIN_CATCH } from '../symbolic/languages/cxx/exceptions.js';
import type { Alone, Environment } from '../symbolic/machine.js';
import { forgetConditions } from '../terms/condition.js';
import { forgetTerms } from '../terms/term.js';
import { assertionsFor } from './assertion-scope.js';
import { combine, unknown } from './checked.js';
import type { ProgramIndex } from './program-index.js';

export interface Start {
  root: IrFunction;
  only?: Instruction;
  host?: Environment['host'];
  trusts?: Environment['trusts'];
  stepBudget: number;
  sideCallBudget: Environment['sideCallBudget'];
  /** For each construct. */
  sampleBudget: number;
}

export interface Attempt {
  /** For the constructs that were reached. */
  checked: Map<Construct, Checked>;
  /** The work that each of those took. */
  costs: Map<Construct, number>;
  skipped: Built['skipped'];
  handedOn: Built['handedOn'];
  entryReads: Built['entryReads'];
  /** The result for what evaluation did not get to, if it did not get to the end. */
  failure: Checked | undefined;
}

/** The program as one query sees it. */
export interface View {
  program: Program;
  graph: CallGraph;
  pointers(): PointerFacts;
  /** For a symbol that is read without being resolved by its name. */
  /** The symbol of this name that units share, if any unit has it. */
  external(name: string): IrSymbol | undefined;
  noteRead(symbol: IrSymbol): void;
}

/** In steps of the evaluator: what a sample of the solver costs, and what it takes to make one step of the model. */
const SAMPLE_WORK = 4,
  MODEL_STEP_WORK = 4;

/** How large a function may be whose stores give an invariant, and the steps for it and for each of its calls. */
const WRITER = { blocks: 400, steps: 8_000, perCall: 300 };

/** A fault of our own costs the constructs at hand their verdict, and nothing else. */
export function failureOf(error: unknown): Checked {
  try {
    const { reason, limit } = causeOf(error);
    return unknown(reason, limit);
  } catch {
    if (error instanceof IrError || process.env.OMPCHECK_DEBUG !== undefined) throw error;
    return unknown(`internal error: ${error instanceof Error ? error.message : String(error)}`);
  }
}

export class Attempts {
  private readonly effort: Effort = { queries: 0, samples: 0 };
  private readonly counts = { 'evaluate ms': 0, 'check ms': 0, 'deadlocks ms': 0, 'evaluation steps': 0 };

  constructor(
    private readonly index: ProgramIndex,
    readonly view: View,
    private readonly onCheck: (construct: Construct) => void,
  ) {}

  /** A measure of the time spent that does not depend on the machine. */
  get work(): number {
    return this.counts['evaluation steps'] + SAMPLE_WORK * this.effort.samples;
  }

  get statistics(): Record<string, number> {
    return { ...this.counts, 'solver queries': this.effort.queries, 'isl samples': this.effort.samples };
  }

  private environment({ root, only, host, trusts = 'language', sideCallBudget }: Start): Environment {
    const { index } = this,
      { program, graph, pointers, noteRead, external } = this.view,
      fromStart = root === program.main && only === undefined;
    for (const entry of [root, ...(fromStart ? program.constructors : [])]) noteRead(entry);
    let facts: PointerFacts | undefined;
    const evaluated = new Map<IrFunction, Alone | undefined>();
    const environment: Environment = {
      program,
      alone: (source) => {
        if (!evaluated.has(source)) evaluated.set(source, this.alone(environment, root, source));
        return evaluated.get(source);
      },
      sideCallBudget,
      isUserCode: index.isUserCode,
      fromStart,
      host,
      trusts,
      effectOf: (callee) => index.effectOf(callee),
      external,
      usersOf: (symbol) => {
        const users = graph.usersOf(symbol);
        users.forEach(noteRead);
        return users;
      },
      pointerFacts: () => (facts ??= pointers().startingAt(root)),
    };
    return environment;
  }

  /** Evaluates a function that stores to what a region under `root` reads. */
  private alone(outer: Environment, root: IrFunction, source: IrFunction): Alone | undefined {
    const { graph, noteRead } = this.view;
    noteRead(source);
    if (source.blockCount > WRITER.blocks) return undefined;
    const environment = {
      ...outer,
      fromStart: false,
      host: undefined,
      keepsStores: true,
      sideCallBudget: (): number => WRITER.perCall,
    };
    try {
      const { machine, skipped, steps } = buildModel(
          environment,
          graph,
          { root: source, constructs: [], stepBudget: WRITER.steps },
          sourceProvider,
        ),
        leading = graph.ancestorsOf([root]),
        isCalledBack = skipped.size > 0 && [...leading].some((callee) => graph.isAddressTaken(callee)),
        // An object whose constructor throws does not come to be.
        isLeftEarly = machine.throwers > 0 && graph.mentions(BEGIN_CATCH) && !/C[12]E/.test(source.name);
      this.counts['evaluation steps'] += steps;
      return { machine, isInterruptible: (leading.has(source) && source !== root) || isCalledBack || isLeftEarly };
    } catch (error) {
      return void failureOf(error);
    }
  }

  private check(built: Built, construct: Construct, { sampleBudget }: Start, attempt: Attempt): void {
    const { index, effort } = this,
      { host, position, kind, mark, wrapper, kernel } = construct,
      steps = built.instances.get(mark) ?? [];
    if (steps.length === 0) return;
    const regions =
      kind === 'task' ? [built.root] : steps.filter((step) => step.kind === 'team' || step.kind === 'loop');
    const name = host.subprogram?.name ?? host.name,
      place = {
        ...position,
        function: name,
        ...(wrapper && { function: kernel?.function ?? name, wrapper: { ...wrapper, function: name } }),
      };
    this.onCheck(construct);
    for (const region of regions) {
      const { samples } = effort;
      let checked: Checked;
      try {
        const asserted = assertionsFor(index.options.assertions, position, region, (file) => index.extentsIn(file));
        checked = checkRegion(
          region,
          place,
          built.bases,
          { ...index.options, asserted, sampleBudget },
          effort,
          this.counts,
        );
      } catch (error) {
        checked = failureOf(error);
      }
      attempt.checked.set(construct, combine(attempt.checked.get(construct), checked));
      attempt.costs.set(
        construct,
        MODEL_STEP_WORK * [...stepsIn(region)].length + SAMPLE_WORK * (effort.samples - samples),
      );
    }
  }

  /** The model of all that a function does, unless that cannot be followed within the budget. */
  wholeModel(root: IrFunction, whole: WholeModel, stepBudget: number): Built | undefined {
    forgetTerms();
    forgetConditions();
    const environment = this.environment({ root, stepBudget, sideCallBudget: () => 0, sampleBudget: 0 });
    try {
      return buildModel(environment, this.view.graph, { root, constructs: [], stepBudget, whole }, sourceProvider);
    } catch (error) {
      return void failureOf(error);
    }
  }

  /** All of `observed` are in the model, so that a result does not depend on which of them are `wanted`. */
  run(start: Start, observed: readonly Construct[], wanted = observed): Attempt {
    forgetTerms();
    forgetConditions();
    const began = performance.now(),
      attempt: Attempt = {
        checked: new Map(),
        costs: new Map(),
        skipped: new Set([undefined]),
        handedOn: [],
        entryReads: () => [],
        failure: undefined,
      };
    let built: Built;
    try {
      built = buildModel(this.environment(start), this.view.graph, { ...start, constructs: observed }, sourceProvider);
    } catch (error) {
      if (error instanceof OverBudget) this.counts['evaluation steps'] += start.stepBudget;
      return { ...attempt, failure: failureOf(error) };
    } finally {
      this.counts['evaluate ms'] += performance.now() - began;
    }
    const evaluated = performance.now();
    for (const construct of wanted) this.check(built, construct, start, attempt);
    this.counts['check ms'] += performance.now() - evaluated;
    this.counts['evaluation steps'] += built.steps;
    return { ...attempt, skipped: built.skipped, handedOn: built.handedOn, entryReads: built.entryReads };
  }
}
