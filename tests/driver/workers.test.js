// The analysis on worker processes: the cache of each region, and what a lost worker or the time limit costs.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { randomSource } from '../explore/harness.js';
import { bin, checkJson, folderWith, ompcheck, run } from '../support/ompcheck.js';

const numbers = (count) => [...Array(count).keys()];
const PARALLEL = '\n#pragma omp parallel for\n';
const statistic = (stderr, name) => Number(new RegExp(`^${name} +(\\d+)`, 'm').exec(stderr)?.[1] ?? 0);

/** Each part has several versions. An edit picks another. */
const PARTS = {
  'field.h': [['struct field { double *u, *v; int n; };', 'struct field { int n; double *u, *v; };']],
  'helpers.c': [
    ['', '\n\n', 'static const char *note = "moves the constants"; const char *noted(void) { return note; }\n'],
    ['int at(int i) { return i; }', 'int at(int i) { return i / 2; }', 'int at(int place) { return 2 * place; }'],
    ['void put(double *p, double x) { *p = x; }', 'double last; void put(double *p, double x) { last = *p = x; }'],
    ['double unused(double x) { return x; }', 'double unused(double x) { return x * x; }'],
    ['double *room(int n) { return malloc(8 * n); }', 'double *room(int n) { static double all[999]; return all; }'],
  ],
  'setup.c': [
    [
      'void fill(int n, int *p) { for (int i = 0; i < n; i++) p[i] = i; }',
      'void fill(int n, int *p) { for (int i = 0; i < n; i++) p[i] = 0; }',
    ],
    [
      'void make(struct field *f) { f->n = 99; f->u = room(100); f->v = room(100); }',
      'void make(struct field *f) { f->n = 99; f->u = f->v = room(100); }',
    ],
    ['int gap = 1;', 'int gap = 0;', 'int gap = 1; void widen(void) { gap = rand(); }'],
  ],
  'kernels.c': [
    ['', '\n'],
    [`void first(int n, double *a) {${PARALLEL}for (int i = 0; i < n; i++) a[at(i)] = i; }`],
    [`void second(int n, double *a) {${PARALLEL}for (int i = 0; i < n; i++) put(a + i, i); }`],
    [`void third(double *a) {${PARALLEL}for (int i = 0; i < 9; i++) a[i * gap] = i; }`],
  ],
  'more.c': [
    [`void step(struct field *f) {${PARALLEL}for (int i = 0; i < f->n; i++) f->u[i] = f->v[i + 1]; }`],
    ['', '// ompcheck-assume: distinct(p)'].map((comment) => {
      const loop = 'for (int i = 0; i < n; i++) a[p[i]] = i;';
      return `void scatter(int n, double *a, int *p) {\n${comment}${PARALLEL}${loop} }`;
    }),
  ],
  'main.c': [
    ['int main(void) { struct field f; int p[99]; double a[999]; make(&f); fill(99, p);'],
    ['step(&f); scatter(99, a, p);', 'p[3] = 4; scatter(99, a, p); step(&f);', 'step(&f);'],
    ['first(99, a); second(99, a); third(a); }'],
  ],
};
const HEAD =
  '#include <stdlib.h>\n#include "field.h"\n' +
  'int at(int); void put(double *, double); double *room(int); extern int gap;\n';

t.test('after each of a series of random edits, the cached check equals a cold one', async (t) => {
  const random = randomSource(12);
  const chosen = Object.fromEntries(Object.entries(PARTS).map(([name, parts]) => [name, parts.map(() => 0)]));
  const folder = folderWith();
  // Enough IR that the units are read through their summaries.
  const padding = numbers(900)
    .map((k) => `double pad${k}(double x) { return x + ${k}; }`)
    .join('\n');
  writeFileSync(join(folder, 'padding.c'), padding);
  const write = (name) => {
    const text = PARTS[name].map((versions, part) => versions[chosen[name][part]]).join('\n');
    writeFileSync(join(folder, name), `${name.endsWith('.c') ? HEAD : ''}${text}\n`);
  };
  Object.keys(PARTS).forEach(write);
  const files = readdirSync(folder).filter((name) => name.endsWith('.c'));
  const editable = Object.entries(PARTS).flatMap(([name, parts]) =>
    parts.flatMap((versions, part) => (versions.length > 1 ? [[name, part]] : [])),
  );
  const reports = new Set();
  let reused = 0;
  for (let round = 0; round < 16; round++) {
    const [cached, cold] = await Promise.all(
      [
        ['--stats', '-j2'],
        ['--no-cache', '-j1'],
      ].map((options) => {
        return checkJson([...files, ...options], { cwd: folder });
      }),
    );
    t.same(cached.report, cold.report, `round ${round}`);
    reports.add(cold.stdout);
    reused += statistic(cached.stderr, 'regions from the cache');
    const [name, part] = editable[random(editable.length)];
    const { length } = PARTS[name][part];
    chosen[name][part] = (chosen[name][part] + 1 + random(length - 1)) % length;
    write(name);
  }
  t.ok(reports.size >= 8, 'the edits change the report', { size: reports.size });
  t.ok(reused >= 15, 'and leave many regions alone', { reused });
});

/** Two small regions around one that is evaluated through 2 ** 17 calls. */
const HUGE = `double a[1000]; int sum;
static void call0(int i) { a[i] += a[i] * i; }
${numbers(17)
  .map((k) => `static void call${k + 1}(int i) { call${k}(i); call${k}(i); }`)
  .join('\n')}
void run(void) {${PARALLEL}for (int i = 0; i < 1000; i++) a[i] = 0;
${PARALLEL}for (int i = 0; i < 1000; i++) call17(i);
${PARALLEL}for (int i = 0; i < 1000; i++) sum += i; }
`;
const outcomes = ({ regions }) => regions.map(({ verdict, reason }) => reason ?? verdict);

t.test('a worker that runs out of memory costs only the region in hand', async (t) => {
  const cwd = folderWith({ 'huge.c': HUGE });
  const { code, stdout, stderr } = await run(
    process.execPath,
    ['--max-old-space-size=40', bin, 'huge.c', '--format', 'json'],
    { cwd },
  );
  t.same([code, outcomes(JSON.parse(stdout))], [1, ['race-free', 'the analysis ran out of memory', 'race']]);
  t.match(stderr, /^ompcheck: warning: huge.c:\d+: the analysis ran out of memory, so this region is unknown\n$/);
});

t.test('so does one that crashes', async (t) => {
  const running = ompcheck(['huge.c', '--format', 'json', '--time-limit', '600', '--no-cache'], {
    cwd: folderWith({ 'huge.c': HUGE }),
  });
  const { pid } = running.child;
  const read = (path) => {
    try {
      return readFileSync(path, 'utf8');
    } catch {
      return '';
    }
  };
  // Only the huge region makes a worker grow this far.
  const isBusy = (child) =>
    Number(/VmRSS:\s*(\d+)/.exec(read(`/proc/${child}/status`))?.[1]) > 200_000 &&
    read(`/proc/${child}/cmdline`).includes('host.js');
  while (running.child.exitCode === null) {
    for (const child of read(`/proc/${pid}/task/${pid}/children`).split(' ').filter(isBusy))
      process.kill(Number(child), 'SIGTERM');
    await sleep(10);
  }
  t.same(outcomes(JSON.parse((await running).stdout)), ['race-free', 'the analysis crashed (SIGTERM)', 'race']);
});

t.test('past the time limit the report lists every region, and none of it is cached', async (t) => {
  const cwd = folderWith({ 'huge.c': HUGE.replace('call17(i);', 'call1(i);') });
  const late = await checkJson(['huge.c', '--time-limit', '0.000001'], { cwd });
  t.same([late.code, outcomes(late.report)], [0, Array(3).fill('the time limit was reached')]);
  t.match(late.stderr, /warning: the time limit was reached with 3 of 3 regions not done/);
  t.same(outcomes((await checkJson(['huge.c', '--time-limit', '600'], { cwd })).report), [
    'race-free',
    'race-free',
    'race',
  ]);
});
