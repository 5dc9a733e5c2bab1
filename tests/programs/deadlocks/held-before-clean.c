// The lock is taken before the region, and the threads wait for it in vain.
#include <omp.h>
omp_lock_t lock;
int total;

void run(void) {
  omp_set_lock(&lock);
  total = 0;
  omp_unset_lock(&lock);
#pragma omp parallel
  {
    omp_set_lock(&lock);
    total++;
    omp_unset_lock(&lock);
  }
}
