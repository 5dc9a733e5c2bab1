// Fortran that gfortran compiles, and that flang by itself refuses.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { check } from '../../dist/lib/index.mjs';
import { flang, FLANG_VERSIONS, folderWith, mustRun, ompcheck, root } from '../support/ompcheck.js';
import { races, verdicts } from './samples.js';

const programs = join(root, 'tests/driver/programs');
const linesOf = (file) => readFileSync(file, 'utf8').split('\n');

/** Compares each region's verdict with the comment on its directive. */
function assertLabels(t, report, directory, files) {
  t.same(report.errors, []);
  for (const file of files) {
    linesOf(join(directory, file)).forEach((text, index) => {
      const label = /\$omp.*! (.*)/.exec(text)?.[1];
      if (!label) return;
      const region = report.regions.find((other) => other.file === file && other.line === index + 1);
      if (label === 'not race-free') t.match(region.verdict, /race$/, `${file}:${index + 1}`);
      else t.equal(region.verdict, label, `${file}:${index + 1}`);
      if (label === 'unknown') t.match(region.reason, /depends on module 'lib'/);
    });
  }
}

const { stdout: mpiFlags } = await mustRun('mpif90', ['--showme:compile']);

for (const version of FLANG_VERSIONS) {
  const options = { directory: programs, flang: flang(version) };

  t.test(`flang ${version}: racy programs and their clean twins`, async (t) => {
    for (const file of readdirSync(programs).filter((name) => /-(race|clean)\.f90$/.test(name))) {
      const report = await check({ ...options, files: [file], flags: mpiFlags.trim().split(' ') });
      t.same([report.errors, verdicts(report)], [[], [file.includes('-race') ? 'race' : 'race-free']], file);
      const lines = linesOf(join(programs, file));
      for (const { locations } of report.findings) t.match(lines[locations[0].line - 1], '! RACE');
    }
  });

  t.test(`flang ${version}: rewrites keep lines, columns past 72 and verdicts`, async (t) => {
    assertLabels(t, await check({ ...options, files: ['gnu.f'] }), programs, ['gnu.f']);
  });

  t.test(`flang ${version}: the MPI modules need no installation`, async (t) => {
    const files = ['mpi-bindings.F90'];
    for (const flags of [[], ['-DF08']]) assertLabels(t, await check({ ...options, files, flags }), programs, files);
  });
}

const absent = join(programs, 'absent');
const users = ['io.f90', 'main.F90', 'old.f', 'only.f90'];

t.test('a module without source costs only the regions that depend on it', async (t) => {
  const installed = folderWith();
  await mustRun('gfortran', ['-fsyntax-only', join(absent, 'lib.f90')], { cwd: installed });
  for (const [version, flags] of [[22, [`-I${installed}`]], [22, []], [19, []]]) {
    const warnings = [];
    const onWarning = (warning) => warnings.push(warning);
    const report = await check({ directory: absent, files: users, flags, flang: flang(version), onWarning });
    assertLabels(t, report, absent, users);
    t.match(warnings, { length: 1, 0: /module 'lib' is not among the inputs/ });
  }
});

t.test('a renamed critical section still excludes its namesake in another unit', async (t) => {
  const update = (name) => `subroutine ${name}(n)\n!$omp critical(one_)\nn = n + 1\n!$omp end critical(one_)\nend\n`;
  const files = {
    'one.f90': update('one'),
    'two.f90': update('two'),
    'main.f90': '!$omp parallel\ncall one(n)\ncall two(n)\n!$omp end parallel\nend\n',
  };
  t.same(verdicts(await check({ directory: folderWith(files), files: Object.keys(files) })), ['race-free']);
});

t.test('further rewrites keep the lines', async (t) => {
  const files = {
    'a.F90': `#define COUNT iargc()
use omp_lib
implicit none
intrinsic dtime
integer i, j, n, a(9), old(1)
logical l
common /c/ old
l = (COUNT > 0) .xor. (old(2) > 0)
!$omp parallel do default(none) shared(a) ! race-free
do i = 1, 9
  print *, (a(j), j = 1, 9)
end do
!$omp parallel ! race-free
!$omp single
!$omp task depend(out: n)
n = 1
!$omp end task
!$omp taskwait depend(in: n)
n = 2
!$omp end single
!$omp end parallel
!$omp parallel ! race
n = omp_get_thread_num()
!$omp end parallel
end
`,
  };
  const directory = folderWith(files);
  const { stdout: gfortransModules } = await mustRun('gfortran', ['-print-file-name=finclude']);
  const warnings = [];
  const flags = [`-I${gfortransModules.trim()}`];
  const report = await check({ directory, files: ['a.F90'], flags, onWarning: (warning) => warnings.push(warning) });
  assertLabels(t, report, directory, ['a.F90']);
  t.same([races(report), warnings], [['n a.F90:23'], []]);
});

t.test('a quadruple kind may come from a module', async (t) => {
  const files = {
    'kinds.f90': 'module kinds\ninteger, parameter :: qp = selected_real_kind(30, 291)\nend module\n',
    'main.f90': 'use kinds\nreal(qp) x\n!$omp parallel\nx = x + 1.0_qp\n!$omp end parallel\nend\n',
  };
  t.same(races(await check({ directory: folderWith(files), files: Object.keys(files) })), ['x main.f90:4']);
});

t.test('a module that does not compile is one error, and its users are checked as far as they can be', async (t) => {
  const files = {
    'bad.f90': 'module bad\n  implicit none\n  integer :: x = y\nend module\n',
    'middle.f90': 'module middle\nuse bad\nend module\n',
    'user.f90': 'use middle\ninteger n\nprint *, x\n!$omp parallel\nn = n + 1\n!$omp end parallel\nend\n',
    'part.f90': 'submodule (bad) part\nend submodule\n',
  };
  const cwd = folderWith(files);
  const { code, stdout, stderr } = await ompcheck([...Object.keys(files), '--format', 'json'], { cwd });
  const report = JSON.parse(stdout);
  t.equal(code, 2);
  t.match(report.errors, { length: 1, 0: { file: 'bad.f90', message: /bad.f90:3:\d+: error/, affects: ['part.f90'] } });
  t.same(races(report), ['n user.f90:5']);
  t.equal(stderr.match(/^\S+: error/gm).length, 1);
});
