// Row starts are a running sum of lengths, made in one function and used in another.
#include <stdio.h>
#include <stdlib.h>

struct matrix { int rows, *start; double *value; };

static struct matrix *build(int rows) {
  struct matrix *m = malloc(sizeof *m);
  m->rows = rows;
  m->start = malloc((rows + 1) * sizeof *m->start);
  m->start[0] = 0;
  for (int r = 0; r < rows; r++) m->start[r + 1] = m->start[r] + 1 + rand() % 5;
  m->value = calloc(m->start[rows] + 1, sizeof *m->value);
  return m;
}

static void shift(struct matrix *m, double by) {
#pragma omp parallel for
  for (int r = 0; r < m->rows; r++)
    for (int k = m->start[r]; k <= m->start[r + 1]; k++) m->value[k] += by; // POSSIBLE RACE
}

int main(int argc, char **argv) {
  struct matrix *m = build(argc > 1 ? atoi(argv[1]) : 100);
  for (int step = 0; step < 3; step++) shift(m, 0.5);
  printf("%g\n", m->value[0]);
}
