// `ompcheck score`: precision and recall on a folder of kernels named *-yes.* and *-no.*.

import { dirname } from 'node:path';
import type { Engine } from '../model/options.js';
import type { Results } from '../model/results.js';
import { shortenText } from '../report/paths.js';
import { printableJson } from '../report/terminal.js';
import { findKernels, type Kernel } from './kernels.js';
import { labelledPairs, matchLines } from './labels.js';
import { metricsOf, type EngineScore, type KernelScore, type Score } from './metrics.js';
import { scoreTable } from './table.js';

export type { Score };

/** Checks one program. It is not told the label. */
export type CheckKernel = (program: Pick<Kernel, 'files' | 'includeFolders'>, engine: Engine) => Promise<Results>;

export interface ScoreOptions {
  engines: Engine[];
  /** How many kernels are checked at once. */
  jobs: number;
  /** Whether the check explores; `bounded` then counts as "no". */
  explore?: boolean;
  /** Globs, names, `!PATTERN` to leave kernels out, and `@FILE` for a list. Default: all. */
  only?: string[];
  onProgress?: (done: number, total: number) => void;
}

type Judgement = Pick<KernelScore, 'answer' | 'certainty' | 'detail'>;

/** A compiler's message has many lines; the one that says "error" tells most. */
function gist(message: string): string {
  const lines = message.split('\n').map((line) => line.trim());
  const located = lines.find((line) => /\d: (fatal )?error:/.test(line));
  return located ?? lines.find((line) => /error:/.test(line)) ?? lines[0];
}

function judge({ findings, regions, errors }: Results, explore: boolean): Judgement {
  // Only the compiler's refusal excuses a kernel from the second figure; a fault of ours does not.
  const refusal = errors.find(({ message }) => message.includes('cannot compile'));
  if (errors.length > 0) return { answer: refusal ? 'error' : 'crash', detail: gist((refusal ?? errors[0]).message) };
  const races = findings.filter(({ rule }) => rule === 'data-race');
  const race = races.find(({ certainty }) => certainty === 'definite') ?? races[0];
  if (race) {
    const lines = race.locations.map(({ line }) => line).join(' and ');
    return { answer: 'yes', certainty: race.certainty, detail: `${race.message}, lines ${lines}` };
  }
  const open = regions.find(({ verdict }) => verdict !== 'race-free' && !(explore && verdict === 'bounded'));
  return open ? { answer: 'unknown', detail: open.reason ?? open.verdict } : { answer: 'no' };
}

async function scoreKernel(kernel: Kernel, check: () => Promise<Results>, explore: boolean): Promise<KernelScore> {
  const [file] = kernel.files;
  const start = performance.now();
  let results: Results | undefined;
  let judgement: Judgement;
  try {
    results = await check();
    judgement = judge(results, explore);
  } catch (error) {
    judgement = { answer: 'crash', detail: gist((error as Error).message) };
  }
  const { answer, certainty, detail } = judgement;
  const pairs = kernel.racy ? labelledPairs(file) : [];
  const races = answer === 'yes' ? results!.findings.filter(({ rule }) => rule === 'data-race') : [];
  return {
    kernel: kernel.name, expected: kernel.racy ? 'yes' : 'no', answer,
    outcome: kernel.racy ? (answer === 'yes' ? 'TP' : 'FN') : (answer === 'no' ? 'TN' : 'FP'),
    certainty, lines: pairs.length > 0 ? matchLines(races, file, pairs) : undefined,
    detail: detail && shortenText(detail, dirname(file)), seconds: secondsSince(start),
  };
}

const secondsSince = (start: number): number => Math.round(performance.now() - start) / 1000;

/** Throws an `InputError` if the folder or the patterns give no kernel. */
export async function scoreFolder(folder: string, check: CheckKernel, options: ScoreOptions): Promise<Score> {
  const { jobs, explore = false, only = [], onProgress } = options;
  const kernels = await findKernels(folder, only);
  const engines: EngineScore[] = [];
  let done = 0;
  for (const engine of options.engines) {
    const start = performance.now();
    const scores: KernelScore[] = [];
    // The lanes share one iterator, so each takes the next kernel when it is free.
    const queue = kernels.entries();
    await Promise.all(Array.from({ length: Math.max(1, Math.min(jobs, kernels.length)) }, async () => {
      for (const [index, kernel] of queue) {
        const { files, includeFolders } = kernel;
        scores[index] = await scoreKernel(kernel, () => check({ files, includeFolders }, engine), explore);
        onProgress?.(++done, kernels.length * options.engines.length);
      }
    }));
    const compiled = metricsOf(scores.filter(({ answer }) => answer !== 'error'));
    engines.push({ engine, seconds: secondsSince(start), all: metricsOf(scores), compiled, kernels: scores });
  }
  return { version: 1, explore, engines };
}

export function renderScore(score: Score, format: 'text' | 'json'): string {
  return format === 'json' ? printableJson(score) : scoreTable(score);
}
