// Makes a checkout ready: installs what is missing, saying so first, and builds what is out of date. All that it prints
// goes to standard error, and nothing when there is nothing to do.

import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { bin, hashOf, hasStamp, root, sourceHash, writeStamp } from './project.js';

/** Each need is a program that shows it is met, and Debian's packages for it, best first. */
const CLANG = { program: /^clang(-(1[4-9]|[2-9]\d))?$/, packages: ['clang-22', 'clang-19', 'clang'] };
const FLANG = { program: /^flang(-new)?(-(19|[2-9]\d))?$/, packages: ['flang-22', 'flang-19'] };
const named = (name, program = name) => ({ program: new RegExp(`^${program}$`), packages: [name] });
const FOR_TESTS = [
  named('clang-14'), named('clang-19'), named('clang-22'), named('flang-19', 'flang-new-19'), named('flang-22'),
  // The tests compare with builds that really run, which needs an OpenMP runtime.
  { file: '/usr/lib/llvm-22/lib/clang/22/include/omp.h', packages: ['libomp-22-dev'] },
  { file: '/usr/share/openmpi/mpifort-wrapper-data.txt', packages: ['libopenmpi-dev'] }, named('openmpi-bin', 'mpif90'),
  named('gcc'), named('g++', 'g\\+\\+'), named('gfortran'), named('make'), named('cmake'),
  named('ninja-build', 'ninja'), named('chromium', 'chromium(-browser)?'),
];
const UNPACKER = named('xz-utils', 'xz');

function fail(message) {
  console.error(`error: ${message}`);
  process.exit(2);
}

function succeeds(program, args) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  return spawnSync(program, args, { cwd: root, env, stdio: ['inherit', 2, 2] }).status === 0;
}

function programsOnPath() {
  return (process.env.PATH ?? '').split(delimiter).flatMap((folder) => {
    try {
      return readdirSync(folder);
    } catch {
      return [];
    }
  });
}

function isAvailable(name) {
  const env = { ...process.env, LC_ALL: 'C' };
  return /Candidate: \d/.test(spawnSync('apt-cache', ['policy', name], { encoding: 'utf8', env }).stdout ?? '');
}

function installSystemPackages(needs) {
  const programs = programsOnPath();
  const missing = needs.filter(({ program, file }) => {
    return file ? !existsSync(file) : !programs.some((name) => program.test(name));
  });
  if (missing.length === 0) return;
  const hasApt = programs.includes('apt-get');
  const choose = () => missing.map(({ packages }) => (hasApt && packages.find(isAvailable)) || packages[0]);
  const giveUp = () => fail(hasApt
    ? `cannot install what is missing; run: sudo apt-get update && sudo apt-get install ${choose().join(' ')}`
    : `install these with your system's package manager: ${choose().join(' ')}`);

  const isRoot = process.getuid?.() === 0;
  // sudo may ask for a password only where someone can answer.
  const sudo = process.stdin.isTTY ? ['sudo'] : ['sudo', '-n'];
  const apt = (...args) => {
    const [program, ...rest] = [...isRoot ? [] : sudo, 'apt-get', '-q', '-o', 'DPkg::Lock::Timeout=300', ...args];
    return succeeds(program, rest);
  };
  if (!hasApt || (!isRoot && !programs.includes('sudo'))) giveUp();
  console.error('This machine lacks some packages. Updating the lists of apt-get to find them.');
  // One unreachable source fails the update, though the others may be all that is needed.
  apt('update');
  console.error(`Installing with apt-get: ${choose().join(' ')}`);
  if (!apt('install', '-y', '--no-install-recommends', ...choose())) giveUp();
}

function installNodePackages() {
  const hash = hashOf(['package-lock.json']);
  if (hasStamp('node_modules', hash)) return;
  console.error('Installing the npm dependencies.');
  const flags = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--no-save'];
  if (!succeeds('npm', ['install', ...flags])) fail('cannot install the npm dependencies; run: npm ci');
  writeStamp('node_modules', hash);
}

function build() {
  const isCurrent = hasStamp('build', sourceHash()) && existsSync(bin);
  if (isCurrent && existsSync(join(root, 'wasm/isl.wasm'))) return;
  for (const script of ['wasm/build.js', 'scripts/build.js']) {
    if (!succeeds(process.execPath, [script])) fail(`${script} failed`);
  }
}

export function setUpForTests() {
  installSystemPackages([UNPACKER, ...FOR_TESTS]);
  installNodePackages();
  build();
}

/** The npm dependencies are there already, and no compiler is needed. */
export function setUpToPack() {
  if (!existsSync(join(root, 'node_modules/esbuild'))) installNodePackages();
  build();
}

/** For running ompcheck with these arguments. */
export function setUpToRun(args) {
  const isNamed = (family) => process.env[`OMPCHECK_${family.toUpperCase()}`]
    || args.some((argument) => argument.startsWith(`--${family}`));
  const hasFortran = args.some((argument) => /\.(f|for|ftn|fpp|f\d\d)$/i.test(argument));
  installSystemPackages([
    ...existsSync(join(root, 'wasm/isl.wasm')) ? [] : [UNPACKER],
    ...isNamed('clang') || args[0] === 'doctor' ? [] : [CLANG],
    ...hasFortran && !isNamed('flang') ? [FLANG] : [],
  ]);
  installNodePackages();
  build();
}
