// Measures what a check costs.
//
//   npm run benchmark -- BUILD_DIR...   CPU time against the same units' clang or flang -O2 build, and peak memory
//   npm run benchmark -- FILE...        wall time for one small source, against an empty Node start plus its compile

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { bin, root } from './project.js';
import { setUpToRun } from './setup.js';

const START_UP_ROUNDS = 21;

const targets = process.argv.slice(2).map((target) => resolve(process.env.INIT_CWD ?? '.', target));
if (targets.length === 0) {
  console.error('usage: npm run benchmark -- BUILD_DIR... | FILE...');
  process.exit(2);
}
setUpToRun(targets);
const { findCompiler } = await import('../build/driver/compilers/find.js');
const { readBuild } = await import('../build/driver/builds/database.js');
const { scanFortran } = await import('../build/driver/builds/fortran-scan.js');
const { languageOf } = await import('../build/driver/builds/unit.js');

const scratch = mkdtempSync(join(tmpdir(), 'ompcheck-benchmark-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
const newFolder = () => mkdtempSync(join(scratch, 'run-'));

/** Node cannot tell a child's CPU time, but the shell's `times` can, for all descendants. */
function measure(command, options) {
  const script = '"$@" >/dev/null; code=$?; times >&3; exit $code';
  const { status, output } = spawnSync('bash', ['-c', script, 'bash', ...command], {
    ...options, encoding: 'utf8', stdio: ['ignore', 'ignore', 'pipe', 'pipe'], maxBuffer: 2 ** 28,
  });
  const times = [...output[3].split('\n')[1].matchAll(/(\d+)m([\d.,]+)s/g)];
  const cpu = times.reduce((sum, [, minutes, seconds]) => sum + 60 * minutes + Number(seconds.replace(',', '.')), 0);
  return { cpu, status, messages: output[2] };
}

function inModuleOrder(units) {
  const fortran = units.filter(({ language }) => language === 'fortran');
  const scans = new Map(fortran.map((unit) => [unit, scanFortran(unit)]));
  const seen = new Set();
  const visit = (unit) => {
    if (seen.has(unit)) return [];
    seen.add(unit);
    const uses = scans.get(unit)?.uses ?? [];
    const providers = [...scans].filter(([, { defines }]) => defines.some((name) => uses.includes(name)));
    return [...providers.flatMap(([provider]) => visit(provider)), unit];
  };
  return units.flatMap(visit);
}

/** With the flags that bear on meaning, and without debug info or warnings: the cheapest honest -O2 build. */
function buildSeconds(units) {
  const folder = newFolder();
  const common = ['-O2', '-fopenmp', '-c', '-o', join(folder, 'unit.o')];
  return inModuleOrder(units).reduce((sum, { file, language, directory, flags }) => {
    const own = flags.filter((flag) => flag !== '-U__OPTIMIZE__');
    const { cpu, status, messages } = language === 'fortran'
      ? measure([findCompiler('flang').path, '-fopenmp-version=52', ...own, ...common, file], { cwd: folder })
      : measure([
        findCompiler('clang').path, ...own, ...common, '-Wno-everything', '-idirafter', join(root, 'include'),
        '-x', language, file,
      ], { cwd: directory });
    if (status !== 0) console.error(`warning: the -O2 build of ${file} fails:\n${messages}`);
    return sum + cpu;
  }, 0);
}

function benchmarkBuild(build) {
  const { units } = readBuild(build, []);
  const reference = buildSeconds(units);
  const env = { ...process.env, OMPCHECK_CACHE: newFolder() };
  // One job at a time, like the build: where cores share hardware, work done side by side takes more CPU time.
  const [cold, warm] = [1, 2].map(() => measure([process.execPath, bin, '-p', build, '-j1', '--stats'], { env }));
  if (cold.status > 1) console.error(`warning: the check of ${build} is incomplete:\n${cold.messages}`);
  return {
    'units': units.length,
    '-O2 build, CPU s': round(reference),
    'cold, CPU s': round(cold.cpu),
    'cold ratio': round(cold.cpu / reference),
    're-run, CPU s': round(warm.cpu),
    're-run ratio': round(warm.cpu / reference),
    'peak MB': Number(/peak memory MB +(\d+)/.exec(cold.messages)?.[1]),
  };
}

function benchmarkStartUp(file) {
  const folder = newFolder();
  writeFileSync(join(folder, 'empty.js'), '');
  const compile = languageOf(file) === 'fortran'
    ? [findCompiler('flang').path, '-O0', '-fopenmp-version=52']
    : [findCompiler('clang').path, '-O1', '-Xclang', '-disable-llvm-passes', '-w', '-idirafter', join(root, 'include')];
  const commands = [
    [process.execPath, 'empty.js'],
    [...compile, '-g', '-fopenmp', '-S', '-emit-llvm', '-o', 'unit.ll', file],
    [process.execPath, bin, file, '--no-cache'],
    [process.execPath, bin, file],
  ];
  // Taking turns spreads the machine's other load evenly over the commands.
  const rounds = Array.from({ length: START_UP_ROUNDS }, () => commands.map(([program, ...args]) => {
    const env = { ...process.env, OMPCHECK_CACHE: newFolder() };
    const started = performance.now();
    const { status, stderr } = spawnSync(program, args, { cwd: folder, env });
    if (status !== 0 && !(status === 1 && args[0] === bin)) throw new Error(`${program} failed:\n${stderr}`);
    return performance.now() - started;
  }));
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

printTable(targets.filter((target) => !languageOf(target)), benchmarkBuild);
printTable(targets.filter(languageOf), benchmarkStartUp);
