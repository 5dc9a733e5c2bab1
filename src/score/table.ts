// A score as text: the kernels that went wrong, then one column of figures for each engine.

import { printable } from '../report/terminal.js';
import type { EngineScore, KernelScore, Metrics, Score } from './metrics.js';

const decimal = (value: number | null): string => value?.toFixed(3) ?? '-';
const share = (part: number, { lines }: Metrics): string =>
  (lines.labelled === 0 ? '-' : `${part}/${lines.labelled} (${Math.round(100 * part / lines.labelled)}%)`);

const ROWS: Record<string, (metrics: Metrics, seconds: number) => string | number> = {
  kernels: ({ kernels }) => kernels,
  TP: ({ TP }) => TP,
  FP: ({ FP }) => FP,
  TN: ({ TN }) => TN,
  FN: ({ FN }) => FN,
  precision: ({ precision }) => decimal(precision),
  recall: ({ recall }) => decimal(recall),
  accuracy: ({ accuracy }) => decimal(accuracy),
  F1: ({ f1 }) => decimal(f1),
  'diagnostic odds ratio': ({ diagnosticOddsRatio, TP, TN }) =>
    diagnosticOddsRatio?.toFixed(1) ?? (TP * TN > 0 ? 'infinite' : '-'),
  coverage: ({ coverage }) => decimal(coverage),
  'on a named pair': (metrics) => share(metrics.lines.onPair, metrics),
  'on a named line': (metrics) => share(metrics.lines.onLine, metrics),
  time: (_metrics, seconds) => `${seconds.toFixed(1)} s`,
};

function complaint({ kernel, outcome, answer, certainty, lines, detail }: KernelScore): string[] {
  const why = detail ? `: ${detail}` : '';
  if (outcome === 'FP' || outcome === 'FN') return [`${outcome} ${kernel}: ${certainty ?? answer}${why}`];
  return lines === 'elsewhere' ? [`TP ${kernel}: on no named line${why}`] : [];
}

function complaints({ engine, kernels }: EngineScore): string[] {
  const lines = kernels.flatMap(complaint).sort().map((line) => `  ${printable(line)}`);
  return lines.length > 0 ? [`${engine}:`, ...lines, ''] : [];
}

export function scoreTable({ engines, explore }: Score): string {
  const columns = engines.flatMap(({ engine, all, compiled, seconds }) => {
    const column = (heading: string, metrics: Metrics): string[] =>
      [heading, ...Object.values(ROWS).map((cell) => String(cell(metrics, seconds)))];
    const name = explore ? `${engine} + explore` : engine;
    return compiled.kernels === all.kernels ? [column(name, all)]
      : [column(`${name}, all`, all), column('those that compile', compiled)];
  });
  const widths = columns.map((cells) => Math.max(...cells.map((cell) => cell.length)) + 3);
  const rows = ['', ...Object.keys(ROWS)].map((label, row) =>
    label.padEnd(21) + columns.map((cells, index) => cells[row].padStart(widths[index])).join(''));
  return `${[...engines.flatMap(complaints), ...rows].join('\n')}\n`;
}
