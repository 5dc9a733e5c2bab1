import t from 'tap';
import { inWords } from '../../build/checks/explanation/arguments.js';
import { checkJson, folderWith, ompcheck } from '../support/ompcheck.js';

const KERNEL = `#include <omp.h>
void fill(int n, int width, int stride, double *out) {
#pragma omp parallel for
  for (int y = 0; y < n; y++)
    for (int x = 0; x < width; x++) out[y * stride + x] = 0;
}
double mixed(int n, const int *index, const int *bin) {
  static double a[100], b[100], counts[10];
  static int list[100], slots[64];
  double sum = 0;
  int top = 0, most = 0, k;
  // ompcheck-assume: distinct(index)
#pragma omp parallel private(k)
  {
#pragma omp for reduction(+ : sum)
    for (int i = 0; i < n; i++) {
      a[index[i]] = i;
      sum += i;
#pragma omp atomic capture
      k = top++;
      list[k] = i;
#pragma omp critical(peak)
      most++;
      counts[bin[i]]++;
    }
    slots[omp_get_thread_num()] = a[0];
#pragma omp single
    b[0] = 1;
  }
  return sum;
}
`;
const MAIN = 'void fill(int, int, int, double *);\ndouble grid[100];\nint main(void) { fill(10, 8, 10, grid); }\n';
const cwd = folderWith({ 'kernel.c': KERNEL, 'main.c': MAIN });

t.test('each object that is written, with what keeps its accesses apart', async (t) => {
  const { stdout, code } = await ompcheck(['explain', 'kernel.c:18'], { cwd });
  const about = (name) => stdout.split('\n\n').find((part) => part.startsWith(`'${name}'`));
  t.equal(code, 0);
  t.match(stdout, /^kernel.c:13:1: this 'parallel' region's verdict is possible-race\n/);
  t.match(about('a'), /is free of races[^]*a barrier lies between/);
  t.match(about('a'), "different iterations use different elements in 'a[index[i]]'");
  t.match(about('a'), "fact: no two entries of 'index' are equal (asserted)");
  t.match(about('list'), /fact: the values of '\w+' are drawn from a counter \(proved: an atomic counter/);
  t.match(about('sum'), 'reduction');
  t.match(about('top'), 'both accesses are atomic');
  t.match(about('most'), "under 'critical(peak)'");
  t.match(about('slots'), 'different threads use different elements');
  t.match(about('b'), 'one thread makes both accesses');
  t.match(about('counts'), 'may have a data race');
  t.match(stdout, 'ompcheck-assume: distinct(bin)', 'what is still open');
  t.notMatch(stdout, "'out'", 'no other region');
});

t.test('what a caller proves, and where', async (t) => {
  const { stdout } = await ompcheck(['explain', 'kernel.c:3:1', 'main.c'], { cwd });
  t.match(stdout, /verdict is race-free\nchecked as it is called at main.c:3 in 'main'\n/);
  t.match(stdout, /fact: .*(stride|width).* \(proved from that call\)/);
});

t.test('what the set-up code proves of an array, and where', async (t) => {
  const source = `#include <stdlib.h>
    void run(int n, double *restrict values) {
      int *row = calloc(n + 1, sizeof *row);
      for (int i = 0; i < n; i++) row[i + 1] = row[i] + 3;
    #pragma omp parallel for
      for (int i = 0; i < n; i++) for (int k = row[i]; k < row[i + 1]; k++) values[k] *= 2;
    }`;
  const { stdout } = await ompcheck(['explain', 'a.c:5'], { cwd: folderWith({ 'a.c': source }) });
  t.match(stdout, /verdict is race-free[^]*fact: what 'row' holds \(proved at a.c:4: /);
});

t.test('the options of check, and an explanation changes no verdict', async (t) => {
  const { report, code } = await checkJson(['explain', 'kernel.c:13', '--fail-on', 'possible'], { cwd });
  const plain = (await checkJson(['kernel.c'], { cwd })).report;
  const [{ explanation, ...region }] = report.regions;
  t.equal(code, 1);
  t.strictSame([region], plain.regions.slice(1));
  t.match(explanation.objects.find(({ state }) => state !== 'race-free'), { name: "'counts'", at: { line: 24 } });
  t.strictSame(report.findings.map(({ variable }) => variable), ['counts']);
});

t.test('nothing is called free of races that was not checked to the end', async (t) => {
  const source = `void unseen(int *);
    static void set(int *to, int at) { to[at] = 1; }
    void run(int *restrict a, int *restrict b, int *restrict c, const int *restrict index) {
    #pragma omp parallel for
      for (int i = 0; i < 9; i++) { c[i] = 0; set(a, index[i]); set(b, index[i]); unseen(c); }
    }`;
  const { stdout } = await ompcheck(['explain', 'a.c:4'], { cwd: folderWith({ 'a.c': source }) });
  t.match(stdout, /'c', written at a.c:5, is free of races in the code that was analysed/);
  t.notMatch(stdout, /'[ab]', written at a.c:2, is free/);
  t.match(stdout, /open: 'unseen' has no body/);
});

t.test('a place that is none', async (t) => {
  t.match(await ompcheck(['explain', 'kernel.c:8'], { cwd }), { code: 2, stderr: /no region; .* on line 3, 13\n$/ });
  t.match(await ompcheck(['explain', 'kernel.c'], { cwd }), { code: 2, stderr: /FILE:LINE/ });
  t.match(await ompcheck(['explain', 'absent.c:1'], { cwd }), { code: 2, stderr: /absent.c/ });
});

t.test('an argument that has no words of its own is called by its name', async (t) => {
  t.equal(inWords('ownedRows2'), 'owned rows');
});
