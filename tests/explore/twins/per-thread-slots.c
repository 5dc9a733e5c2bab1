// One thread's iterations all meet in its slot, its scratch block and its threadprivate variable.
#include <omp.h>
#include <stdlib.h>
int counter;
#pragma omp threadprivate(counter)
int slots[64], last, rare;
int main(void) {
#pragma omp parallel copyin(counter)
  {
    int me = omp_get_thread_num(), *scratch = malloc(sizeof(int));
    slots[me] = 0;
#pragma omp for schedule(dynamic)
    for (int i = 0; i < 60; i++) {
      *scratch = i;
      slots[me] += *scratch + counter++;
      if (me == 0) last = i;
#ifdef FAULTY
      if (i == 7 || i == 43) rare++; // RACE
#endif
    }
    free(scratch);
  }
}
