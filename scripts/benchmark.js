// Measures what a check costs.
//
//   npm run benchmark -- BUILD_DIR...   CPU time against the same units' clang or flang -O2 build, peak memory, the
//                                       gain from a second core, and the cost of a check after an edit
//   npm run benchmark -- FILE...        wall time for one small source, against an empty Node start plus its compile
//
//   --cold             only what one core can measure: no second worker and no edits
//   --reports FOLDER   keep the JSON report of each cold check there

import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { bin, root } from './project.js';
import { setUpToRun } from './setup.js';

const START_UP_ROUNDS = 21;
const EMIT = ['-O1', '-Xclang', '-disable-llvm-passes', '-g', '-S', '-emit-llvm'];
const EDITS = 5;
/** The start of a function's body in C or C++, in either of the usual layouts. */
const BODY = /^(\w[^;=#\n]*\) *|[^;=#\n]*\) *\n)\{/gm;

const { values: options, positionals } = parseArgs({
  options: { cold: { type: 'boolean' }, reports: { type: 'string' } },
  allowPositionals: true,
});
const fromCaller = (path) => resolve(process.env.INIT_CWD ?? '.', path);
const targets = positionals.map(fromCaller);
if (targets.length === 0) {
  console.error('usage: npm run benchmark -- [--cold] [--reports FOLDER] BUILD_DIR... | FILE...');
  process.exit(2);
}
setUpToRun(targets);
const { findCompiler } = await import('../build/driver/compilers/find.js');
const { readBuild } = await import('../build/driver/builds/database.js');
const { scanFortran } = await import('../build/driver/builds/fortran-scan.js');
const { languageOf } = await import('../build/driver/builds/unit.js');
const { splitWords } = await import('../build/driver/builds/words.js');

const scratch = mkdtempSync(join(tmpdir(), 'ompcheck-benchmark-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
const newFolder = () => mkdtempSync(join(scratch, 'run-'));

/** Node cannot tell a child's CPU time, but the shell's `times` can, for all descendants. */
function measure(command, options) {
  const script = '"$@" >/dev/null; code=$?; times >&3; exit $code';
  const { status, output } = spawnSync('bash', ['-c', script, 'bash', ...command], {
    ...options,
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    maxBuffer: 2 ** 28,
  });
  const times = [...output[3].split('\n')[1].matchAll(/(\d+)m([\d.,]+)s/g)];
  const cpu = times.reduce((sum, [, minutes, seconds]) => sum + 60 * minutes + Number(seconds.replace(',', '.')), 0);
  return { cpu, status, messages: output[2] };
}

/** A module of the unit's own folder is preferred to others of that name. */
function inModuleOrder(units) {
  const fortran = units.filter(({ language }) => language === 'fortran');
  const scans = new Map(fortran.map((unit) => [unit, scanFortran(unit)]));
  const seen = new Set();
  const visit = (unit) => {
    if (seen.has(unit)) return [];
    seen.add(unit);
    const uses = scans.get(unit)?.uses ?? [];
    const providers = uses.flatMap((name) => {
      const all = fortran.filter((other) => scans.get(other).defines.includes(name));
      return all.find(({ directory }) => directory === unit.directory) ?? all;
    });
    return [...providers.flatMap(visit), unit];
  };
  return units.flatMap(visit);
}

/**
 * With the flags that bear on meaning, and without debug info or warnings: the cheapest honest -O2 build. NaN if a unit
 * does not compile so.
 */
function buildSeconds(units, level = ['-O2', '-c']) {
  const folder = newFolder();
  const common = [...level, '-fopenmp', '-o', join(folder, 'unit.o')];
  // Programs in different folders may each have a module of one name.
  const modules = new Map(units.map(({ directory }) => [directory, newFolder()]));
  const shared = [...modules.values()].map((path) => `-I${path}`);
  return inModuleOrder(units).reduce((sum, { file, language, directory, flags }) => {
    const own = flags.filter((flag) => flag !== '-U__OPTIMIZE__');
    const { cpu, status, messages } =
      language === 'fortran'
        ? measure([findCompiler('flang').path, '-fopenmp-version=52', ...own, ...shared, ...common, file], {
            cwd: modules.get(directory),
          })
        : measure(
            [
              findCompiler('clang').path,
              ...own,
              ...common,
              '-Wno-everything',
              '-idirafter',
              join(root, 'include'),
              '-x',
              language,
              file,
            ],
            { cwd: directory },
          );
    if (status !== 0) console.error(`warning: the -O2 build of ${file} fails: ${/.*error.*/.exec(messages)?.[0]}`);
    return status === 0 ? sum + cpu : NaN;
  }, 0);
}

/** A database like the build's, in which some C and C++ units, spread evenly over it, are copies that may be edited. */
function withEditableUnits(build) {
  const database = build.endsWith('.json') ? build : join(build, 'compile_commands.json');
  const entries = JSON.parse(readFileSync(database, 'utf8'));
  const pathOf = ({ directory, file }) => resolve(dirname(database), directory, file);
  const suitable = entries.filter(
    (entry) => /\.(c|cc|cpp|cxx)$/.test(entry.file) && readFileSync(pathOf(entry), 'latin1').search(BODY) >= 0,
  );
  const chosen = new Set(
    Array.from({ length: EDITS }, (_, at) => suitable[Math.floor(((at + 0.5) * suitable.length) / EDITS)]),
  );
  const copies = [];
  const folder = newFolder();
  writeFileSync(
    join(folder, 'compile_commands.json'),
    JSON.stringify(
      entries.map((entry) => {
        const directory = resolve(dirname(database), entry.directory);
        if (!chosen.has(entry)) return { ...entry, directory };
        const file = join(newFolder(), basename(entry.file));
        writeFileSync(file, readFileSync(pathOf(entry)));
        copies.push(file);
        const words = (entry.arguments ?? splitWords(entry.command)).filter(
          (word) => resolve(directory, word) !== pathOf(entry),
        );
        return { directory, file, arguments: [...words, '-iquote', dirname(pathOf(entry)), file] };
      }),
    ),
  );
  return { folder, copies };
}

/** Adds a line to the function in the middle of the file, which also moves all that follows. */
function editOneFunction(file) {
  const text = readFileSync(file, 'latin1');
  const bodies = [...text.matchAll(BODY)];
  const {
    index,
    0: { length },
  } = bodies[bodies.length >> 1];
  const edit = '\n  { static volatile int edited; edited = edited + 1; }';
  writeFileSync(file, text.slice(0, index + length) + edit + text.slice(index + length), 'latin1');
}

function benchmarkBuild(build) {
  const { folder, copies } = withEditableUnits(build);
  const { units } = readBuild(folder, []);
  const reference = buildSeconds(units);
  const cache = newFolder();
  const check = (jobs, report = join(folder, 'report.json')) => {
    const env = { ...process.env, OMPCHECK_CACHE: cache, OMPCHECK_CACHE_MB: '100000' };
    const args = ['-p', folder, `-j${jobs}`, '--stats', '--format', 'json', '-o', report];
    const { cpu, status, messages } = measure([process.execPath, bin, ...args], { env });
    if (status > 1) console.error(`warning: the check of ${build} is incomplete:\n${messages}`);
    const statistic = (name) => Number(new RegExp(`^${name} +(\\d+)$`, 'm').exec(messages)?.[1] ?? 0);
    return { cpu, statistic, analysis: (statistic('total ms') - statistic('emit IR ms')) / 1000 };
  };
  // One job at a time, like the build: where cores share hardware, work done side by side takes more CPU time.
  const cold = check(1, options.reports && join(fromCaller(options.reports), `${basename(build)}.json`));
  const row = {
    units: units.length,
    '-O2 build, CPU s': round(reference),
    'cold ratio': round(cold.cpu / reference),
    're-run ratio': round(check(1).cpu / reference),
    'peak MB': cold.statistic('peak memory MB'),
    regions: cold.statistic('regions'),
    'unknown for a budget': cold.statistic('regions unknown for a budget'),
  };
  if (options.cold) return row;
  forgetAllButIr(cache);
  const onTwo = check(2);
  const edits = copies
    .map((file) => {
      editOneFunction(file);
      return (
        (check(1).cpu -
          buildSeconds(
            units.filter((unit) => unit.file === file),
            EMIT,
          )) /
        cold.cpu
      );
    })
    .sort((one, other) => one - other);
  return {
    ...row,
    'after an edit, of cold':
      edits.length > 0 ? `${round(edits[edits.length >> 1])} (worst ${round(edits.at(-1))})` : '',
    '-j2 gain': round(cold.analysis / onTwo.analysis),
    '-j2 peak MB': onTwo.statistic('peak memory MB'),
  };
}

/** So that the next check analyses everything again, and compiles nothing. */
function forgetAllButIr(cache) {
  for (const name of readdirSync(cache, { recursive: true })) {
    const path = join(cache, name);
    const isResult = name.endsWith('.json') && /^\{"key":"(query|results) /.test(readFileSync(path, 'latin1'));
    if (isResult || name.endsWith('.summary')) rmSync(path);
  }
}

function benchmarkStartUp(file) {
  const folder = newFolder();
  writeFileSync(join(folder, 'empty.js'), '');
  const compile =
    languageOf(file) === 'fortran'
      ? [findCompiler('flang').path, '-O0', '-fopenmp-version=52']
      : [
          findCompiler('clang').path,
          '-O1',
          '-Xclang',
          '-disable-llvm-passes',
          '-w',
          '-idirafter',
          join(root, 'include'),
        ];
  const commands = [
    [process.execPath, 'empty.js'],
    [...compile, '-g', '-fopenmp', '-S', '-emit-llvm', '-o', 'unit.ll', file],
    [process.execPath, bin, file, '--no-cache'],
    [process.execPath, bin, file],
  ];
  // Taking turns spreads the machine's other load evenly over the commands.
  const rounds = Array.from({ length: START_UP_ROUNDS }, () =>
    commands.map(([program, ...args]) => {
      const env = { ...process.env, OMPCHECK_CACHE: newFolder() };
      const started = performance.now();
      const { status, stderr } = spawnSync(program, args, { cwd: folder, env });
      if (status !== 0 && !(status === 1 && args[0] === bin)) throw new Error(`${program} failed:\n${stderr}`);
      return performance.now() - started;
    }),
  );
  const median = (at) => rounds.map((times) => times[at]).sort((a, b) => a - b)[START_UP_ROUNDS >> 1];
  const [node, compiler, uncached, cold] = commands.map((_, at) => median(at));
  return {
    'empty Node, ms': Math.round(node),
    'compiler, ms': Math.round(compiler),
    'no cache, ms': Math.round(uncached),
    'no cache ratio': round(uncached / (node + compiler)),
    'cold, ms': Math.round(cold),
    'cold ratio': round(cold / (node + compiler)),
  };
}

function round(number) {
  return Math.round(100 * number) / 100;
}

function printTable(paths, benchmark) {
  paths.forEach((path, at) => {
    const row = benchmark(path);
    const names = Object.keys(row);
    if (at === 0) console.log(`| | ${names.join(' | ')} |\n|---|${names.map(() => '--:|').join('')}`);
    console.log(`| ${basename(path)} | ${Object.values(row).join(' | ')} |`);
  });
}

printTable(
  targets.filter((target) => !languageOf(target)),
  benchmarkBuild,
);
printTable(targets.filter(languageOf), benchmarkStartUp);
