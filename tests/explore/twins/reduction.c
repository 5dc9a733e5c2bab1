#include <assert.h>
int main(void) {
  int sum = 0, bins[4] = {0}, last = 0;
  double top = 0;
#pragma omp parallel
  {
#ifdef FAULTY
#pragma omp master
    sum = 0; // RACE
#endif
#pragma omp for reduction(+ : sum, bins) reduction(max : top) lastprivate(last) // RACE
    for (int i = 0; i < 100; i++) {
      sum += i;
      bins[i % 4]++;
      top = i > top ? i : top;
      last = i;
    }
  }
  assert(sum == 4950 && bins[3] == 25 && top == 99 && last == 99);
}
