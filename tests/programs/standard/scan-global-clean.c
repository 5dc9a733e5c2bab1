// Clang moves the partial sums of a scan through the global itself, which the source does not.
int a[99], b[100], sum;

void run(void) {
#pragma omp parallel for reduction(inscan, + : sum)
  for (int i = 0; i < 99; i++) {
    sum += a[i];
#pragma omp scan inclusive(sum)
    b[i] = sum;
  }
}
