// Far too many updates to try in every order.
#include <assert.h>
int bins[16];
int main(void) {
#pragma omp parallel for
  for (int i = 0; i < 16000; i++) {
#pragma omp atomic
    bins[i % 16]++; // RACE
#ifdef FAULTY
    if (i == 9000) bins[3] += 0; // RACE
#endif
  }
  assert(bins[5] == 1000);
}
