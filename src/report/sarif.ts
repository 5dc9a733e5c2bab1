// SARIF 2.1.0, for code scanning in CI and for editors.

import { isAbsolute, join, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Sarif from 'sarif';
import type { Sources } from '../config/source-file.js';
import type { Position, RegionResult } from '../model/results.js';
import { expressionSpan, type ColumnSpan } from './expression-span.js';
import { primaryPosition, RULES, severityOf } from './report.js';
import type { Fix, GroupedFinding, Occurrence, Report, ReportFinding, SuppressedFinding } from './report.js';
import { printableJson } from './terminal.js';
import {
  adviceFor, describeError, describeLocation, describeObstacle, describeRegion,
  describeRelated,
} from './wording.js';

const ROOT = 'SRCROOT';
/** GitHub rejects a result with more than 1,000 locations, and shows 100. */
const MOST_RELATED = 90;
const SCHEMA = 'https://json.schemastore.org/sarif-2.1.0.json';

/** In a SARIF message, `[text](target)` is a link, which `f[i](x)` must not become. */
const message = (text: string): Sarif.Message =>
  ({ text: text.includes('](') ? text.replace(/[\\[\]]/g, '\\$&') : text });

function artifact(file: string): Sarif.ArtifactLocation {
  if (isAbsolute(file)) return { uri: pathToFileURL(file).href };
  // Going through a buffer replaces lone surrogates, which `encodeURIComponent` refuses.
  return { uri: Buffer.from(file).toString().split(sep).map(encodeURIComponent).join('/'), uriBaseId: ROOT };
}

class SarifWriter {
  constructor(private readonly sources: Sources) {}

  /** SARIF counts UTF-16 code units where compilers count bytes. */
  private region({ file, line, column }: Position, span?: ColumnSpan): Sarif.Region {
    const source = this.sources.get(file);
    const convert = (at: number): number => (source?.lines[line - 1] ? source.text(line, 1, at).length + 1 : at);
    if (span) return { startLine: line, startColumn: convert(span.start), endColumn: convert(span.end) };
    return { startLine: line, startColumn: column > 0 ? convert(column) : undefined };
  }

  private location(position: Position, text?: string, underlined = false): Sarif.Location {
    const source = underlined ? this.sources.get(position.file) : undefined;
    const region = position.line > 0 ? this.region(position, source && expressionSpan(source, position)) : undefined;
    return {
      physicalLocation: { artifactLocation: artifact(position.file), region },
      message: text === undefined ? undefined : message(text),
    };
  }

  private codeFlows(finding: Occurrence): Sarif.CodeFlow[] {
    const { locations, paths = [], schedule = [] } = finding;
    const accesses = locations.map((location): Sarif.ThreadFlow => ({
      locations: [
        this.location(finding.region, describeRegion(finding)),
        ...location.stack.map((frame) => this.location(frame, `call in '${frame.function}'`)),
        this.location(location, describeLocation(location, finding), true),
      ].map((step, nestingLevel) => ({ location: step, nestingLevel })),
    }));
    const routes = paths.filter((path) => path.length > 0)
      .map((path) => ({ locations: path.map((step) => ({ location: this.location(step, step.note) })) }));
    const threads = [...new Set(schedule.map(({ thread }) => thread))].map((id) => ({
      id,
      locations: schedule.flatMap((step, executionOrder) =>
        (step.thread === id ? { location: this.location(step, step.note), executionOrder } : [])),
    }));
    return Object.entries({ Schedule: threads, Paths: routes, 'From the region': accesses })
      .filter(([, threadFlows]) => threadFlows.length > 0)
      .map(([text, threadFlows]) => ({ message: { text }, threadFlows }));
  }

  private fix({ description, edits }: Fix): Sarif.Fix {
    const replacements = edits.map((edit) => ({
      deletedRegion: this.region(edit, { start: edit.column, end: edit.endColumn }),
      insertedContent: { text: edit.text },
    }));
    const artifactChanges = [{ artifactLocation: artifact(edits[0].file), replacements }];
    return { description: message(description), artifactChanges };
  }

  result(finding: GroupedFinding & Partial<ReportFinding & SuppressedFinding>): Sarif.Result {
    const { rule, certainty, variable, likelihood, witness, suppression, related = [] } = finding;
    const fixes = [finding, ...related].flatMap(({ fix }) => (fix?.edits.length ? this.fix(fix) : []));
    const places = [
      ...finding.locations.slice(1).map((other) => this.location(other, describeLocation(other, finding), true)),
      this.location(finding.region, describeRegion(finding)),
      ...related.slice(0, MOST_RELATED).map((other) =>
        this.location(primaryPosition(other), describeRelated(other, finding), true)),
    ];
    return {
      ruleId: rule,
      ruleIndex: Object.keys(RULES).indexOf(rule),
      level: severityOf(finding),
      message: message([finding.message + (witness ? `: ${witness}` : ''), ...adviceFor(finding)].join('\n')),
      locations: [this.location(primaryPosition(finding), undefined, true)],
      relatedLocations: places.map((location, index) => ({ id: index + 1, ...location })),
      codeFlows: this.codeFlows(finding),
      fixes: fixes.length > 0 ? fixes : undefined,
      partialFingerprints: { 'ompcheck/v1': finding.fingerprint },
      rank: likelihood === undefined ? undefined : likelihood * 100,
      suppressions: suppression
        ? [{ kind: suppression.by === 'comment' ? 'inSource' : 'external', justification: suppression.reason }] : [],
      properties: { certainty, variable, rank: finding.rank, regions: finding.regions.length },
    };
  }

  invocation({ errors, regions }: Report): Sarif.Invocation {
    const failures = errors.map((error): Sarif.Notification => ({
      level: 'error', message: message(describeError(error)),
      locations: error.file === '' ? undefined : [this.location({ file: error.file, line: 0, column: 0 })],
    }));
    const unproved = (region: RegionResult): Sarif.Notification => ({
      level: 'warning', message: message([describeObstacle(region), ...region.help ? [region.help] : []].join('\n')),
      locations: [this.location(region)],
    });
    const unknowns = regions.filter(({ verdict }) => verdict === 'unknown').map(unproved);
    return { executionSuccessful: errors.length === 0, toolExecutionNotifications: [...failures, ...unknowns] };
  }
}

export function renderSarif(report: Report, sources: Sources, version?: string): string {
  const writer = new SarifWriter(sources);
  const rules = Object.entries(RULES)
    .map(([id, text]) => ({ id, shortDescription: { text }, fullDescription: { text }, help: { text } }));
  const log: Sarif.Log = {
    $schema: SCHEMA,
    version: '2.1.0',
    runs: [{
      tool: { driver: { name: 'ompcheck', version, rules } },
      originalUriBaseIds: { [ROOT]: { uri: pathToFileURL(join(sources.folder, sep)).href } },
      columnKind: 'utf16CodeUnits',
      invocations: [writer.invocation(report)],
      results: [...report.findings, ...report.suppressed ?? []].map((finding) => writer.result(finding)),
    }],
  };
  return printableJson(log);
}
