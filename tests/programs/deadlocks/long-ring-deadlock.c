// A ring of twelve locks is longer than the search for cycles goes, so the finding is a possible one.
#include <omp.h>
omp_lock_t forks[12];

void run(void) {
#pragma omp parallel num_threads(12)
  {
    int left = omp_get_thread_num(), right = (left + 1) % 12;
    int first = left, second = left + right - first;
    omp_set_lock(&forks[first]);
    omp_set_lock(&forks[second]); // DEADLOCK
    omp_unset_lock(&forks[second]);
    omp_unset_lock(&forks[first]);
  }
}
