import { readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { check } from '../../dist/lib/index.mjs';
import { clang, CLANG_VERSIONS, folderWith, mustRun } from '../support/ompcheck.js';
import { races, RACY, SPLIT, verdicts } from './samples.js';

async function checkIn(directory, files, options = {}) {
  const warnings = [];
  const report = await check({ directory, files, ...options, onWarning: (warning) => warnings.push(warning) });
  return { ...report, warnings };
}
const checkFiles = (files, options) => checkIn(folderWith(files), Object.keys(files), options);

const OLD_C = `#include <omp.h>
last;
note(n) int n; { last = n; return; }
main() {
  int *unused = 1;
#pragma omp parallel
  note(omp_get_thread_num());
  exit(declared_nowhere());
}
`;

for (const version of CLANG_VERSIONS) {
  t.test(`clang ${version} takes the old C that gcc takes, with or without an omp.h of its own`, async (t) => {
    const directory = folderWith({ 'old.c': OLD_C });
    t.match(await checkIn(directory, ['old.c'], { clang: clang(version) }).then(races), ['last old.c:3']);
    t.same(readdirSync(directory), ['old.c']);
  });
}

t.test('a directive of a newer OpenMP than the compiler\'s default is taken', async (t) => {
  const firstprivate = 'int main(void) {\n  int x = 0;\n#pragma omp parallel default(firstprivate)\n  x++;\n}\n';
  t.same(verdicts(await checkFiles({ 'a.c': firstprivate }, { clang: clang(14) })), ['race-free']);
});

t.test('the source sees the user\'s optimisation level, and the C library stays plain', async (t) => {
  const guard = '#if defined __OPTIMIZE__ != WANTED || __USE_FORTIFY_LEVEL\n#error\n#endif\n';
  const source = `#include <string.h>\n${guard}${RACY}`;
  for (const flags of [['-DWANTED=0'], ['-DWANTED=1', '-O3', '-D_FORTIFY_SOURCE=2']]) {
    t.same(races(await checkFiles({ 'a.c': source }, { flags })), ['sum a.c:9']);
  }
});

t.test('sources as people save them give the same finding', async (t) => {
  const variants = {
    'crlf.c': RACY.replaceAll('\n', '\r\n'),
    'mark.c': `\uFEFF${RACY}`,
    'latin.c': Buffer.from(RACY.replace('= 0;', '= 0; /* größe */'), 'latin1'),
    '-dash.c': RACY,
    '@at.c': RACY,
    'a b/é\'"$(x)#;.c': RACY,
  };
  const report = await checkFiles(variants);
  t.same(report.errors, []);
  t.same(races(report).sort(), Object.keys(variants).map((name) => `sum ${name}:5`).sort());
});

t.test('a region in a header belongs to the user unless the header is the system\'s', async (t) => {
  const directory = folderWith({ 'lib/sum.h': RACY, 'a.c': '#include <sum.h>\n' });
  t.same(races(await checkIn(directory, ['a.c'], { flags: ['-Ilib', '-isystem', '.'] })), ['sum lib/sum.h:5']);
  t.same(races(await checkIn(directory, ['a.c'], { flags: ['-isystem', 'lib'] })), []);
});

t.test('IR is taken as text, as bitcode and as an -flto object', async (t) => {
  const cwd = folderWith(SPLIT);
  const compile = (version, ...args) => mustRun(clang(version), ['-g', '-fopenmp', ...args], { cwd });
  await Promise.all([
    compile(19, '-S', '-emit-llvm', 'main.c'), compile(14, '-c', '-emit-llvm', 'main.c'),
    compile(22, '-c', '-flto', 'bump.c'),
  ]);
  const windows = `\uFEFF${readFileSync(join(cwd, 'main.ll'), 'utf8').replaceAll('\n', '\r\n')}`;
  writeFileSync(join(cwd, 'wide.ll'), windows, 'utf16le');
  for (const files of [['main.ll', 'bump.c'], ['wide.ll', 'bump.o'], ['main.bc', 'bump.o']]) {
    const report = await checkIn(cwd, files);
    t.same([races(report), report.warnings, report.errors], [['counter bump.c:3'], [], []], files.join(' '));
  }
});

t.test('IR that was made badly gets one warning that says what it costs', async (t) => {
  const cwd = folderWith({ 'a.c': RACY });
  const cases = [
    ['-g -O2 -fopenmp', /a.ll is optimised IR/], ['-fopenmp', /a.ll has no debug info/],
    ['-g', /a.ll was built without -fopenmp/],
  ];
  for (const [flags, expected] of cases) {
    await mustRun(clang(), [...flags.split(' '), '-S', '-emit-llvm', 'a.c'], { cwd });
    const { warnings } = await checkIn(cwd, ['a.ll']);
    t.match(warnings, [expected]);
    t.equal(warnings.length, 1);
  }
});

t.test('a file with no OpenMP says so', async (t) => {
  t.match((await checkFiles({ 'a.c': 'int x;\n' })).warnings, [/no OpenMP parallel construct in a.c/]);
});

t.test('input that cannot be used is an error that names the cause', async (t) => {
  const causes = {
    'wide.c': [Buffer.from(`\uFEFF${RACY}`, 'utf16le'), /UTF-16/],
    'return.f90': ['! a comment\r!$omp parallel\rx = 1\r!$omp end parallel\rend\r', /end in CR alone/],
    'include.c': ['#include "gone.h"\n', /'gone.h' file not found/],
    'broken.ll': ['define void @f( {\n', /invalid LLVM IR at line \d/],
    'broken.bc': [Buffer.from('4243c0de0000', 'hex'), /cannot compile it: .*error/],
    'empty.ll': ['', /is empty/],
    'native.o': ['\x7fELF', /machine code/],
    'notes.txt': ['', /its suffix is not/],
    'huge.ll': ['', /larger than the limit of 500 MB/],
  };
  const directory = folderWith(Object.fromEntries(Object.entries(causes).map(([name, [content]]) => [name, content])));
  truncateSync(join(directory, 'huge.ll'), 501 * 2 ** 20);
  await mustRun('mkfifo', ['pipe.c'], { cwd: directory });
  causes['pipe.c'] = ['', /not a regular file/];
  const { errors } = await checkIn(directory, Object.keys(causes));
  for (const [name, [, cause]] of Object.entries(causes)) {
    t.match(errors.find(({ file }) => file === name)?.message, cause, name);
  }
});

t.test('the library rejects a call that is wrong as a whole', async (t) => {
  await t.rejects(check({}), /no input/);
  await t.rejects(check({ files: ['a.c'], enable: ['races'] }), /'races' is not one of data-race/);
});
