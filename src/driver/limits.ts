// How much input ompcheck takes before it refuses. docs/usage.md states the same figures.

export const MEGABYTE = 2 ** 20;

/** Of any one file that is read or emitted. A JavaScript string ends at 512 MB. */
export const MAX_FILE_BYTES = 500 * MEGABYTE;
export const MAX_RESPONSE_FILE_DEPTH = 16;
/** Of one command, once its response files are expanded. */
export const MAX_COMMAND_WORDS = 100_000;
export const DEFAULT_COMPILE_SECONDS = 600;
export const DEFAULT_CACHE_MEGABYTES = 2048;
export const ANALYSIS_STACK_MEGABYTES = 256;
