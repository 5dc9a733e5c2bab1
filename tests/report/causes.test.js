import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { checkJson, folderWith, ompcheck, root } from '../support/ompcheck.js';
import { race, region, render, results } from './sample.js';

const SOURCE = readFileSync(join(root, 'tests/report/programs/causes.c'), 'utf8');
const withSource = (source = SOURCE) => folderWith({ 'causes.c': source });
const shortly = ({ rank, certainty, variable, regions, related = [] }) =>
  `${rank} ${certainty} ${[variable, ...related.map((one) => one.variable)]} in ${regions.map((one) => one.function)}`;

t.test('one finding for a cause, in the order in which to read', async (t) => {
  const { findings } = (await checkJson(['causes.c'], { cwd: withSource() })).report;
  t.strictSame(findings.map(shortly), [
    '1 definite calls,calls in rest,search',
    '2 possible found in search',
    '3 possible counts in tally',
    '4 possible out in first',
    '5 possible out in second',
    '6 possible x,y,mesh->x in move,rest',
    '7 possible mesh->rows in overlap',
    '8 definite failures,failures in move,rest',
  ]);
  t.ok(findings.every(({ region, regions }) => JSON.stringify(region) === JSON.stringify(regions[0])));
  t.strictSame(findings.map(({ endsProgram }) => endsProgram).slice(-2), [undefined, true]);
});

t.test('the merged shards are the whole, in every format', async (t) => {
  const cwd = withSource();
  for (const shard of [1, 2, 3]) {
    await ompcheck(['causes.c', '--shard', `${shard}/3`, '--format', 'json', '-o', `${shard}.json`], { cwd });
  }
  for (const format of ['json', 'text', 'sarif']) {
    const whole = await ompcheck(['causes.c', '--format', format], { cwd });
    const merged = await ompcheck(['merge', '3.json', '1.json', '2.json', '--format', format], { cwd });
    t.equal(merged.stdout, whole.stdout);
  }
});

t.test('a baseline hides no new race that has the cause of an old one', async (t) => {
  const cwd = withSource();
  await ompcheck(['causes.c', '--format', 'json', '-o', 'saved.json'], { cwd });
  await ompcheck(['causes.c', '--write-baseline', 'baseline.json'], { cwd });
  writeFileSync(join(cwd, 'causes.c'), `${SOURCE}void again(void) {\n#pragma omp parallel\n  count();\n}\n`);
  for (const baseline of ['baseline.json', 'saved.json']) {
    const { report } = await checkJson(['causes.c', '--baseline', baseline], { cwd });
    t.strictSame(report.findings.map(shortly), ['1 definite calls in again']);
  }
  const sarif = async (...options) => {
    const args = ['causes.c', '--baseline', 'baseline.json', '--format', 'sarif', ...options];
    const { stdout } = await ompcheck(args, { cwd });
    return JSON.parse(stdout).runs[0].results.map(({ suppressions }) => suppressions.length);
  };
  t.strictSame(await sarif(), [0, 1, 1, 1, 1, 1, 1, 1, 1]);
  t.strictSame(await sarif('--omit-suppressed'), [0], 'an upload to GitHub can leave the accepted ones out');
});

t.test('a comment in one region leaves the other regions of the cause', async (t) => {
  const cwd = withSource(SOURCE.replace('count();', 'count(); // ompcheck-ignore[data-race]: an estimate'));
  const { findings, suppressed } = (await checkJson(['causes.c'], { cwd })).report;
  t.equal(shortly(findings[0]), '1 definite calls in search');
  t.match(suppressed, [{ variable: 'calls', regions: [{ function: 'rest' }] }]);
});

t.test('the assertion of a finding settles all its places', async (t) => {
  const source = `struct graph { int n, *start; };
    void scale(struct graph *g, double *values) {
    #pragma omp parallel for
      for (int i = 0; i < g->n; i++) for (int k = g->start[i]; k < g->start[i + 1]; k++) values[k] *= 2;
    }
    void clear(struct graph **all, double *values) {
      struct graph *g = *all;
    #pragma omp parallel for
      for (int i = 0; i < g->n; i++) for (int k = g->start[i]; k < g->start[i + 1]; k++) values[k] = 0;
    }`;
  const { findings } = (await checkJson(['causes.c'], { cwd: withSource(source) })).report;
  t.strictSame(findings.map(shortly), ['1 possible values,values in scale,clear']);
  const config = JSON.stringify({ version: 1, assume: [findings[0].assertion] });
  t.equal((await ompcheck(['causes.c'], { cwd: folderWith({ 'causes.c': source, 'ompcheck.json': config }) })).code, 0);
});

t.test('--fix applies the edit of each region that a helper races in', async (t) => {
  const loop = '#pragma omp parallel for\n  for (int i = 0; i < 9; i++) add(&sum, i);\n';
  const helper = 'static void add(int *to, int n) { *to += n; }';
  const cwd = withSource(`${helper}\nint run(void) {\n  int sum = 0;\n${loop}${loop}return sum; }`);
  const { findings } = (await checkJson(['causes.c'], { cwd })).report;
  t.strictSame(findings.map(shortly), ['1 definite sum,sum in run,run']);
  t.equal((await ompcheck(['causes.c', '--fix'], { cwd })).code, 0);
  t.equal(readFileSync(join(cwd, 'causes.c'), 'utf8').match(/reduction\(\+:sum\)/g).length, 2);
});

t.test('regions of one macro that doubt its own variables have one cause', async (t) => {
  const folder = folderWith({ 'a.c': 'EACH(i) x[at] = 1;\nEACH(i) y[at] = 2;\n#pragma omp parallel\nz[at] = 3;\n' });
  const file = join(folder, 'a.c');
  const doubting = (line, variable, owner) => race(file, line, variable, [[line, 9]], {
    certainty: 'possible', doubt: { kind: 'size', subjects: [{ name: 'each__step', owner }] },
  });
  const given = results([doubting(1, 'x', 'f'), doubting(2, 'y', 'g'), doubting(3, 'z', 'h')]);
  const { findings } = JSON.parse(await render(given, folder, 'json'));
  t.strictSame(findings.map(({ variable, regions }) => [variable, regions.length]), [['z', 1], ['x', 2]]);
});

t.test('a long report ends with a table by cause, and names few places of each', async (t) => {
  const lines = Array.from({ length: 12 }, (_, at) => at + 1);
  const findings = lines.flatMap((line) => [
    race('/a.c', line, 'shared', [[100, 1]]),
    race('/a.c', line, `v${line}`, [[line, 5]], {
      certainty: 'possible', doubt: { kind: line > 4 ? 'overlap' : 'index' },
    }),
  ]);
  const text = await render(results(findings, lines.map((line) => region('/a.c', line, 'race'))), '/a');
  t.equal(text.match(/same cause/g).length, 5);
  t.match(text, 'this cause shows at 12 places in 12 regions');
  t.equal(text.slice(text.indexOf('findings  regions')), `\
findings  regions  cause                                     first at
       1       12  definite data-race                        /a.c:100
       4        4  possible: subscripts that depend on data  /a.c:1
       8        8  possible: pointers that may overlap       /a.c:5

12 regions: 12 race
`);
});
