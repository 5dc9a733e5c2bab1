// Code before and after a critical section runs beside the other threads' sections.
#include <omp.h>
int shared, mine[8];
int main(void) {
#pragma omp parallel
  {
    int me = omp_get_thread_num();
    mine[me] = me;
#pragma omp critical(c)
    shared += mine[me]; // RACE
#ifdef FAULTY
    mine[me] = shared; // RACE
#endif
  }
}
