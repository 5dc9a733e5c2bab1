// What a caller can ask of the model checker.
import type { Rule } from '../model/results.js';

/** Counted in work and not in seconds, so that results repeat. Each covers all runs of one program together. */
export interface Budgets {
  /** Interpreted instructions. Checked accesses, tasks and library calls are charged what they cost in those. */
  steps: number;
  /** Points at which the search chose a thread. */
  states: number;
  /** Bytes of the program's own memory, at most 512 MiB. The search may use four times as much beside it. */
  memory: number;
}

export interface ExploreOptions {
  /** The largest team, where the program does not fix its size. Default 3. */
  threads?: number;
  /** The program's command line, without its name. */
  args?: string[];
  budgets?: Partial<Budgets>;
  /** Folders whose files are not the user's code. */
  systemFolders: string[];
  /** The rules to report. Default: all. */
  rules?: Rule[];
  /** When present, only regions in these files are reported. */
  onlyFiles?: string[];
}

export const DEFAULT_THREADS = 3;

const MEBIBYTE = 2 ** 20;

export const EXPLORE_BUDGETS: Budgets = { steps: 1.5e9, states: 300_000, memory: 256 * MEBIBYTE };

/** `--explore` rides on every check, so it gives up sooner. */
export const REFINE_BUDGETS: Budgets = { steps: 2.5e8, states: 50_000, memory: 256 * MEBIBYTE };
