import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readBuild } from '../../build/driver/builds/database.js';
import { check } from '../../dist/lib/index.mjs';
import { bin, checkJson, folderWith, mustRun, ompcheck, root } from '../support/ompcheck.js';
import { CLEAN, CONFIGURABLE, races, RACY, SPLIT, verdicts } from './samples.js';

const entryFor = (file, flags = '') => ({ directory: '.', file, command: `cc ${flags} -c ${file}` });
const buildWith = (files, entries) => folderWith({ ...files, 'compile_commands.json': JSON.stringify(entries) });

t.test("a gcc build's database is checked as one program, and its files are left alone", async (t) => {
  const directory = folderWith({
    'my src/main.c': SPLIT['main.c'].replace('bump();', 'CALL;'),
    'my src/bump.c': 'void bump(void) {\n  counter++;\n}\n',
    'build/all.h': 'int counter;\n',
    'build/flags.rsp': '"-DCALL=bump( )" -fno-tree-vectorize -mno-fancy-math-387 -march=no-such-chip',
    'build/main.o': 'object',
    'build/main.d': 'rule',
  });
  const build = join(directory, 'build');
  await mustRun('gcc', ['-x', 'c-header', 'all.h'], { cwd: build });
  writeFileSync(
    join(build, 'compile_commands.json'),
    JSON.stringify([
      { directory: build, file: 'all.h', command: 'gcc -x c-header all.h' },
      {
        directory: build,
        file: '../my src/main.c',
        command: 'ccache gcc @flags.rsp -MD -MF main.d -save-temps -fplugin=./gone.so -o main.o -c "../my src/main.c"',
      },
      { directory: build, file: '../my src/bump.c', arguments: ['gcc', '-include', 'all.h', '-c', '../my src/bump.c'] },
    ]),
  );
  const before = readdirSync(directory, { recursive: true });
  const warnings = [];
  const report = await check({ directory, build: 'build', onWarning: (warning) => warnings.push(warning) });
  t.same(report.errors, []);
  t.same(races(report), ['counter my src/bump.c:2']);
  t.match(warnings, [
    /'-fplugin=.*' is left out/,
    /does not take '-mno-fancy-math-387'/,
    /does not take '-march=no-such-chip'/,
  ]);
  t.same(readdirSync(directory, { recursive: true }), before);
  t.same(
    ['main.o', 'main.d'].map((name) => readFileSync(join(build, name), 'utf8')),
    ['object', 'rule'],
  );
});

t.test('a bad unit or entry does not stop the rest, and each main is a program', async (t) => {
  const directory = buildWith({ 'racy.c': RACY, 'clean.c': CLEAN, 'broken.c': 'int x = ;' }, [
    entryFor('broken.c'),
    { file: 'racy.c' },
    entryFor('gone.c'),
    entryFor('racy.c'),
    entryFor('clean.c'),
  ]);
  const report = await check({ directory, build: '.' });
  t.same(verdicts(report), ['race-free', 'race']);
  t.match(report.errors, [
    { file: 'broken.c', message: /broken.c:1:9: error: expected expression/ },
    { file: 'compile_commands.json', message: /entry 2 is skipped/ },
    { file: 'gone.c', message: /no such file/ },
  ]);
});

t.test('files limit what is reported, however they are reached', async (t) => {
  const directory = buildWith({ 'a.c': RACY, 'b.c': RACY, 'stranger.c': RACY }, [entryFor('a.c'), entryFor('b.c')]);
  symlinkSync('b.c', join(directory, 'link.c'));
  const report = await check({ directory, build: '.', files: ['link.c', 'stranger.c'] });
  t.same(races(report), ['sum b.c:5']);
  t.same(report.errors, [{ file: 'stranger.c', message: 'the build does not compile it' }]);
});

t.test("the user's flags come after the build's", async (t) => {
  const directory = buildWith({ 'a.c': CONFIGURABLE }, [entryFor('a.c', '-DSHARING=')]);
  const report = await check({ directory, build: '.', flags: ['-USHARING', '-DSHARING=reduction(+:sum)'] });
  t.same(verdicts(report), ['race-free']);
});

t.test('a file is one unit for each meaning that the build gives it', async (t) => {
  const folder = buildWith({ 'one/x': '', 'two/x': '' }, [
    entryFor('a.c', '-o static.o'),
    entryFor('a.c', '-fPIC -o shared.o'),
    entryFor('a.c', '-DOTHER'),
    { ...entryFor('../b.c', '-I.'), directory: 'one' },
    { ...entryFor('../b.c', '-I.'), directory: 'two' },
  ]);
  t.equal(readBuild(folder, []).units.length, 4);
});

t.test('a database reads the same in any encoding', async (t) => {
  const text = JSON.stringify([{ ...entryFor('é.c', '-DA'), directory: '/' }], null, 2).replaceAll('\n', '\r\n');
  const wide = Buffer.from(`\uFEFF${text}`, 'utf16le');
  for (const content of [`\uFEFF${text}`, wide, Buffer.from(wide).swap16()]) {
    t.match(readBuild(folderWith({ 'compile_commands.json': content }), []).units, [{ file: '/é.c' }]);
  }
});

t.test('what is no database is refused', async (t) => {
  const reading = (content) => () => readBuild(folderWith({ 'compile_commands.json': content }), []);
  t.throws(reading('[{"file": '), /is not valid JSON/);
  t.throws(reading('{}'), /must hold a list/);
  t.throws(reading('[]'), /compiles no C, C\+\+ or Fortran source/);
  t.throws(() => readBuild(folderWith(), []), /CMAKE_EXPORT_COMPILE_COMMANDS/);
});

/** The programs of tests/driver/programs, with a database of these commands. Each ends in its source. */
function samplesWith(...commands) {
  const directory = buildWith(
    {},
    commands.map((command) => ({ directory: '.', file: /\S+$/.exec(command)[0], command })),
  );
  cpSync(join(root, 'tests/driver/programs'), directory, { recursive: true });
  return directory;
}

async function verdictsOf(...commands) {
  const report = await check({ directory: samplesWith(...commands), build: '.' });
  return [...verdicts(report), ...report.errors.map(({ message }) => message)];
}

t.test("other compilers' flags decide the verdict", async (t) => {
  t.same(await verdictsOf('ifx -c saved-locals.f90'), ['race-free']);
  t.same(await verdictsOf('ifx -xHost -save -c saved-locals.f90'), ['race']);
  t.same(await verdictsOf('nvfortran -Mpreprocess -c preprocessed.f90'), ['race-free']);
  t.same(await verdictsOf('ftn -eZ -DFAST -c preprocessed.f90'), ['race']);
  t.same(await verdictsOf('ifx -c wide-lines.f'), ['race']);
  t.same(await verdictsOf('ifx -132 -r8 -c wide-lines.f'), ['race-free']);
  t.same(await verdictsOf('clang-cl /DFAST /c has-include.c'), ['race']);
});

t.test('a unit is checked or listed, whatever its -x', async (t) => {
  const kernel = `__global__ void k(int *a) { a[threadIdx.x] = 0; }\nvoid run(int *a) { k<<<1, 2>>>(a); }\n${RACY}`;
  const files = {
    'a.c': RACY,
    'b.cpp': kernel,
    'c.hip': kernel,
    'd.cu': '#include <gone.h>\n',
    'e.m': RACY,
    'f.S': '',
  };
  const flags = { 'a.c': '-xCORE-AVX2 -Mnew', 'b.cpp': '-x cu -Mnew' };
  const cwd = buildWith(
    files,
    Object.keys(files).map((file) => entryFor(file, flags[file])),
  );
  const { code, report, stderr } = await checkJson(['-p', '.'], { cwd });
  t.same([code, races(report)], [2, ['sum a.c:5', 'sum b.cpp:7', 'sum c.hip:7']]);
  t.match(report.errors, {
    length: 2,
    0: { file: 'd.cu', message: /gone.h/ },
    1: { file: 'e.m', message: /not C, C/ },
  });
  t.equal(stderr.match(/'-Mnew' is left out/g).length, 1);
  writeFileSync(join(cwd, 'ompcheck.json'), '{"version": 1, "exclude": ["*.cu", "*.m"]}');
  t.match(await ompcheck(['-p', '.'], { cwd }), { code: 1 });
});

t.test('a race under any definition is reported, unless the targets rule it out', async (t) => {
  const [safe, fast] = ['cc -c twice-add.c', 'cc -DFAST -c twice-add.c'];
  t.same(await verdictsOf(safe, fast, 'cc -c twice-main.c'), ['race']);
  const into = (target, command) => command.replace('-c', `-o CMakeFiles/${target}.dir/${command.length}.o -c`);
  t.same(await verdictsOf(into('other', fast), into('app', safe), into('app', 'cc -c twice-main.c')), ['race-free']);

  const cwd = samplesWith();
  rmSync(join(cwd, 'compile_commands.json'));
  for (const command of [`${fast} -o fast.o`, safe, 'cc -c twice-main.c', 'cc twice-main.o twice-add.o -o app']) {
    await mustRun(process.execPath, [bin, 'cc', ...command.split(' '), '-fopenmp'], { cwd });
  }
  t.same(verdicts((await checkJson(['-p', '.'], { cwd })).report), ['race-free'], 'by the link that the launcher saw');
});

t.test('so is a race under any value of a variable that is defined twice', async (t) => {
  const files = {
    'setting.c': 'const int step = STEP;\n',
    'main.c': 'extern const int step;\nint a[9];\nint main(void) {\n#pragma omp parallel for\n'
      + 'for (int i = 0; i < 9; i++) a[i * step] = i;\n}\n',
  };
  const entries = [entryFor('setting.c', '-DSTEP=1'), entryFor('setting.c', '-DSTEP=0'), entryFor('main.c')];
  t.same(verdicts(await check({ directory: buildWith(files, entries), build: '.' })), ['race']);
});

t.test('C++ modules are compiled before their importers', async (t) => {
  t.same(await verdictsOf('c++ -std=c++20 -x c++-module -c module.cppm'), ['race']);
  const files = {
    'main.cpp': 'import sums;\nint main() {\n#pragma omp parallel\n  add();\n}\n',
    'sums.cppm': 'export module sums;\nexport import :total;\nexport void add();\n',
    'total.cpp': 'export module sums:total;\nexport int total;\n',
    'add.cpp': 'module sums;\nvoid add() { total++; }\n',
  };
  const options = { directory: folderWith(files), files: Object.keys(files) };
  const report = await check(options);
  t.same([report.errors, races(report)], [[], ['total add.cpp:2']]);
  writeFileSync(join(options.directory, 'total.cpp'), files['total.cpp'].replace('int', 'thread_local int'));
  t.same(verdicts(await check(options)), ['race-free']);
});

t.test('a file of a unity build can be asked for', async (t) => {
  const files = { 'unity.c': '#include "k.c"\n#include "l.c"\n', 'k.c': RACY, 'l.c': RACY.replace('main', 'other') };
  const report = await check({ directory: buildWith(files, [entryFor('unity.c')]), build: '.', files: ['k.c'] });
  t.same([report.errors, races(report)], [[], ['sum k.c:5']]);
});

t.test('a checkout may be reached through a link', async (t) => {
  const checkout = join(folderWith(), 'link');
  const real = buildWith(
    { 'a.c': RACY, 'vendor/b.c': RACY, 'ompcheck.json': '{"version": 1, "exclude": ["vendor/b.c"]}' },
    ['a.c', 'vendor/b.c'].map((file) => ({ ...entryFor(join(checkout, file)), directory: checkout })),
  );
  symlinkSync(real, checkout);
  const { stdout } = await ompcheck(['-p', '.', '--format', 'sarif'], { cwd: checkout });
  const results = JSON.parse(stdout).runs[0].results.map(({ locations, suppressions }) => {
    return [locations[0].physicalLocation.artifactLocation.uri, suppressions.length];
  });
  t.same(results, [
    ['a.c', 0],
    ['vendor/b.c', 1],
  ]);
});

t.test('a very long command reaches the compiler', async (t) => {
  const words = Array.from({ length: 40_000 }, (_, at) => `-DA_MACRO_WITH_A_NAME_AS_LONG_AS_SOME_PATHS_ARE_${at}`);
  const directory = samplesWith('cc @long -c has-include.c', 'fc @long -cpp -c preprocessed.f90');
  writeFileSync(join(directory, 'long'), [...words, '"-DFAST=\\"a \\\\\\\\b\\""'].join('\n'));
  const report = await check({ directory, build: '.' });
  t.same([report.errors, verdicts(report)], [[], ['race', 'race']]);
});

t.test("MPI's paths come from the wrapper on PATH, and never from the database's", async (t) => {
  const directory = samplesWith('./mpif90 -c mpif-header-race.f90', '/gone/mpicc -c a.c');
  writeFileSync(join(directory, 'a.c'), `#include <mpi.h>\n${RACY}`);
  writeFileSync(join(directory, 'mpif90'), `#!/bin/sh\ntouch '${directory}/ran'\n`);
  chmodSync(join(directory, 'mpif90'), 0o755);
  const report = await check({ directory, build: '.' });
  t.same([report.errors, verdicts(report), existsSync(join(directory, 'ran'))], [[], ['race', 'race'], false]);
});
