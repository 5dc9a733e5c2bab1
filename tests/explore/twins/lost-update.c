// Each access is atomic, but the update as a whole is not.
#include <assert.h>
int total;
int main(void) {
#pragma omp parallel num_threads(2)
  {
    int old;
#ifdef FAULTY
#pragma omp atomic read
    old = total;
#pragma omp atomic write
    total = old + 1;
#else
#pragma omp atomic capture
    old = total++;
#endif
  }
  assert(total == 2); // ASSERTION
}
