// The shapes of terms and conditions, each of which holds the other. `term.ts` and `condition.ts` make them.
import type { Hashed } from './hash-table.js';

/**
 * `instance`: a loop counter or thread number.   `block`: the address of a variable or an allocation.
 * `input`: can really take any value in range.    `schedule`: chosen by the OpenMP runtime.
 * `table`: an entry of a constant array.          `unknown`, `load`: fixed by the program in a way we did not follow.
 */
export type Role = 'instance' | 'block' | 'input' | 'schedule' | 'table' | 'unknown' | 'load';

/** An uninterpreted function. The last argument of a `load` is the address; that of a `table` is the index. */
export interface UninterpretedFunction {
  readonly id: number;
  readonly role: Role;
  readonly pointer: boolean;
  readonly min: number;
  readonly max: number;
  /** For an instance variable, the one bit that stands for its depth in the nest of loops and teams. */
  readonly bit: number;
  readonly entries: readonly number[] | undefined;
  /** For an `unknown` that is the result of an instruction: what that was given. */
  readonly operands: (() => readonly Term[]) | undefined;
  /** It stands for a condition that was too large to keep. Nothing may be concluded from its being free to hold. */
  readonly isCoarsened: boolean;
  /** It is an `input` that the program is seen to read, and not a parameter of an entry point. */
  readonly isRead: boolean;
  /** It is a `load` of what was stored in a way that was not followed, and not of what was there at first. */
  readonly isLost: boolean;
  /** It says whether the library function of this name is one of the few of its kind that are not thread-safe. */
  readonly unsafeCallee: string | undefined;
  /** It stands for a number in the source that terms cannot hold, such as `0.5`. */
  readonly isLiteral: boolean;
  /**
   * A definite race must happen even if it has this value. A call that may never return is presumed not to, and a
   * library to leave a `static` variable as it was.
   */
  presumed: { value: number; why: 'never returns' | 'unchanged' } | undefined;
  /** How its values came about, where the evaluator has lost them but can still say that much. */
  history: History | undefined;
  /** What the source calls it, or the array that it is loaded from. Later names are those of accessors and callers. */
  name: ((which?: number) => string | undefined) | undefined;
}

/** Conditions that hold of one value, and the values that it came from, whose own histories may say more. */
export interface Told {
  clauses: readonly Condition[];
  sources: readonly Term[];
}

export interface History {
  /** The change of memory or the loop that it tells of. */
  source: object;
  /** For an array: where the loop or the statement that stores its values is. */
  place?(): { file: string; line: number; column: number } | undefined;
  /** What it tells holds for any arguments, also those of instances that do not exist. */
  at(args: readonly Term[]): Told;
  /** The distance between two neighbours in the last argument, or 0 if there are none. */
  step: number;
  /** For a value that a loop carries: that the last argument is one of its iterations. */
  domain: ((args: readonly Term[]) => Condition) | undefined;
}

interface Traits extends Hashed {
  readonly id: number;
  /** The bits of the instance variables that it mentions. */
  readonly varies: number;
  /** Whether it mentions an `unknown` or a `load`. */
  readonly opaque: boolean;
  readonly min: number;
  readonly max: number;
  /** The number of choices in it if it were written out as a tree, up to `HEAVIEST_TERM`. */
  readonly weight: number;
}

export type Shape =
  | { kind: 'variable'; family: UninterpretedFunction; args: readonly Term[] }
  | { kind: 'product'; factors: readonly Atom[] }
  /** A sum kept whole so that it can be one factor of a product, like the row length in `i * (n + 2)`. */
  | { kind: 'sum'; term: Term }
  | { kind: 'quotient' | 'remainder'; dividend: Term; divisor: Term; floor: boolean }
  | { kind: 'choice'; condition: Condition; whenTrue: Term; whenFalse: Term };

export type Atom = Traits &
  Shape & {
    readonly pointer: boolean;
    /** Something that holds wherever the atom has a value. */
    fact: (() => Condition) | undefined;
    /** The term that is just this atom. */
    alone: Term | undefined;
  };
export type Variable = Extract<Atom, { kind: 'variable' }>;

export interface Term extends Traits {
  readonly constant: number;
  /** In order of id. */
  readonly atoms: readonly Atom[];
  readonly coefficients: readonly number[];
  /** For an address, the one pointer that the rest is an offset from. */
  readonly base: Atom | undefined;
  /** That rest, once it has been asked for. */
  offset: Term | undefined;
}

/** `term = 0` or `term >= 0`. The coefficients have no common divisor, and the first is positive. */
export interface Test {
  readonly id: number;
  readonly term: Term;
  readonly equality: boolean;
  /** It says the same as an older test, from a higher place in the order of the diagrams. See `restated`. */
  readonly isRestated: boolean;
}

export interface Condition extends Hashed {
  readonly id: number;
  /** Absent in TRUE and FALSE. The newest test is on top, so adding one to a long path condition takes one step. */
  readonly test: Test | undefined;
  readonly high: Condition;
  readonly low: Condition;
  readonly varies: number;
  readonly opaque: boolean;
  /** The number of tests if it were written out as a tree. */
  readonly weight: number;
  /** The greatest `weight` of the terms in its tests. */
  readonly termWeight: number;
  /** The variables that it mentions, and the tests that it implies, once they have been asked for. */
  variables: Variable[] | undefined;
  literals: readonly Literal[] | undefined;
}

export interface Literal {
  test: Test;
  positive: boolean;
}
