// Work that may fail because of its input, which then costs precision and not the run.

/** Gives `undefined` if `work` throws the `expected` error, or if a chain of definitions is too long for the stack. */
export function attempt<Result>(
  expected: abstract new (...args: never[]) => Error,
  work: () => Result,
): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof expected || error instanceof RangeError) return undefined;
    throw error;
  }
}
