// Advice whose premise does not hold. A NOT mark gives words that no help on its line may have.
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#define N 100
double a[N], b[N], m[N][N];
int key[N], failures;

void rows(int n, const int *start, const int *count, double *values) {
#pragma omp parallel for
  for (int i = 0; i < n; i++)
    for (int k = start[i]; k < start[i + 1]; k++) values[k] *= 2; // NOT atomic
#pragma omp parallel for
  for (int i = 0; i < n; i++)
    for (int k = 0; k < count[i]; k++) values[i * 64 + k] += 1; // NOT atomic
#pragma omp parallel for
  for (int i = 0; i < n; i++) values[count[i]] += 1; // HELP if two can meet|'#pragma omp atomic'
}

double nested(void) {
  double sum = 0;
#pragma omp parallel
  {
#pragma omp parallel for
    for (int i = 0; i < N; i++) a[i] += 1; // HELP write '#pragma omp for'
#pragma omp parallel for reduction(+ : sum) // HELP write '#pragma omp for'
    for (int i = 0; i < N; i++) sum += b[i];
  }
#pragma omp parallel for
  for (int j = 0; j < N; j++) {
#pragma omp parallel for
    for (int i = 0; i < N; i++) a[i] += m[j][i]; // NOT write '#pragma omp for'
  }
  return sum;
}

static void *allocate(size_t size) {
  void *block = malloc(size);
  if (size > 1000) failures = 1; // NOT barrier
  return block;
}

void errors(void) {
#pragma omp parallel
  {
    double *own = allocate(8 * key[omp_get_thread_num()]);
    if (!failures) own[0] = 1;
    free(own);
  }
  int complaints = 0;
#pragma omp parallel for
  for (int i = 0; i < N; i++) {
    if (a[i] < 0) {
      printf("complaint %d\n", complaints++); // NOT '
      exit(1);
    }
  }
}

void output(double *result) {
#pragma omp parallel
  {
    *result = a[omp_get_thread_num()]; // NOT its own|private
    b[omp_get_thread_num()] = *result;
  }
}

double reduced(void) {
  double sum = 0;
#pragma omp parallel
  {
    sum += 1; // NOT add 'reduction
#pragma omp for reduction(+ : sum)
    for (int i = 0; i < N; i++) sum += a[i];
  }
  return sum;
}

static struct { unsigned state[16], at; } generator;

static unsigned draw(void) {
  generator.state[0] = generator.state[1] ^ generator.state[5]; // NOT copy
  return generator.state[1] = generator.state[0] * 3;
}

void dependences(void) {
#pragma omp parallel for
  for (int i = 0; i < N; i++) key[i] = draw();
#pragma omp parallel for
  for (int i = 1; i < N; i++) a[i] = a[i - 1]; // NOT copy
#pragma omp parallel for
  for (int i = 1; i < N - 1; i++) a[i] = a[i + 1] + a[i - 1]; // NOT copy
#pragma omp parallel for
  for (int i = 0; i < N - 1; i++) a[i] += a[i + 1]; // HELP from a copy
#pragma omp simd
  for (int i = 4; i < N; i++) a[i] = a[i - 4] + a[i - 1]; // NOT safelen
  int j = 0;
#pragma omp parallel for
  for (int i = 0; i < N; i++) {
    if (a[i] > 0) j += 2; // NOT linear
    key[i] = j;
  }
}

static int next_id(void) {
  static int last;
  last = last * 5 + 1; // NOT ordinary local
  return last;
}

static double total(void) {
  static double sum;
#pragma omp single nowait
  sum = 0; // NOT threadprivate
#pragma omp for reduction(+ : sum)
  for (int i = 0; i < N; i++) sum += a[i];
  return sum;
}

void statics(void) {
#pragma omp parallel for
  for (int i = 0; i < N; i++) key[i] = next_id();
#pragma omp parallel
  b[omp_get_thread_num()] = total();
}

void tasks(double *values, const int *at) {
#pragma omp parallel
#pragma omp single
  {
#pragma omp task
    values[at[0] * at[1]] = 1; // NOT depend
#pragma omp task
    values[at[2] / 3] = 2;
  }
}

void locks(int *found) {
  int x = 0;
#pragma omp parallel for
  for (int i = 0; i < N; i++) {
    x = x * 3 + 1; // NOT atomic|one lock|put both
    if (key[i] == 3) *found = i; // NOT passes a value
  }
#pragma omp parallel
  {
#pragma omp for nowait
    for (int i = 0; i < N; i++) a[i / 2] = i; // NOT nowait
  }
#pragma omp parallel
  for (int i = omp_get_thread_num(); i < N; i++) b[i] = 0; // NOT share it
}

void own_parts(int n, const int *column, int *buckets, int *cells) {
#pragma omp parallel
  for (int j = 0; j < n; j++) buckets[omp_get_thread_num() * n + column[j]]++; // NOT atomic
#pragma omp parallel for
  for (int i = 0; i < n; i++)
    for (int k = 0, at = i; k < 9; k++, at = at * 3 + 1) cells[at] += 1; // NOT atomic
}
