// A team of one does not use up an active level.
#include <omp.h>
int x;
int main(void) {
  omp_set_max_active_levels(1);
#pragma omp parallel num_threads(2) if (1)
#pragma omp single
#pragma omp parallel
  x++;
}
