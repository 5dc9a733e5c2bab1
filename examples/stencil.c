/* Each row is smoothed from left to right, so the inner loop is the wrong one to run in parallel. */
#include <stdio.h>

#define N 100

double b[N][N];

int main(void) {
  for (int i = 0; i < N; i++)
    b[i][0] = i;
  for (int i = 0; i < N; i++) {
#pragma omp parallel for
    for (int j = 1; j < N; j++)
      b[i][j] = b[i][j - 1];
  }
  printf("%g\n", b[N - 1][N - 1]);
  return 0;
}
