import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { CLEAN, races, RACY, verdicts } from '../driver/samples.js';
import { checkJson, clang, folderWith, ompcheck, root } from '../support/ompcheck.js';

const cwd = folderWith({ 'racy.c': RACY, 'clean.c': CLEAN, 'broken.c': 'int x = ;\n', '-dash.c': RACY });
const inFolder = (...args) => ompcheck(args, { cwd });

t.test('the exit code tells findings from failures', async (t) => {
  t.match(await inFolder('clean.c'), { code: 0, stdout: /1 race-free/, stderr: /^$/ });
  t.match(await inFolder('check', '-dash.c'), { code: 1, stdout: /^-dash.c:5:\d+: error: data race on 'sum'/ });
  t.match(await inFolder('--fail-on', 'never', 'racy.c'), { code: 0, stdout: /data race/ });
  t.match(await inFolder('racy.c', 'broken.c'), {
    code: 2, stdout: /data race/, stderr: /^broken.c: error: clang\S* cannot compile it: .*expected expression\n$/,
  });
});

t.test('a wrong call gives one line and exit code 2', async (t) => {
  const calls = [
    [['gone.c'], /gone.c: error: cannot read it: no such file/],
    [['racy.c', '--formt', 'json'], /unknown option '--formt'.*--format/],
    [['racy.c', '--enable', 'races'], /The rules are data-race/],
    [['racy.c', '--shard', '3/2'], /I from 1 to N/],
    [['racy.c', '-o', 'clean.c'], /name of a source/],
    [['racy.c', '-o', 'racy.c/report.txt'], /cannot write racy.c\/report.txt/],
    [['racy.c', '--baseline', 'gone.json'], /gone.json: cannot read/],
    [['racy.c', '--clang', 'no-such-clang'], /cannot run 'no-such-clang'/],
    [['-DN=1', 'racy.c'], /compiler flags go after --/],
    [['.'], /it is a folder; -p checks a build/],
    [['check'], /no input/],
    [['\x1b[2J.c'], /<U\+001B>\[2J.c: error/],
  ];
  for (const [args, message] of calls) {
    const { code, stderr } = await inFolder(...args);
    t.same([code, stderr.split('\n').length], [2, 2], args.join(' ').replace('\x1b', ''));
    t.match(stderr, message);
  }
});

t.test('without a compiler, the error and the doctor say how to get one', async (t) => {
  const env = { PATH: folderWith() };
  t.match(await ompcheck(['racy.c', 'clean.c'], { cwd, env }), {
    code: 2, stderr: /^[^\n]*error: no clang on PATH; run '[^']*install[^\n]*\n$/,
  });
  t.match(await ompcheck(['doctor'], { env }), { code: 2, stdout: /C and C\+\+ cannot be checked: .*install/ });
});

t.test('the doctor tries the compilers that a check would use', async (t) => {
  const { code, stdout } = await ompcheck(['doctor'], { env: { OMPCHECK_CLANG: clang(14) } });
  t.equal(code, 0);
  t.match(stdout, /clang-14 \(version 14\)\n +also found: .*clang-22.*\n +C and C\+\+ can be checked/);
  t.match(stdout, /Fortran can be checked/);
});

t.test('a baseline hides old findings only', async (t) => {
  t.match(await inFolder('racy.c', '--write-baseline', 'known.json'), { code: 0 });
  const { code, report } = await checkJson(['racy.c', './-dash.c', '--baseline', 'known.json'], { cwd });
  t.same([code, races(report)], [1, ['sum -dash.c:5']]);
});

t.test('the config beside the sources and assertions in their comments are read', async (t) => {
  const folder = folderWith({
    'ompcheck.json': '{ "version": 1, "exclude": ["vendor"] }',
    'vendor/racy.c': RACY,
    'scatter.c': `void scatter(double *restrict to, const int *restrict index, int n) {
  // ompcheck-assume: distinct(index)
#pragma omp parallel for
  for (int i = 0; i < n; i++) to[index[i]] = i;
}
`,
  });
  const { report } = await checkJson([join(folder, 'vendor/racy.c'), join(folder, 'scatter.c')], { cwd });
  t.same([races(report), verdicts(report)], [[], ['race-free']]);
  t.match(report.regions[0].assumptions.join(), /index/);
});

t.test('shards merge to the whole report, which is the same whatever -j is', async (t) => {
  // Enough IR for the programs to be shared among threads.
  const padding = Array.from({ length: 400 }, (_, n) => `int pad${n}(int x) { return x + ${n}; }\n`).join('');
  const files = { 'a.c': RACY + padding, 'b.c': CLEAN + padding, 'c.c': RACY + padding };
  for (const name of Object.keys(files)) files[name] += RACY.replace('main', 'other');
  const options = { cwd: folderWith(files) };
  const all = [...Object.keys(files), '--format', 'json'];
  const whole = await ompcheck([...all, '-j', '1', '--no-cache'], options);
  t.equal(JSON.parse(whole.stdout).regions.length, 6);
  t.equal((await ompcheck([...all, '-j', '3'], options)).stdout, whole.stdout);
  for (const part of [1, 2]) await ompcheck([...all, '--shard', `${part}/2`, '-o', `parts/${part}.json`], options);
  t.equal(JSON.parse(readFileSync(join(options.cwd, 'parts/1.json'))).regions.length, 3);
  t.match(await ompcheck(['merge', 'parts/2.json', 'parts/1.json', '--format', 'json'], options), whole);
});

t.test('each format and command works from the bundle', async (t) => {
  t.equal(JSON.parse((await inFolder('racy.c', '--format', 'sarif')).stdout).version, '2.1.0');
  t.match((await inFolder('racy.c', '--format', 'html')).stdout, /^<!doctype html>[^]*sum/);
  t.match(await inFolder('graph', 'racy.c', '--format', 'svg'), { code: 0, stdout: /<svg/ });
  const kernels = folderWith({ 'sum-yes.c': RACY, 'sum-no.c': CLEAN });
  const { stdout } = await inFolder('score', kernels, '--format', 'json');
  t.same(JSON.parse(stdout).engines[0].kernels.map(({ outcome }) => outcome), ['TN', 'TP']);
});

t.test('the model checker runs alone, and on what the static check leaves open', async (t) => {
  const folder = folderWith({
    'a.c': `int a[256];
int main(int argc, char **argv) {
#pragma omp parallel for
  for (int i = 0; i < 3; i++) a[(unsigned char) argv[1][i]] = i;
}
`,
    'clean.c': CLEAN,
  });
  const outcome = async (...args) => verdicts((await checkJson(args, { cwd: folder })).report);
  t.same(await outcome('explore', 'clean.c', '--threads', '2'), ['bounded']);
  t.same(await outcome('a.c'), ['possible-race']);
  t.same(await outcome('a.c', '--explore', '--args', 'aba'), ['race']);
  t.same(await outcome('a.c', '--explore', '--args', 'abc'), ['bounded']);
});

t.test('a small program with deep calls gets the stack that it needs', async (t) => {
  const links = Array.from({ length: 800 }, (_, n) => `void f${n + 1}(void) { f${n}(); }\n`).join('');
  const source = `int y;\nvoid f0(void) { y++; }\n${links}int main(void) {\n#pragma omp parallel\nf800();\n}\n`;
  t.same(races((await checkJson(['a.c'], { cwd: folderWith({ 'a.c': source }) })).report), ['y a.c:2']);
});

t.test('the examples have the races that they describe, and --fix cures one', async (t) => {
  const { report } = await checkJson(['stencil.c', 'dot.c', 'heat.f90'], { cwd: join(root, 'examples') });
  t.same(races(report), ['sum dot.c:15', 'flux heat.f90:12', 'b stencil.c:14']);
  writeFileSync(join(cwd, 'dot.c'), readFileSync(join(root, 'examples/dot.c')));
  t.match(await inFolder('dot.c', '--fix'), { code: 0, stderr: /dot.c:13: fixed/ });
  t.match(readFileSync(join(cwd, 'dot.c'), 'utf8'), /parallel for reduction\(\+ ?: ?sum\)/);
});
