// Each function has one fault in its data-sharing clauses, or is a correct one that looks like it.
#include <omp.h>
#include <stdio.h>
#include <string.h>

struct Box { double low, high; };
static double width(const struct Box *box) {
  return box->high - box->low; // FINDS 'box' is read before
}
static void fill(struct Box *box, int i) { box->low = i; box->high = 2 * i; }

void field_in_callee(double *out, int n) {
  struct Box box = {0, 1};
#pragma omp parallel for private(box)
  for (int i = 0; i < n; i++) {
    box.low = i;
    out[i] = width(&box);
  }
}

void field_set_by_callee(double *out, int n) {
  struct Box box;
#pragma omp parallel for private(box)
  for (int i = 0; i < n; i++) {
    fill(&box, i);
    out[i] = box.high - box.low;
  }
}

void array_in_part(double *out, int n) {
  double w[8] = {1};
#pragma omp parallel for private(w)
  for (int i = 0; i < n; i++) {
    for (int k = 1; k < 8; k++) w[k] = i;
    for (int k = 0; k < 8; k++) out[i] += w[k]; // FINDS 'w' is read before
  }
}

void array_by_recurrence(double *out, int n, int m) {
  double w[64];
#pragma omp parallel for private(w)
  for (int i = 0; i < n; i++) {
    w[0] = i;
    for (int k = 1; k < m; k++) w[k] = w[k - 1] + 1;
    for (int k = 0; k < m; k++) out[i] += w[k];
  }
}

void array_of_other_length(double *out, int n, int written, int read) {
  double w[64];
#pragma omp parallel for private(w)
  for (int i = 0; i < n; i++) {
    for (int k = 0; k < written; k++) w[k] = i;
    for (int k = 0; k < read; k++) out[i] += w[k];
  }
}

void array_cleared(double *out, int n) {
  double w[8];
#pragma omp parallel for private(w)
  for (int i = 0; i < n; i++) {
    memset(w, 0, sizeof w);
    out[i] = w[i % 8];
  }
}

void same_test_twice(double *out, const double *in, int n) {
  double t;
#pragma omp parallel for private(t)
  for (int i = 0; i < n; i++) {
    if (in[i] > 0) t = in[i];
    if (in[i] > 1) out[i] = t;
  }
}

void default_lost(double *out, const int *kind, int n) {
  double rate = 1;
#pragma omp parallel for private(rate)
  for (int i = 0; i < n; i++) {
    if (kind[i] == 2) rate = 5;
    out[i] = rate; // FINDS possible the private copy of 'rate' may be read
    rate = 1;
  }
}

void set_in_first_pass(double *out, int n) {
  double t;
#pragma omp parallel for private(t)
  for (int i = 0; i < n; i++)
    for (int k = 0; k < 4; k++) {
      if (k > 0) out[i] += t;
      t = k;
    }
}

void set_in_first_iteration(double *out, int n) {
  double t;
#pragma omp parallel for private(t)
  for (int i = 0; i < n; i++) {
    if (i == 0) t = 5;
    out[i] = t; // FINDS 't' is read before
  }
}

void bound(double *out, int n) {
#pragma omp parallel for private(n)
  for (int i = 0; i < n; i++) out[i] = 0; // FINDS possible the loop's bounds read 'n'
}

void set_by_one(double *out) {
  int step;
#pragma omp parallel private(step)
  {
#pragma omp single
    step = 3;
    out[omp_get_thread_num()] = step; // FINDS 'step' is read before
  }
}

void broadcast(double *out) {
  int step;
#pragma omp parallel private(step)
  {
#pragma omp single copyprivate(step)
    step = 3;
    out[omp_get_thread_num()] = step;
  }
}

void handed_to_task(double *out) {
  int t;
#pragma omp parallel private(t)
#pragma omp single
#pragma omp task
  {
    t = 2;
    out[0] = t;
  }
}

void private_in_task(double *out) {
  int t = 4;
#pragma omp task private(t)
  out[0] = t; // FINDS 't' is read before
#pragma omp taskwait
}

int fibonacci(int n) {
  int left, right;
  if (n < 2) return n;
#pragma omp task
  left = n - 1;
#pragma omp task shared(right)
  right = n - 2;
#pragma omp taskwait
  return left + right; // FINDS 'left' is read after
}

double lost_sum(const double *in, int n) {
  double sum = 0;
#pragma omp parallel for firstprivate(sum)
  for (int i = 0; i < n; i++) sum += in[i];
  return sum; // FINDS 'sum' is read after
}

int index_afterwards(double *out, int n) {
  int i = 0;
#pragma omp parallel for
  for (i = 0; i < n; i++) out[i] = 0;
  return i; // FINDS 'i' is read after
}

int last_index(double *out, int n) {
  int i = 0;
#pragma omp parallel for lastprivate(i)
  for (i = 0; i < n; i++) out[i] = 0;
  return i;
}

double scratch_used_again(double *out, int n) {
  double t;
#pragma omp parallel for private(t)
  for (int i = 0; i < n; i++) {
    t = i;
    out[i] = t * t;
  }
  t = out[0];
  return t;
}

unsigned own_seeds(double *out, unsigned seed) {
#pragma omp parallel firstprivate(seed)
  {
    seed += omp_get_thread_num();
    out[omp_get_thread_num()] = seed;
  }
  return seed;
}

int count_of_threads(void) {
  int count = 0;
#pragma omp parallel private(count)
  count = omp_get_num_threads();
  return count; // FINDS possible 'count' is read after
}

void orphaned(double *out, int n) {
  double scale = 2;
#pragma omp for private(scale)
  for (int i = 0; i < n; i++) out[i] *= scale; // FINDS 'scale' is read before
}

double wrong_extreme(const double *in, int n) {
  double least = 1e9;
#pragma omp parallel for reduction(max : least)
  for (int i = 0; i < n; i++)
    if (in[i] < least) least = in[i]; // FINDS reduced with 'max', but updated with 'min'
  return least;
}

double assigned(const double *in, int n) {
  double sum = 0;
#pragma omp parallel for reduction(+ : sum)
  for (int i = 0; i < n; i++) sum = in[i] * in[i]; // FINDS each iteration overwrites
  return sum;
}

int flag_and_early_end(const double *in, int n) {
  int bad = 0;
#pragma omp parallel for reduction(+ : bad)
  for (int i = 0; i < n; i++) {
    if (bad > 3) continue;
    bad |= in[i] < 0;
  }
  return bad;
}

double scaled_part(const double *in, int n) {
  double sum = 0;
#pragma omp parallel reduction(+ : sum)
  {
#pragma omp for
    for (int i = 0; i < n; i++) sum += in[i];
    sum *= 0.5;
  }
  return sum;
}

double running_maximum(const double *in, double *out, int n) {
  double best = 0;
#pragma omp parallel for reduction(max : best)
  for (int i = 0; i < n; i++) {
    if (in[i] > best) best = in[i];
    out[i] = best; // FINDS the running value of 'best'
  }
  return best;
}

static void count_up(long *counter, int n) {
#pragma omp parallel for
  for (int i = 0; i < n; i++) __atomic_fetch_add(counter, i, __ATOMIC_RELAXED); // FINDS runs the whole loop
}

void nested_in_callee(long *counter, int n) {
#pragma omp parallel
  count_up(counter, n);
}

void nested_for_own_rows(double (*grid)[16]) {
#pragma omp parallel
  {
    int row = omp_get_thread_num();
#pragma omp parallel for
    for (int k = 0; k < 16; k++) grid[row][k] += 1;
  }
}

static int level = 1, tally, ready;
#pragma omp threadprivate(level, tally, ready)

void without_copyin(int *out, int n) {
  level = 3;
  tally = 0;
  ready = 1;
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    if (!ready) ready = 1;
    tally++;
    out[i] = level; // FINDS threadprivate 'level'
  }
}

static int depth = 1;
#pragma omp threadprivate(depth)

void with_copyin(int *out, int n) {
  depth = 3;
#pragma omp parallel copyin(depth)
  out[omp_get_thread_num()] = depth;
#pragma omp parallel for
  for (int i = 0; i < n; i++) out[i] = depth;
}
