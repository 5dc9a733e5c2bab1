#include <omp.h>
omp_nest_lock_t locks[2];
int main(void) {
  omp_init_nest_lock(&locks[0]);
  omp_init_nest_lock(&locks[1]);
#pragma omp parallel num_threads(2)
  {
    int first = 0;
#ifdef FAULTY
    first = omp_get_thread_num();
#endif
    omp_set_nest_lock(&locks[first]);
    omp_set_nest_lock(&locks[first]);
    omp_set_nest_lock(&locks[1 - first]); // LOCK-DEADLOCK
    omp_unset_nest_lock(&locks[1 - first]);
    omp_unset_nest_lock(&locks[first]);
    omp_unset_nest_lock(&locks[first]);
  }
}
