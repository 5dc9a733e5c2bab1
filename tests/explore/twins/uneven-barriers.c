#include <omp.h>
int main(void) {
#pragma omp parallel
  {
    int rounds = 2;
#ifdef FAULTY
    rounds += omp_get_thread_num() == 1;
#endif
    for (int round = 0; round < rounds; round++) {
#pragma omp barrier // BARRIER-DEADLOCK
    }
  }
}
