// Correct programs that the static check cannot prove. Each may have a possible finding, but no definite one.
import t from 'tap';
import { analyseText } from '../support/labelled.js';

const PROGRAMS = {
  'a value that the first thread sets under a lock': [
    `int ready, stamp, value, out[100];
    void run(void) {
    #pragma omp parallel for
      for (int i = 0; i < 100; i++) {
    #pragma omp critical
        if (!ready) { value = 5; ready = stamp; }
        out[i] = value;
      } }`,
    /first thread/,
  ],
  'a lock of a library that has no row': [
    `void enter(int *), leave(int *); int gate, total;
    void run(void) {
    #pragma omp parallel
      { enter(&gate); total++; leave(&gate); } }`,
    /not modelled/,
  ],
  'rows between increasing starts, cleared at once': [
    `#include <string.h>
    void run(int n, char *restrict text, const int *start) {
    #pragma omp parallel for
      for (int i = 0; i < n; i++) memset(text + start[i], 0, start[i + 1] - start[i]); }`,
    /'start' never decrease/,
  ],
  'rows that a list picks': [
    `void run(int n, double **rows, const int *chosen) {
    #pragma omp parallel for
      for (int i = 0; i < n; i++) rows[chosen[i]][1] = i; }`,
    /no two entries of 'chosen'/,
  ],
  'a pointer for each thread': [
    `double *own;
    #pragma omp threadprivate(own)
    void point(double *all, int k) { own = all + k; }
    void run(void) {
    #pragma omp parallel
      *own += 1; }`,
    /'own'/,
  ],
};

for (const [name, [source, condition]] of Object.entries(PROGRAMS)) {
  await t.test(name, async (t) => {
    const { findings } = await analyseText(source);
    t.match(findings, [{ certainty: 'possible', condition }]);
    t.equal(findings.length, 1);
  });
}

await t.test("a library's own call shows that two parameters overlap", async (t) => {
  const source = (second) => `subroutine drive
      real :: w(100), z(100)
      call shift(100, w, ${second})
    end
    subroutine shift(n, x, y)
      real :: x(n), y(n)
      !$omp parallel do
      do i = 2, n
        x(i) = y(i - 1)
      end do
    end`;
  const regionFor = async (second) => (await analyseText(source(second), { name: 'shift.f90' })).regions[0];
  t.match(await regionFor('z'), { verdict: 'race-free', assumptions: [/do not overlap/] });
  t.match(await regionFor('w'), { verdict: 'race' });
});
