// With strict, each task gets exactly that many iterations.
int sum[64];
void f(void) {
#pragma omp parallel
#pragma omp single
#pragma omp taskloop grainsize(strict : 8)
  for (int i = 0; i < 256; i++) sum[i / 16] += i; // RACE
}
