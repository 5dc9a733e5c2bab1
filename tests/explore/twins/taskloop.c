#include <assert.h>
int a[40];
int main(void) {
  int sum = 0, last = 0;
#pragma omp parallel
#pragma omp single
  {
#pragma omp taskloop reduction(+ : sum) lastprivate(last) grainsize(4)
    for (int i = 0; i < 40; i++) sum += last = a[i] = i;
#pragma omp taskloop
    for (int i = 1; i < 40; i++) {
#ifdef FAULTY
      a[i] += a[i == 22 ? 21 : 0]; // RACE
#else
      a[i] += a[0];
#endif
    }
  }
  assert(sum == 780 && last == 39);
}
