// Each lane has its own sum, though clang gives it none.
int weight[100];

int total(void) {
  int sum = 0;
#pragma omp parallel masked
#pragma omp taskloop simd reduction(+ : sum)
  for (int k = 0; k < 100; k++) sum += weight[k];
  return sum;
}
