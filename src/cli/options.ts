// The options that several commands share, and how their values are read.

import { type Command, InvalidArgumentError, Option } from 'commander';
import { splitWords } from '../driver/builds/words.js';
import { DEFAULT_COMPILE_SECONDS } from '../driver/limits.js';
import { ENGINES, RULE_NAMES } from '../driver/request.js';
import type { Engine } from '../model/options.js';
import type { Rule } from '../model/results.js';
import { FAIL_LEVELS, type FailOn, type Format, FORMATS } from '../report/index.js';
import { hasInputName } from './protect.js';

export interface CompilerOptions {
  clang?: string;
  flang?: string;
  jobs?: number;
  cache: boolean;
  compileTimeout?: number;
}

export interface BuildOptions {
  build?: string;
  cmakeTarget?: string[];
  linkedInto?: string;
}

export interface ReportOptions {
  format: Format;
  output?: string;
  failOn: FailOn;
  omitSuppressed?: boolean;
}

export interface FindingOptions {
  enable?: Rule[];
  disable?: Rule[];
  config?: string;
  baseline?: string;
  writeBaseline?: string;
  stats?: boolean;
}

export interface ExploreOptions {
  threads?: number;
  args?: string[];
}

export interface EngineOptions {
  engine?: Engine;
  explore?: boolean;
  timeLimit?: number;
}

export function positiveInteger(text: string): number {
  if (!/^\d{1,9}$/.test(text) || Number(text) === 0) throw new InvalidArgumentError('It must be a number from 1 up.');
  return Number(text);
}

function seconds(text: string): number {
  if (!/^\d*\.?\d+$/.test(text) || Number(text) === 0) throw new InvalidArgumentError('It must be a number above 0.');
  return Number(text);
}

export function parseShard(text: string): { index: number; count: number } {
  const [, number, count] = (/^(\d{1,9})\/(\d{1,9})$/.exec(text) ?? []).map(Number);
  if (!(number >= 1 && number <= count)) throw new InvalidArgumentError('It must be I/N, with I from 1 to N.');
  return { index: number - 1, count };
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function addRules(text: string, earlier: Rule[] = []): Rule[] {
  const rules = text.split(',') as Rule[];
  if (rules.every((rule) => RULE_NAMES.includes(rule))) return [...earlier, ...rules];
  throw new InvalidArgumentError(`The rules are ${RULE_NAMES.join(', ')}.`);
}

function outputFile(file: string): string {
  if (hasInputName(file)) throw new InvalidArgumentError('That is the name of a source or another input.');
  return file;
}

export function withOutput(command: Command, formats: readonly string[], format: string): void {
  command
    .addOption(new Option('--format <format>', 'the form of the output').choices(formats).default(format))
    .option('-o, --output <file>', 'write to this file instead of standard output', outputFile);
}

export function withReportOptions(command: Command, failOn: FailOn = 'possible'): void {
  withOutput(command, FORMATS, 'text');
  command.addOption(new Option('--fail-on <level>', 'what makes exit code 1').choices(FAIL_LEVELS).default(failOn));
  command.option('--omit-suppressed', 'leave suppressed findings out of the report, as an upload to GitHub needs');
}

export function withBuildOptions(command: Command): void {
  command
    .option('-p, --build <folder>', 'take the units from its compile_commands.json, or from what "ompcheck cc" saw')
    .option('--cmake-target <name>', 'with -p, take only this target\'s units (repeatable)', repeated)
    .option('--linked-into <file>', 'with -p, take only the units that the build links into this file');
}

export function withEngineOptions(command: Command): void {
  command
    .addOption(new Option('--engine <engine>', 'both techniques (the default), or one alone').choices(ENGINES))
    .option('--explore', 'run the model checker on what is left possible or unknown')
    .option('--time-limit <seconds>', 'end the analysis by then; regions that are not done are unknown', seconds);
}

export function withExploreOptions(command: Command): void {
  command
    .option('--threads <count>', 'the largest team to explore (default: 3)', positiveInteger)
    .option('--args <words>', 'the explored program\'s command line, as one quoted string', (text) => splitWords(text));
}

export function withFindingOptions(command: Command): void {
  command
    .option('--enable <rule>', 'turn a rule on (repeatable)', addRules)
    .option('--disable <rule>', 'turn a rule off (repeatable)', addRules)
    .option('--config <file>', 'the config file (default: the nearest ompcheck.json)')
    .option('--baseline <file>', 'report only findings that are not in this file')
    .option('--write-baseline <file>', 'accept all current findings into this file', outputFile)
    .option('--stats', 'print the time per stage and counts on standard error');
}

export function withCompilerChoice(command: Command): void {
  command
    .option('--clang <path>', 'the clang to use (default: OMPCHECK_CLANG, else the newest on PATH)')
    .option('--flang <path>', 'the flang to use (default: OMPCHECK_FLANG, else the newest on PATH)');
}

export function withCompilerOptions(command: Command): void {
  withCompilerChoice(command);
  command
    .option('-j, --jobs <count>', 'how many workers to use (default: one per core)', positiveInteger)
    .option('--no-cache', 'neither read nor write the cache')
    .option('--compile-timeout <seconds>', `the limit for one unit (default: ${DEFAULT_COMPILE_SECONDS})`,
      positiveInteger);
}
