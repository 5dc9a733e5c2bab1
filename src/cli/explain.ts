// The command `explain`.

import { resolve } from 'node:path';
import { InvalidArgumentError } from 'commander';
import { languageOf } from '../driver/builds/unit.js';
import { realPath } from '../driver/files.js';
import { Refusal } from '../driver/refusal.js';
import { runRequest } from '../driver/request.js';
import { regionAt, renderExplanation, reportOn } from '../report/explanation.js';
import { exitCode } from '../report/index.js';
import { checkerFor, conclude, projectFor, protectInputs, requestFor, type CheckOptions } from './check.js';
import { deliver, deliverReport, wantsColour } from './output.js';

const MOST_SUGGESTED = 12;

export interface Place {
  file: string;
  line: number;
}

/** A column may follow, so that a place can be pasted from a report. */
export function parsePlace(text: string): Place {
  const [, file, line] = /^(.+?):([1-9]\d{0,8})(?::\d+)?:?$/s.exec(text) ?? [];
  if (file === undefined) throw new InvalidArgumentError('It must be FILE:LINE, such as solver.c:12.');
  return { file, line: Number(line) };
}

export async function explain(place: Place, files: string[], flags: string[], options: CheckOptions): Promise<number> {
  const isFile = (file: string): boolean => realPath(resolve(file)) === realPath(resolve(place.file));
  const isInput = options.build !== undefined || languageOf(place.file) !== undefined || files.length === 0;
  const inputs = isInput && !files.some(isFile) ? [place.file, ...files] : files;
  const project = { ...projectFor(inputs, flags, options), onlyFiles: [resolve(place.file)] };
  const request = { ...requestFor(options), explain: true };
  const checked = await runRequest(checkerFor(options, request), project, request);
  protectInputs(project, checked, options);
  const whole = conclude(checked, options);
  const region = regionAt(whole, isFile, place.line);
  if (region === undefined) {
    if (whole.errors.length > 0) return 2;
    const lines = whole.regions
      .slice(0, MOST_SUGGESTED)
      .map(({ line }) => line)
      .join(', ');
    const others = lines && `; regions start on line ${lines}${whole.regions.length > MOST_SUGGESTED ? ' and on' : ''}`;
    throw new Refusal(`${place.file}:${place.line} is in no region${others}`);
  }
  const report = reportOn(region, whole);
  if (options.format !== 'text') await deliverReport(report, options);
  else deliver(renderExplanation(report, request.directory, wantsColour(options.output)), options.output);
  return exitCode(report, options.failOn);
}
