// The table is long enough for the teams within the bound, though not for those tried to move iteration 1.
#include <omp.h>
int slots[3];
int main(void) {
#pragma omp parallel
  {
    int me = omp_get_thread_num();
#ifdef FAULTY
    me++;
#endif
    slots[me] = 0; // OUT-OF-BOUNDS
#pragma omp for
    for (int i = 0; i < 20; i++)
      if (i > 0) slots[me] += i; // OUT-OF-BOUNDS
  }
}
