// What the driver and the analysis say to each other. All of it is plain data, so that it can go to another process.

import type { AnalysisOptions } from '../../model/options.js';
import type { Position, RegionKind, Results } from '../../model/results.js';

export interface JobUnit {
  file: string;
  /** Where its IR is, unless `text` has it. */
  path: string;
  text?: string;
  /** The user made this IR, and may have made it badly. */
  isGiven: boolean;
  /** The programs and libraries that the build links it into. */
  targets?: string[];
  /** The hash of its IR, then a dash and one of its source. Absent when the cache is off. */
  stamp?: string;
  /** Where its summary is kept. Without one, or if it is not there, it is made from the text. */
  summary?: string;
  /** Set if its summary is not whole, and so not to be kept. */
  isPartlySummarised?: boolean;
}

export interface Job {
  units: JobUnit[];
  options: AnalysisOptions;
  /** Model checking, `alone` or of what the static check leaves open. */
  exploration?: { alone: boolean; threads?: number; args?: string[] };
  /** Where to keep the result of each query. */
  cacheFolder?: string;
}

export interface Task {
  program: number;
  query: number;
  /** Only these of the query's regions, as if its function had no others. */
  only?: number[];
}

export interface PlannedQuery {
  regions: (Position & { kind: RegionKind })[];
  /** From the cache. */
  results?: Results;
}

export interface Plan {
  /** What was learnt from reading the units. */
  results: Results;
  programs: { file: string; queries: PlannedQuery[] }[];
}

/** A job is opened once, answered in any order, and closed. */
export interface Service {
  /** Writes the unit's summary. One that is not `whole` leaves out what is not needed to list its regions. */
  summarise(unit: JobUnit, whole: boolean): void;
  open(job: Job, consultsCache: boolean): Plan;
  answer(task: Task): Results;
  /** `known` is what the static check found, unless exploration runs alone. */
  explore(program: number, known: Results | undefined): Results;
  /** Returns the statistics that belong to no one query. */
  close(): Results['statistics'];
}

export type Request = { [Name in keyof Service]: { call: Name; args: Parameters<Service[Name]> } }[keyof Service];

export type Reply = { inHand: Position } | { value: unknown; peakKilobytes: number };
