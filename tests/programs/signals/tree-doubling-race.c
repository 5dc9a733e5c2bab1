// A tree reduction: in each round, every other survivor adds its neighbour's sum.
#include <omp.h>
double part[256];

void run(void) {
#pragma omp parallel
  {
    int me = omp_get_thread_num(), threads = omp_get_num_threads();
    part[me] = me;
    for (int step = 1; step < threads; step *= 2) {
#pragma omp barrier
      if (me % step == 0 && me + step < threads)
        part[me] += part[me + step]; // POSSIBLE RACE
    }
  }
}
