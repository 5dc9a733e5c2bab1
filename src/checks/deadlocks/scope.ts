// What the deadlock checks of one region share: its synchronisation, the solver, and the form of what they find.
import { Survival } from '../../concurrency/survival.js';
import { solve, type Effort, type Outcome } from '../../dependence/solver.js';
import { teamOf, type Bases } from '../../model/model.js';
import type { PathStep } from '../../model/results.js';
import type { Barrier, AcquireRelease, Loop, Root, Step, Team, Worksharing } from '../../model/steps.js';
import { equal } from '../../terms/compare.js';
import { testsIn, type Condition, type Test } from '../../terms/condition.js';
import { variablesIn, type Substitution } from '../../terms/substitute.js';
import { constant, isConstant, type Term } from '../../terms/term.js';
import { existenceOf, relevantTo } from '../existence.js';
import { Branches, type Waypoint } from './branches.js';

export interface Deadlock {
  rule: 'barrier-deadlock' | 'lock-deadlock' | 'worksharing-mismatch';
  variable: string;
  /** What is wrong, to follow "deadlock: ". */
  summary: string;
  /** The step at fault comes first. */
  places: Waypoint[];
  /** What would make the code safe. Without it the finding is definite, and `witness` is shown. */
  doubt: string | undefined;
  witness: string;
  likelihood: number;
  paths: PathStep[][];
  help: string;
}

export type Answer = Outcome & { doubt?: string };

/** Whether the model does not know the value, or lets it be more than the runtime would. */
export function isVague(term: Term): boolean {
  return term.opaque || variablesIn([term]).some(({ family }) => family.role === 'schedule' && family.max === 1);
}

/** "'a' and 'b'", if the source has names for the unknown values in the terms. */
export function namesIn(terms: readonly Term[]): string | undefined {
  const names = new Set(variablesIn(terms).flatMap(({ family }) => (family.pointer ? [] : (family.name?.() ?? []))));
  return names.size === 0
    ? undefined
    : [...names]
        .slice(0, 3)
        .map((name) => `'${name}'`)
        .join(', ')
        .replace(/, ([^,]*)$/, ' and $1');
}

export class Scope<Region extends Team | Root = Team | Root> {
  /** Those that bind to the region's own team. */
  readonly barriers: Barrier[];
  readonly constructs: AcquireRelease[];
  /** The loop of each worksharing construct. */
  readonly loops = new Map<Worksharing | undefined, Loop>();
  readonly survival: Survival;
  private knownBranches: Branches | undefined;

  /** `steps` are those of the region, other than its accesses. */
  constructor(
    readonly region: Region,
    readonly steps: readonly Step[],
    readonly bases: Bases,
    readonly effort: Effort,
  ) {
    this.barriers = steps.filter((step): step is Barrier => step.kind === 'barrier' && teamOf(step) === region);
    this.constructs = steps.filter(
      (step): step is AcquireRelease =>
        step.kind === 'enter' &&
        (step.what === 'single' ||
          step.worksharing?.construct === 'for' ||
          step.worksharing?.construct === 'sections') &&
        teamOf(step) === region,
    );
    for (const step of steps.toReversed())
      if (step.kind === 'loop' && step.worksharing !== undefined) this.loops.set(step.worksharing, step);
    this.survival = new Survival(region);
  }

  get branches(): Branches {
    return (this.knownBranches ??= new Branches(this.region, this.constructs, this.loops));
  }

  /** The number of threads that the program asks for, if it is a constant. */
  get requested(): number | undefined {
    const region: Team | Root = this.region,
      most = region.kind === 'team' ? region.most : undefined;
    return most !== undefined && isConstant(most) ? most.constant : undefined;
  }

  existence(step: Step, view?: Substitution): Condition[] {
    return existenceOf(step, this.effort).map((condition) => view?.condition(condition) ?? condition);
  }

  solve(essential: Condition[], background: Condition[]): Outcome {
    return solve({ essential, background: relevantTo(essential, background) }, this.effort);
  }

  /** Like `solve`, with a witness in the team that the program asks for, or else in a small one. */
  ask(essential: Condition[], background: Condition[]): Answer {
    const outcome = this.solve(essential, background),
      { requested, region } = this,
      size = requested ?? 2;
    if (outcome.kind === 'none' || (outcome.kind === 'witness' && outcome.values.term(region.size) === size))
      return outcome;
    const usual = this.solve([...essential, equal(region.size, constant(size))], background);
    if (usual.kind === 'witness') return usual;
    return requested === undefined ? outcome : { ...outcome, doubt: `the team gets all ${requested} threads` };
  }

  /** The tests of unknown data in a condition about the step. Loops are trusted to run. */
  private dataTests(condition: Condition, step: Step): Test[] {
    return [...testsIn(condition)].filter((test) => isVague(test.term) && !this.branches.isRoutine(test, step));
  }

  /** What would keep threads from meeting the condition, if it rests on data. */
  doubt(condition: Condition, step: Step): string | undefined {
    const tests = this.dataTests(condition, step),
      names = namesIn(tests.map(({ term }) => term));
    if (tests.length === 0) return undefined;
    return `${names ? `the values of ${names} never lead` : 'the data never leads'} a thread along this path`;
  }
}
