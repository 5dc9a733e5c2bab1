// Where the analysis gives up precision. Each limit is on one function or one set, and none on the whole program, so
// unrelated code cannot use it up.

export interface Limits {
  /** See `Code.weight`. */
  heaviestClone: number;
  /** A set of the solver's with more blocks puts them in a group. */
  mostBlocks: number;
  /** A set of a question's with more blocks may point to anything. */
  mostExact: number;
  /** A set of a question's with more blocks below a top group holds that group. */
  mostBelowTop: number;
  /** A set with more addresses in one block holds all of them. That also ends a loop which keeps adding an offset. */
  mostOffsets: number;
}

export const defaultLimits: Limits = { heaviestClone: 100, mostBlocks: 16, mostExact: 500, mostBelowTop: 32, mostOffsets: 12 };
