// The thread's numbers at both levels tell it from all others.
#include <omp.h>
int slot[64][64];
int main(void) {
#pragma omp parallel num_threads(4)
#pragma omp parallel num_threads(4)
  slot[omp_get_ancestor_thread_num(2)][omp_get_thread_num()]++; // RACE
}
