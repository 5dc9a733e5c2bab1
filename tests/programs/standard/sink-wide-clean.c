// The chain through (i - 1, j + 2) needs rows of at least three.
double a[64][16];
void f(void) {
#pragma omp parallel for ordered(2)
  for (int i = 1; i < 64; i++)
    for (int j = 0; j < 8; j++) {
#pragma omp ordered depend(sink : i - 1, j + 2) depend(sink : i, j - 1)
      a[i][j] = a[i - 1][j] + 1;
#pragma omp ordered depend(source)
    }
}
