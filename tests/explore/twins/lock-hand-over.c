#include <omp.h>
omp_lock_t gate;
int message;
int main(void) {
  omp_init_lock(&gate);
#pragma omp parallel num_threads(2)
  {
    int me = omp_get_thread_num();
    if (me == 0) omp_set_lock(&gate);
#ifndef FAULTY
#pragma omp barrier
#endif
    if (me == 0) {
      message = 1; // RACE
      omp_unset_lock(&gate);
    } else {
      omp_set_lock(&gate);
      omp_unset_lock(&gate);
      message = 2; // RACE
    }
  }
}
