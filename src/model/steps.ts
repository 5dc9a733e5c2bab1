// The model of a stretch of program: a tree of teams, loops and tasks whose leaves are accesses and synchronisation.
//
// Calls are inlined and branches are flattened. The steps of a container stand in an order that every execution
// follows, and each has a guard that says when it runs. One step stands for all its instances, which differ in the
// instance variables (thread numbers and loop counters) of the containers around it.
import type { CallFact } from '../facts/fact.js';
import type { Condition } from '../terms/condition.js';
import type { Term, Variable } from '../terms/term.js';
import type { Limit, Position, StackFrame } from './results.js';

export interface Site {
  /** The same for all copies of an instruction that inlining makes. */
  readonly instruction: object;
  /** In the innermost frame of the user's own code. */
  position(): Position;
  /** The calls that lead here from the place of `outer`. */
  stack(outer?: Site): StackFrame[];
  functionName(): string;
}

/** `runtime` tests what the OpenMP runtime answered, such as whether this thread runs a `single`. */
export type BranchKind = 'loop' | 'equal-reals' | 'equal-pointers' | 'non-negative' | 'runtime' | 'other';

/** A branch of the source, which the guards of later steps may hold as a test. Each case of a `switch` is one. */
export interface Branch {
  readonly site: Site;
  /** When it is reached. */
  readonly guard: Condition;
  readonly condition: Condition;
  /** The branch before it in the order of steps, on any path, and its number in that order. */
  readonly previous: Branch | undefined;
  readonly order: number;
  /** Among how many ways `condition` picks one. */
  readonly ways: number;
  /** With the outcome that means "the loop goes on", "equal" or "not negative". */
  kind(): [BranchKind, boolean];
  /** The test as source text, in the form that is true for this outcome. */
  text(outcome: boolean): string | undefined;
  lineAfter(outcome: boolean): number | undefined;
}

interface Placed {
  parent: Container;
  /** Position in the parent's body. */
  index: number;
  /** When it runs, given that its team (or the root) does. */
  guard: Condition;
  site: Site;
  /** The last branch before it. */
  branch: Branch | undefined;
}

/** A subscript that is in range when `0 <= value < limit`. */
export interface Bound {
  value: Term;
  limit: Term;
  /** In an array of a fixed size, the bytes from one value to the next. */
  stride?: number;
}

/**
 * An element of an array whose strides are only known at run time: `origin + within` plus each index times its
 * stride.
 */
export interface Element {
  origin: Term;
  within: number;
  /** Innermost first. Indices count from 0, and strides are in bytes. */
  dimensions: { index: Term; stride: Term; extent: Term | undefined }[];
}

export type Ordering = 'relaxed' | 'acquire' | 'release' | 'both';

/** An access in the words of a report. */
export interface Label {
  /** The variable as the region's function knows it, through any helpers and accessors. */
  name: string;
  /** What the line of the access calls it. */
  local: string;
  /** With the subscripts: `out[y * stride + x]`. Absent if they cannot be read back. */
  element?: string;
  /** What the variables in that stand for: `row = &image[y * stride]`. */
  definitions: string[];
}

export interface Spelling {
  /** The variable or pointer as the source has it: `a`, `grid->cells`. Findings are told apart by it. */
  name: string;
  /** What the access itself calls it, which in a callee may be a parameter. */
  through: string;
  subscripts: Term[];
  fortran: boolean;
  /** It takes more work than the rest. */
  label(): Label;
}

export interface Access extends Placed {
  kind: 'access';
  writes: boolean;
  atomic: Ordering | undefined;
  base: Variable;
  offset: Term;
  size: Term;
  bounds: readonly Bound[];
  element: Element | undefined;
  /** The C type by which it is accessed, where that limits what it can alias. */
  aliasTag: string | undefined;
  /** What is read or written, for scalars. */
  value: Term | undefined;
  /** For an atomic addition: the amount. Its `value` is then the one from before. */
  adds: Term | undefined;
  /** It is no statement's write, but the end of the variable's frame or block. */
  endsLife?: true;
  /** Whether a kernel makes it, or the runtime as it copies to or from a device: for a map, or when told to. */
  device?: 'kernel' | 'copy' | 'update';
  /** What the place held when the innermost team started. */
  initialValue(): Term | undefined;
  spelling(): Spelling;
}

export interface Barrier extends Placed {
  kind: 'barrier';
  implicit: boolean;
}

/**
 * What a thread can be inside of. `lock`, `nest-lock` and `critical` exclude within a contention group; `mutex` and
 * `atomic` everywhere; `reduction` and `ordered` within the team. `spin` is what looks like a lock made of atomics.
 */
export type ExclusionKind =
  | 'lock'
  | 'nest-lock'
  | 'critical'
  | 'mutex'
  | 'atomic'
  | 'spin'
  | 'reduction'
  | 'ordered'
  | 'single'
  | 'master'
  | 'taskgroup'
  | 'worksharing'
  | 'once';

/** The start or end of a construct, or the taking or releasing of a lock. */
export interface AcquireRelease extends Placed {
  kind: 'enter' | 'leave';
  what: ExclusionKind;
  /** The lock's address; for a construct, an address that stands for it. */
  address: Term;
  /** False for `omp_test_lock`, whose guard then says that it succeeded. */
  blocks: boolean;
  /** For a `mutex`. Many may hold a `shared` one at once, and the holder of a `recursive` one may take it again. */
  mode?: 'plain' | 'shared' | 'recursive';
  /** When a thread gets here, whether or not it is let in. */
  arrives: Condition;
  worksharing: Worksharing | undefined;
  /** For a reduction in one of a league's teams that combines the results of all of them. */
  league?: Team;
  name(): string;
}

export interface Dependence {
  type: 'in' | 'out' | 'mutex' | 'set';
  /** Absent for `omp_all_memory`. */
  address: Term | undefined;
}

/** With `dependences`, it waits only for the children that those name. */
export interface TaskWait extends Placed {
  kind: 'taskwait';
  dependences: Dependence[] | undefined;
}

export interface Flush extends Placed {
  kind: 'flush';
  ordering: Ordering;
  /** The variables that the directive names. It then orders only the accesses to those. */
  list: { length: number; has(access: Access): boolean } | undefined;
}

/** `ordered depend(sink: ...)` and `ordered depend(source)`, with the iteration that they name. */
export interface Doacross extends Placed {
  kind: 'sink' | 'source';
  iteration: Term[];
  /** How many iterations each loop of the nest has. */
  extents: readonly Term[];
}

/** Something that was not understood. */
export interface UnmodelledEffect extends Placed {
  kind: 'unknown';
  reason: string;
  limit?: Limit;
  /** If given, it only matters when another thread or task can reach one of these. */
  handed: Variable[] | undefined;
}

/** A call that was passed over, by assuming something of it. */
export interface AssumedEffect extends Placed {
  kind: 'assumption';
  fact: CallFact;
  /** It is given no memory to work on, as a lock or a barrier in another file would be. */
  maySynchronise: boolean;
}

/** A call to an activation that the `Recursion` around it already stands for. */
export interface RecursiveCall extends Placed {
  kind: 'recursive-call';
  target: Recursion;
  args: Term[];
}

/** One list item of a `map` clause or of `target update`, as the compiler has taken it apart. */
export interface MapItem {
  name: string | undefined;
  /** A `value` or a `private` item is copied for one kernel, and is not mapped. Nor is an item that only `attaches`. */
  role: 'maps' | 'value' | 'private' | 'attaches';
  address: Term;
  size: Term;
  /** The address of a pointer whose copy on the device is made to lead to the item's. */
  pointer: Term | undefined;
  to: boolean;
  from: boolean;
  always: boolean;
  deletes: boolean;
  mustBePresent: boolean;
  isImplicit: boolean;
  /** The program is given its address on the device. */
  isRevealed: boolean;
  /** A function of the program decides what is mapped of it, and of what it points to. */
  hasMapper: boolean;
}

/** The steps between `launch` and `finish` run on the device. Only the model of a whole function has these. */
export interface DeviceStep extends Placed {
  kind: 'device';
  action: 'enter' | 'exit' | 'update' | 'launch' | 'finish';
  device: Term;
  /** Absent where they cannot be followed. */
  items: MapItem[] | undefined;
}

/** Iterations handed out to the threads of a team, the teams of a league, or the tasks of a `taskloop`. */
export interface Worksharing {
  construct: 'for' | 'sections' | 'distribute' | 'taskloop';
  /** The container whose instances get different iterations, and the one that the construct stands in. */
  among: Team | Loop | undefined;
  within: Container;
  /** `other` is left to the implementation or the environment. */
  schedule: 'static' | 'dynamic' | 'guided' | 'other';
  /** Whether loops of the same length, schedule and chunk size give each thread the same iterations. */
  isReproducible: boolean;
  /** The number of neighbouring iterations that stay together, where the schedule fixes it. */
  chunk: Term | undefined;
  /** Where it does not: the number that each chunk but the last has at least. */
  leastChunk: Term | undefined;
  first: Term;
  last: Term;
  /** Where the chunk of this thread starts. */
  start: Term;
  /** The `distribute` whose chunk this loop divides further. */
  outer: Worksharing | undefined;
  /** For variables that are copied both in and out: the place by which all threads have copied them in. */
  copying?: { copiedIn: Step; variables: string[] };
  /** The block that holds the private variables of each task of a `taskloop`. */
  payload?: Variable;
  site: Site;
}

export interface Team extends Placed {
  kind: 'team';
  /** `serial` is a team of one: a false `if` clause. */
  construct: 'parallel' | 'teams' | 'serial';
  thread: Term;
  size: Term;
  /** No directive makes it: it stands for any team that calls a function with an orphaned loop. */
  isImagined: boolean;
  /** The number of threads that was asked for. */
  most: Term | undefined;
  /** What `omp_get_max_threads` gives before the team and in it. They differ only if `OMP_NUM_THREADS` is a list. */
  limits: { outside: Term; inside: Term };
  /** The takings of locks outside all regions that are surely still in force when it starts. */
  heldBefore: readonly AcquireRelease[];
  /** When the end of its body is reached. */
  finishes: Condition;
  body: Step[];
}

/** A value that one iteration hands to the next and that has no closed form. */
export interface Carried {
  value: Term;
  /** The one atom in `value` that changes. */
  unknown: Term;
  initial: Term;
  next: Term;
}

export interface Simd {
  /** Iterations that are this far apart or more are not concurrent. */
  safelen: number;
  /** Where the value of `safelen` is not known, and is infinite above: what it is at least. */
  leastSafelen: number | undefined;
  /** When there is more than one lane, where an `if` clause has not split the loop in two. */
  when: Condition;
  site: Site;
  isLanePrivate(base: Variable): boolean;
}

export interface Loop extends Placed {
  kind: 'loop';
  /** From 0; in a loop with `worksharing`, the number of the iteration among all of the construct's. */
  counter: Term;
  /** What it takes for an iteration to start. The guards of its steps hold the test of the iteration itself. */
  domain: Condition;
  /** Whether `domain` says all there is to say. */
  exact: boolean;
  /** The guard of the back edge. */
  continues: Condition;
  /** Each way out, with its guard in the last iteration and its guard after the loop. */
  exits: { inside: Condition; after: Condition }[];
  /** How often the back edge is taken. */
  repeats: Term;
  /** The counter of the last iteration that passes the loop's test, where there is a formula for it. */
  last: Term | undefined;
  carried: Carried[];
  worksharing: Worksharing | undefined;
  /** The runtime's own loop over chunks. */
  dispatches: boolean;
  simd: Simd | undefined;
  /** The source's loop variables. */
  indices(): { name: string; value: Term }[];
  body: Step[];
}

export interface Task extends Placed {
  kind: 'task';
  /** When its creator may go on without waiting for it. */
  deferred: Condition;
  /** Whether that rests on a `final` task around it that is out of sight. */
  mayBeIncluded?: boolean;
  dependences: Dependence[];
  /** The thread that runs it. */
  thread: Term;
  /** When the end of its body is reached. */
  finishes: Condition;
  body: Step[];
}

/**
 * Any one activation of a recursive function, with `parameters` that stand for the arguments of every one of them.
 * The calls in an outer one are `nested` ones, which stand for a whole subtree of activations.
 */
export interface Recursion extends Placed {
  kind: 'recursion';
  activation: Term;
  nested: boolean;
  /** For a nested one, the activation that makes the call. */
  outer: Recursion | undefined;
  parameters: Term[];
  args: Term[];
  finishes: Condition;
  body: Step[];
}

/** The function where evaluation started. It may itself run in a team that is out of sight. */
export interface Root {
  kind: 'root';
  parent: undefined;
  thread: Term;
  size: Term;
  /** The last branch of all. */
  branch: Branch | undefined;
  body: Step[];
}

export type Container = Root | Team | Loop | Task | Recursion;
export type Step =
  | Access
  | Barrier
  | AcquireRelease
  | TaskWait
  | Flush
  | Doacross
  | UnmodelledEffect
  | AssumedEffect
  | RecursiveCall
  | DeviceStep
  | Team
  | Loop
  | Task
  | Recursion;
