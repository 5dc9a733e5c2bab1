// Several causes, each of which shows in more than one way.
#include <stdlib.h>

struct mesh { int n, *node; double *x, *y, *rows[8]; };
int calls, failures, found, a[100];

static void count(void) { calls++; }

static void check(int value) {
  if (value >= 0) return;
  failures++;
  exit(1);
}

void overlap(struct mesh *mesh, double **rows) {
#pragma omp parallel for
  for (int i = 0; i < 8; i++) mesh->rows[mesh->n / (i + 1)][0] = i;
}

void move(struct mesh *mesh) {
  double *restrict x = mesh->x, *restrict y = mesh->y;
#pragma omp parallel for
  for (int i = 0; i < mesh->n; i++) {
    x[mesh->node[i]] = 1;
    y[mesh->node[i]] = 2;
    check(i - a[0]);
  }
}

void rest(struct mesh *mesh) {
#pragma omp parallel for
  for (int i = 0; i < mesh->n; i++) {
    mesh->x[mesh->node[i]] = 0;
    count();
    check(i - a[1]);
  }
}

void search(const int *keys) {
#pragma omp parallel for
  for (int i = 0; i < 100; i++) {
    if (keys[i] == 7) found = i;
    count();
  }
}

void first(int n, const int *index, float *out) {
#pragma omp parallel for
  for (int i = 0; i < n; i++) out[index[i]] = 1;
}

void second(int n, const int *index, float *out) {
#pragma omp parallel for
  for (int i = 0; i < n; i++) out[index[i]] = 2;
}

void tally(int n, const int *bin, int *restrict counts) {
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
#pragma omp atomic
    counts[bin[i]]++;
    counts[bin[i] / 2]--;
  }
}
