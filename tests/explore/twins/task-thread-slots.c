// Two tasks that meet in a slot are on one thread, and so never overlap.
#include <omp.h>
int slots[64], other;
int main(void) {
#pragma omp parallel
#pragma omp single
  for (int i = 0; i < 20; i++) {
#pragma omp task
    {
      slots[omp_get_thread_num()]++;
#ifdef FAULTY
      other++; // RACE
#endif
    }
  }
}
