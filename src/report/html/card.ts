// One finding of the HTML report: both sides in their source, the advice, the other occurrences and the task graph.

import type { Sources } from '../../config/source-file.js';
import type { FindingLocation, PathStep, Position } from '../../model/results.js';
import { expressionSpan } from '../expression-span.js';
import { causeOf } from '../overview.js';
import { primaryPosition, type Fix, type GroupedFinding, type Occurrence, type ReportFinding } from '../report.js';
import {
  adviceFor, counted, describeLikelihood, describeLocation, describeRegion, describeRelated, editedLines, placeOf,
} from '../wording.js';
import { html, type Content, type Markup } from './markup.js';

const CONTEXT_LINES = 3;
const MAX_COLUMNS = 400;

export const place = (position: Position): Markup => html`<code>${placeOf(position)}</code>`;
export const badge = (name: string): Markup => html`<span class="badge ${name}">${name}</span>`;
export const regionKey = ({ file, line }: Position): string => `${line} ${file}`;

const steps = (path: PathStep[]): Markup =>
  html`<ol>${path.map((step) => html`<li>${place(step)} ${step.note}</li>`)}</ol>`;

/** What the filters compare. The search leaves out the quoted code, which names many other variables. */
export function facetsOf(finding: GroupedFinding) {
  const { certainty, rule, witness = '', regions, related = [] } = finding;
  const each = (valuesOf: (one: Occurrence) => string[]): string[] =>
    [...new Set([finding, ...related].flatMap(valuesOf))];
  const file = each(({ locations, region }) => [...locations, region].map((position) => position.file));
  return {
    file, variable: each(({ variable }) => [variable]).filter(Boolean), certainty, rule, cause: causeOf(finding),
    regions: regions.map(regionKey),
    words: [...each(({ message, region }) => [message, region.function]), witness, ...file].join(' '),
  };
}

/** The indentation that all its lines share is left out, so that the marked code fits a narrow window. */
function excerpt(position: Position, sources: Sources): Content {
  const source = sources.get(position.file);
  if (source?.lines[position.line - 1] === undefined) return html`<p class="faint">The source is not available.</p>`;
  const span = expressionSpan(source, position);
  const first = Math.max(1, position.line - CONTEXT_LINES);
  const shown = source.lines.slice(first - 1, position.line + CONTEXT_LINES);
  const indents = shown.map((text) => text.search(/[^ \t\r]/));
  const indent = Math.min(...indents.filter((at, index) => at >= 0 && shown[index][at] !== '#'), position.column);
  const lines = indents.map((own, index) => {
    const line = first + index;
    const start = 1 + Math.min(indent, Math.max(0, own));
    const hit = line === position.line;
    const text = hit && span ? [
      source.text(line, Math.max(start, span.start - MAX_COLUMNS), span.start),
      html`<mark>${source.text(line, span.start, span.end)}</mark>`,
      source.text(line, span.end, span.end + MAX_COLUMNS),
    ] : source.text(line, start, MAX_COLUMNS);
    return html`<span class="line${hit && ' hit'}" data-line="${line}">${text}</span>`;
  });
  return html`<pre>${lines}</pre>`;
}

function side(location: FindingLocation, finding: Occurrence, sources: Sources): Markup {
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

function others(finding: ReportFinding, sources: Sources): Content {
  const { related = [], regions } = finding;
  const items = related.map((other) => html`<li id="${other.fingerprint}">${place(primaryPosition(other))}
${describeRelated(other, finding)}${other.fix && fixFigure(other.fix, sources)}</li>`);
  return items.length > 0 && html`<details class="related"><summary>${counted(items.length, 'more place')} with this
cause, in ${counted(regions.length, 'region')} in all</summary><ul>${items}</ul></details>`;
}

export function card(finding: ReportFinding, graph: Content, sources: Sources): Markup {
  const { rank, rule, certainty, fingerprint, likelihood, witness, paths = [], schedule, fix } = finding;
  return html`<article id="${fingerprint}" class="${certainty}" data-finding="${JSON.stringify(facetsOf(finding))}">
<h3>${finding.message}</h3>
<p class="faint"><a class="link" href="#${fingerprint}" title="Link to this finding">Finding ${rank}</a> ·
${badge(certainty)} · ${rule} · ${place(primaryPosition(finding))}
${likelihood !== undefined && ` · ${describeLikelihood(likelihood)}`}
${finding.endsProgram && ` · ${causeOf(finding)}`}</p>
${witness && html`<p>${witness}</p>`}
<div class="sides">${finding.locations.map((location) => side(location, finding, sources))}</div>
${paths.map((path, index) => html`<p><b>Path ${index + 1}</b></p>${steps(path)}`)}
${schedule && html`<p><b>Schedule</b></p>
${steps(schedule.map((step) => ({ ...step, note: `${step.thread}: ${step.note}` })))}`}
${finding.region.line > 0 && html`<p>${place(finding.region)} ${describeRegion(finding)}</p>`}
${adviceFor(finding).map((advice) => html`<p><b>Help:</b> ${advice}</p>`)}
${fix && fixFigure(fix, sources)}${others(finding, sources)}${graph}</article>\n`;
}
