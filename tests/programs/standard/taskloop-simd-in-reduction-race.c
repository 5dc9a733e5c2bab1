// Each lane has its own copy of a private variable, though clang gives it none.
int w[100];
int f(void) {
  int s = 0, t = 0;
#pragma omp parallel masked
#pragma omp taskgroup task_reduction(+: s)
#pragma omp taskloop simd in_reduction(+: s) shared(t)
  for (int k = 0; k < 100; k++) { t = w[k]; s += t; } // RACE
  return s;
}
