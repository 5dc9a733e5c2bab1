// Each thread has its own limit for the teams that it starts.
#include <omp.h>
int a[64];
int main(void) {
#pragma omp parallel num_threads(2)
  {
    int me = omp_get_thread_num();
    if (me == 0) omp_set_num_threads(1);
#pragma omp barrier
#pragma omp parallel
    a[me]++; // RACE
  }
}
