// Regions with many accesses, barriers, tasks or criticals get a verdict, and a spent budget hides nothing.
import t from 'tap';
import { PROGRAMS } from '../../scripts/scaling-programs.js';
import { analyseText } from '../support/labelled.js';

/** Longer than the chain of tasks that the refutation of a single pair follows. */
const COUNT = 70;

const lines = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('\n');

for (const [name, { make, verdict }] of Object.entries(PROGRAMS).filter(([name]) => !name.startsWith('regions'))) {
  await t.test(name, async (t) => {
    const { regions, statistics } = await analyseText(make(COUNT));
    t.same(
      regions.map((region) => [region.verdict, region.reason]),
      [[verdict, undefined]],
    );
    t.ok(statistics['solver queries'] <= 4 * COUNT, `${statistics['solver queries']} questions to the solver`);
  });
}

await t.test('the ends of a long chain of tasks are ordered, unless a link is missing', async (t) => {
  const chain = (gap) => `int x, token[${COUNT + 1}];\nvoid f(void) {\n#pragma omp parallel\n#pragma omp single\n{
    ${lines(
      COUNT,
      (k) => `#pragma omp task ${k === gap ? '' : `depend(in: token[${k}])`} depend(out: token[${k + 1}])
      ${k === 0 || k === COUNT - 1 ? 'x++;' : '{}'}`,
    )}\n}\n}`;
  t.match((await analyseText(chain(-1))).regions, [{ verdict: 'race-free' }]);
  t.match((await analyseText(chain(COUNT >> 1))).regions, [{ verdict: 'race' }]);
});

await t.test('an object that spends its budget is named, and hides no race on another', async (t) => {
  // Only the solver sees that no two of these writes happen in one run.
  const source = (rest) => `#include <omp.h>\ndouble hard[2], easy[2];\nvoid f(int mode) {\n#pragma omp parallel\n{
    int me = omp_get_thread_num();
    ${lines(350, (k) => `if (mode == ${k} && me == ${k + 1}) hard[mode & 1] = 1;`)}\n${rest}\n}\n}`;
  const {
    regions: [alone],
  } = await analyseText(source(''));
  t.match(alone, { verdict: 'unknown', limit: 'pairs', reason: /'hard'/ });
  const { regions, findings } = await analyseText(source('easy[mode & 1] = me;'));
  t.match(regions, [{ verdict: 'race', limit: 'pairs', reason: /'hard'/ }]);
  t.same(
    findings.map(({ variable, certainty }) => [variable, certainty]),
    [['easy', 'definite']],
  );
});

await t.test('possible races on an array do not hide a definite one that comes after them', async (t) => {
  const { findings } = await analyseText(`double a[999];\nvoid f(int n, const int *restrict index) {
    #pragma omp parallel for\nfor (int i = 0; i < n; i++) {
    ${lines(12, (k) => `if (index[i] > ${k}) a[index[i + ${k}]] += 1;`)}\na[998] = i;\n}\n}`);
  t.match(findings, [{ variable: 'a', certainty: 'definite', locations: [{ line: 17 }] }]);
});

await t.test('one access that leaves the slot of its iteration is found among many that stay', async (t) => {
  const source = (last) => `double a[64][64][32];\nvoid f(int n) {\n#pragma omp parallel for collapse(2)
    for (int k = 0; k < 60; k++) for (int j = 0; j < 60; j++) {
    ${lines(16, (m) => `if (n > ${m}) a[k][j][${m}] += a[k][j][${m + 1}];`)}\n${last} = 0;\n}\n}`;
  for (const [last, verdict] of [
    ['a[k][j][20]', 'race-free'],
    ['a[k][j + 1][3]', 'race'],
    ['a[k][0][20]', 'race'],
  ])
    t.match((await analyseText(source(last))).regions, [{ verdict }], last);
});
