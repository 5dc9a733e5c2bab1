// An initialiser that lets the lock go between its steps is not over when the flag is set.
#include <omp.h>
omp_lock_t lock;
int ready, value, out[100];

void run(void) {
#pragma omp parallel for
  for (int i = 0; i < 100; i++) {
    omp_set_lock(&lock);
    if (!ready) {
      ready = 1;
      for (int step = 0; step < 3; step++) {
        value = step;
      }
    }
    omp_unset_lock(&lock);
    out[i] = value;
  }
}
