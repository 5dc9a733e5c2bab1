// What a function without a body does to memory. Arguments are numbered from 0.

/** A byte count: a constant, or the product of some arguments and a factor. */
export type Size = number | { args: number[]; times?: number };

/** Memory from an argument's address on. Without a size: a string, or an extent that the call does not show. */
export interface Span {
  arg: number;
  size?: Size;
  /** The call also follows the pointers stored there, as a container's methods or a Fortran descriptor's users do. */
  deep?: boolean;
}

/** A procedure of a Fortran derived type that the runtime may call. */
export type Binding = 'final' | 'assignment' | 'io';

/** What happens if the descriptor in `arg` is of a derived type. `access` is to its allocatable components. */
export interface ComponentEffect {
  arg: number;
  access?: 'read' | 'write';
  runs?: Binding[];
}

/** An extent that is in argument `plain` if an option says "not transposed" or "left", and else in `other`. */
export interface Choice {
  option: number;
  plain: number;
  other: number;
}

/** A vector or a matrix. All the numbers are those of arguments; `step` is the increment or the leading dimension. */
export interface Operand {
  arg: number;
  writes: boolean;
  extents: (number | Choice)[];
  step: number;
  uplo: number | undefined;
  diagonal: number | undefined;
}

/** A routine in the style of the BLAS. */
export interface Algebra {
  /** The bytes of an element, and of each argument that is a scalar. */
  size: number;
  sizes: number[];
  /** How many more arguments a call may have. */
  hidden: number;
  /** The argument that says whether rows or columns are contiguous. Without one, columns are. */
  layout: number | undefined;
  operands: Operand[];
}

/** An empty row is a thread-safe function that touches none of the program's memory. */
export interface LibraryEffect {
  reads?: Span[];
  writes?: Span[];
  /** What happens to the memory behind pointer arguments from number `from` on, as in `printf` and `scanf`. */
  rest?: { from: number; access: 'read' | 'write' };
  /** Moves bytes, pointers included. Implies the read and the write. */
  copies?: { to: number; from: number; size: Size };
  /** Sets every byte to an argument's value. Implies the write. */
  fills?: { to: number; value: number; size: Size };
  /** Makes a new block: the result, or stored at the address in argument `into`. `keeps` is `realloc`'s old block. */
  allocates?: { size?: Size; zeroed?: boolean; into?: number; keeps?: number };
  frees?: number;
  /** Stores at the address in `at` a pointer into what one of the arguments `into` points to, as `strtol` does. */
  stores?: { at: number; into: number[] }[];
  /**
   * `pure`: a function of the scalar arguments alone. `input`: comes from outside and may be any value.
   * `{ arg }`: that argument. `{ into }`: null, or a pointer somewhere into what that argument points to.
   * `static`: memory of the library's own, one block for all threads. `thread-local`: one block per thread.
   */
  returns?: 'pure' | 'input' | 'static' | 'thread-local' | { arg: number } | { into: number };
  /** Hidden state that all threads share and no lock guards, like `strtok`'s position. */
  state?: { name: string; access: 'read' | 'write' };
  /** The argument that is the lock's address, or the name of a lock that the function has to itself. */
  locks?: number | string;
  unlocks?: number | string;
  /** With `locks`: the call may fail, and returns `success` (zero or not) when it got the lock. */
  tries?: { success: 'zero' | 'nonzero' };
  /** It never returns. */
  exits?: boolean;
  /** Arguments that are functions which it calls. */
  calls?: number[];
  /** The C++ stream that it uses. That is a write to the stream, unless `isSynchronisedStream` names it. */
  stream?: number;
  /** The row holds even where a header supplies a body, which would only lead into the library's internals. */
  replacesBody?: boolean;
  /** With `exits`: it leaves by throwing an exception. */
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
