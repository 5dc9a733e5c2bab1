// What a function without a body does to memory. Arguments are numbered from 0.

/** A byte count: a constant, or the product of some arguments and a factor. */
export type Size =
  | number
  | {
      args: number[];
      times?: number;
      /** A further factor is the size of the MPI datatype in this argument. */
      datatype?: number;
      /** The one of `args` that counts as `n / 2 + 1`, as a dimension of a real Fourier transform does. */
      halved?: number;
    };

/** Memory from an argument's address on. Without a size: a string, or an extent that the call does not show. */
export interface Span {
  arg: number;
  size?: Size;
  /** The call also follows the pointers stored there, as a container's methods or a Fortran descriptor's users do. */
  deep?: boolean;
  /** An extent that is not known may go on beyond the innermost array that it starts in, as a string's does not. */
  flat?: boolean;
  /** For a string: the argument that limits its length, as in `strncmp`. */
  atMost?: number;
  /** For a string that is written: the argument whose text it gets, alone or after its own. */
  text?: { arg: number; appended?: boolean };
}

/** A procedure of a Fortran derived type that the runtime may call. */
export type Binding = 'final' | 'assignment' | 'io';

/** What happens if the descriptor in `arg` is of a derived type. `access` is to its allocatable components. */
export interface ComponentEffect {
  arg: number;
  access?: 'read' | 'write';
  runs?: Binding[];
}

/**
 * The number in an argument, or one less. The smaller or the larger of two. One that the call does not show. Or `plain`
 * if an option says "not transposed", "left" or "all", and else `other`.
 */
export type Extent =
  | { kind: 'argument' | 'one less' | 'at least one'; arg: number }
  | { kind: 'smaller' | 'larger'; args: number[] }
  | { kind: 'unknown' }
  | { kind: 'choice'; option: number; plain: Extent; other: Extent };

/** A vector or a matrix. But for `size`, the numbers are those of arguments. */
export interface Operand {
  arg: number;
  writes: boolean;
  /** The bytes of an element. */
  size: number;
  extents: Extent[];
  /** The increment or the leading dimension. A vector without one is contiguous. */
  step: number | undefined;
  uplo: number | undefined;
  diagonal: number | undefined;
  /** The option that says whether it is computed at all. */
  job: number | undefined;
}

/** A routine in the style of the BLAS. */
export interface Algebra {
  /** The bytes of each argument that is a scalar. */
  sizes: number[];
  /** How many more arguments a call may have. */
  hidden: number;
  /** The argument that says whether rows or columns are contiguous. Without one, columns are. */
  layout: number | undefined;
  operands: Operand[];
}

/**
 * What a call does with a handle. It `uses` one that must stay valid, or also `transfers` data at its position. It
 * `seeks` another position, or `changes` what the handle stands for, as opening and closing do.
 */
export type HandleUse = 'uses' | 'transfers' | 'seeks' | 'changes';

/** The buffers that a handle stands for from this call on. The handle is the result, or at an argument's address. */
export interface BoundBuffers {
  handle: number | 'result';
  reads?: Span;
  /** In the place of `reads`: an input that is overwritten. */
  destroys?: Span;
  writes?: Span;
  /** This call overwrites both, unless that bit is set in that argument. */
  triesUnless?: { arg: number; bit: number };
}

/** An empty row is a thread-safe function that touches none of the program's memory. */
export interface LibraryEffect {
  reads?: Span[];
  writes?: Span[];
  /** What happens to the memory behind pointer arguments from number `from` on, as in `printf` and `scanf`. */
  rest?: { from: number; access: 'read' | 'write' };
  /**
   * Where this format is a constant, it says more than `rest`. The text that is printed goes to argument `into`. With
   * `listed`, the arguments come in a `va_list`.
   */
  format?: { arg: number; kind: 'print' | 'scan'; into?: number; listed?: boolean };
  /** Moves bytes, pointers included. Implies the read and the write. */
  copies?: { to: number; from: number; size: Size };
  /** Sets every byte to an argument's value. Implies the write. */
  fills?: { to: number; value: number; size: Size };
  /**
   * Makes a new block: the result, or stored at the address in argument `into`. `keeps` is `realloc`'s old block. One
   * that `fails` returns null for other reasons than a lack of memory, as `fopen` does. If the row also `returns` an
   * argument, the block stands in for a null one.
   */
  allocates?: { size?: Size; zeroed?: boolean; into?: number; keeps?: number; fails?: boolean };
  frees?: number;
  /** Stores at the address in `at` a pointer into what one of the arguments `into` points to, as `strtol` does. */
  stores?: { at: number; into: number[] }[];
  /**
   * `pure`: a function of the scalar arguments alone. `input`: comes from outside and may be any value.
   * `{ arg }`: that argument. `{ into }`: null, or a pointer somewhere into what that argument points to.
   * `static`: memory of the library's own, one block for all threads. `thread-local`: one block per thread.
   */
  returns?: 'pure' | 'input' | 'static' | 'thread-local' | { arg: number } | { into: number };
  /** The number that it returns is 0 or more. */
  neverNegative?: boolean;
  /** It may return null in the place of what `returns` says. */
  nullable?: boolean;
  /**
   * Hidden state that all threads share and no lock guards, like `strtok`'s position. A `static` result is a part of
   * it. In a program that calls the function named by `unless`, the library does guard it. What is `rarely`
   * shared is so by the standard, and not in most libraries. With `ifNull`, it stands in for that argument.
   */
  state?: { name: string; access: 'read' | 'write'; unless?: string; rarely?: boolean; ifNull?: number };
  /** The library's own global variables that it writes, like `optind`. */
  sets?: string[];
  /** It writes the string in `arg`. If that is null, it goes on in the one that `cursor` or its `state` remembers. */
  tokenises?: { arg: number; cursor?: number };
  /** A file, a lock or a plan. It is a pointer, unless it is one of these kinds of `numbers`. */
  handle?: { arg: number; use: HandleUse; numbers?: 'descriptor' | 'unit' };
  /** A stream that it transfers data through without being given it. */
  standardStream?: 'stdin' | 'stdout' | 'stderr';
  /** It gives a number that no other open file has: the result, or at the address in `into`. */
  opens?: { into?: Span };
  /** String 0 takes over the characters of this one. Points-to is not told, or all that are moved would be one. */
  takesText?: number;
  binds?: BoundBuffers;
  /**
   * It touches the buffers that are bound to the handle at `arg`, or to `count` handles from there on. With `on`, those
   * arguments take the buffers' places. Where the binding was not seen, they are `anywhere` that points-to allows, or
   * the call is `unknown`.
   */
  completes?: { arg: number; count?: number; on?: number[]; lost: 'anywhere' | 'unknown' };
  /** The argument that is the lock's address, or the name of a lock that the function has to itself. */
  locks?: number | string;
  unlocks?: number | string;
  /** It takes the locks of all its arguments, which are mutexes or `unique_lock`s, in a way that cannot deadlock. */
  locksAll?: 'mutexes' | 'guards';
  /**
   * Many may hold a `shared` lock at once. The holder of a `plain` one waits for ever if it asks again, and for some
   * that goes `by-attribute`. A lock of which nothing is said may be recursive.
   */
  lockMode?: 'plain' | 'shared' | 'by-attribute';
  /** With `locks`: the call may fail, and returns `success` (zero or not) when it got the lock. */
  tries?: { success: 'zero' | 'nonzero' };
  /** It never returns. */
  exits?: boolean;
  /** Arguments that are functions which it calls. */
  calls?: number[];
  /** The C++ stream that it uses. That is a write to the stream, unless it is a standard one and synchronised. */
  stream?: number;
  /** The row holds even where a header supplies a body, which would only lead into the library's internals. */
  replacesBody?: boolean;
  /** Whether it may throw. If that is not said, it may unless it is declared not to. With `exits`, it always does. */
  throws?: boolean;
  algebra?: Algebra;
  components?: ComponentEffect[];
  /** The row is for points-to alone: where the evaluator cannot work out the accesses itself, they are unknown. */
  incomplete?: boolean;

  // The rest is for points-to alone: `reads` and `writes` already cover the accesses. A handle is an object that
  // starts with a pointer to its data, as a `std::string` and a Fortran descriptor do.

  /** Handles that may be given a new block for their data. */
  renews?: number[];
  /** Handle `to` gets the data pointer of handle `from`, a copy of the data behind it, or of the `bytes` at `from`. */
  moves?: { to: number; from: number; what: 'pointer' | 'data' | 'bytes' }[];
  /** The result points into the data of this handle. */
  returnsData?: number;
  /** The arguments and the result are nodes of one linked structure, whose links are at these offsets. */
  links?: { args: number[]; offsets: number[] };
  /** It reorders the elements of an array, whose size is in argument `elementSize`. */
  permutes?: { arg: number; elementSize: number };
  /** Pointers that it keeps, to write through or hand back later. */
  retains?: number[];
}
