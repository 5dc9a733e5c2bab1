// The commands and their options.

import { Command, Option } from 'commander';
import { languageOf } from '../driver/builds/unit.js';
import { isFile } from '../driver/files.js';
import { packagePath, VERSION } from '../driver/package.js';
import { ENGINES } from '../driver/request.js';
import { exitCode, GRAPH_FORMATS, mergeReports, printable, readReport } from '../report/index.js';
import { check, graph } from './check.js';
import { doctor } from './doctor.js';
import { explain, parsePlace } from './explain.js';
import { launch } from './launcher.js';
import {
  parseShard, positiveInteger, repeated, type ReportOptions, withBuildOptions, withCompilerChoice, withCompilerOptions,
  withEngineOptions, withExploreOptions, withFindingOptions, withOutput, withReportOptions,
} from './options.js';
import { complainOf, deliver, deliverReport } from './output.js';
import { protect } from './protect.js';
import { scope } from './scope.js';
import { score } from './score.js';

const EPILOGUE = `
Examples:
  ompcheck solver.c main.c -- -Iinclude   check files as one program
  ompcheck -p build                       check a build with a compile_commands.json
  make CC="ompcheck cc gcc"               check each unit as it is compiled

Exit code: 0 nothing to fail on, 1 findings, 2 part of the job could not be done.`;

/** Parts our own arguments from the compiler's, which commander must not see. */
function split(args: string[]): { own: string[]; compiler: string[] } {
  if (args[0] === 'cc' && !args[1]?.startsWith('-')) return { own: ['cc'], compiler: args.slice(1) };
  const isDashedFile = (word: string): boolean => word.startsWith('-') && !!languageOf(word) && isFile(word);
  const words = args[0] === 'cc' ? args : args.map((word) => isDashedFile(word) ? `./${word}` : word);
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  return { own: words.slice(0, end), compiler: words.slice(end + 1) };
}

function oneLine(complaint: string): string {
  const hint = /unknown option '-([DUIOWfgm]|std=|isystem)/.test(complaint) ? '; compiler flags go after --' : '';
  return printable(`ompcheck: ${complaint.trim().replaceAll('\n', ' ')}${hint}`);
}

async function merge(files: string[], options: ReportOptions): Promise<number> {
  protect(options.output, () => files);
  const report = mergeReports(await Promise.all(files.map((file) => readReport(file))));
  complainOf({ report, warnings: [] });
  await deliverReport(report, options);
  return exitCode(report, options.failOn);
}

/** Resolves to the exit code. */
export async function runCommand(args: string[]): Promise<number> {
  const { own, compiler } = split(args);
  let code = 0;
  const program = new Command('ompcheck')
    .description('Finds data races and deadlocks in OpenMP programs without running them.')
    .usage('[command] [options] FILE... [-- COMPILER_FLAGS]')
    .version(VERSION)
    .configureOutput({ outputError: (text, write) => write(`${oneLine(text)}\n`) })
    .enablePositionalOptions()
    .exitOverride();
  const define = (name: string, summary: string, ...groups: ((command: Command) => void)[]): Command => {
    const command = program.command(name, { isDefault: name === 'check' }).description(summary);
    for (const addOptions of groups) addOptions(command);
    return command;
  };
  const defineOnFiles: typeof define = (...definition) => define(...definition)
    .usage('[options] FILE... [-- COMPILER_FLAGS]')
    .argument('[files...]', 'sources, .ll, .bc or -flto objects; with -p, the files to report on');
  const checking = [withEngineOptions, withExploreOptions, withFindingOptions, withCompilerOptions];

  const checkCommand = defineOnFiles(
    'check', 'check files or a build (the default)', withBuildOptions, withReportOptions, ...checking,
  )
    .option('--shard <I/N>', 'check only the I-th of N shares of the regions', parseShard)
    .addOption(new Option('--fix', 'apply the suggested edits that a new check confirms').conflicts('writeBaseline'))
    .action(async (files, options) => { code = await check(files, compiler, options); });

  define('cc', 'run a compile, then check that unit', (command) => withReportOptions(command, 'never'), ...checking)
    .usage('[options --] COMPILER ARGS...')
    .action(async (options) => { code = await launch(compiler, options); });

  defineOnFiles('explore', 'run the bounded model checker alone',
    withBuildOptions, withReportOptions, withExploreOptions, withFindingOptions, withCompilerOptions)
    .action(async (files, options) => { code = await check(files, compiler, options, true); });

  define('explain', 'say why the region at FILE:LINE has its verdict',
    withBuildOptions, (command) => withReportOptions(command, 'never'), ...checking)
    .usage('[options] FILE:LINE [FILE...] [-- COMPILER_FLAGS]')
    .argument('<place>', 'a line of the region', parsePlace)
    .argument('[files...]', 'the rest of the program')
    .action(async (place, files, options) => { code = await explain(place, files, compiler, options); });

  defineOnFiles('graph', 'show each region\'s task graph, phases and data sharing',
    withBuildOptions, (command) => withOutput(command, GRAPH_FORMATS, 'text'), withCompilerOptions)
    .action(async (files, options) => { code = await graph(files, compiler, options); });

  defineOnFiles('scope', 'work out the data-sharing clauses that each region should have',
    withBuildOptions, (command) => withOutput(command, ['text', 'json'], 'text'), withCompilerOptions)
    .option('--fix', 'write them, with default(none)')
    .action(async (files, options) => { code = await scope(files, compiler, options); });

  define('score', 'measure precision and recall on *-yes.* and *-no.* kernels',
    (command) => withOutput(command, ['text', 'json'], 'text'), withCompilerOptions)
    .usage('[options] FOLDER [-- COMPILER_FLAGS]')
    .argument('<folder>')
    .addOption(new Option('--engine <engine>', 'what to score').choices([...ENGINES, 'all']).default('combined'))
    .option('--explore', 'add the model checker; bounded then counts as no race')
    .option('--threads <count>', 'the largest team to explore (default: 3)', positiveInteger)
    .option('--only <pattern>', 'a name, glob, !PATTERN or @LIST that selects kernels (repeatable)', repeated)
    .action(async (folder, options) => { code = await score(folder, compiler, options); });

  define('merge', 'join JSON reports, such as those of --shard', withReportOptions)
    .argument('<reports...>')
    .action(async (files, options) => { code = await merge(files, options); });

  define('doctor', 'show the compilers found and what is missing', withCompilerChoice)
    .action(async (options) => { code = await doctor(options); });

  define('cmake-dir', 'print the folder in which CMake finds the Ompcheck package')
    .action(() => deliver(`${packagePath('cmake-helper')}\n`, undefined));

  program.addHelpText('after', () => {
    return `\nOptions of check:${checkCommand.helpInformation().split('Options:')[1]}${EPILOGUE}`;
  });
  if (args.length === 0) program.help({ error: true });
  await program.parseAsync(own, { from: 'user' });
  return code;
}
