// The first order that is tried puts the lock between the two writes.
#include <omp.h>
int x;
omp_lock_t first, second;
int main(void) {
  omp_init_lock(&first);
  omp_init_lock(&second);
#pragma omp parallel num_threads(2)
  if (omp_get_thread_num() == 0) {
    omp_set_lock(&first);
    x = 1; // RACE
    omp_unset_lock(&first);
  } else {
    omp_set_lock(&first);
#ifndef FAULTY
    x = 1;
#endif
    omp_unset_lock(&first);
    omp_set_lock(&second);
#ifdef FAULTY
    x = 1; // RACE
#endif
    omp_unset_lock(&second);
  }
}
