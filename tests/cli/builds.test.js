import { appendFileSync, chmodSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { RACY } from '../driver/samples.js';
import { bin, clang, folderWith, mustRun, ompcheck, root, run } from '../support/ompcheck.js';

function copyOfExample(name) {
  const folder = join(folderWith(), `my ${name}`);
  cpSync(join(root, 'examples', name), folder, { recursive: true });
  return folder;
}

for (const compiler of ['gcc', clang()]) {
  t.test(`make -j with ${compiler} builds the same files, and the whole program is checked afterwards`, async (t) => {
    const cwd = copyOfExample('make');
    const contents = () => readdirSync(cwd).map((name) => [name, readFileSync(join(cwd, name), 'base64')]);
    await mustRun('make', [`CC=${compiler}`], { cwd });
    const plain = contents();
    await mustRun('make', ['clean'], { cwd });
    t.match(await run('make', ['-sj', `CC='${bin}' cc ${compiler}`], { cwd }), { code: 0, stdout: /^$/, stderr: /^$/ });
    t.same(contents(), plain);
    t.match(await run('make', ['-s', 'check', `OMPCHECK='${bin}'`], { cwd }), {
      code: 2,
      stdout: /^tally.c:6:\d+: error: data race on 'total'/,
    });
  });
}

t.test('the launcher fails a build only as the compiler does, or when asked to', async (t) => {
  const cwd = folderWith({
    'racy.c': RACY,
    'broken.c': 'int x = ;\n',
    'nested.c': 'int f(void) { int g(void) { return 1; } return g(); }\n',
  });
  const launch = (...args) => ompcheck(['cc', ...args], { cwd });
  t.match(await launch('gcc', '-fopenmp', '-c', 'racy.c'), { code: 0, stdout: /data race on 'sum'/ });
  t.match(await launch('--fail-on', 'definite', '--', 'gcc', '-fopenmp', '-c', 'racy.c'), { code: 1 });
  t.match(await launch('gcc', '-c', 'broken.c'), await run('gcc', ['-c', 'broken.c'], { cwd }));
  t.match(await launch('gcc', '-E', 'racy.c'), await run('gcc', ['-E', 'racy.c'], { cwd }));
  t.match(await launch('sh', '-c', 'exit 7'), { code: 7 });
  t.match(await launch('gcc', '-c', 'nested.c'), { code: 0, stderr: /^nested.c: warning: not checked: clang/ });
  t.match(await launch('no-such-compiler', 'racy.c'), { code: 2, stderr: /cannot run 'no-such-compiler'/ });

  rmSync(join(cwd, 'nested.c'));
  t.match(await ompcheck(['-p', '.'], { cwd }), { code: 1, stderr: /^$/ }, 'a deleted source is forgotten');
});

t.test("an MPI wrapper's include path is used, and its Fortran module is replaced", async (t) => {
  const mpi = folderWith({
    'mpif.h': '      integer mpi_comm_world\n      parameter (mpi_comm_world = 0)\n',
    'mpi.f90': 'module mpi\ninclude "mpif.h"\nend\n',
    mpifort: '#!/bin/sh\n[ "$1" = -show ] && exec echo gfortran "-I${0%/*}"\nexec gfortran "-I${0%/*}" "$@"\n',
  });
  chmodSync(join(mpi, 'mpifort'), 0o755);
  await mustRun('gfortran', ['-fsyntax-only', 'mpi.f90'], { cwd: mpi });
  const cwd = folderWith({ 'a.f90': 'use mpi\n!$omp parallel\nn = n + mpi_comm_world\n!$omp end parallel\nend\n' });
  const found = { stdout: /data race on 'n'/, stderr: /^$/ };
  t.match(await ompcheck(['cc', join(mpi, 'mpifort'), '-fopenmp', '-c', 'a.f90'], { cwd }), found);
  t.match(await ompcheck(['-p', '.'], { cwd }), found);
});

const helper = join(root, 'cmake-helper');

t.test('CMake with Makefiles reports during the build, and fails on demand', async (t) => {
  const cwd = copyOfExample('cmake');
  t.equal((await ompcheck(['cmake-dir'])).stdout, `${helper}\n`);
  writeFileSync(join(cwd, 'other.cpp'), RACY);
  appendFileSync(join(cwd, 'CMakeLists.txt'), 'add_executable(other other.cpp)\n');
  await mustRun('cmake', ['-B', 'build', `-DOmpcheck_DIR=${helper}`, '-DCMAKE_EXPORT_COMPILE_COMMANDS=ON'], { cwd });
  const built = await mustRun('cmake', ['--build', 'build'], { cwd });
  t.match(built.stdout, /^field.cpp:11:\d+: error: data race on 'heat'/m);
  t.notMatch(built.stdout, /'sum'/, 'another target is not checked');
  t.match(await run('cmake', ['--build', 'build', '--target', 'ompcheck'], { cwd }), { code: 2, stdout: /'heat'/ });
});

t.test('CMake with Ninja checks Fortran and a precompiled header, and can fail the build', async (t) => {
  const cwd = folderWith({
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.20)
project(mixed C Fortran)
find_package(Ompcheck REQUIRED)
add_executable(app main.f90 calls.f90)
ompcheck_target(app FAIL_ON definite OPTIONS --format json)
add_subdirectory(lib)
target_link_libraries(app PRIVATE $<$<BOOL:ON>:my::lib>)
`,
    'main.f90': 'use calls\n!$omp parallel\ncall bump()\n!$omp end parallel\nend\n',
    'calls.f90': 'module calls\ninterface\nsubroutine bump() bind(c)\nend subroutine\nend interface\nend module\n',
    'lib/CMakeLists.txt':
      'add_library(lib bump.c)\nadd_library(my::lib ALIAS lib)\n' +
      'target_precompile_headers(lib PRIVATE counter.h)\n',
    'lib/counter.h': 'static int counter;\n',
    'lib/bump.c': 'void bump(void) { counter++; }\n',
  });
  await mustRun('cmake', ['-B', 'build', '-G', 'Ninja', `-DCMAKE_MODULE_PATH=${helper}`], { cwd });
  t.match(await run('cmake', ['--build', 'build'], { cwd }), {
    code: 1,
    stdout: /"variable": "counter"[^]*"errors": \[\]/,
  });
});

t.test('CMake finds all that a target links, under any name and from any folder', async (t) => {
  const libraries = ['n', 'imported', 'hidden', 'direct', 'unused'];
  const cwd = folderWith({
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.24)
project(links C)
find_package(Ompcheck 99 QUIET)
if(Ompcheck_FOUND)
  message(FATAL_ERROR "any version is taken")
endif()
find_package(Ompcheck 0.1 REQUIRED PATHS "${helper}")
foreach(name ${libraries.join(' ')})
  add_library(\${name} \${name}.c)
endforeach()
add_library(ext::imported INTERFACE IMPORTED)
target_link_libraries(ext::imported INTERFACE imported)
set_target_properties(n PROPERTIES INTERFACE_LINK_LIBRARIES_DIRECT direct)
add_subdirectory(app)
ompcheck_target(my::app OPTIONS --format json -o report.json)
`,
    'app/CMakeLists.txt': `add_library(ext::hidden INTERFACE IMPORTED)
target_link_libraries(ext::hidden INTERFACE hidden)
add_executable(off main.c)
add_executable(my::app ALIAS off)
target_link_libraries(off ext::imported ext::hidden n)
`,
    'app/main.c': RACY,
    ...Object.fromEntries(libraries.map((name) => [`${name}.c`, RACY.replace('main', name)])),
  });
  await mustRun('cmake', ['-B', 'build', `-DCMAKE_PREFIX_PATH=${helper}`], { cwd });
  await mustRun('cmake', ['--build', 'build'], { cwd });
  const { regions } = JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8'));
  t.same(
    regions.map(({ file }) => file),
    ['app/main.c', 'direct.c', 'hidden.c', 'imported.c', 'n.c'],
  );
});

t.test("Ninja's files tell which definition each configuration links", async (t) => {
  const cwd = folderWith({
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.20)
project(twice C)
add_library(fast twice-add.c)
target_compile_definitions(fast PRIVATE FAST)
add_library(safe twice-add.c)
target_compile_definitions(safe PRIVATE $<$<CONFIG:\${RACY_IN}>:FAST>)
add_executable(app twice-main.c)
target_link_libraries(app safe)
`,
  });
  for (const name of ['twice-add.c', 'twice-main.c'])
    cpSync(join(root, 'tests/driver/programs', name), join(cwd, name));
  for (const [configuration, code] of [
    ['None', 0],
    ['Release', 1],
  ]) {
    const settings = ['-DCMAKE_EXPORT_COMPILE_COMMANDS=ON', `-DRACY_IN=${configuration}`];
    await mustRun('cmake', ['-B', 'build', '-G', 'Ninja Multi-Config', ...settings], { cwd });
    t.match(await ompcheck(['-p', 'build'], { cwd }), { code, stderr: /^$/ });
  }
});
