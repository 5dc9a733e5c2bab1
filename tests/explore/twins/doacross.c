int a[8][8];
int main(void) {
#pragma omp parallel for ordered(2)
  for (int i = 1; i < 8; i++)
    for (int j = 1; j < 8; j++) {
#ifdef FAULTY
#pragma omp ordered depend(sink : i, j - 1)
#else
#pragma omp ordered depend(sink : i - 1, j) depend(sink : i, j - 1)
#endif
      a[i][j] = a[i - 1][j] + a[i][j - 1]; // RACE
#pragma omp ordered depend(source)
    }
}
