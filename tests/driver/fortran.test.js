import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { scanFortran } from '../../build/driver/builds/fortran-scan.js';
import { loadProject } from '../../build/driver/builds/project.js';
import { check } from '../../dist/lib/index.mjs';
import { checkJson, flang, FLANG_VERSIONS, folderWith, mustRun, ompcheck } from '../support/ompcheck.js';
import { races, statistic, verdicts } from './samples.js';

const MODULES = {
  'main.F90': `program main
  use work
#ifndef SERIAL
  !$omp parallel
#endif
  call bump()
  !$omp end parallel
end program
`,
  'work.f': `      module work
      use
     &  state
      use omp_lib
      contains
      subroutine bump()
C     Every thread writes it.
      counter = omp_get_thread_num()
      end subroutine
      end module
`,
  'state.f08': 'module state\n  integer :: counter\n  include \'sharing.inc\'\nend module\n',
  'sharing.inc': '! nothing is private\n',
};
const SOURCES = ['main.F90', 'work.f', 'state.f08'];

t.test('a scan finds modules and includes however they are written', async (t) => {
  const folder = folderWith({
    'a.F90': `\uFEFFMODULE One ! use nothing\r
  use, intrinsic :: iso_c_binding
  use::two, only: x; USE three
  !$ use four
  use &
    ! a comment
    & five
  use one
#include "more.h"
  interface
    module subroutine s()
  module procedure p
  user = 1
submodule (six:seven) eight
`,
    'more.h': 'use nine\n',
  });
  const [unit] = loadProject({ files: ['a.F90'], flags: [], directory: folder }).units;
  t.same(scanFortran(unit), {
    defines: ['one', 'six-eight'],
    uses: ['two', 'three', 'four', 'five', 'six-seven', 'nine'],
    files: [join(folder, 'a.F90'), join(folder, 'more.h')],
    unfound: [],
    procedures: ['s'],
    hasComputedInclude: false,
  });
});

for (const version of FLANG_VERSIONS) {
  t.test(`flang ${version} gets the files in module order, beside gfortran's module files`, async (t) => {
    const directory = folderWith(MODULES);
    await mustRun('gfortran', ['-fopenmp', '-fsyntax-only', 'state.f08', 'work.f'], { cwd: directory });
    const before = readdirSync(directory);
    const flags = ['-I.', '-J.', '-ffree-line-length-none', '-fbacktrace', '-Wall', '-O2'];
    const report = await check({ directory, files: SOURCES, flang: flang(version), flags });
    t.same(report.errors, []);
    t.same(races(report), ['counter work.f:8']);
    t.same(readdirSync(directory), before);
  });
}

t.test('a build through the launcher finds earlier units\' modules, and the cache follows them', async (t) => {
  const cwd = folderWith(MODULES);
  for (const file of SOURCES.toReversed()) {
    t.match(await ompcheck(['cc', 'gfortran', '-fopenmp', '-c', file], { cwd }), { code: 0, stderr: /^$/ }, file);
  }
  const whole = await checkJson(['-p', '.', '--stats'], { cwd });
  t.same([races(whole.report), statistic(whole, 'units compiled')], [['counter work.f:8'], 0]);
  writeFileSync(join(cwd, 'sharing.inc'), '!$omp threadprivate(counter)\n');
  t.same(verdicts((await checkJson(['-p', '.'], { cwd })).report), ['race-free']);
});

t.test('C and Fortran are one program', async (t) => {
  const files = {
    'main.f95': '!$omp parallel\ncall bump()\n!$omp end parallel\nend\n',
    'bump.c': 'int counter;\nvoid bump_(void) { counter++; }\n',
  };
  t.same(races(await check({ directory: folderWith(files), files: Object.keys(files) })), ['counter bump.c:2']);
});
