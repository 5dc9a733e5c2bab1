// What the command prints: reports to standard output or a file, and everything else to standard error.

import { fstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { VERSION } from '../driver/package.js';
import { attempt, causeOf, Refusal } from '../driver/refusal.js';
import { replaceFile } from '../driver/replace-file.js';
import type { Checked } from '../driver/request.js';
import { describeError, printable, renderReport, type Report, shortenText } from '../report/index.js';
import type { ReportOptions } from './options.js';

let showsProgress = false;

/** Shows one line that each step overwrites, on a terminal only. */
export function showProgress(step: string): void {
  // A quick check would only flicker.
  if (process.uptime() < 0.5 || !process.stderr.isTTY || process.env.TERM === 'dumb') return;
  const { stderr } = process;
  stderr.write(`\r${printable(shortenText(step, process.cwd())).slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
  showsProgress = true;
}

export function clearProgress(): void {
  if (showsProgress) process.stderr.write('\r\x1b[K');
  showsProgress = false;
}

export function complain(level: 'error' | 'warning' | 'note', message: string, where = 'ompcheck'): void {
  clearProgress();
  process.stderr.write(`${printable(`${where}: ${level}: ${message}`)}\n`);
}

export function complainOf({ warnings, report }: Pick<Checked, 'warnings' | 'report'>): void {
  for (const warning of warnings) complain('warning', warning);
  // A missing compiler or header fails many units in the same words.
  const filesByMessage = new Map<string, string[]>();
  for (const error of report.errors) {
    const message = describeError(error);
    filesByMessage.set(message, [...(filesByMessage.get(message) ?? []), error.file]);
  }
  for (const [message, [first, ...others]] of filesByMessage) {
    const more = others.length > 3 ? `${others.length} more files` : others.join(', ');
    complain('error', others.length > 0 ? `${message} (likewise ${more})` : message, first);
  }
}

export function printStatistics(statistics: Record<string, number>): void {
  clearProgress();
  const peak = process.resourceUsage().maxRSS / 1024 + (statistics['workers peak memory MB'] ?? 0);
  const totals = { 'total ms': 1000 * process.uptime(), 'peak memory MB': peak };
  const rows = Object.entries({ ...statistics, ...totals });
  const width = Math.max(...rows.map(([name]) => name.length));
  for (const [name, value] of rows) process.stderr.write(`${name.padEnd(width)} ${value.toFixed(0).padStart(9)}\n`);
}

export function writeFile(file: string, text: string): void {
  // If the folder cannot be made, the write says why.
  attempt(() => mkdirSync(dirname(file), { recursive: true }));
  replaceFile(file, text);
}

function print(text: string): void {
  const status = attempt(() => fstatSync(1));
  if (!status?.isFile() && !(status?.isCharacterDevice() && !process.stdout.isTTY))
    return void process.stdout.write(text);
  // Node's stream takes a write that a full disk has cut short for a whole one.
  try {
    writeFileSync(1, text);
  } catch (error) {
    throw new Refusal(`cannot write to standard output: ${causeOf(error)}`);
  }
}

export function deliver(text: string, file: string | undefined): void {
  clearProgress();
  if (file === undefined || file === '-') print(text);
  else writeFile(file, text);
}

export function wantsColour(output: string | undefined): boolean {
  const { NO_COLOR, TERM } = process.env;
  return (output ?? '-') === '-' && process.stdout.isTTY && !NO_COLOR && TERM !== 'dumb';
}

export async function deliverReport(whole: Report, options: ReportOptions): Promise<void> {
  const { format, output, omitSuppressed } = options;
  const report = omitSuppressed ? { ...whole, suppressed: undefined } : whole;
  const colour = wantsColour(output);
  deliver(await renderReport(report, format, { folder: process.cwd(), colour, version: VERSION }), output);
}
