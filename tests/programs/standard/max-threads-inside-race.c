// Inside a region, omp_get_max_threads is about the next level.
#include <omp.h>
void f(double *out, int n) {
#pragma omp parallel
  for (int k = omp_get_thread_num(); k < n; k += 2) out[k] = k; // RACE
}
