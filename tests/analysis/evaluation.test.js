// What evaluation costs, counted in steps, and what becomes of conditions that grow too large.
import t from 'tap';
import { analyseText } from '../support/labelled.js';

const times = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');
const stepsOf = ({ statistics }) => statistics['evaluation steps'];
const verdictsOf = ({ regions }) => regions.map(({ verdict }) => verdict);
const parallelFor = (declarations, body) => `${declarations}
void kernel(int n) {
#pragma omp parallel for
  for (int i = 0; i < n; i++) { ${body} }
}`;

const SHAPES = {
  barriers: (count) => `double a[${count + 1}][64];
    void kernel(void) {
    #pragma omp parallel
      { ${times(count, (k) => `_Pragma("omp for") for (int i = 0; i < 64; i++) a[${k + 1}][i] = a[${k}][63 - i];`)} }
    }`,
  'early returns': (count) =>
    parallelFor(
      `int on[64][${count}], value[64][${count}], out[64];
      static int score(int i) {
        int sum = 0;
        ${times(count, (k) => `if (on[i][${k}]) sum++;`)}
        ${times(count, (k) => `if (on[i][${k}] && value[i][${k}] < 0) return -1;`)}
        return sum;
      }`,
      'out[i] = score(i);',
    ),
  'conditional stores': (count) =>
    parallelFor(
      `int pick[64][${count}], out[64];`,
      `int own[8] = {0};
      ${times(count, (k) => `if (pick[i][${k}] > 0) own[pick[i][${k}] & 7] = own[${k % 8}] + 1;`)}
      out[i] = own[0];`,
    ),
};

for (const [name, program] of Object.entries(SHAPES)) {
  t.test(`ten times the ${name} take about ten times the steps`, async (t) => {
    const few = await analyseText(program(20)),
      many = await analyseText(program(200));
    t.same([few, many].flatMap(verdictsOf), ['race-free', 'race-free']);
    t.ok(stepsOf(many) < 20 * stepsOf(few), `${stepsOf(few)} and ${stepsOf(many)} steps`);
  });
}

t.test('what was evaluated before changes no count of steps', async (t) => {
  const program = SHAPES['early returns'](20),
    first = await analyseText(program);
  await analyseText(SHAPES['conditional stores'](7));
  t.equal(stepsOf(await analyseText(program)), stepsOf(first));
});

t.test('a race is only definite if it does not depend on a condition that was too large to keep', async (t) => {
  const program = (last) =>
    parallelFor(
      'int a[8], b[8], total, out[64];',
      `int hit = 0;
      ${times(8, (k) => `hit |= (a[${k}] > 0) & (b[${k}] > 0);`)}
      ${last}`,
    );
  t.same(verdictsOf(await analyseText(program('if (hit) out[i] = 1;'))), ['race-free']);
  t.same(verdictsOf(await analyseText(program('if (hit) out[i] = 1; total += i;'))), ['race']);
  t.same(verdictsOf(await analyseText(program('if (hit) total += i;'))), ['possible-race']);
});

t.test('writes on a way out of a loop do not reach its next iteration', async (t) => {
  const program = (step) => `#include <stdlib.h>
    void complain(void);
    int stride; double a[4096];
    void kernel(int n) {
      stride = 2;
      for (int round = 0; round < n; round++) {
        if (a[round] < 0) { complain(); exit(1); }
    #pragma omp parallel for
        for (int i = 0; i < 64; i++) a[i * stride] = a[i * stride + 1];
        ${step}
      }
    }`;
  t.same(verdictsOf(await analyseText(program(''))), ['race-free']);
  t.notSame(verdictsOf(await analyseText(program('stride = 1;'))), ['race-free']);
});

t.test('a value that another thread writes is not known after a barrier in a later iteration', async (t) => {
  const program = (value) => `#include <omp.h>
    int scale; double a[4096];
    void kernel(int n) {
      scale = 1;
    #pragma omp parallel
      for (int round = 0; round < n; round++) {
        if (round > 0) a[omp_get_thread_num() * scale] = round;
    #pragma omp barrier
        if (omp_get_thread_num() == 1) ${value} = 0;
    #pragma omp barrier
      }
    }`;
  t.same(verdictsOf(await analyseText(program('a[0]'))), ['race-free']);
  t.notSame(verdictsOf(await analyseText(program('scale'))), ['race-free']);
});

/** `level0` calls `level1` twice, and so on, which is more than any budget once the calls are inlined. */
function doubling(depth) {
  const level = (k) => `static int level${k}(int x) { return level${k + 1}(x) + level${k + 1}(x + 1); }`;
  return `int table[8]; static int level${depth}(int x) { return table[x & 7]; }
    ${times(depth, (k) => level(depth - 1 - k))}`;
}

t.test('a call that is too large to follow does not hide a race in the text of the region', async (t) => {
  const program = (body) => parallelFor(`${doubling(24)} int shared, out[64];`, `${body} out[i] = level0(i);`);
  const { findings } = await analyseText(program('shared = i;'));
  t.same(
    findings.map(({ variable }) => variable),
    ['shared'],
  );
});

t.test('a region that cannot be proved does not follow a call that reaches a whole library', async (t) => {
  const library = `int table[8], out[64]; void external(int *);
    ${times(40, (k) => `static void part${k}(int x) { ${times(50, (j) => `if (x == ${j}) external(table);`)} }`)}
    static void report(int x) { ${times(40, (k) => `part${k}(x);`)} }
    static int get(int x) { if (x < 0) report(x * x); return table[x & 7]; }`;
  const results = await analyseText(parallelFor(library, 'out[i] = get(table[0]);'));
  t.match(results.regions, [{ verdict: 'unknown', reason: /'report' is not followed, since 'external' has no body/ }]);
  t.ok(stepsOf(results) < 2000, `${stepsOf(results)} steps`);
});
