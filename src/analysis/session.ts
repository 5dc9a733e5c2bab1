// What is worked out once for a program, and one attempt to check some of its constructs from one starting point.
import { CallGraph } from '../cfg/call-graph.js';
import { checkRegion, type Checked } from '../checks/region.js';
import type { Effort } from '../dependence/solver.js';
import { withoutRepeats } from '../facts/fact.js';
import { IrError } from '../ir/error.js';
import type { Instruction, IrFunction, Program } from '../ir/syntax.js';
import type { LibraryEffect } from '../library/effect.js';
import { effectOf } from '../library/table.js';
import { severity } from '../model/merge.js';
import type { AnalysisOptions } from '../model/options.js';
import { buildModel, type Built } from '../openmp/build-model.js';
import { reasonFor } from '../openmp/constructs/teams.js';
import { findConstructs, type Construct } from '../openmp/find-constructs.js';
import { openMpPointerFlow } from '../openmp/pointer-flow.js';
import { analysePointers } from '../points-to/analyse.js';
import type { PointerFacts } from '../points-to/pointer-facts.js';
import { summarisePointers } from '../points-to/unit-summary.js';
import { sourceProvider } from '../source/provider.js';
import { OverBudget } from '../symbolic/budget.js';
import type { Environment } from '../symbolic/machine.js';
import { forgetConditions } from '../terms/condition.js';
import { forgetTerms } from '../terms/term.js';
import { assertionsFor } from './assertion-scope.js';

export interface Start {
  root: IrFunction;
  only?: Instruction;
  stepBudget: number;
  sideCallBudget: number;
  /** For each construct. */
  sampleBudget: number;
}

export interface Attempt {
  /** For the constructs that were reached. */
  checked: Map<Construct, Checked>;
  skipped: Built['skipped'];
  /** Why evaluation did not get to the end. */
  failure: string | undefined;
}

export function unknown(reason: string): Checked {
  return { verdict: 'unknown', reason, assumptions: [], findings: [] };
}

/** For a construct that is reached in several contexts. */
export function combine(left: Checked | undefined, right: Checked): Checked {
  if (left === undefined) return right;
  const worse = severity(right.verdict) > severity(left.verdict) ? right : left;
  return {
    ...worse,
    reason: worse.reason ?? left.reason ?? right.reason,
    findings: [...left.findings, ...right.findings],
    deadlocks: [...(left.deadlocks ?? []), ...(right.deadlocks ?? [])],
    assumptions: withoutRepeats([...left.assumptions, ...right.assumptions]),
  };
}

/** A fault of our own costs the constructs at hand their verdict, and nothing else. */
function failureOf(error: unknown): string {
  if (error instanceof IrError || process.env.OMPCHECK_DEBUG !== undefined) return reasonFor(error);
  try {
    return reasonFor(error);
  } catch {
    return `internal error: ${error instanceof Error ? error.message : String(error)}`;
  }
}

export class Session {
  readonly graph: CallGraph;
  readonly constructs: Construct[];
  readonly effort: Effort = { queries: 0, samples: 0 };
  readonly statistics = { 'evaluate ms': 0, 'check ms': 0, 'deadlocks ms': 0, 'evaluation steps': 0 };
  /** The tasks that were met inside a region, and so need no verdict of their own. */
  readonly enclosedTasks = new Set<object>();
  private facts: PointerFacts | undefined;

  constructor(
    readonly program: Program,
    readonly options: AnalysisOptions,
  ) {
    this.graph = new CallGraph(program);
    this.constructs = findConstructs(this.graph, this.isUserCode, sourceProvider);
  }

  private readonly isUserCode = (file: string): boolean =>
    !this.options.systemFolders.some((folder) => file.startsWith(folder.endsWith('/') ? folder : `${folder}/`));

  /** A measure of the time spent that does not depend on the machine. */
  get work(): number {
    return this.statistics['evaluation steps'] + 4 * this.effort.samples;
  }

  private ownRow(name: string): LibraryEffect | undefined {
    return Object.hasOwn(this.options.functions, name) ? this.options.functions[name] : undefined;
  }

  private effectOf({ name, defined, subprogram }: IrFunction): LibraryEffect | undefined {
    const own = this.ownRow(name) ?? this.ownRow(name.replace(/_$/, '')) ?? this.ownRow(subprogram?.name ?? name),
      row = effectOf(name);
    return own ?? (!defined || row?.replacesBody === true ? row : undefined);
  }

  private environment({ root, only, sideCallBudget }: Start): Environment {
    const { program } = this,
      rows = (name: string): LibraryEffect | undefined => {
        const own = this.ownRow(name);
        return own === undefined ? effectOf(name) : { ...own, replacesBody: true };
      };
    let facts: PointerFacts | undefined;
    return {
      program,
      sideCallBudget,
      isUserCode: this.isUserCode,
      fromStart: root === program.main && only === undefined,
      effectOf: (callee) => this.effectOf(callee),
      pointerFacts: () =>
        (facts ??= (this.facts ??= analysePointers(program, summarisePointers, rows, openMpPointerFlow)).startingAt(root)),
    };
  }

  private check(built: Built, construct: Construct, sampleBudget: number): Checked | undefined {
    const steps = built.instances.get(construct.mark) ?? [],
      { host, position } = construct;
    const regions =
      construct.kind === 'task'
        ? steps.length > 0
          ? [built.root]
          : []
        : steps.filter((step) => step.kind === 'team' || step.kind === 'loop');
    const place = { ...position, function: host.subprogram?.name ?? host.name };
    return regions.reduce((sum: Checked | undefined, region) => {
      try {
        const asserted = assertionsFor(this.options.assertions, construct, region, this.constructs);
        const options = { ...this.options, asserted, sampleBudget };
        return combine(sum, checkRegion(region, place, built.bases, options, this.effort, this.statistics));
      } catch (error) {
        return combine(sum, unknown(failureOf(error)));
      }
    }, undefined);
  }

  attempt(start: Start, constructs: readonly Construct[]): Attempt {
    forgetTerms();
    forgetConditions();
    const began = performance.now(),
      checked = new Map<Construct, Checked>();
    let built: Built;
    try {
      built = buildModel(this.environment(start), this.graph, { ...start, constructs }, sourceProvider);
    } catch (error) {
      if (error instanceof OverBudget) this.statistics['evaluation steps'] += start.stepBudget;
      return { checked, skipped: new Set([undefined]), failure: failureOf(error) };
    } finally {
      this.statistics['evaluate ms'] += performance.now() - began;
    }
    const evaluated = performance.now();
    for (const mark of built.enclosedTasks) this.enclosedTasks.add(mark);
    for (const construct of constructs) {
      const result = this.check(built, construct, start.sampleBudget);
      if (result !== undefined) checked.set(construct, result);
    }
    this.statistics['check ms'] += performance.now() - evaluated;
    this.statistics['evaluation steps'] += built.steps;
    return { checked, skipped: built.skipped, failure: undefined };
  }
}
