// The text report, in the style of a compiler's messages so that editors and CI jump to it.

import type { Sources } from '../config/source-file.js';
import { groupBy } from '../model/group-by.js';
import type { FindingLocation, Position, RegionResult } from '../model/results.js';
import { expressionSpan } from './expression-span.js';
import { causeRows } from './overview.js';
import { primaryPosition, severityOf, type Fix, type Report, type ReportFinding } from './report.js';
import { layOut, painter, printable, type Paint } from './terminal.js';
import {
  adviceFor, counted, describeLikelihood, describeLocation, describeObstacle, describeRegion, describeRelated,
  editedLines, placeOf, summarise,
} from './wording.js';

/** How much of a generated or minified line is shown on either side of the caret, in bytes. */
const REACH = 160;
const ASSUMPTIONS_SHOWN = 5;
/** Of the other occurrences of a cause, and of the regions that one reason keeps from a full analysis. */
const ALIKE_SHOWN = 5;
/** With more findings than this, the first have scrolled out of sight. */
const LONG_REPORT = 10;

const gutter = (label: number | string, line: number): string =>
  `${String(label).padStart(Math.max(5, String(line).length))} | `;

class TextWriter {
  readonly lines: string[] = [];

  constructor(private readonly sources: Sources, private readonly paint: Paint) {}

  private say(position: Position, level: 'error' | 'warning' | 'note', message: string): void {
    const { paint } = this;
    const words = level === 'note' ? printable(message) : paint('bold', printable(message));
    this.lines.push(`${paint('bold', `${printable(placeOf(position))}:`)} ${paint(level, `${level}:`)} ${words}`);
  }

  private help(message: string): void {
    this.lines.push(`${this.paint('help', 'help:')} ${printable(message)}`);
  }

  private quote(position: Position): void {
    const { file, line, column } = position;
    const source = this.sources.get(file);
    if (source?.lines[line - 1] === undefined) return;
    const from = Math.max(1, column - REACH);
    const to = column + REACH;
    const upTo = (end: number): { shown: string; end: number } =>
      layOut((from > 1 ? '...' : '') + source.text(line, from, Math.min(end, to)), 0);
    const cut = to <= source.lines[line - 1].length ? '...' : '';
    this.lines.push(`${gutter(line, line)}${upTo(to).shown}${cut}`.trimEnd());
    const span = expressionSpan(source, position);
    if (!span) return;
    const [start, caret, end] = [span.start, column, span.end].map((at) => upTo(at).end);
    const marks = `${'~'.repeat(caret - start)}^${'~'.repeat(Math.max(0, end - caret - 1))}`;
    this.lines.push(`${gutter('', line)}${' '.repeat(start)}${this.paint('help', marks)}`);
  }

  private stack({ stack }: FindingLocation): void {
    for (const frame of stack.toReversed()) this.say(frame, 'note', `called from '${frame.function}'`);
  }

  /** Shows each edited line as it would be. */
  private fix({ description, edits }: Fix): void {
    this.say(edits[0], 'note', `fix: ${description}`);
    for (const edit of edits) {
      editedLines(edit, this.sources).forEach((text, index) => {
        this.lines.push(`${gutter(index === 0 ? edit.line : '+', edit.line)}${layOut(text, 0).shown}`.trimEnd());
      });
    }
  }

  private locations(finding: ReportFinding): void {
    const { locations, witness } = finding;
    const [first] = locations;
    if (first?.note) this.say(first, 'note', first.note);
    if (witness && locations.length < 2) this.say(primaryPosition(finding), 'note', witness);
    locations.forEach((location, index) => {
      if (index > 0) {
        if (index === 1 && witness && location.note) this.say(location, 'note', location.note);
        this.say(location, 'note', (index === 1 && witness) || describeLocation(location, finding));
        if (location.file !== first.file || location.line !== first.line) this.quote(location);
      }
      if (index === 0 || JSON.stringify(location.stack) !== JSON.stringify(first.stack)) this.stack(location);
    });
  }

  /** One with a fix is always shown, since `--fix` would apply it. */
  private related(finding: ReportFinding): void {
    const { related = [], regions } = finding;
    const shown = related.filter(({ fix }, index) => fix || index < ALIKE_SHOWN || related.length === ALIKE_SHOWN + 1);
    for (const other of shown) {
      this.say(primaryPosition(other), 'note', describeRelated(other, finding));
      if (other.fix?.edits.length) this.fix(other.fix);
    }
    if (shown.length === related.length) return;
    const all = `${counted(related.length + 1, 'place')} in ${counted(regions.length, 'region')}`;
    this.say(primaryPosition(finding), 'note', `this cause shows at ${all}, which --format json and html list`);
  }

  finding(finding: ReportFinding): void {
    const { message, rule, likelihood, paths = [], schedule = [] } = finding;
    const odds = likelihood === undefined ? '' : ` (${describeLikelihood(likelihood)})`;
    this.say(primaryPosition(finding), severityOf(finding), `${message}${odds} [${rule}]`);
    this.quote(primaryPosition(finding));
    this.locations(finding);
    paths.forEach((path, index) => {
      for (const step of path) this.say(step, 'note', `path${paths.length > 1 ? ` ${index + 1}` : ''}: ${step.note}`);
    });
    schedule.forEach((step, index) => this.say(step, 'note', `step ${index + 1}: ${step.thread}: ${step.note}`));
    if (finding.region.line > 0) this.say(finding.region, 'note', describeRegion(finding));
    for (const advice of adviceFor(finding)) this.help(advice);
    if (finding.fix?.edits.length) this.fix(finding.fix);
    this.related(finding);
    this.lines.push('');
  }

  unproved(regions: RegionResult[]): void {
    const listed = regions.filter(({ verdict, reason }) => verdict === 'unknown' || reason);
    for (const alike of groupBy(listed, (region) => `${describeObstacle(region)} ${region.help}`).values()) {
      // No other line names a region that is unknown.
      const shown = alike.filter(({ verdict }, index) => verdict === 'unknown' || index < ALIKE_SHOWN);
      for (const region of shown) this.say(region, 'note', describeObstacle(region));
      const rest = alike.length - shown.length;
      if (rest > 0) this.say(alike[shown.length], 'note', `likewise ${counted(rest, 'more region')}, from this one on`);
      if (alike[0].help) this.help(alike[0].help);
    }
    if (listed.length > 0) this.lines.push('');
  }

  /** Each assumption once, the commonest first. */
  assumptions(regions: RegionResult[]): void {
    const users = new Map<string, RegionResult[]>();
    for (const region of regions.filter(({ verdict }) => verdict === 'race-free')) {
      for (const assumption of region.assumptions) {
        if (!users.get(assumption)?.push(region)) users.set(assumption, [region]);
      }
    }
    const ranked = [...users].sort(([, a], [, b]) => b.length - a.length);
    for (const [assumption, [first, ...others]] of ranked.slice(0, ASSUMPTIONS_SHOWN)) {
      const where = others.length > 0 ? counted(others.length + 1, 'region') : placeOf({ ...first, column: 0 });
      this.lines.push(printable(`assumed: ${assumption} (${where})`));
    }
    const rest = ranked.length - ASSUMPTIONS_SHOWN;
    if (rest > 0) this.lines.push(`assumed: ${rest} more, which --format json lists`);
  }

  overview(findings: ReportFinding[]): void {
    if (findings.length <= LONG_REPORT) return;
    const rows = causeRows(findings).map(({ cause, findings: alike, regions }) =>
      [String(alike.length), String(regions), cause, placeOf({ ...primaryPosition(alike[0]), column: 0 })]);
    const width = Math.max(...rows.map(([, , cause]) => cause.length));
    const line = ([count, regions, cause, first]: string[]): string =>
      printable(`${count.padStart(8)}  ${regions.padStart(7)}  ${cause.padEnd(width)}  ${first}`);
    if (this.lines.at(-1) !== '') this.lines.push('');
    this.lines.push(this.paint('bold', line(['findings', 'regions', 'cause', 'first at'])), ...rows.map(line), '');
  }
}

export function renderFindings(findings: ReportFinding[], sources: Sources, colour: boolean): string {
  const writer = new TextWriter(sources, painter(colour));
  for (const finding of findings) writer.finding(finding);
  return writer.lines.join('\n').trimEnd();
}

export function renderText(report: Report, sources: Sources, colour: boolean): string {
  const writer = new TextWriter(sources, painter(colour));
  for (const finding of report.findings) writer.finding(finding);
  writer.unproved(report.regions);
  writer.assumptions(report.regions);
  writer.overview(report.findings);
  return `${[...writer.lines, summarise(report)].join('\n')}\n`;
}
