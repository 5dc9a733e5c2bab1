// The attempt only fails while another thread is between taking and releasing the lock.
#include <omp.h>
omp_lock_t lock;
int count;
int main(void) {
  omp_init_lock(&lock);
#pragma omp parallel
  {
#ifdef FAULTY
    if (!omp_test_lock(&lock)) count--; // RACE
    else
#else
    while (!omp_test_lock(&lock)) {}
#endif
    {
      count++; // RACE
      omp_unset_lock(&lock);
    }
  }
}
