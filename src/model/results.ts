// What a check produces, as plain data that survives `structuredClone`. Files are absolute paths here; reports
// shorten them.
import type { DataFact, Fact } from '../facts/fact.js';
import type { Explanation } from './explanation.js';

export type Rule =
  | 'data-race'
  | 'order-race'
  | 'barrier-deadlock'
  | 'lock-deadlock'
  | 'worksharing-mismatch'
  | 'data-sharing'
  | 'data-mapping'
  | 'out-of-bounds'
  | 'assertion';
export type Certainty = 'definite' | 'possible';
export type Verdict = 'race' | 'possible-race' | 'race-free' | 'bounded' | 'unknown';

export interface Position {
  file: string;
  line: number;
  column: number;
}

export interface StackFrame extends Position {
  /** The function that makes the call. */
  function: string;
}

export interface FindingLocation extends Position {
  access?: 'read' | 'write';
  /** What happens here, where `access` does not say it: "barrier", "takes lock 'a'". */
  note?: string;
  /** The calls that lead here from the region, outermost first. */
  stack: StackFrame[];
}

export interface PathStep extends Position {
  note: string;
}

/** A change to one directive that removes the cause. `directive` is where its `#pragma omp` or `!$omp` starts. */
export type Cure =
  | {
      kind: 'add-clause';
      directive: Position;
      clause: 'private' | 'firstprivate' | 'lastprivate' | 'linear' | 'shared' | 'copyin';
      variable: string;
      /** The clause that names the variable now, and is not to any more. */
      replaces?: string;
    }
  | {
      kind: 'add-clause';
      directive: Position;
      clause: 'reduction';
      variable: string;
      operator: string;
      replaces?: string;
    }
  | { kind: 'drop-parallel'; directive: Position }
  | { kind: 'drop-nowait'; directive: Position };

/**
 * What keeps a race from being definite.
 *   unguarded  all threads use one address, and only a condition or code out of sight could protect it
 *   order      the addresses meet, and some synchronisation may keep them from doing so at once
 *   index      the subscripts are read from data
 *   size       the subscripts are apart for some sizes and strides only
 *   overlap    two pointers may lead to the same memory
 *   callers    it takes a call that the program is not seen to make
 */
export type DoubtKind = 'unguarded' | 'order' | 'index' | 'size' | 'overlap' | 'callers';

/** A variable, a lock or a call that an open question is about. */
export interface Subject {
  name: string;
  /** The function in which a local name has this meaning. */
  owner?: string;
  /** The kind of fact that is needed of it, where one would do. */
  claim?: string;
}

/** Possible findings are grouped and ranked by it. */
export interface Doubt {
  kind: DoubtKind;
  /** One access is atomic or under a lock and the other is not, so the author thought that they can meet. */
  isHalfGuarded?: true;
  /** Reports leave these out, and keep the id of the cause. */
  subjects?: Subject[];
}

/** A line of the region that uses the variable of a race. */
export interface AccessedLine {
  file: string;
  line: number;
  /** The plain name under which it writes the variable, if it does. */
  writes?: string;
  /** Its accesses are atomic or under a lock. */
  isGuarded: boolean;
}

export interface Finding {
  rule: Rule;
  certainty: Certainty;
  variable: string;
  /** What the access itself calls the variable, if that is something else. Fingerprints are made of this name. */
  spelledAs?: string;
  message: string;
  /** For a race the write comes first. */
  locations: FindingLocation[];
  /** The region it belongs to, and the function that holds that region. */
  region: Position & {
    function: string;
    construct: string;
    /** Where the directive is, if the region stands where a template is given its kernel. */
    wrapper?: StackFrame;
  };
  witness?: string;
  /** For a `possible` race: what would have to hold for the code to be safe. Reports only have the words. */
  needs?: readonly Fact[];
  /** That in words, and the same for a `possible` deadlock. */
  condition?: string;
  /** The assertion that states `condition`, such as "distinct(index)". */
  assertion?: string;
  doubt?: Doubt;
  /** For matching baselines of the first releases. Reports leave it out. */
  otherLines?: AccessedLine[];
  /** It only happens on a path that ends the program, such as the report of a fatal error. */
  endsProgram?: true;
  /** Said of the region: "the dependence is carried by loop 'j'". */
  cause?: string;
  help?: string;
  cure?: Cure;
  likelihood?: number;
  paths?: PathStep[][];
  /** From exploration: the steps that lead to the fault. */
  schedule?: (PathStep & { thread: string })[];
}

export type RegionKind = 'parallel' | 'teams' | 'simd' | 'task';

/** What ran out before a region was fully analysed. */
export type Limit = 'steps' | 'pairs' | 'stack' | 'time' | 'memory';

/** An assertion that a region's verdict rests on, and the accesses that it speaks of. */
export interface Vouched {
  fact: DataFact;
  /** `calls` are the lines of the calls that lead from the region to the instruction. */
  accesses: { operand: number; instruction: string; calls: number[] }[];
}

export interface RegionResult extends Position {
  kind: RegionKind;
  verdict: Verdict;
  reason?: string;
  /** What to do about the reason. */
  help?: string;
  limit?: Limit;
  /** The functions with no body or model that it calls. */
  unresolved?: string[];
  assumptions: string[];
  /** For `--explore`. Reports leave it out. */
  vouched?: Vouched[];
  graph?: RegionGraph;
  explanation?: Explanation;
  usage?: RegionUsage;
  /** With `usage`: the variables from outside that its text names, and that its threads share. */
  sharedNames?: string[];
}

/** The shared memory that a region writes. */
export type RegionUsage = {
  name: string;
  /** What all its writes are inside of. */
  guard?: 'reduction' | 'exclusion' | 'one-thread';
  /** Its accesses, if each is a part of an update like `x += e` that nothing protects. */
  updates?: Position[];
}[];

export interface GraphNode {
  kind: 'entry' | 'exit' | 'barrier' | 'code' | 'construct' | 'task';
  label: string;
  line: number;
  /** The file's name without its folder, if the region is in another. */
  file?: string;
  /** Several instances of it may run at once. */
  isRepeated?: boolean;
  /** The phase interval; an upper bound of `null` is infinite. */
  phases: [number, number | null];
}

export interface Directive {
  name: string;
  line: number;
  file?: string;
  variables: { name: string; sharing: 'shared' | 'private' | 'firstprivate' | 'reduction' | 'threadprivate' }[];
  children: Directive[];
}

export interface RegionGraph {
  nodes: GraphNode[];
  /** Indices into `nodes`. A `thread` edge orders the two within each thread only. */
  edges: [from: number, to: number, why?: 'thread' | 'depend'][];
  /** The nodes of each race's write and of its other access. */
  races?: { variable: string; line: number; nodes: [number, number] }[];
  directives: Directive;
}

export interface UnitError {
  file: string;
  message: string;
  /** The unit whose error led to this one. A report folds this error into that one's `affects`. */
  causedBy?: string;
  /** All that the compiler said. Reports leave it out. */
  complaints?: string;
  /** Other files that are not checked because of this error. */
  affects?: string[];
}

export interface Results {
  findings: Finding[];
  regions: RegionResult[];
  errors: UnitError[];
  warnings: string[];
  /** Counts, and milliseconds per stage under names that end in "ms". */
  statistics: Record<string, number>;
}
