// The waiting thread is the first to run.
#include <omp.h>
#ifdef FAULTY
volatile int flag;
#else
_Atomic int flag;
#endif
int main(void) {
#pragma omp parallel num_threads(2)
  if (omp_get_thread_num() == 0)
    while (!flag) {} // RACE
  else
    flag = 1; // RACE
}
