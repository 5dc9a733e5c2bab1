#include <assert.h>
static int fibonacci(int n) {
  int a = 0, b = 0;
  if (n < 2) return n;
#pragma omp task shared(a) final(n < 5)
  a = fibonacci(n - 1); // RACE
#pragma omp task shared(b) if (n > 7)
  b = fibonacci(n - 2); // RACE
#ifdef FAULTY
  n = a + b; // RACE
#endif
#pragma omp taskwait
  return a + b;
}
int main(void) {
#pragma omp parallel
#pragma omp single
  assert(fibonacci(14) == 377);
}
