// From the answers on single kernels to the usual figures. An answer other than yes or no counts as the wrong one.

import type { LineMatch } from './labels.js';

/** `error`: the kernel does not compile. `crash`: the check itself failed. */
export type Answer = 'yes' | 'no' | 'unknown' | 'error' | 'crash';

export interface KernelScore {
  kernel: string;
  expected: 'yes' | 'no';
  answer: Answer;
  outcome: 'TP' | 'FP' | 'TN' | 'FN';
  /** The strongest among its races. */
  certainty?: 'definite' | 'possible';
  /** For a racy kernel whose comments name pairs. */
  lines?: LineMatch;
  /** The first race, the reason of an unknown region, or the error. */
  detail?: string;
  seconds: number;
}

/** A ratio is null where its denominator is zero. */
export interface Metrics {
  kernels: number;
  TP: number;
  FP: number;
  TN: number;
  FN: number;
  precision: number | null;
  recall: number | null;
  accuracy: number | null;
  f1: number | null;
  diagnosticOddsRatio: number | null;
  /** The share of kernels that got a yes or a no. */
  coverage: number | null;
  lines: { labelled: number; onPair: number; onLine: number };
}

const ratio = (part: number, whole: number): number | null => (whole === 0 ? null : part / whole);

export function metricsOf(scores: KernelScore[]): Metrics {
  const count = (test: (score: KernelScore) => boolean): number => scores.filter(test).length;
  const [TP, FP, TN, FN] = ['TP', 'FP', 'TN', 'FN'].map((name) => count(({ outcome }) => outcome === name));
  return {
    kernels: scores.length, TP, FP, TN, FN,
    precision: ratio(TP, TP + FP),
    recall: ratio(TP, TP + FN),
    accuracy: ratio(TP + TN, scores.length),
    f1: ratio(2 * TP, 2 * TP + FP + FN),
    diagnosticOddsRatio: ratio(TP * TN, FP * FN),
    coverage: ratio(count(({ answer }) => answer === 'yes' || answer === 'no'), scores.length),
    lines: {
      labelled: count(({ lines }) => lines !== undefined),
      onPair: count(({ lines }) => lines === 'pair'),
      onLine: count(({ lines }) => lines === 'pair' || lines === 'line'),
    },
  };
}

export interface EngineScore {
  engine: string;
  /** Wall-clock time. */
  seconds: number;
  all: Metrics;
  /** Without the kernels whose answer is `error`. */
  compiled: Metrics;
  kernels: KernelScore[];
}

export interface Score {
  version: 1;
  explore: boolean;
  engines: EngineScore[];
}
