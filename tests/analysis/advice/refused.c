// No clause cures these races and keeps the result. A mark gives words that the help must hold.
#include <omp.h>
#include <stdlib.h>
#define N 100
double a[N], b[N], m[N][N], work;
int key[N], tally[16];

double carried(void) {
  double t = 0, u = 0, v = 0, row[4] = {0};
#pragma omp parallel for
  for (int i = 0; i < N; i++) {
    if (a[i] > 0) t = a[i]; // HELP run the loop serially
    b[i] = t;
    if (a[i] > 1) u = a[i]; // HELP lastprivate(conditional: u)
    for (int k = 0; k < key[i]; k++) v = k; // HELP lastprivate(conditional: v)
    for (int k = 0; k < 3; k++) row[k] = a[i]; // HELP run the loop serially
    for (int k = 0; k < 4; k++) m[i][k] = row[k];
  }
  return u + v;
}

double almost_reductions(void) {
  double mixed = 1, prefix = 0, flipped = 0, scaled = 0, best = 0, twice = 0, other = 0;
  int where = 0, rounded = 0, state = key[0], negated = 0;
#pragma omp parallel for
  for (int i = 0; i < N; i++) {
    mixed += a[i]; // HELP run the loop serially
    mixed *= 2;
    prefix += a[i]; // HELP run the loop serially
    b[i] = prefix;
    flipped = a[i] - flipped; // HELP run the loop serially
    scaled = scaled * 2 + a[i]; // HELP run the loop serially
    twice += twice * a[i]; // HELP run the loop serially
    rounded += a[i]; // HELP run the loop serially
    negated = !negated && a[i] > 0; // HELP run the loop serially
    if (a[i] > other) other = a[i] + 1; // HELP run the loop serially
    if (a[i] < 0) state = 1; // HELP lastprivate(conditional: state)
    if (a[i] > best) {
      best = a[i]; // HELP critical
      where = i;
    }
  }
  return mixed + flipped + scaled + twice + rounded + negated + other + state + best + where;
}

int more_almost_reductions(void) {
  char narrow = 0;
  int wrapped = 0, ok = 1;
#pragma omp parallel for
  for (int i = 0; i < N; i++) {
    if (key[i] > narrow) narrow = key[i]; // HELP critical
    if ((unsigned)key[i] > wrapped) wrapped = key[i]; // HELP critical
    ok = ok && (b[i] = a[i]) > 0; // HELP run the loop serially
  }
  return narrow + wrapped + ok;
}

static double twice(double x) {
  work = x; // HELP threadprivate(work)
  return work + work;
}

static double smooth(double x) {
  static double before;
  double mean = (before + x) / 2;
  before = x; // HELP threadprivate(before)
  return mean;
}

double out_of_reach(void) {
  double t, *p = &t, u = 0, *q = &u;
#pragma omp parallel for
  for (int i = 0; i < N; i++) {
    t = a[i]; // HELP give each thread its own
    b[i] = *p + twice(a[i]) + smooth(a[i]);
    if (a[i] > 0) u = 2 * a[i]; // HELP lastprivate(conditional: u)
  }
  return *q;
}

void exclusion(double *total) {
  int j = 0, n = 0, x = 0, y = 0;
#pragma omp parallel for
  for (int i = 0; i < N; i++) {
    tally[key[i]]++; // HELP '#pragma omp atomic'
    *total += a[i]; // HELP '#pragma omp atomic'
    b[j] = a[i]; // HELP comes from 'j'
    j += 2; // HELP linear(j:2)
    if (a[i] > 0) m[0][n++] = a[i]; // HELP atomic capture|comes from 'n'
#pragma omp critical(one)
    x = x * 3 + 1; // HELP use one critical name
#pragma omp critical(two)
    x = x * 5 + 1;
#pragma omp critical
    y = y * 3 + 1; // HELP put both under it
    m[1][i] = y;
  }
}

void library(void) {
#pragma omp parallel for
  for (int i = 0; i < N; i++) {
    key[i] = rand(); // HELP rand_r
  }
}

int ordering(void) {
  int chosen = 0, slots[64], x, y;
#pragma omp parallel num_threads(8)
  {
    slots[omp_get_thread_num()] = 1; // HELP '#pragma omp barrier' between
    key[omp_get_thread_num()] = slots[0];
#pragma omp master
    chosen = 3; // HELP 'master' ends without a barrier
    b[omp_get_thread_num()] = chosen;
  }
#pragma omp parallel
#pragma omp single
  {
#pragma omp task
    x = 1; // HELP depend(inout: x)
#pragma omp task
    key[0] = x;
#pragma omp task
    y = 2; // HELP taskwait
    key[1] = y;
  }
  return x;
}

double loops(void) {
  double sum = 0;
  for (int i = 0; i < N; i++)
#pragma omp parallel for
    for (int j = 1; j < N; j++) m[i][j] = m[i][j - 1]; // HELP loop 'i' carries no dependence
  for (int i = 1; i < N; i++) {
    m[i][0] = m[i - 1][N - 1];
#pragma omp parallel for
    for (int j = 1; j < N; j++) m[i][j] = m[i][j - 1]; // HELP run the loop serially
  }
#pragma omp parallel for
  for (int i = 1; i < N; i++)
    for (int j = 0; j < N; j++) m[i][j] = m[i - 1][j]; // HELP loop 'j' carries no dependence
#pragma omp parallel for
  for (int i = 1; i < N; i++) {
    double run = 0;
    for (int j = 0; j < N; j++) m[i][j] = run += m[i - 1][j]; // HELP run the loop serially
  }
  struct { double x, force; } body[N] = {0};
#pragma omp parallel for
  for (int i = 0; i < N; i++)
    for (int j = 0; j < i; j++) body[j].force -= body[i].x; // HELP put '#pragma omp atomic'
#pragma omp simd
  for (int i = 4; i < N; i++) a[i] = a[i - 4]; // HELP safelen(4)
#pragma omp parallel
  for (int i = 0; i < N; i++) sum += a[i]; // HELP share it with '#pragma omp for'
  return sum;
}
