// Each function has one fault in its maps, or is a correct one that looks like it.
#include <stdlib.h>
#define N 64
static void start(double *a, int n) { for (int i = 0; i < n; i++) a[i] = i; }

double half_comes_back(int n) {
  double *a = malloc(n * sizeof *a), sum = 0;
  start(a, n);
#pragma omp target data map(to : a[0:n])
  {
#pragma omp target
    for (int i = 0; i < n; i++) a[i] *= 2;
#pragma omp target update from(a[0:n / 2])
  }
  for (int i = 0; i < n; i++) sum += a[i]; // FINDS the host reads a stale copy
  return sum;
}

double only_halo_comes_back(int n) {
  double *a = malloc(n * sizeof *a);
  start(a, n);
#pragma omp target data map(to : a[0:n])
  {
#pragma omp target
    for (int i = 0; i < n; i++) a[i] *= 2;
#pragma omp target update from(a[n - 1:1])
  }
  return a[n - 1];
}

double edge_never_set(void) {
  double a[N];
  start(a, N);
#pragma omp target map(from : a)
  for (int i = 1; i < N; i++) a[i] = 1;
  return a[0] + a[1]; // FINDS where it was never set
}

double host_changes_between_steps(int steps) {
  double a[N], sum = 0;
  start(a, N);
#pragma omp target data map(to : a)
  for (int step = 0; step < steps; step++) {
#pragma omp target map(tofrom : sum)
    for (int i = 0; i < N; i++) sum += a[i]; // FINDS the device reads a stale copy
    a[3] = step;
  }
  return sum;
}

double updated_between_steps(int steps) {
  double a[N], sum = 0;
  start(a, N);
#pragma omp target data map(to : a)
  for (int step = 0; step < steps; step++) {
    if (step > 0) {
#pragma omp target update to(a[3:1])
    }
#pragma omp target map(tofrom : sum)
    for (int i = 0; i < N; i++) sum += a[i];
    a[3] = step;
  }
  return sum;
}

double updated_when_asked(const int *wanted) {
  double a[N];
  start(a, N);
#pragma omp target data map(to : a)
  {
#pragma omp target
    a[1] = 7;
    if (wanted[0]) {
#pragma omp target update from(a)
    }
  }
  return wanted[1] ? a[1] : 0;
}

double under_two_tests(const int *wanted) {
  double a[N];
  start(a, N);
  if (wanted[0]) {
#pragma omp target map(to : a)
    a[1] = 7;
  }
  return wanted[1] ? a[1] : 0; // FINDS possible the host reads a stale copy
}

void gathers_from_half(const int *index, double *out, int n) {
  double a[N];
  start(a, N);
#pragma omp target map(to : a[0:N / 2], index[0:n]) map(from : out[0:n])
  for (int i = 0; i < n; i++) out[i] = a[index[i]]; // FINDS possible the kernel may read 'a' outside
}

void collapsed(const double *level, double *out, int rows, int columns) {
#pragma omp target teams distribute parallel for collapse(2) map(to : level[0:rows]) map(from : out[0:(rows + 1) * columns])
  for (int r = 0; r < rows + 1; r++)
    for (int c = 0; c < columns; c++) out[r * columns + c] = level[r]; // FINDS 'level' outside the section
}

void with_a_stride(double *a, int n, int stride) {
#pragma omp target map(a[0:n])
  for (int i = 0; i < n; i++) a[i * stride] = 0;
}

struct Vector { double *data; int length; };
#pragma omp declare mapper(struct Vector v) map(v, v.data[0:v.length])

double with_a_mapper(void) {
  struct Vector v = {calloc(N, sizeof(double)), N};
  double first = 0;
#pragma omp target map(to : first)
  first = v.data[0] += 1;
  return v.data[0] + first; // FINDS stale copy of 'first'
}

void length_in_bytes(int n) {
  double *a = malloc(n * sizeof *a);
#pragma omp target map(from : a[0:n * sizeof *a]) // FINDS does not lie within its block
  for (int i = 0; i < n; i++) a[i] = 0;
}

void pointer_alone(int n) {
  double *a = malloc(n * sizeof *a);
#pragma omp target
  for (int i = 0; i < n; i++) a[i] = 0; // FINDS which is not mapped
}

void mapped_by_the_caller(double *a, int n) {
#pragma omp target map(alloc : a[0:n])
  for (int i = 0; i < n; i++) a[i] += 1;
#pragma omp target exit data map(from : a[0:n])
}

void exit_without_entry(void) {
  double a[N];
  start(a, N);
#pragma omp target exit data map(from : a) // FINDS is unmapped, but is not mapped
}

void left_behind(int n) {
  double *a = malloc(n * sizeof *a);
#pragma omp target enter data map(alloc : a[0:n])
  free(a); // FINDS still mapped when it is freed
}

void local_left_behind(void) {
  double a[N];
#pragma omp target enter data map(alloc : a) // FINDS still mapped when the function returns
}

void grows(void) {
  double a[N];
  start(a, N);
#pragma omp target data map(to : a[0:8])
#pragma omp target map(to : a[0:16]) // FINDS extends a section
  a[0] += 1;
}

double two_sections(void) {
  double a[N], *p = a;
  start(a, N);
#pragma omp target data map(a[0:4])
#pragma omp target map(p[8:8])
  p[9] = a[2];
  return a[9];
}

double scalar_result(void) {
  double a[N], sum = 0;
  start(a, N);
#pragma omp target
  for (int i = 0; i < N; i++) sum += a[i];
  return sum; // FINDS 'sum' is read after
}

double in_chunks(int n) {
  double *a = malloc(4 * n * sizeof *a);
  start(a, 4 * n);
  for (int chunk = 0; chunk < 4 * n; chunk += n) {
#pragma omp target map(tofrom : a[chunk:n])
    for (int i = 0; i < n; i++) a[chunk + i] += 1;
  }
  return a[n];
}

double row_by_row(int n) {
  double **rows = malloc(n * sizeof *rows);
  for (int r = 0; r < n; r++) {
    rows[r] = calloc(N, sizeof(double));
#pragma omp target enter data map(to : rows[r][0:N])
  }
  double *row = rows[n - 1];
#pragma omp target
  row[0] = 1;
#pragma omp target update from(row[0:N])
  return row[0];
}

#pragma omp declare target
double gain = 1, bias = 1;
#pragma omp end declare target
static double amplify(double x) {
  return x * gain // FINDS the device reads a stale copy of 'gain'
    + bias;
}

double declared(void) {
  double x = 2;
  gain = bias = 3;
#pragma omp target update to(bias)
#pragma omp target map(tofrom : x) map(to : gain)
  x = amplify(x);
  return x;
}

double copies_beside_the_host(void) {
  double a[N], b[N];
  start(a, N);
#pragma omp target nowait map(to : a) map(from : b)
  b[0] = 1;
  a[5] = 0; // FINDS definite data race on 'a'
#pragma omp taskwait
  return b[0];
}

void threads_share_a_map(const double *table, double *out) {
#pragma omp parallel for
  for (int i = 0; i < 4; i++) {
#pragma omp target map(tofrom : table[0:N]) map(from : out[i:1])
    out[i] = table[i];
  }
}
