// No way of running the command harms a file.

import {
  chmodSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { conflictWithOtherConfigurations } from '../../build/fix/configurations.js';
import { SourceFile } from '../../build/config/source-file.js';
import { RACY } from '../driver/samples.js';
import { bin, folderWith, ompcheck, root, run } from '../support/ompcheck.js';

const fixed = (text) => text.replace('parallel for', 'parallel for reduction(+:sum)');
const textOf = (...path) => readFileSync(join(...path), 'latin1');
const contentsOf = (folder) => readdirSync(folder).map((name) => [name, textOf(folder, name)]);

t.test('whichever write of --fix fails or is killed, each source is wholly old or wholly new', async (t) => {
  const files = { 'a.c': `#include "b.h"\n${RACY}`, 'b.h': RACY.replace('main', 'other') };
  const cwd = folderWith(files);
  const preload = join(root, 'tests/support/faulty-disk.cjs');
  for (const FAULT of ['full', 'kill']) {
    const faults = new Set();
    for (let at = 1; ; at++) {
      for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
      const env = { FAULT, FAULT_AT: `${at}`, FAULT_FOLDER: cwd };
      const { code, signal, stderr } = await run(process.execPath, ['-r', preload, bin, 'a.c', '--fix'], { cwd, env });
      const fault = /fault in (\w+)/.exec(stderr)?.[1];
      for (const [name, text] of Object.entries(files)) {
        const isNew = textOf(cwd, name) === fixed(text);
        t.ok(isNew || textOf(cwd, name) === text, `${name} after fault ${at}`);
        if (!signal) t.equal(new RegExp(`${name}:\\d+: fixed`).test(stderr), isNew);
      }
      if (!fault) {
        t.equal(code, 0);
        break;
      }
      faults.add(fault);
      if (FAULT === 'kill') continue;
      t.match(stderr, /not applied.*the disk is full/);
      t.same([code > 0, readdirSync(cwd)], [true, Object.keys(files)]);
    }
    t.same([...faults].sort(), ['fchmodSync', 'fsyncSync', 'openSync', 'renameSync', 'writeFileSync']);
  }
});

t.test('a limit on the size of files cuts short no source, report or baseline', async (t) => {
  const files = { 'a.c': `${'// padding\n'.repeat(20_000)}${RACY}`, 'report.txt': 'old', 'known.json': 'old' };
  const cwd = folderWith(files);
  const before = contentsOf(cwd);
  const limited = (blocks, rest) =>
    run('sh', ['-c', `ulimit -f ${blocks}; "$0" "$1" a.c ${rest}`, process.execPath, bin], { cwd });
  t.match(await limited(100, '--fix'), { code: 1, stderr: /not applied.*limit on the size/ });
  t.match(await limited(0, '-o report.txt'), { code: 2, stderr: /cannot write report.txt/ });
  t.match(await limited(0, '--write-baseline known.json'), { code: 2, stderr: /cannot write known.json/ });
  t.same(contentsOf(cwd), before);
  t.match(await limited(100, '> /dev/full'), { code: 2, stderr: /standard output: the disk is full\n$/ });
  t.match(await limited(1, `--format html > '${folderWith()}/out'`), { code: 2, stderr: /^(?!.*internal)/ });
});

t.test('a fixed file keeps its mode, links, encoding and line ends', async (t) => {
  const text = `// é\n${RACY}`.replaceAll('\n', '\r\n');
  const cwd = folderWith({ 'src/a.c': Buffer.from(text, 'latin1') });
  chmodSync(join(cwd, 'src/a.c'), 0o750);
  mkdirSync(join(cwd, 'other'));
  linkSync(join(cwd, 'src/a.c'), join(cwd, 'other/hard.c'));
  symlinkSync('src/a.c', join(cwd, 'soft.c'));
  t.match(await ompcheck(['soft.c', '--fix'], { cwd }), { code: 0 });
  t.same(
    ['soft.c', 'src/a.c', 'other/hard.c'].map((name) => textOf(cwd, name)),
    Array(3).fill(fixed(text)),
  );
  t.ok(lstatSync(join(cwd, 'soft.c')).isSymbolicLink());
  t.match(statSync(join(cwd, 'src/a.c')), { nlink: 2, mode: 0o100750 });
});

t.test('the copy of a Fortran source still finds its includes and modules', async (t) => {
  const text = 'use m\ninclude "../n.inc"\n!$omp parallel do\ndo i = 1, 100\n  n = n + i\nend do\nprint *, n\nend\n';
  const cwd = folderWith({ 'src/a.f90': text, 'n.inc': 'n = 0\n', 'm.f90': 'module m\nend\n' });
  t.match(await ompcheck(['src/a.f90', 'm.f90', '--fix'], { cwd }), { code: 0, stdout: /1 race-free/ });
  t.equal(textOf(cwd, 'src/a.f90'), text.replace('parallel do', 'parallel do reduction(+:n)'));
});

t.test('no input can be named as the output', async (t) => {
  const database = [{ directory: '.', file: 'a.c', command: 'cc @flags -c a.c' }];
  const cwd = folderWith({
    'a.c': `#include "table.def"\n${RACY}`,
    'broken.c': '#include "table.def"\nint x = ;\n',
    'table.def': '\n',
    'x.h': '\n',
    'db.json': JSON.stringify(database),
    flags: '-DA',
    'my.json': '{"version": 1}',
    'other.c': '\n',
    'saved.json': '{"version": 1, "findings": [], "regions": [], "errors": []}',
  });
  symlinkSync('db.json', join(cwd, 'soft.txt'));
  symlinkSync('other.c', join(cwd, 'to-source.txt'));
  linkSync(join(cwd, 'table.def'), join(cwd, 'hard.txt'));
  const before = contentsOf(cwd);
  const outputs = ['x.h', 'db.json', 'flags', 'table.def', 'soft.txt', 'hard.txt', 'to-source.txt', 'new/../db.json'];
  for (const line of [
    ...outputs.map((output) => `-p db.json --fix -o ${output}`),
    '-p db.json --write-baseline db.json',
    'a.c --config my.json -o my.json',
    'a.c --baseline saved.json -o saved.json',
    'a.c --write-baseline new.json -o ./new.json',
    'broken.c -o table.def',
    'graph a.c -o table.def',
    'merge saved.json -o saved.json',
    'cc -o table.def --fail-on possible -- cc -c a.c -o /dev/null',
  ]) {
    t.match(await ompcheck(line.split(' '), { cwd }), { code: 2, stderr: /will not write|name of a source/ }, line);
    t.same(contentsOf(cwd), before);
  }
  t.match(await ompcheck(['a.c', '--baseline', 'saved.json', '--write-baseline', 'saved.json'], { cwd }), { code: 0 });
  t.match(await ompcheck(['a.c', '-o', '/dev/null'], { cwd }), { code: 1, stderr: /^$/ });
});

t.test('a fix does not break another configuration', async (t) => {
  const original = textOf(root, 'tests/driver/programs/ifdef-fix.c');
  const cwd = folderWith({ 'a.c': original });
  t.match(await ompcheck(['a.c', '--fix', '--', '-DWITH_SUM'], { cwd }), { code: 1, stderr: /not applied.*#if/ });
  t.equal(textOf(cwd, 'a.c'), original);

  // `@` marks the access that the check saw.
  const conflict = (clause, before, body) => {
    const text = `void f(void) {|${before}|#pragma omp parallel for|for (;;) {|${body}|}}`.split('|');
    const at = (mark) => ({ file: 'a.c', line: text.findIndex((line) => line.includes(mark)) + 1 });
    const cure = { kind: 'add-clause', clause, variable: 't', directive: at('#pragma') };
    return conflictWithOtherConfigurations(new SourceFile('a.c', Buffer.from(text.join('\n'))), cure, [at('@')]);
  };
  t.notOk(conflict('reduction', 'int t;', '#if A|@t += 1;|#endif'));
  t.notOk(conflict('private', '#if A|float t;|#else|double t;|#endif', '@t = 1; g(t);'));
  t.notOk(conflict('reduction', '#if A|int t;', '@t += 1;|#endif'), 'the directive is under the same condition');
  t.notOk(conflict('private', '}|namespace n {|void g() {|int t;', '@t = 1;|}}|void h() {{|#if A|int t;|#endif'));
  t.match(conflict('reduction', '', '#if A|@t += 1;|#endif'), /declared/, 'in a header');
  t.match(conflict('reduction', 'int t;', '#if A|@t += 1;|#else|t *= 2;|#endif'), /line 8 uses/);
  t.match(conflict('private', 'int t;', '@t = 1;|}{|#ifdef DEBUG|print(t);|#endif'), /line 8 uses/);
  t.match(conflict('private', 'int t = 0;', '#if A|@t = 1;|#endif|g(t);'), /only set/);
});
