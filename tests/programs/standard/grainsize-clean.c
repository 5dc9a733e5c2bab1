// Without strict, a task may get more iterations than the grain size.
int sum[64];
void f(void) {
#pragma omp parallel
#pragma omp single
#pragma omp taskloop grainsize(16)
  for (int i = 0; i < 256; i++) sum[i / 16] += i;
}
