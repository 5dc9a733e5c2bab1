// Where the analysis gives up precision. Each limit is on one function, set or question, and none on the whole program,
// so unrelated code cannot use it up.

export interface Limits {
  /** See `Code.weight`. */
  heaviestClone: number;
  /** A set of the solver's with more blocks puts them in a group. */
  mostBlocks: number;
  /** A set of a question's with more blocks may point to anything. */
  mostExact: number;
  /** One with more blocks below a top group holds that group. With more beside it, it may point to anything. */
  mostBelowTop: number;
  /** A last resort: after a question that takes more steps, nothing is known of any pointer. */
  mostSteps: number;
  /** A set with more addresses in one block holds all of them. That also ends a loop which keeps adding an offset. */
  mostOffsets: number;
}

export const defaultLimits: Limits = {
  heaviestClone: 100,
  mostBlocks: 16,
  mostExact: 200,
  mostBelowTop: 32,
  mostSteps: 200_000_000,
  mostOffsets: 12,
};
