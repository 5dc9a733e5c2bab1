// Every race here has a clause for its cure. A mark gives it, with the distance up to the directive that takes it.
#include <math.h>
#include <stdio.h>
#define N 200
static double a[N], b[N], grid[N][8];
static int bits[N];

static void set(double *into, double value) { *into = value; }

static void scratch(int n) {
  double t, u, last, row[8];
  int j;
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    if (a[i] > 3) t = a[i]; // CURE private(t) 2
    else t = 1;
    set(&u, t * 2);
    b[i] = t + u; // CURE private(u) 5
  }
  int next = 0;
#pragma omp parallel for
  for (int i = 0; i < n; i++) b[next++] += a[i]; // CURE linear(next) 1
  b[0] += next;
#pragma omp parallel
  {
#pragma omp for
    for (int i = 0; i < n; i++) {
      for (j = 0; j < 8; j++) // CURE private(j) 4
        grid[i][j] = b[i] + j;
    }
  }
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    for (int k = 0; k < 8; k++) row[k] = grid[i][k] * 2; // CURE private(row) 2
    for (int k = 1; k < 8; k++) grid[i][k] = row[k - 1] + row[k];
  }
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    last = grid[i][7]; // CURE lastprivate(last) 2
    b[i] += last;
  }
  printf("%g %g\n", last, b[17]);
}

static void reductions(int n) {
  double sum = 1, product = 1, top = -1, bottom = 99, peak = 0, low = 99, moments[2] = {0, 0};
  int left = 500, all = 1, mask = 0, common = -1, parity = 0, found = 0;
  _Bool some = 0;
  short small = 0;
#pragma omp parallel for schedule(dynamic)
  for (int i = 0; i < n; i++) {
    sum = a[i] * a[i] + sum + 1; // CURE reduction(+:sum) 2
    if (i % 50 == 0) product *= 2; // CURE reduction(*:product) 3
    if (fabs(a[i]) > top) top = fabs(a[i]); // CURE reduction(max:top) 4
    bottom = bottom < a[i] ? bottom : a[i]; // CURE reduction(min:bottom) 5
    peak = fmax(b[i], peak); // CURE reduction(max:peak) 6
    if (low >= b[i]) low = b[i]; // CURE reduction(min:low) 7
    left--; // CURE reduction(+:left) 8
    all = all && a[i] < 5 && b[i] > 0; // CURE reduction(&&:all) 9
    some = a[i] > 5 || some; // CURE reduction(||:some) 10
    mask |= bits[i]; // CURE reduction(|:mask) 11
    common &= bits[i]; // CURE reduction(&:common) 12
    parity ^= bits[i]; // CURE reduction(^:parity) 13
    if (a[i] == 2) found = 1; // CURE reduction(|:found) 14
    small++; // CURE reduction(+:small) 15
    for (int k = 0; k < 2; k++) moments[k] += a[i] * k; // CURE reduction(+:moments) 16
  }
  printf("%g %g %g %g %g %g %g\n", sum, product, top, bottom, peak, low, moments[1]);
  printf("%d %d %d %d %d %d %d %d\n", left, all, some, mask, common, parity, found, small);
}

static void parts(int n) {
  long total = 0, part, begun = 0, count = 0;
#pragma omp parallel
  {
    part = 0; // CURE private(part) 2
#pragma omp for
    for (int i = 0; i < n; i++) part += bits[i];
#pragma omp critical
    total += part;
  }
#pragma omp parallel
  {
#pragma omp for
    for (int i = 0; i < n; i++) begun += bits[i]; // CURE firstprivate(begun) 3
#pragma omp atomic
    total += begun;
  }
#pragma omp parallel
  {
#pragma omp for
    for (int i = 0; i < n; i++) count += i; // CURE reduction(+:count) 1
#pragma omp single
    total += count;
  }
  printf("%ld\n", total);
}

static void tasks(int n) {
  int k, j;
#pragma omp parallel
#pragma omp single
  for (k = 0; k < n; k++)
#pragma omp task
    printf("%.0d", k / N); // CURE firstprivate(k) 1
#pragma omp parallel
#pragma omp single
#pragma omp taskloop
  for (int i = 0; i < n; i++)
    for (j = 0; j < 8; j++) grid[i][j] += j; // CURE private(j) 2
  printf("%g\n", grid[9][5]);
}

static void waits(int n) {
#pragma omp parallel
  {
#pragma omp for nowait
    for (int i = 0; i < n; i++) a[i] += 1; // CURE nowait 1
#pragma omp for
    for (int i = 0; i < n; i++) b[i] = a[n - 1 - i];
  }
  printf("%g\n", b[3]);
}

int main(void) {
  for (int i = 0; i < N; i++) a[i] = i % 7, bits[i] = 64 + i * 5 % 32;
  scratch(N);
  reductions(N);
  parts(N);
  tasks(N);
  waits(N);
}
