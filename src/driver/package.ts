// Where this copy of ompcheck is installed, and which build it is.

import { fileURLToPath } from 'node:url';

/** Both are filled in by scripts/build.js. */
declare const OMPCHECK_VERSION: string;
declare const OMPCHECK_BUILD: string;

export const VERSION = OMPCHECK_VERSION;
/** A hash of the source, so that cached results do not outlive the code that made them. */
export const BUILD = OMPCHECK_BUILD;

/** All built code, bundled or not, lies two folders below the package's root. */
export function packagePath(relative: string): string {
  return fileURLToPath(new URL(`../../${relative}`, import.meta.url));
}
