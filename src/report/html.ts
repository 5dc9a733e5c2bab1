// The HTML report: one file that loads nothing, and is complete without its script, which only filters.

import { createHash } from 'node:crypto';
import type { Sources } from '../config/source-file.js';
import type { FindingLocation, PathStep, Position, RegionResult } from '../model/results.js';
import { expressionSpan } from './expression-span.js';
import { directiveTree, inlineSvg } from './graph.js';
import { SCRIPT, STYLE } from './html-assets.js';
import { html, Markup, type Content } from './markup.js';
import { primaryPosition, VERDICTS, type Fix, type GroupedFinding, type Report, type ReportFinding } from './report.js';
import {
  adviceFor, describeError, describeLikelihood, describeLocation, describeRegion, editedLines, placeOf, summarise,
} from './wording.js';

const CONTEXT_LINES = 3;
const MAX_COLUMNS = 400;
/** Graphviz takes minutes over a much larger graph, and nobody could read it. */
const MAX_GRAPH_NODES = 300;

const place = (position: Position): Markup => html`<code>${placeOf(position)}</code>`;
const badge = (name: string): Markup => html`<span class="badge ${name}">${name}</span>`;
const regionKey = ({ file, line }: Position): string => `${line} ${file}`;
const steps = (path: PathStep[]): Markup =>
  html`<ol>${path.map((step) => html`<li>${place(step)} ${step.note}</li>`)}</ol>`;

function excerpt(position: Position, sources: Sources): Content {
  const source = sources.get(position.file);
  if (source?.lines[position.line - 1] === undefined) return html`<p class="faint">The source is not available.</p>`;
  const span = expressionSpan(source, position);
  const lines: Markup[] = [];
  const last = Math.min(source.lines.length, position.line + CONTEXT_LINES);
  for (let line = Math.max(1, position.line - CONTEXT_LINES); line <= last; line++) {
    const hit = line === position.line;
    const text = hit && span ? [
      source.text(line, span.start - MAX_COLUMNS, span.start),
      html`<mark>${source.text(line, span.start, span.end)}</mark>`,
      source.text(line, span.end, span.end + MAX_COLUMNS),
    ] : source.text(line, 1, MAX_COLUMNS);
    lines.push(html`<span class="line${hit && ' hit'}" data-line="${line}">${text}</span>`);
  }
  return html`<pre>${lines}</pre>`;
}

function side(location: FindingLocation, finding: ReportFinding, sources: Sources): Markup {
  const calls = location.stack.toReversed()
    .map((frame) => html`<li>called from <code>${frame.function}</code> at ${place(frame)}</li>`);
  return html`<figure><figcaption>${place(location)} ${describeLocation(location, finding)}</figcaption>
${excerpt(location, sources)}${calls.length > 0 && html`<ul class="stack">${calls}</ul>`}</figure>`;
}

function fixFigure({ description, edits }: Fix, sources: Sources): Markup {
  const lines = edits.flatMap((edit) => editedLines(edit, sources)
    .map((text, index) => html`<span class="line" data-line="${index === 0 ? edit.line : '+'}">${text}</span>`));
  return html`<figure><figcaption><b>Fix:</b> ${description}</figcaption><pre>${lines}</pre></figure>`;
}

async function graphDetails({ graph }: RegionResult): Promise<Content> {
  if (!graph) return undefined;
  const picture = graph.nodes.length <= MAX_GRAPH_NODES ? new Markup(await inlineSvg(graph))
    : html`<p>${graph.nodes.length} nodes are too many to draw here; <code>ompcheck graph</code> prints it.</p>`;
  return html`<details><summary>Task graph and phases</summary>
<div class="graph">${picture}<pre>${directiveTree(graph.directives).join('\n')}</pre></div></details>`;
}

function card(finding: ReportFinding, graph: Content, sources: Sources): Markup {
  const { rule, certainty, likelihood, witness, paths = [], schedule, fix } = finding;
  return html`<article id="${finding.fingerprint}" class="${certainty}" data-rule="${rule}">
<h3>${finding.message}</h3>
<p class="faint">${badge(certainty)} · ${rule} · ${place(primaryPosition(finding))}
${likelihood !== undefined && ` · ${describeLikelihood(likelihood)}`}</p>
${witness && html`<p>${witness}</p>`}
<div class="sides">${finding.locations.map((location) => side(location, finding, sources))}</div>
${paths.map((path, index) => html`<p><b>Path ${index + 1}</b></p>${steps(path)}`)}
${schedule && html`<p><b>Schedule</b></p>
${steps(schedule.map((step) => ({ ...step, note: `${step.thread}: ${step.note}` })))}`}
${finding.region.line > 0 && html`<p>${place(finding.region)} ${describeRegion(finding)}</p>`}
${adviceFor(finding).map((advice) => html`<p><b>Help:</b> ${advice}</p>`)}
${fix && fixFigure(fix, sources)}${graph}</article>\n`;
}

function filters(findings: ReportFinding[]): Markup {
  const choice = (name: 'certainty' | 'rule', label: string): Markup => {
    const values = [...new Set(findings.map((finding) => finding[name]))].sort();
    return html`<label>${label} <select name="${name}"><option value="">all</option>
${values.map((value) => html`<option>${value}</option>`)}</select></label>`;
  };
  return html`<form>${choice('certainty', 'Certainty')}${choice('rule', 'Rule')}
<label>Search <input name="words" type="search" placeholder="file, variable or code"></label>
<output class="faint"></output></form>`;
}

function table(id: string, title: string, headings: string[], rows: Content[][]): Content {
  return rows.length > 0 && html`<section id="${id}"><h2>${title}</h2>
<table><tr>${headings.map((heading) => html`<th>${heading}</th>`)}</tr>
${rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>\n`)}</table></section>`;
}

function whyUnproved(region: RegionResult, { findings, suppressed = [] }: Report): Content {
  const here = ({ regions }: GroupedFinding): boolean => regions.some((one) => regionKey(one) === regionKey(region));
  return [
    region.reason && html`<div>${region.reason}</div>`,
    findings.filter(here).map(({ fingerprint, message }) => html`<div><a href="#${fingerprint}">${message}</a></div>`),
    suppressed.filter(here).map(({ message }) => html`<div>${message} (suppressed)</div>`),
  ];
}

export async function renderHtml(report: Report, sources: Sources): Promise<string> {
  const { findings, regions, errors, suppressed = [] } = report;
  const withFindings = new Set(findings.map(({ region }) => regionKey(region)));
  const graphs = new Map<string, Content>();
  for (const region of regions) {
    const key = regionKey(region);
    if (withFindings.has(key) && !graphs.get(key)) graphs.set(key, await graphDetails(region));
  }
  const tiles = VERDICTS.map((verdict) => {
    const count = regions.filter((region) => region.verdict === verdict).length;
    return (count > 0 || verdict !== 'bounded') && html`<div class="tile ${verdict}"><b>${count}</b>${verdict}</div>`;
  });
  const scriptHash = createHash('sha256').update(SCRIPT).digest('base64');
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
<title>ompcheck report</title><style>${new Markup(STYLE)}</style></head>
<body><h1>ompcheck report</h1><p id="summary">${summarise(report)}</p><div class="tiles">${tiles}</div>
${table('errors', 'Not checked', ['File', 'Error'],
    errors.map((error) => [html`<code>${error.file}</code>`, html`<pre>${describeError(error)}</pre>`]))}
<h2>Findings</h2>${findings.length > 0 ? filters(findings) : html`<p>None.</p>`}
${findings.map((finding) => card(finding, graphs.get(regionKey(finding.region)), sources))}
${table('unproved', 'Not proved race-free', ['Region', 'Verdict', 'Why'],
    regions.filter(({ verdict }) => verdict !== 'race-free')
      .map((region) => [[place(region), ` ${region.kind}`], badge(region.verdict), whyUnproved(region, report)]))}
${table('suppressed', 'Suppressed findings', ['Place', 'Finding', 'Suppressed by'],
    suppressed.map(({ suppression: { by, reason }, ...finding }) =>
      [place(primaryPosition(finding)), finding.message, reason ? `${by}: ${reason}` : by]))}
${table('proved', 'Proved race-free', ['Region', 'Assumptions'],
    regions.filter(({ verdict }) => verdict === 'race-free')
      .map((region) => [[place(region), ` ${region.kind}`], region.assumptions.join('; ') || 'none']))}
<script>${new Markup(SCRIPT)}</script></body></html>
`.source;
}
