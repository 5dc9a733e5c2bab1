// In a target region each caller is thread 0.
#include <omp.h>
int counts[64];

void run(void) {
#pragma omp parallel num_threads(64)
  {
    int host = omp_get_thread_num();
#pragma omp target map(alloc : counts)
    counts[omp_get_thread_num()]++; // RACE
  }
}
