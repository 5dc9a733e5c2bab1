#include <omp.h>
int cells[8][8];
int main(void) {
#pragma omp parallel num_threads(2)
  {
    int row = omp_get_thread_num();
#pragma omp parallel num_threads(2)
    {
      int column = omp_get_thread_num();
      cells[row][column] = 1; // RACE
#pragma omp barrier
#ifdef FAULTY
      cells[1 - row][column] = 2; // RACE
#else
      cells[row][1 - column] = 2;
#endif
    }
  }
}
