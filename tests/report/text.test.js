import { join } from 'node:path';
import t from 'tap';
import { buildReport, exitCode, renderGraphs } from '../../build/report/index.js';
import {
  GRAPH, race, region, render, results, RICH_FILES, richResults, STENCIL, stencilResults,
} from './sample.js';

t.test('the text report', async (t) => {
  const folder = t.testdir({ 'stencil.c': STENCIL });
  t.equal(await render(stencilResults(folder), folder), `\
stencil.c:14:15: error: data race on 'b' [data-race]
   14 |       b[i][j] = b[i][j - 1];
      |       ~~~~~~~~^
stencil.c:14:17: note: iteration j=2 reads b[0][1] while iteration j=1 writes it
stencil.c:12:1: note: in this 'parallel for'; the dependence is carried by loop 'j'
help: loop 'i' carries no dependence and can be the parallel one

3 regions: 1 race, 2 race-free
`);
  t.match(await render(stencilResults(folder), folder, 'text', { colour: true }), '\x1b[1;31merror:\x1b[0m');
  t.ok((await render(stencilResults(folder), join(folder, 'sten'))).startsWith(join(folder, 'stencil.c:14')));
  t.equal(await render(results([]), folder), '0 regions: no OpenMP parallel construct found\n');
  t.equal(await render(results([], [], [{ file: 'a.c', message: 'no' }]), folder), '0 regions; incomplete: 1 error\n');
});

t.test('the JSON report', async (t) => {
  const folder = t.testdir({ 'stencil.c': STENCIL });
  const report = JSON.parse(await render(stencilResults(folder), folder, 'json'));
  t.strictSame(Object.keys(report), ['version', 'findings', 'regions', 'errors']);
  t.strictSame(report.findings[0].locations, [
    { file: 'stencil.c', line: 14, column: 15, access: 'write', stack: [] },
    { file: 'stencil.c', line: 14, column: 17, access: 'read', stack: [] },
  ]);
  t.match(report.findings[0], { rule: 'data-race', certainty: 'definite', fingerprint: /^[0-9a-f]{12}$/ });
  t.strictSame(report.regions.map(({ line }) => line), [12, 20, 30]);
});

t.test('everything a finding holds is shown, in an order of its own, without control characters', async (t) => {
  const folder = t.testdir(RICH_FILES);
  const text = await render(richResults(folder), folder);
  for (const expected of [
    /^stencil.c:14:5: error: not all threads reach this barrier \(likelihood 0.9375\)/, "called from 'sweep'",
    'path: the condition is true', 'step 2: thread 1: waits', "warning: data race on 't'",
    "this is safe if no two entries of 'index' are equal", 'ompcheck-assume: distinct(index)',
    /stencil.c:40:1: note: this 'parallel' region is unknown: call of .* at stencil.c:41/,
    "assumed: 'p' and 'q' do not overlap (stencil.c:50)", '<U+001B>[2J',
    '6 regions: 1 race, 1 possible-race, 3 race-free, 1 unknown; 1 barrier-deadlock; incomplete: 1 error',
  ]) t.match(text, expected);
  const reversed = richResults(folder);
  reversed.findings.reverse();
  reversed.regions.reverse();
  for (const format of ['text', 'json', 'sarif', 'html']) {
    const output = await render(richResults(folder), folder, format);
    t.equal(await render(reversed, folder, format), output, `${format} does not depend on the order of results`);
    t.notMatch(output.replaceAll('\n', ''), /[\p{Cc}\u202e]/u);
  }
});

t.test('carets', async (t) => {
  const utf8 = (text) => Buffer.from(text);
  const cases = [
    ['a.c', '\ta[i]\t= 1;\r\n', '=', '        a[i]    = 1;', '        ~~~~~~~~^'],
    ['a.c', '\ufeffx += 1;', '+', 'x += 1;', '~~^'],
    ['a.c', '/* 漢字 */ größe = 1;', '=', '/* 漢字 */ größe = 1;', '           ~~~~~~^'],
    ['a.c', Buffer.from('/* é */ x = y[k];', 'latin1'), 'y', '/* é */ x = y[k];', '            ^~~~'],
    ['a.c', 'x = p->next->value + 1;', 'value', undefined, '    ~~~~~~~~~^~~~~'],
    ['a.c', 'if (c) *p = 1;', '=', undefined, '       ~~~^'],
    ['a.c', 'if (c) h[k % 2]++;', '++', undefined, '       ~~~~~~~~^~'],
    ['a.c', 'y = --s.count;', '--', undefined, '    ^~~~~~~~~'],
    ['a.c', 'v.push_back(f(1));', 'push', undefined, '~~^~~~~~~~~~~~~~~'],
    ['a.c', '#pragma omp barrier // why', '#', undefined, '^~~~~~~~~~~~~~~~~~~'],
    ['a.f90', '  g%u(i, j) = 0 ! (', 'g', undefined, '  ^~~~~~~~~'],
  ];
  const folder = t.testdir(Object.fromEntries(cases.map(([name, content], index) => [index + name, utf8(content)])));
  for (const [index, [name, content, at, shown = content, marks]] of cases.entries()) {
    const finding = race(join(folder, index + name), 1, 'x', [[1, utf8(content).indexOf(at) + 1]]);
    const lines = (await render(results([finding]), folder)).split('\n');
    t.strictSame(lines.slice(1, 3), [`    1 | ${shown}`, `      | ${marks}`]);
  }
});

t.test('in Fortran the caret moves from the statement to the variable, where that is clear', async (t) => {
  const folder = t.testdir({ 'a.f90': "  u(i) = f('u') + U(i - 1)\n  u(i) = u(i - 1) + u(i + 1)\n  if (c) u = g%u" });
  const columns = (line) => buildReport(results([race(join(folder, 'a.f90'), 1, 'u', [[line, 3]])]), { folder })
    .findings[0].locations.map(({ column }) => column);
  t.strictSame([1, 2, 3].map(columns), [[3, 19], [3, 3], [10, 3]]);
});

t.test('a missing source, a stale line and a very long line', async (t) => {
  const folder = t.testdir({ 'long.c': `${'y; '.repeat(5000)}x = 1;${' y;'.repeat(5000)}` });
  const textFor = (name, at) => render(results([race(join(folder, name), 1, 'x', [at])]), folder);
  t.notMatch(await textFor('gone.c', [1, 1]), '|');
  t.notMatch(await textFor('long.c', [9, 1]), '|');
  const [, line, marks] = (await textFor('long.c', [1, 15003])).split('\n');
  t.ok(line.length < 400);
  t.equal(line[marks.indexOf('^')], '=');
});

t.test('a source with huge literals and comments', async (t) => {
  const huge = 'x'.repeat(1e7);
  const folder = t.testdir({
    'a.c': `s = "${huge}"; //${huge}\nx${'.y'.repeat(1e5)} = 1;`, 'a.f90': `${huge}\nx = 1`,
  });
  for (const [name, column] of [['a.c', 2e5 + 3], ['a.f90', 1]]) {
    t.match(await render(results([race(join(folder, name), 1, 'x', [[2, column]])]), folder), '^');
  }
});

t.test('exit codes', async (t) => {
  const codes = (...parts) => ['definite', 'possible', 'unknown', 'never']
    .map((level) => exitCode(buildReport(results(...parts), { folder: '/' }), level)).join('');
  t.equal(codes([race('/a.c', 1, 'x', [[1, 1]])]), '1110');
  t.equal(codes([race('/a.c', 1, 'x', [[1, 1]], { certainty: 'possible' })]), '0110');
  t.equal(codes([], [region('/a.c', 1, 'unknown')]), '0010');
  t.equal(codes([], [region('/a.c', 1, 'bounded'), region('/a.c', 2, 'race-free')]), '0000');
  t.equal(codes([], [], [{ file: '/a.c', message: 'no' }]), '2222');
});

t.test('graphs', async (t) => {
  const plain = buildReport(results([], [region('/a.c', 12, 'race', { graph: GRAPH })]), { folder: '/' });
  t.equal(await renderGraphs(plain, 'text'), `\
a.c:12: parallel, race
  parallel (line 12)
    shared: b, n
    for (line 12)
      private: j
  task graph, with phases:
    0   parallel, line 12  [0, 0]    -> 1
    1   for, line 12       [0, ∞)    -> 2
    2   barrier, line 14   [1, ∞)    -> 1, 3
    3   end                [1, ∞)

Nodes with no path between them may run at once. * runs many times at once; ~ orders in one thread only.
`);
  t.match(await renderGraphs(plain, 'dot'), 'r0n2 -> r0n1;');
  const svg = await renderGraphs(buildReport(richResults('/x'), { folder: '/x' }), 'svg');
  t.notMatch(svg, '<script');
  t.match(svg, 'src=x&gt;&amp;lt;&quot;\\N&lt;U+001B&gt;', 'a label is drawn as it was written');
});
