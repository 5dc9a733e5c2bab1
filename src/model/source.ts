// What advice and pictures need to know about the source, and verdicts do not. All of it is worked out on demand.
import type { Term, Variable } from '../terms/term.js';
import type { Access, Loop, Step, Task, Team } from './steps.js';

/** A step that a directive stands for. */
export type Directed = Team | Loop | Task;

export interface SourceVariable {
  name: string;
  file: string;
  line: number;
  /** A pointer is a scalar. */
  shape: 'scalar' | 'array' | 'record';
  /** What it or its elements hold, if the built-in operators apply. */
  holds: 'number' | 'unsigned' | 'truth' | undefined;
  /** In bytes, where that is a constant. */
  size: number | undefined;
  isStatic: boolean;
}

/** As C spells them. */
export type Operator = '+' | '*' | 'min' | 'max' | '&&' | '||' | '&' | '|' | '^' | '.eqv.' | '.neqv.';

export const IN_FORTRAN: Partial<Record<Operator, string>> = {
  '&&': '.and.',
  '||': '.or.',
  '&': 'iand',
  '|': 'ior',
  '^': 'ieor',
};

/** A statement like `x = x + e` or `if (e > x) x = e`. */
export interface Update {
  operator: Operator;
  /** For a minimum or maximum of integers: how they are compared, where the variable's own type may differ. */
  order: 'signed' | 'unsigned' | undefined;
  /** Whether the old or the new value is used for something else too, as in `out[x++]`. */
  captured: boolean;
  /** Whether the read is one of the statement's own reads of `x`. */
  includes(read: Access): boolean;
}

/** A variable that lives in a construct: declared there, or a copy that a clause or a rule of OpenMP makes. */
export interface Copy {
  name: string;
  sharing: 'private' | 'firstprivate' | 'reduction';
  /** Where it first gets a value. */
  line: number;
}

export interface SourceFunction {
  name: string;
  /** As the linker and the config file have it. */
  symbol: string;
  /** The numbers of its pointer parameters. */
  pointers: number[];
}

export interface SourceCall {
  kind: 'defined' | 'external' | 'virtual' | 'pointer' | 'assembly' | 'directive';
  /** The method, the pointer, or the word of the directive. */
  name?: string;
  callee?: SourceFunction;
  /** The function that makes the call. */
  within: SourceFunction;
}

export interface SourceFacts {
  /** The variable that the access reaches through a name in the construct's own text, where a clause would act. */
  namedIn(construct: Directed, access: Access): SourceVariable | undefined;
  /** The static, global or module variable that is accessed, and whether only one function can name it. */
  staticOf(access: Access): (SourceVariable & { local: boolean }) | undefined;
  /** Whether what the construct leaves in the variable may be read. The access must be `namedIn` the construct. */
  isReadAfter(construct: Directed, access: Access): boolean;
  /** For a block on the stack: the variable's name, which is empty for a temporary of the compiler's. */
  slotName(base: Variable): string | undefined;
  /** For an operation on a whole Fortran array: the unknowns that pick an element, and whether it takes every one. */
  elementsOf(access: Access): { indices: Term[]; every: boolean };
  updateOf(write: Access): Update | undefined;
  /** Whether a loop around a region, whose own accesses are not in the model, does nothing but start regions. */
  onlyStartsRegions(loop: Loop): boolean;
  /** Whether it is an access to an element of a `std::vector<bool>` or `std::bitset`. */
  isPackedBit(access: Access): boolean;
  /** The library function whose hidden state is accessed. */
  statefulCalleeOf(access: Access): string | undefined;
  /** The function on the way to the step that declares a variable of this name. Members and globals have none. */
  ownerOf(name: string, step: Step): string | undefined;
  /** A variable on the way to the step that holds just this value, the outermost in the region's function. */
  holderOf(value: Term, step: Step): string | undefined;
  /** Whether the step is a statement of the user's, and not one inside a library's header. */
  isUsersCode(step: Step): boolean;
  /** A name by which the explorer finds the step's instruction. */
  instructionOf(step: Step): string;
  /** Whether the two stand in one activation of one function, with no call between them. */
  areInOneFunction(first: Step, second: Step): boolean;
  /** Whether the access is to a scalar that the region's function is handed, as a result may be. */
  isCallersScalar(access: Access): boolean;
  /** The call that the step is, if it is one. */
  callAt(step: Step): SourceCall | undefined;
  /** What the user's code calls on the way to the step. */
  calleeOf(step: Step): string | undefined;
  /** Whether all that can follow the access, in the region, is the end of the program. */
  endsProgram(access: Access): boolean;
  /** For a write that the compiler adds to copy a value back: from what. */
  copyOutOf(write: Access): 'argument' | 'lastprivate' | undefined;
  copiesIn(construct: Directed): Copy[];
}
