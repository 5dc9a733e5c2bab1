// Lock k guards row k of a flat array.
#include <omp.h>

void add(int n, int width, const int *restrict row, double *restrict flat, omp_lock_t *restrict locks) {
#pragma omp parallel for
  for (int i = 0; i < n; i++) {
    int k = row[i];
    omp_set_lock(&locks[k]);
    for (int j = 0; j <= width; j++)
      flat[k * width + j] += i; // POSSIBLE RACE
    omp_unset_lock(&locks[k]);
  }
}
