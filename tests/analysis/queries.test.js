// A region's result depends on the region and on the code that bears on it, and on nothing else.
import t from 'tap';
import { mergeResults } from '../../build/model/merge.js';
import { compileText } from '../explore/harness.js';
import { analyseProgram, analyseText } from '../support/labelled.js';

const numbers = (count) => [...Array(count).keys()];
const PARALLEL = '\n#pragma omp parallel for\n';

/** What a report says of the regions up to a line. */
function upTo(line, { regions, findings }) {
  const byLine = (one, other) => (one.region ?? one).line - (other.region ?? other).line;
  return {
    regions: regions
      .filter((region) => region.line <= line)
      .sort(byLine)
      .map(({ file: _file, ...region }) => region),
    findings: findings
      .filter(({ region }) => region.line <= line)
      .sort(byLine)
      .map(({ variable, certainty, condition, help }) => ({ variable, certainty, condition, help })),
  };
}

const KERNELS = `#include <stdlib.h>
void scatter(int n, double *out, int *idx) {${PARALLEL}for (int i = 0; i < n; i++) out[idx[i]] = i; }
void rows(int n, int width, int stride, double *a) {${PARALLEL}for (int i = 0; i < n; i++)
  for (int j = 0; j < width; j++) a[i * stride + j] = i; }
void shift(int n, double *to, double *from) {${PARALLEL}for (int i = 0; i < n; i++) to[i] = from[i + 1]; }
void tally(int n, double *bins, int *bin) {${PARALLEL}for (int i = 0; i < n; i++) bins[bin[i]]++; }
`;
const KERNEL_LINES = KERNELS.split('\n').length;

/** The others are called before, between and after the calls that matter. */
function program(others) {
  const calls = (part) =>
    numbers(others)
      .filter((k) => k % 3 === part)
      .map((k) => `other${k}(n, spare, counts);`)
      .join(' ');
  const other = (k) =>
    `void other${k}(int n, double *x, int *c) {${PARALLEL}for (int i = 0; i < n; i++) { x[i] += ${k}; c[i] = i; } }`;
  return `${KERNELS}${numbers(others).map(other).join('\n')}
    void reverse(int n, int *idx) { for (int i = 0; i < n; i++) idx[i] = n - 1 - i; }
    int main(int argc, char **argv) {
      int n = 1000, *idx = malloc(4 * n), *bin = malloc(4 * n), *counts = malloc(4 * n);
      double *out = malloc(8 * 8 * n), *spare = malloc(8 * n);
      ${calls(0)} reverse(n, idx); ${calls(1)}
      for (int i = 0; i < n; i++) bin[i] = rand() % 10;
      scatter(n, out, idx); rows(n, 5, 8, out); shift(n, out, out); tally(n, out, bin); ${calls(2)}
    }`;
}

t.test('300 unrelated regions change nothing', async (t) => {
  const [alone, among] = await Promise.all([0, 300].map((others) => analyseText(program(others))));
  t.same(
    upTo(KERNEL_LINES, alone).regions.map(({ verdict }) => verdict),
    ['race-free', 'race-free', 'race', 'possible-race'],
  );
  t.same(upTo(KERNEL_LINES, among), upTo(KERNEL_LINES, alone));
  t.equal(among.regions.filter(({ verdict }) => verdict === 'race-free').length, 302);
});

t.test('shards, merged, equal the whole', async (t) => {
  const tasks = `int total; void spawn(void) {\n#pragma omp task\ntotal++; }
    void team(void) {\n#pragma omp parallel\nspawn();${PARALLEL}for (int i = 0; i < 9; i++) total = i; }
    void orphan(void) {\n#pragma omp task\ntotal = 1;\ntotal = 2; }`;
  const compiled = await compileText(`${program(12)}\n${tasks}`);
  const whole = analyseProgram(compiled);
  t.same(
    whole.regions.filter(({ kind }) => kind === 'task').map(({ verdict }) => verdict),
    ['race'],
  );
  for (const count of [2, 3, 7]) {
    const shards = numbers(count).map((index) => analyseProgram(compiled, { shard: { index, count } }));
    t.ok(shards.every(({ regions }) => regions.length > 0));
    t.same(upTo(Infinity, mergeResults(shards)), upTo(Infinity, whole), `${count} shards`);
  }
});

t.test('the callers are asked at any depth and in any number', async (t) => {
  const kernel = `static void level0(int n, int width, int stride, double *a) {${PARALLEL}for (int i = 0; i < n; i++)
    for (int j = 0; j < width; j++) a[i * stride + j] = i; }`;
  const level = (k) =>
    `static void level${k + 1}(int n, int w, int s, double *a) { if (n > ${k}) level${k}(n, w, s, a); }`;
  const source = (narrow) =>
    [
      kernel,
      ...numbers(12).map(level),
      ...numbers(120).map(
        (k) => `void user${k}(double *a) { level12(100, ${k + 2}, ${k === narrow ? k + 1 : k + 4}, a); }`,
      ),
    ].join('\n');
  const verdicts = await Promise.all(
    [-1, 97].map(async (narrow) => (await analyseText(source(narrow))).regions[0].verdict),
  );
  t.same(verdicts, ['race-free', 'race']);
});
