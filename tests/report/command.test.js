// Reports, suppressions and the config file, through the command and the real compilers.

import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { checkJson, flang, FLANG_VERSIONS, folderWith, ompcheck } from '../support/ompcheck.js';

const SHIFT = 'void shift(int *größe, int n) {\n#pragma omp parallel for\n  for (int i = 0; i < n; i++)\n'
  + '\t/* é */ größe[i] = größe[i + 1];\n}\n';
const scatter = (comment) => `static inline void scatter(double *out, const int *index, int n) {
  ${comment}
#pragma omp parallel for
  for (int i = 0; i < n; i++) out[index[i]] += 1;
}`;
const CALLER = '#include "scatter.h"\nvoid f(double *out, const int *index, int n) { scatter(out, index, n); }';

t.test('the caret stands on the access, however the file was saved', async (t) => {
  const [before, after] = SHIFT.split('é');
  const forms = {
    'plain.c': SHIFT,
    'windows.c': `\ufeff${SHIFT.replaceAll('\n', '\r\n')}`,
    "it's latin.c": Buffer.concat([Buffer.from(before), Buffer.from([0xe9]), Buffer.from(after)]),
  };
  const cwd = folderWith(forms);
  for (const name of Object.keys(forms)) {
    t.strictSame((await ompcheck([name], { cwd })).stdout.split('\n').slice(1, 3), [
      '    4 |         /* é */ größe[i] = größe[i + 1];',
      '      |                 ~~~~~~~~~^',
    ], name);
  }
});

t.test('a baseline holds in a moved checkout with moved lines', async (t) => {
  const first = folderWith({ 'src/shift.c': SHIFT });
  await ompcheck(['src/shift.c', '--write-baseline', 'known.json'], { cwd: first });
  const cwd = folderWith();
  cpSync(first, cwd, { recursive: true });
  writeFileSync(join(cwd, 'src/shift.c'), `${SHIFT.replace('shift', 'added')}\n${SHIFT}`);
  const { report, code } = await checkJson(['src/shift.c', '--baseline', 'known.json'], { cwd });
  t.strictSame([...report.findings, ...report.suppressed].map(({ region }) => region.line), [2, 8]);
  t.equal(code, 1);
});

t.test('a region in a header, with each way to settle it', async (t) => {
  const check = async (comment, config = {}) => {
    const cwd = folderWith({
      'main.c': CALLER, 'scatter.h': scatter(comment), 'ompcheck.json': JSON.stringify({ version: 1, ...config }),
    });
    const { report, code } = await checkJson(['main.c'], { cwd });
    return { code, ...report.regions[0], assertion: report.findings[0]?.assertion, suppressed: report.suppressed };
  };
  t.match(await check(''), { code: 1, verdict: 'possible-race', assertion: 'distinct(index)' });
  for (const way of [['// ompcheck-assume: distinct(index)'], ['', { assume: ['distinct(index)'] }]]) {
    const outcome = await check(...way);
    t.match(outcome, { code: 0, verdict: 'race-free' });
    t.match(outcome.assumptions.join(), 'index');
  }
  t.match(await check('// ompcheck-ignore[data-race]: rare'), { code: 0, verdict: 'possible-race' });
  t.match(await check('', { exclude: ['*.h'] }), { code: 0, suppressed: [{ suppression: { by: 'exclude' } }] });
});

t.test('an assertion inside one region does not cover the next', async (t) => {
  const loop = (directive, comment) =>
    `#pragma omp ${directive}\nfor (int i = 0; i < n; i++) {\n${comment}\nout[index[i]] += 1;\n}\n`;
  const assumed = '// ompcheck-assume: distinct(index)';
  for (const kind of ['parallel for', 'simd']) {
    const body = `${loop(kind, assumed)}${loop(kind, '')}${assumed}\n${loop(kind, '')}`;
    const cwd = folderWith({ 'a.c': `void f(double *out, const int *index, int n) {\n${body}}` });
    const { report } = await checkJson(['a.c'], { cwd });
    t.strictSame(report.regions.map(({ verdict }) => verdict), ['race-free', 'possible-race', 'race-free'], kind);
  }
});

t.test('a Fortran region stands at its directive, where a comment can cover it', async (t) => {
  const loop = '!$omp parallel do\ndo i = 1, 9\n  a(i) = a(i + 1)\nend do\n';
  const cwd = folderWith({ 'a.f90': `real a(10)\n! ompcheck-ignore[data-race]: known\n${loop}${loop}end\n` });
  for (const version of FLANG_VERSIONS) {
    const { report } = await checkJson(['a.f90', '--flang', flang(version)], { cwd });
    t.strictSame(report.regions.map(({ line }) => line), [3, 7]);
    t.strictSame(report.findings.map(({ region }) => [region.line, region.construct]), [[7, 'parallel do']]);
  }
});

t.test("rows for the user's own locks", async (t) => {
  const source = `void take(int *), give(int *); int lock, count;
void f(void) {
#pragma omp parallel
  { take(&lock); count++; give(&lock); }
}`;
  const rows = JSON.stringify({ version: 1, functions: { take: { locks: 0 }, give: { unlocks: 0 } } });
  const cwd = folderWith({ 'a.c': source, 'rows.json': rows });
  t.not((await checkJson(['a.c'], { cwd })).report.regions[0].verdict, 'race-free');
  t.equal((await checkJson(['a.c', '--config', 'rows.json'], { cwd })).report.regions[0].verdict, 'race-free');
});
