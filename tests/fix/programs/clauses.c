// Each region lacks a clause, or has a `nowait` too many. A comment above it gives the directive as it should be.
#include <stdio.h>

#define N 4000
static long a[N], b[N];

static void temporaries(void) {
  long t, u;
  // FIXED: #pragma omp parallel for shared(a) private(t, u)
#pragma omp parallel for shared(a, t)
  for (int i = 0; i < N; i++) {
    t = i % 17;
    u = t * t;
    a[i] = u - t + 1;
  }
}

static void inner_counter(void) {
  int j;
  // FIXED: #pragma omp parallel for private(j) /* rows */
#pragma omp parallel for /* rows */
  for (int i = 0; i < N; i++)
    for (j = 0; j < 8; j++) b[i] += j * a[i];
}

static long sum(void) {
  long total = 5;
  // FIXED: #pragma omp parallel for reduction(+:total)
#pragma omp parallel for
  for (int i = 0; i < N; i++) total += a[i];
  return total;
}

static long largest(void) {
  long best = -1;
  // FIXED: #pragma omp parallel for reduction(max:best)
#pragma omp parallel for
  for (int i = 0; i < N; i++)
    if (b[i] > best) best = b[i];
  return best;
}

static long last(void) {
  long x = 0;
  // FIXED: #pragma omp parallel for lastprivate(x)
#pragma omp parallel for
  for (int i = 0; i < N; i++) {
    x = a[i] + i;
    b[i] += x;
  }
  return x;
}

static void two_loops(void) {
#pragma omp parallel
  {
    // FIXED: #pragma omp for schedule(static)
#pragma omp for schedule(static) nowait
    for (int i = 0; i < N; i++) a[i] += i;
#pragma omp for
    for (int i = 0; i < N; i++) b[i] += a[N - 1 - i];
  }
}

int main(void) {
  temporaries();
  inner_counter();
  printf("%ld\n", sum());
  printf("%ld\n", largest());
  printf("%ld\n", last());
  two_loops();
  unsigned long hash = 0;
  for (int i = 0; i < N; i++) hash = hash * 31 + a[i] + 7 * b[i];
  printf("%lu\n", hash);
  return 0;
}
