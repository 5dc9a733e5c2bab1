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
  'two threads whose shares of a list are both empty': [
    `int omp_get_thread_num(void), omp_get_num_threads(void);
    void run(int n, const int *restrict rows, int *restrict out) {
    #pragma omp parallel
      { int end = (omp_get_thread_num() + 1) * (n / omp_get_num_threads());
        for (int i = rows[end - 1] + 1; i < rows[end]; i++) out[i] = 0; } }`,
    /must differ|entries/,
  ],
  'an index array whose rows have an unknown length': [
    `struct mesh { int corners, *index; };
    void run(int n, struct mesh *mesh, double *restrict out) {
    #pragma omp parallel for
      for (int i = 0; i < n; i++) out[mesh->index[i * mesh->corners]] = 0; }`,
    /must differ|entries/,
  ],
  'blocks with two unknown strides': [
    `struct blocks { int count, rows, size, stride; };
    void run(const struct blocks *m, double *restrict data) {
    #pragma omp parallel for
      for (int b = 0; b < m->count; b++) for (int i = 0; i < m->rows; i++) data[b * m->size + i * m->stride] = 0; }`,
    /must differ|entries/,
  ],
  'static loops whose lengths may be copies of one': [
    `struct sizes { int n, m; }; float u[200], v[200];
    void run(const struct sizes *sizes) {
    #pragma omp parallel
      { _Pragma("omp for nowait") for (int i = 0; i < sizes->n; i++) u[i] = 1;
        _Pragma("omp for") for (int i = 0; i < sizes->m; i++) v[i] = u[i]; } }`,
    /must differ|entries/,
  ],
  'a set-up that code out of sight may have done': [
    `int ready, out[100]; void set_up(void);
    void run(void) { set_up();
    #pragma omp parallel for
      for (int i = 0; i < 100; i++) { if (!ready) ready = 1; out[i] = i; } }`,
    /'ready/,
  ],
  'a reset by the first thread before each ordered loop': [
    `int best;
    void run(int n) {
    #pragma omp parallel
      for (int round = 0; round < 10; round++) {
        _Pragma("omp master") best = 0;
        _Pragma("omp for ordered schedule(static)") for (int i = 0; i < n; i++) { _Pragma("omp ordered") best += i; }
      } }`,
    /in the order of their numbers/,
  ],
  'strerror, which libraries make thread-safe': [
    `char *strerror(int); int puts(const char *);
    void run(int error) {
    #pragma omp parallel
      puts(strerror(error)); }`,
    /'strerror' is thread-safe/,
  ],
  'a leading dimension that is a parameter': [
    `void run(int m, int n, double *a, int lda) {
    #pragma omp parallel for
      for (int j = 0; j < n; j++) for (int i = 0; i < m; i++) a[j * lda + i] = 0; }`,
    /m <= lda/,
  ],
  'a thread that a call elects': [
    `int is_first(void), steps;
    void run(void) {
    #pragma omp parallel
      if (is_first()) steps++; }`,
    /is_first|line 4/,
  ],
  'the iteration that hits a real number': [
    `int hits;
    void run(int n, double h) {
    #pragma omp parallel for
      for (int i = 0; i < n; i++) if (i * h == 1.0) hits++; }`,
    /line 4/,
  ],
  'a stride that is the distance between two pointers': [
    `struct row { double *begin, *end; };
    void run(const struct row *row, double *restrict out) {
    #pragma omp parallel for
      for (int j = 0; j < 9; j++) out[j * (row->end - row->begin)] = 0; }`,
    /must differ/,
  ],
  'serial code beside a worksharing loop that no region reaches': [
    `int calls, out[100];
    void run(void) {
      calls++;
    #pragma omp for
      for (int i = 0; i < 100; i++) out[i] = i; }`,
    /no team calls/,
  ],
  'a flag that is looked at once, under a lock': [
    `int data, done, seen;
    void run(void) {
    #pragma omp parallel sections
      { { data = 1; _Pragma("omp critical") done = 1; }
        _Pragma("omp section") { int ready; _Pragma("omp critical") ready = done; if (ready) seen = data; } } }`,
    /flag 'done'/,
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

await t.test('a function with several versions is not assumed to be harmless', async (t) => {
  const { regions } = await analyseText(`int calls;
    __attribute__((target_clones("avx2", "default"))) void count(void) { calls++; }
    void run(void) {
    #pragma omp parallel
      count(); }`);
  t.match(regions, [{ verdict: 'unknown', reason: /picks a version of 'count'/ }]);
});
