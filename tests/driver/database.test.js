import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readBuild } from '../../build/driver/builds/database.js';
import { check } from '../../dist/lib/index.mjs';
import { folderWith, mustRun } from '../support/ompcheck.js';
import { CLEAN, CONFIGURABLE, races, RACY, SPLIT, verdicts } from './samples.js';

const entryFor = (file, flags = '') => ({ directory: '.', file, command: `cc ${flags} -c ${file}` });
const buildWith = (files, entries) => folderWith({ ...files, 'compile_commands.json': JSON.stringify(entries) });

t.test('a gcc build\'s database is checked as one program, and its files are left alone', async (t) => {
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
  writeFileSync(join(build, 'compile_commands.json'), JSON.stringify([
    { directory: build, file: 'all.h', command: 'gcc -x c-header all.h' },
    {
      directory: build,
      file: '../my src/main.c',
      command: 'ccache gcc @flags.rsp -MD -MF main.d -save-temps -fplugin=./gone.so -o main.o -c "../my src/main.c"',
    },
    { directory: build, file: '../my src/bump.c', arguments: ['gcc', '-include', 'all.h', '-c', '../my src/bump.c'] },
  ]));
  const before = readdirSync(directory, { recursive: true });
  const warnings = [];
  const report = await check({ directory, build: 'build', onWarning: (warning) => warnings.push(warning) });
  t.same(report.errors, []);
  t.same(races(report), ['counter my src/bump.c:2']);
  t.match(warnings, [/does not take '-mno-fancy-math-387'/, /does not take '-march=no-such-chip'/]);
  t.same(readdirSync(directory, { recursive: true }), before);
  t.same(['main.o', 'main.d'].map((name) => readFileSync(join(build, name), 'utf8')), ['object', 'rule']);
});

t.test('a bad unit or entry does not stop the rest, and each main is a program', async (t) => {
  const directory = buildWith({ 'racy.c': RACY, 'clean.c': CLEAN, 'broken.c': 'int x = ;' },
    [entryFor('broken.c'), { file: 'racy.c' }, entryFor('gone.c'), entryFor('racy.c'), entryFor('clean.c')]);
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

t.test('the user\'s flags come after the build\'s', async (t) => {
  const directory = buildWith({ 'a.c': CONFIGURABLE }, [entryFor('a.c', '-DSHARING=')]);
  const report = await check({ directory, build: '.', flags: ['-USHARING', '-DSHARING=reduction(+:sum)'] });
  t.same(verdicts(report), ['race-free']);
});

t.test('a file is one unit for each meaning that the build gives it', async (t) => {
  const folder = buildWith({ 'one/x': '', 'two/x': '' }, [
    entryFor('a.c', '-o static.o'), entryFor('a.c', '-fPIC -o shared.o'), entryFor('a.c', '-DOTHER'),
    { ...entryFor('../b.c', '-I.'), directory: 'one' }, { ...entryFor('../b.c', '-I.'), directory: 'two' },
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
