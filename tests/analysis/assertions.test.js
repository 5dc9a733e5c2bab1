// The assertions that findings offer: that they are the exact fact, settle the finding, and are checked by --explore.
import t from 'tap';
import { checkJson, folderWith } from '../support/ompcheck.js';

const PRELUDE = `#include <omp.h>
struct Grid { int nx, used, ld; double *a; int *count; };
`;
const FOR = '\n#pragma omp parallel for\n';

/** A function's parameters and body, by the assertion that it needs. */
const KERNELS = {
  'g->nx >= 1': ['struct Grid *g, int n', `${FOR} for (int i = 0; i < n; i++) g->a[i * g->nx] = 1;`],
  'g->used <= g->ld': [
    'struct Grid *g, int n',
    `${FOR} for (int i = 0; i < n; i++) for (int j = 0; j < g->used; j++) g->a[i * g->ld + j] = 1;`,
  ],
  'g->count[] <= g->ld': [
    'struct Grid *g, int n',
    `${FOR} for (int i = 0; i < n; i++) for (int j = 0; j < g->count[i]; j++) g->a[i * g->ld + j] = 1;`,
  ],
  'bin[] < bins': [
    'int n, int bins, const unsigned char *bin, double *y',
    `${FOR} for (int i = 0; i < n; i++) y[bin[i] + omp_get_thread_num() * bins] += 1;`,
  ],
  'distinct-within(col, start)': [
    'int rows, const int *start, const int *col, double *y',
    `for (int r = 0; r < rows; r++) ${FOR} for (int k = start[r]; k < start[r + 1]; k++) y[col[k]] += 1;`,
  ],
  'distinct-within(node, colour)': [
    'int n, const int *colour, const int *node, double *y',
    `for (int c = 0; c < 8; c++) ${FOR} for (int e = 0; e < n; e++)
       if (colour[e] == c) for (int j = 0; j < 4; j++) y[node[4 * e + j]] += 1;`,
  ],
  'distinct(order), distinct-within(node, start)': [
    'const int *start, const int *order, const int *node, double *y, int colours',
    `for (int c = 0; c < colours; c++) ${FOR} for (int k = start[c]; k < start[c + 1]; k++)
       for (int j = 0; j < 4; j++) y[node[4 * order[k] + j]] += 1;`,
  ],
  'distinct(p), distinct(q)': [
    'int n, int *p, int *q, double *y',
    `\n#pragma omp parallel\n{\n#pragma omp for\n for (int i = 0; i < n; i++) y[p[i]] += 1;
     \n#pragma omp for\n for (int i = 0; i < n; i++) y[q[i]] += 1; }`,
  ],
};

async function check(source, assume = [], flags = []) {
  const cwd = folderWith({ 'a.c': source, 'ompcheck.json': JSON.stringify({ version: 1, assume }) });
  return (await checkJson(['a.c', '--config', 'ompcheck.json', ...flags], { cwd })).report;
}

const sourceOf = ([parameters, body]) => `${PRELUDE}void kernel(${parameters}) {\n${body}\n}\n`;

for (const [assertion, kernel] of Object.entries(KERNELS)) {
  await t.test(`offers ${assertion}, which settles the finding`, async (t) => {
    const [open, settled] = await Promise.all([[], [assertion]].map((assume) => check(sourceOf(kernel), assume)));
    t.same(
      open.findings.map((finding) => finding.assertion),
      [assertion],
    );
    t.same(settled.findings, []);
    t.match(settled.regions, [{ verdict: 'race-free' }]);
    t.match(settled.regions[0].assumptions.join(), /\(asserted\)/);
  });
}

await t.test('a relation says no more than it does', async (t) => {
  const cases = [
    ['g->used <= g->ld', ['used <= ld + 1', 'other->used <= other->ld', 'used >= ld']],
    ['bin[] < bins', ['bin[] <= bins']],
    ['distinct-within(node, colour)', ['distinct-within(node, other)']],
  ];
  for (const [needed, weaker] of cases)
    for (const assertion of weaker)
      t.match((await check(sourceOf(KERNELS[needed]), [assertion])).regions, [{ verdict: 'possible-race' }], assertion);
  const mixed = sourceOf([
    'struct Grid *g, struct Grid *h, int n',
    `${FOR} for (int i = 0; i < n; i++) for (int j = 0; j < h->used; j++) g->a[i * g->ld + j] = 1;`,
  ]);
  t.match((await check(mixed, ['used <= ld'])).regions, [{ verdict: 'possible-race' }], 'members of two objects');
});

await t.test('sums, products and chains', async (t) => {
  for (const assertion of ['ld >= used + 2', '0 < used <= ld, nx >= 1 by the input format', 'ld == 2 * used'])
    t.same((await check(sourceOf(KERNELS['g->used <= g->ld']), [assertion])).findings, [], assertion);
});

await t.test('withholds an assertion that the program contradicts', async (t) => {
  const { findings } = await check(
    sourceOf([
      'int n, int *index, double *y',
      `for (int i = 0; i < n; i++) index[i] = i / 2; ${FOR} for (int i = 0; i < n; i++) y[index[i]] += 1;`,
    ]),
  );
  t.same(
    findings.map(({ assertion }) => assertion),
    [undefined],
  );
});

await t.test('withholds an assertion that would leave another race on the array', async (t) => {
  const { findings } = await check(
    sourceOf([
      'int n, int *index, double *y, double *x',
      `${FOR} for (int i = 0; i < n; i++) { y[index[i]] += 1; x[i] = y[i]; }`,
    ]),
  );
  t.same(
    findings.map(({ assertion }) => assertion),
    [undefined],
  );
});

await t.test('offers one assertion for an array that may overlap several', async (t) => {
  const source = `double *pick(void);
int main(void) {
  static double pool[3000];
  double *y = pool + (long)pick() % 999, *a = pool + (long)pick() % 998, *b = pool + (long)pick() % 997;
  double **hidden[] = {&y, &a, &b};
  void shuffle(double ***);
  shuffle(hidden);${FOR} for (int i = 0; i < 100; i++) y[i] = a[i + 1] + b[i + 2];
}`;
  const { findings } = await check(source);
  t.same(
    findings.map(({ assertion }) => assertion),
    ['unaliased(y)'],
  );
  t.same((await check(source, ['unaliased(y)'])).findings, []);
});

/** The data comes from a text, which the static check does not follow. */
const running = (assertion, digits, [parameters, body], call) => `#include <stdlib.h>
${PRELUDE}// ompcheck-assume: ${assertion}
static void kernel(${parameters}) {\n${body}\n}
int main(void) {
  int data[12];
  char *text = "${digits}";
  double y[256] = {0};
  for (int i = 0; i < 12; i++) data[i] = strtol(text, &text, 10);
  ${call};
}`;

const SCATTER = ['const int *index, double *y', `${FOR} for (int i = 0; i < 8; i++) y[index[i]] += 1;`];
const ROWS = [
  'const int *start, double *y',
  `${FOR} for (int i = 0; i < 4; i++) for (int k = start[i]; k < start[i + 1]; k++) y[k] = 1;`,
];
const BINS = [
  'int bins, const int *bin, double *y',
  `${FOR} for (int i = 0; i < 4; i++) y[bin[i] + omp_get_thread_num() * bins] += 1;`,
];
const RUNS = [
  ['distinct(index)', SCATTER, 'kernel(data, y)', '7 6 5 4 3 2 1 0', '7 7 5 4 3 2 1 0', /are both 7/],
  ['increasing(start)', ROWS, 'kernel(data, y)', '0 2 2 5 9', '0 2 1 1 1', /is 2 and .* is 1/],
  ['bin[] < bins', BINS, 'kernel(data[0], data + 1, y)', '4 0 3 1 2', '4 0 3 1 40', /value 40/],
  [
    'distinct-within(col, start)',
    KERNELS['distinct-within(col, start)'],
    'kernel(data[0], data + 1, data + 4, y)',
    '2 0 3 6 1 2 3 3 2 1',
    '2 0 3 6 1 2 3 3 3 1',
    /are both 3/,
  ],
];

for (const [assertion, kernel, call, good, bad, evidence] of RUNS) {
  await t.test(`--explore checks ${assertion}`, async (t) => {
    const [kept, broken] = await Promise.all(
      [good, bad].map((digits) => check(running(assertion, digits, kernel, call), [], ['--explore'])),
    );
    t.same(kept.findings, []);
    t.match(kept.regions, [{ verdict: 'race-free' }]);
    const finding = broken.findings.find(({ rule }) => rule === 'assertion');
    t.match(finding, { certainty: 'definite', message: `the assertion '${assertion}' is false`, witness: evidence });
    t.not(broken.regions[0].verdict, 'race-free');
  });
}
