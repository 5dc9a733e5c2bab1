// The HTML report: one file that loads nothing, and is complete without its script, which only filters and links.

import { createHash } from 'node:crypto';
import type { Sources } from '../../config/source-file.js';
import { groupBy } from '../../model/group-by.js';
import type { RegionResult } from '../../model/results.js';
import { directiveTree, inlineSvg, LEGEND, whyNoGraph } from '../graph.js';
import { causeRows } from '../overview.js';
import { primaryPosition, VERDICTS, type GroupedFinding, type Report, type ReportFinding } from '../report.js';
import { describeError, summarise } from '../wording.js';
import { badge, card, facetsOf, place, regionKey } from './card.js';
import { html, Markup, type Content } from './markup.js';
import { SCRIPT } from './script.js';
import { STYLE } from './style.js';

/** Graphviz takes minutes over a much larger graph, and nobody could read it. */
const MAX_GRAPH_NODES = 300;
/** Each picture takes time to draw and room in the file. */
const MAX_GRAPHS = 200;

/** A verdict is about races. A region that is free of them but has another finding must not pass for safe. */
const FAULTS = ['deadlock', 'possible-deadlock', 'other-finding'] as const;
const STATES = ['race', 'possible-race', ...FAULTS, 'race-free', 'bounded', 'unknown'] as const;

interface Listed {
  region: RegionResult;
  findings: GroupedFinding[];
  state: (typeof STATES)[number];
}

function stateOf({ verdict }: RegionResult, findings: GroupedFinding[]): Listed['state'] {
  if ((verdict !== 'race-free' && verdict !== 'bounded') || findings.length === 0) return verdict;
  const hangs = findings.filter(({ rule }) => rule.endsWith('deadlock') || rule === 'worksharing-mismatch');
  if (hangs.length === 0) return 'other-finding';
  return hangs.some(({ certainty }) => certainty === 'definite') ? 'deadlock' : 'possible-deadlock';
}

function listedIn({ findings, suppressed = [], regions }: Report): Listed[] {
  const pairs = [...findings, ...suppressed]
    .flatMap((finding) => finding.regions.map((region) => ({ finding, region })));
  const byRegion = groupBy(pairs, ({ region }) => regionKey(region));
  return regions.map((region) => {
    const own = byRegion.get(regionKey(region))?.map(({ finding }) => finding) ?? [];
    return { region, findings: own, state: stateOf(region, own) };
  });
}

/** The region's graph, with the two sides of this finding marked. `hasGraphs` is false for saved reports. */
async function graphOf(finding: ReportFinding, region: RegionResult | undefined, hasGraphs: boolean): Promise<Markup> {
  const absent = (why: string): Markup => html`<p class="faint no-graph">No task graph: ${why}.</p>`;
  const elsewhere = "'ompcheck graph' draws it";
  if (!hasGraphs && !region?.reason) return absent(`saved reports and explorations have none; ${elsewhere}`);
  if (region?.graph === undefined) return absent(region ? whyNoGraph(region) : 'the finding is outside all regions');
  const { graph } = region;
  if (graph.nodes.length > MAX_GRAPH_NODES) return absent(`${graph.nodes.length} nodes are too many; ${elsewhere}`);
  if (finding.rank > MAX_GRAPHS) return absent(`only the first ${MAX_GRAPHS} findings have one here; ${elsewhere}`);
  const alike = graph.races?.filter(({ variable }) => variable === finding.variable) ?? [];
  const race = alike.find(({ line }) => line === primaryPosition(finding).line) ?? alike.at(0);
  return html`<details><summary>Task graph and phases</summary><div class="graph">
<div class="picture">${new Markup(await inlineSvg({ ...graph, races: race && [race] }))}</div>
<pre>${directiveTree(graph.directives).join('\n')}</pre></div>
<ul class="faint legend">${LEGEND.map((line) => html`<li>${line}</li>`)}</ul></details>`;
}

/** It is hidden until the script, without which it does nothing, has run. */
function filters({ findings, suppressed = [], regions }: Report): Markup {
  const facets = [...findings, ...suppressed].map(facetsOf);
  const choice = (name: 'file' | 'variable' | 'certainty' | 'rule' | 'cause', label: string): Markup => {
    const more = name === 'file' ? regions.map(({ file }) => file) : [];
    const values = [...new Set([...facets.flatMap((facet) => facet[name]), ...more])].sort();
    return html`<label>${label}<select name="${name}"><option value="">all</option>
${values.map((value) => html`<option value="${value}">${value}</option>`)}</select></label>`;
  };
  return html`<form hidden autocomplete="off">${choice('file', 'File')}${choice('variable', 'Variable')}
${choice('certainty', 'Certainty')}${choice('rule', 'Rule')}${choice('cause', 'Cause')}
<label>Search<input name="words" type="search" placeholder="any name"></label>
<button type="button">Clear filters</button><output class="faint"></output></form>`;
}

interface Row {
  cells: Content[];
  /** For the script. */
  attribute?: Markup;
}

function table(id: string, title: string, headings: string[], rows: Row[]): Content {
  const body = rows.map(({ cells, attribute }) => html`<tr${attribute}>${
    cells.map((cell, column) => html`<td data-heading="${headings[column]}">${cell}</td>`)}</tr>\n`);
  return rows.length > 0 && html`<section id="${id}"><h2>${title}</h2>
<table><thead><tr>${headings.map((heading) => html`<th>${heading}</th>`)}</tr></thead>
<tbody>${body}</tbody></table></section>`;
}

function regionRow({ region, state }: Listed, ...cells: Content[]): Row {
  const facets = JSON.stringify({ key: regionKey(region), file: region.file, state });
  return { cells: [[place(region), ` ${region.kind}`], ...cells], attribute: html` data-region="${facets}"` };
}

function whyUnproved({ region, findings }: Listed): Content {
  const messageOf = ({ related = [], ...first }: GroupedFinding): string =>
    ([first, ...related].find((one) => regionKey(one.region) === regionKey(region)) ?? first).message;
  return [
    region.reason && html`<div>${region.reason}</div>`,
    region.help && html`<div><b>Help:</b> ${region.help}</div>`,
    findings.map((finding) => ('suppression' in finding ? html`<div>${messageOf(finding)} (suppressed)</div>`
      : html`<div><a href="#${finding.fingerprint}">${messageOf(finding)}</a></div>`)),
  ];
}

function causeTable(findings: ReportFinding[]): Content {
  const rows = causeRows(findings).map(({ cause, findings: alike, regions }): Row => ({
    cells: [html`<a href="#${String(new URLSearchParams({ cause }))}">${cause}</a>`, alike.length, regions],
    attribute: html` data-cause="${cause}"`,
  }));
  return rows.length > 1 && table('causes', 'By cause', ['Cause', 'Findings', 'Regions'], rows);
}

export async function renderHtml(report: Report, sources: Sources): Promise<string> {
  const { findings, regions, errors, suppressed = [] } = report;
  const listed = listedIn(report);
  const byKey = groupBy(regions, regionKey);
  const hasGraphs = regions.some(({ graph }) => graph);
  const cards: Markup[] = [];
  for (const finding of findings) {
    const graph = await graphOf(finding, byKey.get(regionKey(finding.region))?.[0], hasGraphs);
    cards.push(card(finding, graph, sources));
  }
  const tiles = STATES.map((state) => {
    const count = listed.filter((one) => one.state === state).length;
    const isUsual = state !== 'bounded' && VERDICTS.some((verdict) => verdict === state);
    return (count > 0 || isUsual) && html`<div class="tile ${state}"><b>${count}</b>${state}</div>`;
  });
  const scriptHash = createHash('sha256').update(SCRIPT).digest('base64');
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
<title>ompcheck report</title><style>${new Markup(STYLE)}</style></head>
<body><h1>ompcheck report</h1><p id="summary">${summarise(report)}</p>${filters(report)}
<div class="tiles">${tiles}</div>
${table('errors', 'Not checked', ['File', 'Error'],
    errors.map((error) => ({ cells: [html`<code>${error.file}</code>`, html`<pre>${describeError(error)}</pre>`] })))}
${causeTable(findings)}
<h2>Findings</h2>${findings.length === 0 && html`<p>None.</p>`}
${cards}
${table('unproved', 'Not proved safe', ['Region', 'Verdict', 'Why'], listed.filter(({ state }) => state !== 'race-free')
    .map((one) => regionRow(one, badge(one.state), whyUnproved(one))))}
${table('suppressed', 'Suppressed findings', ['Place', 'Finding', 'Suppressed by'], suppressed.map((finding) => {
    const { by, reason } = finding.suppression;
    return {
      cells: [place(primaryPosition(finding)), finding.message, reason ? `${by}: ${reason}` : by],
      attribute: html` data-finding="${JSON.stringify(facetsOf(finding))}"`,
    };
  }))}
${table('proved', 'Proved race-free', ['Region', 'Assumptions'], listed.filter(({ state }) => state === 'race-free')
    .map((one) => regionRow(one, one.region.assumptions.join('; ') || 'none')))}
<script>${new Markup(SCRIPT)}</script></body></html>
`.source;
}
