// Arrays that may be null, a kernel whose arguments change roles, and hidden state.
#include <stdlib.h>
#include <string.h>

static double *doubles(int n) { return n > 0 ? calloc(n, sizeof(double)) : NULL; }

void shift(double *to, const double *from, const int *extra, int n) {
  double *scratch = doubles(n), *absent = NULL;
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    scratch[i] = from[i + 1];
    to[i] = extra[i] ? absent[extra[i]] : scratch[i];
  }
}

int main(int n, char **argv) {
  double *a = doubles(n + 1), *b = doubles(n + 1);
  int *extra = calloc(n, sizeof *extra);
  void (*volatile step)(double *, const double *, const int *, int) = shift;
  step(a, b, extra, n);
  step(b, a, extra, n);
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    char words[] = "a b", *rest;
    a[i] = strlen(strtok_r(words, " ", &rest));
  }
#pragma omp parallel for
  for (int i = 0; i < n; i++) a[i] = rand(); // RACE
}
