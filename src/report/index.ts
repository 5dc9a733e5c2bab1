// Reports: `buildReport` turns results into data, and `renderReport` turns that data into one of the formats.

import { Sources } from '../config/source-file.js';
import type { Report } from './report.js';
import { printableJson } from './terminal.js';
import { renderText } from './text.js';

export { readBaseline, renderBaseline, type Baseline } from './baseline.js';
export { buildReport, type ReportOptions } from './build.js';
export { GRAPH_FORMATS, renderGraphs, type GraphFormat } from './graph.js';
export { mergeReports, readReport } from './merge.js';
export { shortenText } from './paths.js';
export { occurrencesOf } from './ranking.js';
export type { Edit, Fix, Report, ReportFinding, SuppressedFinding } from './report.js';
export { printable } from './terminal.js';
export { describeError } from './wording.js';

export interface RenderOptions {
  /** The folder that the report's paths are relative to. */
  folder: string;
  /** For text. */
  colour?: boolean;
  /** Of ompcheck, for SARIF. */
  version?: string;
}

type Renderer = (report: Report, sources: Sources, options: RenderOptions) => string | Promise<string>;

/** Text only counts the errors, since they go to standard error. HTML draws graphs where the regions have them. */
const RENDERERS = {
  text: (report, sources, { colour = false }) => renderText(report, sources, colour),
  json: (report) => printableJson(report),
  sarif: async (report, sources, { version }) => (await import('./sarif.js')).renderSarif(report, sources, version),
  html: async (report, sources) => (await import('./html/page.js')).renderHtml(report, sources),
} satisfies Record<string, Renderer>;

export type Format = keyof typeof RENDERERS;
export const FORMATS = Object.keys(RENDERERS) as Format[];

export async function renderReport(report: Report, format: Format, options: RenderOptions): Promise<string> {
  const render: Renderer = RENDERERS[format];
  return render(report, new Sources(options.folder), options);
}

/** Each level includes those before it. */
export const FAIL_LEVELS = ['definite', 'possible', 'unknown', 'never'] as const;
export type FailOn = (typeof FAIL_LEVELS)[number];

export function exitCode({ findings, regions, errors }: Report, failOn: FailOn): 0 | 1 | 2 {
  if (errors.length > 0) return 2;
  if (failOn === 'never') return 0;
  const fails = findings.some(({ certainty }) => certainty === 'definite' || failOn !== 'definite')
    || (failOn === 'unknown' && regions.some(({ verdict }) => verdict === 'unknown'));
  return fails ? 1 : 0;
}
