import type { LibraryEffect } from '../library/effect.js';
import type { Rule } from './results.js';

export type Engine = 'combined' | 'polyhedral' | 'mhp';

/**
 * A fact about data that the user vouches for.
 *   distinct(a)     no two entries of the array `a` are equal (for an array of pointers: no two rows overlap)
 *   increasing(a)   a[i] <= a[i + 1]
 *   disjoint(p, q)  the memory reached through `p` and through `q` does not overlap
 *   at-most(a, 64)  no value of `a` is above the number
 * The others are in docs/configuration.md. A relation's one operand is its text.
 */
export interface Assertion {
  kind: 'distinct' | 'increasing' | 'disjoint' | 'at-most' | 'distinct-within' | 'unaliased' | 'relation';
  operands: string[];
  /** Absent for an assertion that holds in the whole program. */
  file?: string;
  /** Of a comment. It covers the region that it stands in, or the next one below it in the same file. */
  line?: number;
}

export interface AnalysisOptions {
  engine: Engine;
  rules: Rule[];
  assertions: Assertion[];
  /** The user's rows for the table of library effects, by function name. They win over a function's own body. */
  functions: Record<string, LibraryEffect>;
  /** Folders whose files are not the user's code. */
  systemFolders: string[];
  /** When present, only regions in these files are checked. */
  onlyFiles?: string[];
  /** Check only every `count`th region, starting with number `index` (from 0). */
  shard?: { index: number; count: number };
  /** Whether each region's result carries its graph. */
  graphs: boolean;
  /** Likewise what it writes. */
  usage?: boolean;
  /** Likewise why it has its verdict. */
  explain?: boolean;
}
