// Collects the steps of the model while the evaluator runs, and keeps the runtime's own state.
import type { CallGraph } from '../cfg/call-graph.js';
import type { IrFunction } from '../ir/syntax.js';
import type {
  Access,
  AcquireRelease,
  Barrier,
  Branch,
  Container,
  ExclusionKind,
  Root,
  Worksharing,
  Site,
  Step,
  Team,
} from '../model/steps.js';
import type { Point } from '../symbolic/frame.js';
import type { CallPoint } from '../symbolic/hooks.js';
import type { Machine } from '../symbolic/machine.js';
import type { Memory, TeamWrites } from '../symbolic/memory.js';
import { WriteSet, type GuessedWrites, type Write } from '../symbolic/writes.js';
import { FALSE, TRUE, and, without, type Condition } from '../terms/condition.js';
import { ZERO, type UninterpretedFunction, type Term } from '../terms/term.js';
import { runtimeNames, type RuntimeArguments, type RuntimeFunction, type RuntimeOperation } from './abi.js';
import type { RegionEffort } from './effort.js';
import type { EvaluatedSource } from './source-provider.js';

/** What a call into the runtime does. Returns the result, if there is one that matters. */
export type Handler<Name extends RuntimeOperation> = (
  builder: Builder,
  at: CallPoint,
  args: RuntimeArguments<Name, Term>,
  called: RuntimeFunction,
) => Term | undefined | void;

export type Handlers = { [Name in RuntimeOperation]?: Handler<Name> };

export type PositionalHandler = (builder: Builder, at: CallPoint, args: Term[]) => Term | undefined | void;

/** For a call whose arguments do not matter. */
export type PlainHandler = (builder: Builder, at: CallPoint) => Term | undefined | void;

/** One evaluation of a team's body. */
export interface TeamRun {
  team: Team | Root;
  outer: TeamRun | undefined;
  entry: Memory;
  /** What other threads may write, which is a guess until the run ends. */
  shared: GuessedWrites;
  sharedUnderLocks: GuessedWrites;
  lockedWrites: Write[];
  shares: Pick<TeamWrites, 'chunks' | 'chosen'>;
}

/** A worksharing construct whose loop is yet to come: in `container`, after `skip` loops of the runtime's. */
export interface Pending {
  worksharing: Worksharing;
  container: Container;
  skip: number;
  /** Once a loop has come, the paths that have missed it. An `if` clause on `simd` makes two versions of the loop. */
  paths?: Condition;
  /** When the construct is reached. */
  guard: Condition;
  /** Whether this thread gets the last iteration of a dynamic schedule. */
  isLast?: Term;
}

/** What a checkpoint saves. It is replaced, never changed. */
export interface State {
  container: Container;
  run: TeamRun;
  observing: boolean;
  /** Of the outermost region that is observed, unless that is a `simd` loop. */
  effort: RegionEffort | undefined;
  /** The thread that runs the code, which in a task is not the team's `thread`. */
  thread: Term;
  /** When tasks made here are undeferred because they are inside a `final` one. */
  final: Condition;
  locks: number;
  /** The takings of locks that are not observed, while no code has run that may release them. They are in no tree. */
  heldOutside: readonly AcquireRelease[];
  pending: Pending | undefined;
  /** The `distribute` whose chunk an inner team is given. */
  distribute: Worksharing | undefined;
  /** From a `num_threads` or `num_teams` clause, for the next team. */
  requested: Term | undefined;
  /** From a `thread_limit` clause, for the teams inside the league. */
  threadLimit: Term | undefined;
  /** In a `target` region: the team that met it, which the runtime's queries there do not see. */
  host?: TeamRun;
  /** The address of the current task's control variables. */
  controls: Term;
  /** How to run the next call of an outlined function, which the compiler makes itself when an `if` clause is false. */
  direct: ((at: CallPoint, callee: IrFunction, args: Term[]) => void) | undefined;
  /** The numbers of iterations in the doacross nest. */
  doacrossExtents: readonly Term[];
  /** The reduction whose results are being combined. */
  reduction: Term | undefined;
  /** For each open taskgroup, the originals of its reductions. */
  taskReductions: readonly { address: Term; size: Term }[][];
  /** The call that has launched a kernel whose body is yet to come, with its arguments. */
  launch: DeviceCall | undefined;
  device: Access['device'];
}

/** The addresses of the arrays in which the compiler describes the list items of a directive, and their length. */
export type MapList = Record<'count' | 'bases' | 'starts' | 'sizes' | 'types' | 'names' | 'mappers', Term>;

export interface DeviceCall {
  at: CallPoint;
  device: Term;
  list: MapList;
}

/** Asks for a model of all that a function does, and not only of its regions. */
export interface WholeModel {
  /** The functions that must be reached, whatever that costs. */
  goals: IrFunction[];
  /** The steps that may go into a call that leads to none of them. */
  callBudget: number;
  /**
   * The serial code only has to give the goals their values, so its calls are hardly followed, and what follows is not.
   */
  isForGoalsAlone?: boolean;
  /** The body to evaluate in the place of this one. */
  rewrite?(code: IrFunction): IrFunction;
}

type Placement = 'parent' | 'index' | 'guard' | 'site' | 'branch';
type Unplaced<Kind> = Kind extends Step ? Omit<Kind, Placement> : never;

export class Builder {
  state: State;
  branch: Branch | undefined;
  /** The steps that stand for wanted constructs. Those of passes that were taken back stay, but are in no tree. */
  readonly marks = new Map<Step, object>();
  /** Blocks that only pass arguments to the runtime. */
  readonly internal = new Set<UninterpretedFunction>();
  /** The threads' copies of the variables in task reductions. */
  readonly reductionCopies = new Set<UninterpretedFunction>();
  private readonly called = new Map<RuntimeOperation, boolean>();

  /** `wanted` holds the marks of the constructs to observe. */
  constructor(
    readonly machine: Machine,
    readonly source: EvaluatedSource,
    private readonly graph: CallGraph,
    readonly root: Root,
    readonly wanted: ReadonlySet<object>,
    run: TeamRun,
    observing: boolean,
    readonly whole?: WholeModel,
  ) {
    this.state = {
      container: root,
      run,
      observing,
      effort: undefined,
      thread: root.thread,
      final: FALSE,
      locks: 0,
      heldOutside: [],
      pending: undefined,
      distribute: undefined,
      requested: undefined,
      direct: undefined,
      doacrossExtents: [],
      threadLimit: undefined,
      controls: machine.permanent('control variables', false),
      reduction: undefined,
      taskReductions: [],
      launch: undefined,
      device: undefined,
    };
  }

  /** On the current path. */
  get pending(): Pending | undefined {
    const { pending } = this.state;
    return pending?.paths === undefined || without(this.machine.guard, pending.paths) === FALSE ? pending : undefined;
  }

  set(changes: Partial<State>): void {
    this.state = { ...this.state, ...changes };
  }

  checkpoint(): () => void {
    const { state, branch } = this,
      { length } = state.container.body;
    return () => {
      this.state = state;
      this.branch = branch;
      state.container.body.length = length;
    };
  }

  reached(mark: object, step: Step): void {
    this.marks.set(step, mark);
  }

  site(at: Point): Site {
    return this.source.site(at);
  }

  /** Appends a step, under the current guard unless another is given. */
  add<Made extends Unplaced<Step>>(site: Site, made: Made, guard = this.machine.guard): Made & Pick<Step, Placement> {
    const parent = this.state.container,
      step = made as Made & Pick<Step, Placement>;
    step.parent = parent;
    step.index = parent.body.length;
    step.guard = guard;
    step.site = site;
    step.branch = this.branch;
    parent.body.push(step as unknown as Step);
    return step;
  }

  /** For a barrier that turns out to be the compiler's own. */
  takeBack(barrier: Barrier): void {
    barrier.parent.body[barrier.index] = { ...barrier, kind: 'flush', ordering: 'relaxed', list: undefined };
  }

  /** Whether any code of the program calls one of the routines. */
  mayCall(...operations: RuntimeOperation[]): boolean {
    return operations.some((wanted) => {
      if (!this.called.has(wanted)) {
        const names = runtimeNames(({ operation }) => operation === wanted);
        this.called.set(
          wanted,
          names.some((name) => this.graph.mentions(name)),
        );
      }
      return this.called.get(wanted);
    });
  }

  /** An address that stands for a construct in this context. */
  token(at: Point, name: string): Term {
    return this.machine.permanent(`${name} ${at.frame.family(at.instruction, 'token', 'block').id}`, false);
  }

  acquireOrRelease(
    at: Point,
    kind: 'enter' | 'leave',
    what: ExclusionKind,
    address: Term,
    details: ExclusionDetails = {},
  ): void {
    const { when = TRUE, blocks = true, worksharing, league, mode, name = (): string => what } = details,
      { observing, heldOutside, container: parent } = this.state;
    const arrives = this.machine.guard,
      made = { kind, what, address, blocks, arrives, worksharing, league, mode, name };
    if (observing) this.add(this.site(at), made, and(arrives, when));
    else if (kind === 'leave') this.set({ heldOutside: heldOutside.filter((held) => held.what !== what) });
    else if (LOCKS.includes(what)) {
      const place = { parent, index: parent.body.length, site: this.site(at), branch: this.branch };
      this.set({ heldOutside: [...heldOutside, { ...made, ...place, guard: and(arrives, when) }] });
    }
  }

  /** What the team has written so far, given that all its threads have got here. */
  writesOf({ team, entry, shared, sharedUnderLocks, shares }: TeamRun): TeamWrites | undefined {
    if (team.kind === 'root' || team.construct !== 'parallel' || team.isImagined) return undefined;
    const { thread, size, guard } = team;
    return { thread, size, guard, entry, end: this.machine.memory, guesses: [shared, sharedUnderLocks], ...shares };
  }

  /** From here on this thread can see what others wrote. After a barrier all threads see the same. */
  seeOthers(at: Point, atBarrier: boolean): void {
    const { machine } = this;
    for (let run: TeamRun | undefined = this.state.run; run !== undefined; run = atBarrier ? undefined : run.outer) {
      const bits = atBarrier ? ~run.team.thread.varies : undefined;
      // Threads that meet at different barriers have not all come the same way.
      const team = atBarrier && (machine.guard.varies & run.team.thread.varies) === 0 ? this.writesOf(run) : undefined;
      machine.havoc(
        new WriteSet([atBarrier ? run.shared : run.sharedUnderLocks]),
        machine.version(at, bits),
        false,
        team,
      );
    }
  }

  /** Tells threads apart by their numbers in the teams around them; a team's thread 0 is the thread that made it. */
  threadIdentity(): Term[] {
    const numbers = [this.state.thread];
    for (let run = this.state.run.outer; run !== undefined; run = run.outer) numbers.unshift(run.team.thread);
    return Array.from(
      { length: NESTING },
      (_, level) => (level < NESTING - 1 ? numbers[level] : numbers.slice(level).at(-1)) ?? ZERO,
    );
  }
}

const NESTING = 5;
const LOCKS: readonly ExclusionKind[] = ['lock', 'nest-lock', 'critical', 'mutex'];

export interface ExclusionDetails {
  when?: Condition;
  blocks?: boolean;
  worksharing?: Worksharing;
  league?: Team;
  mode?: AcquireRelease['mode'];
  name?: () => string;
}
