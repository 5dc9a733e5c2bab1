/* All threads add to one sum. `ompcheck --fix` adds the missing reduction clause. */
#include <stdio.h>

#define N 1000

int main(void) {
  double x[N], y[N], sum = 0;
#pragma omp parallel for
  for (int i = 0; i < N; i++) {
    x[i] = i;
    y[i] = N - i;
  }
#pragma omp parallel for
  for (int i = 0; i < N; i++)
    sum += x[i] * y[i];
  printf("%g\n", sum);
  return 0;
}
